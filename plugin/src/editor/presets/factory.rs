//! Which factory presets the editor offers, and what choosing one changes.

use crate::editor::controls::Controls;
use crate::presets::{Chosen, to_apply};
use untangle_engine::{KeyScale, Role, Setting, Source};
use untangle_files::FactoryPreset;

/// Returns the factory presets to offer. The Sampler has no input, so it leaves out those that use
/// Freeze or Mix.
pub fn offered(controls: &Controls) -> Vec<FactoryPreset> {
    let needs_input = |it: &FactoryPreset| {
        it.preset()
            .settings
            .iter()
            .any(|&(setting, _)| matches!(setting, Setting::Mix | Setting::Freeze))
    };
    let has_input = controls.session.params.role == Role::Effect;
    FactoryPreset::ALL.iter().copied().filter(|it| has_input || !needs_input(it)).collect()
}

/// Applies a factory preset. It must suit any tone and any song, so it keeps a scale that the user
/// has chosen, and turns on Auto Root if the stored tone is played.
pub fn choose(factory: FactoryPreset, controls: &mut Controls) {
    let mut settings = to_apply(&factory.preset());
    let was_automatic = controls.session.contents.lock().project.preset.scale_is_automatic
        && controls.scale() == KeyScale::Major;
    let is_unset = was_automatic || controls.scale() == KeyScale::Chromatic;
    let scale_is_automatic = is_unset && settings.iter().any(|it| it.0 == Setting::KeyScale);
    let plays_tone = controls.session.params.role == Role::Instrument
        || settings.contains(&(Setting::Source, Source::Tone.into()));
    settings.retain(|&(setting, _)| match setting {
        Setting::KeyScale => scale_is_automatic,
        Setting::Root => !plays_tone,
        Setting::AutoRoot | Setting::Mpe | Setting::BendRange => false,
        _ => true,
    });
    settings.extend(plays_tone.then_some((Setting::AutoRoot, 1.0)));
    settings.extend(
        (was_automatic && !scale_is_automatic)
            .then_some((Setting::KeyScale, KeyScale::Chromatic.into())),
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
