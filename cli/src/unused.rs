//! Warns of each setting that the user gave, but that can do nothing beside the others. The table of settings
//! has the reasons that hold anywhere, and this file adds those that depend on the job.

use crate::sound::{Sound, option_name};
use crate::terminal;
use untangle_engine::{
    Event, Group, KeyScale, PeriodMode, Scene, Setting, Settings, Source, Venue,
};
use untangle_files::{Error, Progression, Shift, Song, Timing};

const NO_SCALE: &str = "It acts on Correction, on harmonies and on From Scale.";

/// Warns of the settings that do nothing in `shift`.
pub fn warn_for_shift(sound: &Sound, shift: &Shift, has_tempo: bool) {
    use Setting::*;
    let is_manual = shift.frequency.is_some() || shift.period.is_some();
    // A curve may stand still anywhere.
    let speed = if let Timing::Speed(speed) = shift.timing { speed } else { 0.0 };
    let mut settings = shift.settings;
    settings.set(Period, if is_manual { PeriodMode::Manual } else { PeriodMode::Auto }.into());
    settings.set(Speed, speed as f32);
    let scene = scene(Venue::File, settings, sound, false);

    let is_usual = |setting: Setting| settings.get(setting) == setting.spec().default;
    let is_tuned = settings.has_harmony() || !is_usual(Correction) || !is_usual(FromScale);
    let is_synced = settings.has_lfo() && !is_usual(LfoSync) || !is_usual(Restart);
    terminal::warn(
        (has_tempo && !is_synced)
            .then(|| Error::new("--tempo does nothing without LFO Sync or Restart")),
    );
    terminal::warn(
        (!sound.pedals.is_empty()).then(|| Error::new("the preset's pedals do nothing here")),
    );
    let has_chords = shift.chords != Progression::default();
    terminal::warn(
        (has_chords && !settings.has_harmony())
            .then(|| Error::new("--chords does nothing without a harmony")),
    );
    let moves_pitch = settings.has_lfo()
        || !shift.edits.all().is_empty()
        || is_tuned
        || [&shift.pitch, &shift.phase].iter().any(|it| it.limits() != (0.0, 0.0));
    let is_copy = !moves_pitch
        && speed == 1.0
        && shift.rate.is_none()
        && [FormantShift, FmDepth].into_iter().all(is_usual);
    let is_dry = !is_usual(Bypass) || settings.get(Mix) == 0.0;
    warn(sound, |setting| {
        Some(match setting {
            Bypass if is_copy && [Position, LeadLevel, Output].into_iter().all(is_usual) => {
                "Nothing is shifted."
            }
            Speed | Bypass => return None,
            _ if !is_usual(Bypass) => "Bypass is on.",
            Mix if is_copy && is_usual(Position) && is_usual(LeadLevel) => "Nothing is shifted.",
            Mix | Output => return None,
            _ if is_dry => "Mix is 0.",
            Quality | Polyphony | Period | Threshold | LowestNote | HighestNote if is_copy => {
                "Nothing is shifted."
            }
            ManualFrequency if is_copy && is_manual => "Nothing is shifted.",
            Threshold if is_manual => "Period is Manual, so no pitch is sought.",
            Threshold
                if !is_tuned
                    && speed.abs() >= 1.0
                    && [Formant, FormantShift].into_iter().all(is_usual) =>
            {
                "It acts on Correction, harmonies, formants and slow motion."
            }
            Formant if !moves_pitch => "It acts on a change of pitch.",
            Glide if settings.has_harmony() && is_usual(KeyScale) && !has_chords => {
                "A harmony's interval never changes in this scale."
            }
            _ if is_of_the_scale(setting) && !is_tuned => NO_SCALE,
            _ => return scene.why_idle(setting),
        })
    });
}

/// Warns of the settings that do nothing in `play`, for a tone with so many `channels`.
pub fn warn_for_play(sound: &Sound, song: &Song, channels: usize, has_pitch: bool) {
    use Setting::*;
    let played = [(Source, self::Source::Tone.into()), (Gate, 1.0)];
    let settings: Settings = played.into_iter().chain(sound.settings.iter().copied()).collect();
    let scene = scene(Venue::Song, settings, sound, has_pitch);

    let is_usual = |setting: Setting| settings.get(setting) == setting.spec().default;
    let is_tuned = settings.has_harmony() || !is_usual(Correction) || !is_usual(FromScale);
    let finds_root = has_pitch && sound.is(AutoRoot, true);
    let has = |test: fn(&Event) -> bool| song.events.iter().filter(|(_, it)| test(it)).count();
    let keys = has(|event| matches!(event, Event::NoteOn(..)));
    let is_pan = |setting| Setting::HARMONIES.iter().any(|harmony| harmony.pan == setting);
    warn(sound, |setting| {
        Some(match setting {
            _ if let Some(reason) = scene.why_idle(setting) => reason,
            AutoRoot if !has_pitch => "The tone has no pitch.",
            AutoRoot if sound.given(Root).is_none() => "The tone's own pitch is used already.",
            Voices | Glide if keys < 2 && !settings.has_harmony() => "The song has only one note.",
            BendRange if has(|it| matches!(it, Event::Wheel(..))) == 0 => "The song has no bends.",
            Mpe if has(|it| matches!(it, Event::NoteOn(note, _) if note.channel != Some(0)))
                == 0 =>
            {
                "The song has no notes on channels 2 to 16."
            }
            _ if (setting == Spread || is_pan(setting)) && channels == 1 => {
                "The tone is mono, and so is the output."
            }
            _ if Setting::HARMONIES.iter().any(|harmony| harmony.solo == setting) => {
                let mut others =
                    Setting::HARMONIES.iter().filter(|harmony| harmony.solo != setting);
                let is_alone = others.all(|harmony| is_usual(harmony.level)) && !scene.has_lead();
                return is_alone.then_some("There is no other harmony to silence.");
            }
            Loop | LoopStart | LoopEnd if !is_usual(Freeze) => "Freeze is holding the sound.",
            Reference if scene.keys_play() && (finds_root || !scene.keys_transpose()) => {
                return None;
            }
            Reference if !is_tuned => "Root plays the tone as it is.",
            Key | KeyScale
                if sound.is(KeyScale, self::KeyScale::ScalaFile) || !scene.keys_play() =>
            {
                return None;
            }
            _ if is_of_the_scale(setting) && !is_tuned => NO_SCALE,
            _ => return None,
        })
    });
}

fn scene(venue: Venue, settings: Settings, sound: &Sound, tone_has_root: bool) -> Scene {
    let tuning_has_tonic = sound.tuning.as_ref().is_some_and(|scala| !scala.is_mapped());
    Scene { venue, settings, tone_has_root, tuning_has_tonic }
}

fn is_of_the_scale(setting: Setting) -> bool {
    matches!(setting, Setting::Key | Setting::KeyScale | Setting::Reference)
        || setting.spec().group == Group::Notes
}

fn warn(sound: &Sound, why: impl Fn(Setting) -> Option<&'static str>) {
    let is_changed = |&&setting: &&Setting| {
        sound.typed.contains(&setting) && sound.value(setting) != setting.spec().default
    };
    terminal::warn(Setting::ALL.iter().filter(is_changed).filter_map(|&setting| {
        Some(Error::new(format_args!(
            "{} does nothing here. {}",
            option_name(setting),
            why(setting)?
        )))
    }));
}
