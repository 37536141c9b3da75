//! Which factory presets the editor offers, and what choosing one changes.
//!
//! A preset that names a scale would give wrong notes in any other key. So until the user has chosen a key, its
//! harmonies only double the lead and its change of mode is off.

use crate::editor::controls::Controls;
use crate::presets::{Chosen, to_apply};
use crate::product::Product;
use untangle_engine::{ChordsFrom, FromScale, Group, KeyScale, Role, Setting, Source};
use untangle_files::{FactoryPreset, Preset};

/// What a preset for harmonies keeps of the user's tuning, unless it has a Correction of its own.
const TUNING: [Setting; 3] = [Setting::Correction, Setting::CorrectionTime, Setting::MelodyFrom];

/// Returns the factory presets to offer. The Sampler has those for the stored tone, and only Multi has a sidechain.
pub fn offered(controls: &Controls) -> Vec<FactoryPreset> {
    let suits = |preset: Preset| match controls.session.params.product {
        Product::Sampler => preset.settings.is_empty() || preset.get(Setting::Source).is_some(),
        Product::Effect => preset.get(Setting::ChordsFrom) != Some(ChordsFrom::Sidechain.into()),
        Product::Multi => true,
    };
    FactoryPreset::ALL.iter().copied().filter(|it| suits(it.preset())).collect()
}

/// Applies a factory preset. It must suit any tone and any song, so it keeps the loop and a scale that the user has chosen,
/// and turns on Auto Root if the stored tone is played.
pub fn choose(factory: FactoryPreset, controls: &mut Controls) {
    let (preset, own) = (factory.preset(), songs_scale(controls));
    let mut settings = to_apply(&preset);
    let plays_tone = controls.session.params.role == Role::Instrument
        || settings.contains(&(Setting::Source, Source::Tone.into()));
    let keeps_tuning = preset.get(Setting::Harmony1Level).is_some()
        && preset.get(Setting::Correction).is_none()
        && controls.value(Setting::Correction) > 0.0;
    settings.retain(|&(setting, _)| match setting {
        Setting::Root => !plays_tone,
        Setting::KeyScale | Setting::LoopStart | Setting::LoopEnd => false,
        Setting::AutoRoot | Setting::Mpe | Setting::BendRange => false,
        _ => !(keeps_tuning && TUNING.contains(&setting)),
    });
    settings.extend(plays_tone.then_some((Setting::AutoRoot, 1.0)));

    let brings_scale = preset.get(Setting::KeyScale) == Some(KeyScale::Custom.into());
    let scale_is_automatic =
        own == KeyScale::Chromatic && preset.get(Setting::KeyScale).is_some() && !brings_scale;
    let waits = scale_is_automatic && controls.is(Setting::Key, controls.default(Setting::Key));
    for (setting, plain) in in_key(&preset, own, controls) {
        settings.retain(|it| it.0 != setting);
        settings.push((setting, if waits { 0.0 } else { plain }));
    }
    let mut song = vec![(Setting::KeyScale, own.into())];
    controls.session.contents.lock().project.preset.give_back(&mut song);
    let mut displaced = Vec::new();
    if brings_scale {
        let notes = settings
            .iter()
            .filter(|it| it.0.spec().group == Group::Notes && song.iter().all(|own| own.0 != it.0));
        displaced =
            notes.map(|it| (it.0, controls.value(it.0))).chain(song.iter().copied()).collect();
    } else {
        settings.extend(&song[1..]);
    }
    let pedals = preset.pedals;
    controls.session.edit(|project| {
        project.take_presets_pedals(&pedals);
        let (name, path) = (factory.name.to_owned(), None);
        project.preset = Chosen {
            name,
            path,
            settings: settings.clone(),
            scale_is_automatic,
            pedals,
            displaced,
        };
        settings.into()
    });
}

/// Completes a preset that is waiting, if the user has just chosen a key or a scale. Settings that they have changed
/// meanwhile stay.
pub fn take_key(controls: &mut Controls) {
    if ![Setting::Key, Setting::KeyScale].iter().any(|&it| controls.has_edited(it))
        || !controls.awaits_key()
    {
        return;
    }
    let name = controls.session.contents.lock().project.preset.name.clone();
    let Some(factory) = FactoryPreset::named(&name) else { return };
    let scale = KeyScale::ALL[controls.coming_value(Setting::KeyScale) as usize];
    let mut settings = in_key(&factory.preset(), scale, controls);
    settings.retain(|&(setting, _)| setting == Setting::KeyScale || controls.is(setting, 0.0));
    controls.session.edit(|project| {
        let chosen = &mut project.preset;
        chosen.settings.retain(|old| settings.iter().all(|new| new.0 != old.0));
        chosen.settings.extend(&settings);
        // The scale is now the song's own, unless the preset has changed its mode.
        chosen.scale_is_automatic = false;
        chosen.settings.retain(|it| {
            it.0 != Setting::KeyScale || factory.preset().get(Setting::FromScale).is_some()
        });
        settings.into()
    });
    controls.take_suggested();
}

/// Keeps From Key with Key while a factory preset changes the mode, or a corrected key would transpose the song. A From
/// Key that is no longer the preset's is the user's, and stays.
pub fn follow_key(controls: &mut Controls) {
    let [key, from] = [Setting::Key, Setting::FromKey].map(|it| controls.coming_value(it));
    if !controls.has_edited(Setting::Key) || key == from {
        return;
    }
    let chosen = controls.session.contents.lock().project.preset.clone();
    let factory = FactoryPreset::named(&chosen.name).filter(|_| chosen.path.is_none());
    let changes_mode = factory.is_some_and(|it| it.preset().get(Setting::FromScale).is_some());
    let given = chosen.settings.iter().position(|&it| it == (Setting::FromKey, from));
    let Some(index) = given.filter(|_| changes_mode) else { return };
    controls.session.edit(|project| {
        project.preset.settings = chosen.settings;
        project.preset.settings[index].1 = key;
        vec![(Setting::FromKey, key)].into()
    });
    controls.take_suggested();
}

/// The song's own scale, which is Chromatic if none has been chosen. A preset may have lent another.
fn songs_scale(controls: &Controls) -> KeyScale {
    let last = controls.session.contents.lock().project.preset.clone();
    let has_lent = last.path.is_none()
        && last.settings.contains(&(Setting::KeyScale, controls.scale().into()));
    let displaced = last.displaced.iter().find(|it| it.0 == Setting::KeyScale);
    match (has_lent, last.scale_is_automatic) {
        (true, _) if let Some(&(_, plain)) = displaced => KeyScale::ALL[plain as usize],
        (true, true) => KeyScale::Chromatic,
        (true, false) if controls.is(Setting::FromScale, FromScale::Major) => KeyScale::Major,
        _ => controls.scale(),
    }
}

/// Those of a preset's settings that depend on the key, for a song with its `own` scale. Each does nothing at 0.
fn in_key(preset: &Preset, own: KeyScale, controls: &Controls) -> Vec<(Setting, f32)> {
    let Some(scale) = preset.get(Setting::KeyScale) else {
        return (own != controls.scale())
            .then_some((Setting::KeyScale, own.into()))
            .into_iter()
            .collect();
    };
    let value = |setting: Setting| (setting, preset.get(setting).unwrap_or(setting.spec().default));
    let sounding = Setting::HARMONIES.into_iter().filter(|it| preset.get(it.level).is_some());
    let mut settings: Vec<_> = sounding.map(|it| value(it.steps)).collect();
    let changes_mode = preset.get(Setting::FromScale).is_some();
    if changes_mode {
        settings.extend([
            value(Setting::FromScale),
            (Setting::FromKey, controls.coming_value(Setting::Key)),
        ]);
    }
    let lends = own == KeyScale::Chromatic
        || own == KeyScale::Major && changes_mode
        || scale == f32::from(KeyScale::Custom);
    settings.extend(
        (lends || own != controls.scale())
            .then_some((Setting::KeyScale, if lends { scale } else { own.into() })),
    );
    settings
}
