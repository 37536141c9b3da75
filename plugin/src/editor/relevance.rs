//! Works out which controls have no effect with the current settings, so that the editor can dim
//! them and explain why in their tooltips.

use super::controls::Controls;
use untangle_engine::{Group, Role, Setting};

const LEVELS: [Setting; 3] =
    [Setting::Harmony1Level, Setting::Harmony2Level, Setting::Harmony3Level];

/// Returns why `setting` has no effect or how to give it one, or `None` if it has an effect now.
pub fn why_idle(controls: &Controls, setting: Setting) -> Option<&'static str> {
    use Setting::*;
    use untangle_engine as choices;
    let is_zero = |setting| controls.value(setting) == 0.0;
    let is_scale = |scale: choices::KeyScale| controls.is(KeyScale, scale);
    let is_live = controls.is(Source, choices::Source::Live);
    let has_harmony = !LEVELS.into_iter().all(is_zero);
    let is_backing = controls.is(HarmonyMode, choices::HarmonyMode::Keys);
    let follows_mode = !is_backing && !is_scale(choices::KeyScale::Keys);
    let keys_play = is_backing || follows_mode && !controls.is(MidiMode, choices::MidiMode::Off);
    let transposes = follows_mode && controls.is(MidiMode, choices::MidiMode::Transpose);
    let has_keys = keys_play || !is_zero(Gate);
    let reason = match setting {
        Mix if controls.params.role == Role::Instrument => "The Sampler has no dry sound to mix.",
        Wander if is_zero(Freeze) && controls.value(Speed).abs() >= 1.0 => {
            "It acts on a sound that is frozen or slowed."
        }
        Retrigger if !is_live || controls.value(Speed) == 1.0 && is_zero(Freeze) => {
            "It acts on a live sound that is frozen or slowed."
        }
        Key if is_scale(choices::KeyScale::ScalaFile) && !has_movable_tuning(controls) => {
            "This scale has no key. Choose one such as Major."
        }
        FreezeMode | FreezeFade if !is_live => "It acts on live sound.",
        Restart
            if is_live
                && controls.value(Speed) == 1.0
                && !controls.is(LfoTarget, choices::LfoTarget::Speed) =>
        {
            "It acts on a sound that is slowed, reversed or stored."
        }
        LeadLevel if !is_zero(Gate) && keys_play && !is_backing => "With Gate on, only keys sound.",
        Spread | Humanize | Glide if !has_harmony && !keys_play => "It acts on harmonies and keys.",
        Root | AutoRoot if !transposes => "It acts while the keys transpose.",
        Root if !is_live && !is_zero(AutoRoot) && controls.tone_has_root() => {
            "Auto Root is using the tone's own pitch."
        }
        Voices | BendRange if !keys_play => "The keys are not playing voices.",
        Attack | Decay | Sustain | Release if !has_keys => "The keys are not playing voices.",
        AutoRoot | Loop | LoopStart | LoopEnd if is_live => "It acts on the stored tone.",
        _ if setting.spec().group == Group::Detection
            && controls.params.role == Role::Instrument =>
        {
            "The Sampler has no input."
        }
        _ => return setting.needs(|other| controls.value(other)),
    };
    Some(reason)
}

/// Whether a Scala file is loaded, with no keyboard mapping to fix its first note.
fn has_movable_tuning(controls: &Controls) -> bool {
    controls.scala().is_some_and(|scala| !scala.is_mapped())
}
