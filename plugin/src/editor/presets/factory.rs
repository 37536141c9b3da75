//! Which factory presets the editor offers, and what choosing one changes.

use crate::editor::controls::Controls;
use crate::presets::{Chosen, to_apply};
use crate::product::Product;
use untangle_engine::{ChordsFrom, FromScale, KeyScale, Role, Setting, Source};
use untangle_files::FactoryPreset;

/// Returns the factory presets to offer. The Sampler has no input, so it leaves out those that use Freeze or Mix, or
/// that follow chords. Only Multi has a sidechain.
pub fn offered(controls: &Controls) -> Vec<FactoryPreset> {
    let product = controls.session.params.product;
    let suits = |&(setting, plain): &(Setting, f32)| match setting {
        Setting::ChordsFrom if plain == f32::from(ChordsFrom::Sidechain) => {
            product == Product::Multi
        }
        Setting::Mix | Setting::Freeze | Setting::ChordsFrom => product != Product::Sampler,
        _ => true,
    };
    FactoryPreset::ALL.iter().copied().filter(|it| it.preset().settings.iter().all(suits)).collect()
}

/// Applies a factory preset. It must suit any tone and any song, so it keeps a scale that the user
/// has chosen, and turns on Auto Root if the stored tone is played.
pub fn choose(factory: FactoryPreset, controls: &mut Controls) {
    let mut settings = to_apply(&factory.preset());
    let last = controls.session.contents.lock().project.preset.clone();
    let has_lent = last.path.is_none()
        && last.settings.contains(&(Setting::KeyScale, controls.scale().into()));
    // The song's own scale is Chromatic if none has been chosen. A change of mode has it as From Scale.
    let own = match has_lent && !last.scale_is_automatic {
        true if controls.is(Setting::FromScale, FromScale::Major) => KeyScale::Major,
        false if has_lent => KeyScale::Chromatic,
        _ => controls.scale(),
    };
    let changes_mode = factory.preset().get(Setting::FromScale).is_some();
    let lends = own == KeyScale::Chromatic || own == KeyScale::Major && changes_mode;
    let lent = factory.preset().get(Setting::KeyScale).filter(|_| lends);
    let scale_is_automatic = lent.is_some() && own == KeyScale::Chromatic;
    let plays_tone = controls.session.params.role == Role::Instrument
        || settings.contains(&(Setting::Source, Source::Tone.into()));
    settings.retain(|&(setting, _)| match setting {
        Setting::KeyScale => false,
        Setting::Root => !plays_tone,
        Setting::AutoRoot | Setting::Mpe | Setting::BendRange => false,
        _ => true,
    });
    settings.extend(changes_mode.then_some((Setting::FromKey, controls.value(Setting::Key))));
    settings.extend(plays_tone.then_some((Setting::AutoRoot, 1.0)));
    settings.extend(
        lent.or((own != controls.scale()).then_some(own.into())).map(|it| (Setting::KeyScale, it)),
    );

    let pedals = factory.preset().pedals;
    controls.session.edit(|project| {
        project.take_presets_pedals(&pedals);
        let name = factory.name.to_owned();
        project.preset =
            Chosen { name, path: None, settings: settings.clone(), scale_is_automatic, pedals };
        settings.into()
    });
}
