//! Warns of each setting that the user gave, but that can do nothing beside the others.

use crate::sound::{Sound, option_name};
use crate::terminal;
use untangle_engine::{Event, Group, KeyScale, LoopMode, MidiMode, PeriodMode, Setting};
use untangle_files::{Error, Shift, Song, Timing};

const LEVELS: [Setting; 3] =
    [Setting::Harmony1Level, Setting::Harmony2Level, Setting::Harmony3Level];

const SOLOS: [Setting; 3] = [Setting::Harmony1Solo, Setting::Harmony2Solo, Setting::Harmony3Solo];

const SEMITONES: &str = "The steps of the chromatic scale are semitones already.";
const NO_SCALE: &str = "It acts on Correction and on harmonies.";
const NOT_SLOW: &str = "It acts on a sound that is frozen or slowed.";

/// Warns of the settings that do nothing in `shift`.
pub fn warn_for_shift(sound: &Sound, shift: &Shift, has_tempo: bool) {
    use Setting::*;
    let is_manual = shift.frequency.is_some() || shift.period.is_some();
    let value = |setting| match setting {
        Period => f32::from(if is_manual { PeriodMode::Manual } else { PeriodMode::Auto }),
        _ => sound.value(setting),
    };
    let is_usual = |setting: Setting| value(setting) == setting.spec().default;
    let has_harmony = !LEVELS.into_iter().all(is_usual);
    let is_tuned = has_harmony || !is_usual(Correction);
    let has_lfo = !is_usual(LfoTarget) && !is_usual(LfoDepth);
    let is_synced = has_lfo && !is_usual(LfoSync) || !is_usual(Restart);
    terminal::warn(
        (has_tempo && !is_synced)
            .then(|| Error::new("--tempo does nothing without LFO Sync or Restart")),
    );
    terminal::warn(
        (!sound.pedals.is_empty()).then(|| Error::new("the preset's pedals do nothing here")),
    );
    let moves_pitch = has_lfo
        || is_tuned
        || [&shift.pitch, &shift.phase].iter().any(|it| it.limits() != (0.0, 0.0));
    let is_slow = !matches!(shift.timing, Timing::Speed(speed) if speed.abs() >= 1.0);
    let is_copy = !moves_pitch
        && matches!(shift.timing, Timing::Speed(1.0))
        && shift.rate.is_none()
        && [FormantShift, FmDepth].into_iter().all(is_usual);
    let is_dry = !is_usual(Bypass) || value(Mix) == 0.0;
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
                if !is_tuned && !is_slow && [Formant, FormantShift].into_iter().all(is_usual) =>
            {
                "It acts on Correction, harmonies, formants and slow motion."
            }
            Restart if matches!(shift.timing, Timing::Speed(1.0)) && !has_lfo => {
                "It acts on a change of speed."
            }
            Harmony1Interval | Harmony2Interval | Harmony3Interval if is_usual(KeyScale) => {
                SEMITONES
            }
            Formant if !moves_pitch => "It acts on a change of pitch.",
            Wander if !is_slow => NOT_SLOW,
            Spread | Humanize | Glide if !has_harmony => "It acts on harmonies.",
            Glide if is_usual(KeyScale) => "A harmony's interval never changes in this scale.",
            _ if is_of_the_scale(setting) && !is_tuned => NO_SCALE,
            _ => return why_unused(sound, setting, value),
        })
    });
}

/// Warns of the settings that do nothing in `play`, for a tone with so many `channels`.
pub fn warn_for_play(sound: &Sound, song: &Song, channels: usize, has_pitch: bool) {
    use Setting::*;
    let is_usual = |setting: Setting| sound.value(setting) == setting.spec().default;
    let has_harmony = !LEVELS.into_iter().all(is_usual);
    let is_mode = |mode: self::MidiMode| sound.value(MidiMode) == f32::from(mode);
    let keys_play = !is_mode(self::MidiMode::Off) && !sound.is(KeyScale, self::KeyScale::Keys);
    let is_tuned = has_harmony || !is_usual(Correction);
    let transposes = keys_play && is_mode(self::MidiMode::Transpose);
    let finds_root = has_pitch && sound.is(AutoRoot, true);
    let has_lead = !keys_play || sound.is(Gate, false) || !is_usual(HarmonyMode);
    let is_slow =
        !is_usual(Freeze) || sound.value(Speed).abs() < 1.0 || sound.is(Loop, LoopMode::Sine);
    let has = |test: fn(&Event) -> bool| song.events.iter().filter(|(_, it)| test(it)).count();
    let keys = has(|event| matches!(event, Event::NoteOn(..)));
    warn(sound, |setting| {
        Some(match setting {
            Root | AutoRoot if !transposes => "It acts while the keys transpose.",
            Root if finds_root => "Auto Root is using the tone's own pitch.",
            AutoRoot if !has_pitch => "The tone has no pitch.",
            AutoRoot if sound.given(Root).is_none() => "The tone's own pitch is used already.",
            Voices | BendRange if !keys_play => "The keys are not playing voices.",
            Voices | Glide if keys < 2 && !has_harmony => "The song has only one note.",
            BendRange if has(|it| matches!(it, Event::Wheel(..))) == 0 => "The song has no bends.",
            Mpe if has(|it| matches!(it, Event::NoteOn(note, _) if note.channel != Some(0)))
                == 0 =>
            {
                "The song has no notes on channels 2 to 16."
            }
            LeadLevel if !has_lead => "With Gate on, only keys sound.",
            Spread | Harmony1Pan | Harmony2Pan | Harmony3Pan if channels == 1 => {
                "The tone is mono, and so is the output."
            }
            Harmony1Interval | Harmony2Interval | Harmony3Interval if is_usual(KeyScale) => {
                SEMITONES
            }
            _ if let Some(own) = SOLOS.iter().position(|&solo| solo == setting) => {
                let has_other =
                    (0..LEVELS.len()).any(|other| other != own && !is_usual(LEVELS[other]));
                return (!has_other && !has_lead)
                    .then_some("There is no other harmony to silence.");
            }
            Wander if !is_slow => NOT_SLOW,
            Loop | LoopStart | LoopEnd if !is_usual(Freeze) => "Freeze is holding the sound.",
            Reference if keys_play && (finds_root || !transposes) => return None,
            Reference if !is_tuned => "Root plays the tone as it is.",
            Key | KeyScale if sound.is(KeyScale, self::KeyScale::ScalaFile) || !keys_play => {
                return why_unused(sound, setting, |it| sound.value(it));
            }
            _ if is_of_the_scale(setting) && !is_tuned => NO_SCALE,
            _ => return why_unused(sound, setting, |it| sound.value(it)),
        })
    });
}

fn is_of_the_scale(setting: Setting) -> bool {
    matches!(setting, Setting::Key | Setting::KeyScale | Setting::Reference)
        || setting.spec().group == Group::Notes
}

/// The reasons that hold in both commands.
fn why_unused(
    sound: &Sound,
    setting: Setting,
    value: impl Fn(Setting) -> f32,
) -> Option<&'static str> {
    let is_mapped = sound.is(Setting::KeyScale, KeyScale::ScalaFile)
        && sound.tuning.as_ref().is_some_and(|scala| scala.is_mapped());
    let is_fixed = setting == Setting::Key && is_mapped;
    is_fixed.then_some("The keyboard mapping fixes the key.").or_else(|| setting.needs(value))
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
