//! Every setting, defined once. The plugin's parameters, the editor's controls and the command
//! line's limits are all made from this table.
//!
//! Ids, ranges and the order of rows and choices are in users' projects: append, never change.

use super::choices::*;
use super::spec::Scale::{Skewed, Smooth, Toggle, Whole};
use super::spec::{Group, Spec, Unit};
use super::value::{Decibels, Millis, Percent, Value};
use untangle_core::{Hertz, Semitones};

/// The most keys that sound at once.
pub(crate) const MOST_VOICES: usize = 32;

/// The longest Delay of a harmony, in milliseconds.
pub(crate) const LONGEST_DELAY_MILLIS: f32 = 100.0;

macro_rules! settings {
    ($(
        $(#[doc = $help:literal])+
        $variant:ident($name:literal, $group:ident) $field:ident: $type:ty
            = $default:expr, $scale:expr, $unit:ident;
    )+) => {
        /// The name of one setting.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Setting { $($(#[doc = $help])+ $variant),+ }

        /// The value of every setting, always within its range.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) struct Settings { $(pub $field: $type),+ }

        impl Setting {
            /// Every setting, in the order that hosts see.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name, range and default.
            pub fn spec(self) -> &'static Spec {
                match self {$(
                    Self::$variant => &const { Spec {
                        id: stringify!($field),
                        name: $name,
                        help: concat!($($help),+).trim_ascii(),
                        group: Group::$group,
                        default: ($default) as f32,
                        scale: $scale,
                        unit: Unit::$unit,
                    } }
                ),+}
            }
        }

        impl Default for Settings {
            fn default() -> Self {
                Self { $($field: Value::from_plain(Setting::$variant.spec().default)),+ }
            }
        }

        impl Settings {
            /// Returns whether the value is new.
            pub fn set(&mut self, setting: Setting, plain: f32) -> bool {
                let plain = setting.spec().admit(plain);
                match setting {$(
                    Setting::$variant => {
                        std::mem::replace(&mut self.$field, Value::from_plain(plain)) != self.$field
                    }
                ),+}
            }
        }
    };
}

settings! {
    /// Shifts the pitch and leaves the timing alone. Also takes a ratio, such as 1.5x or 3:2.
    Pitch("Pitch", Play) pitch: Semitones = 0, Smooth(-48.0, 48.0), Interval;
    /// How fast the timbre moves on. 0 holds it, and below 0 it runs backwards.
    Speed("Speed", Play) speed: f64 = 1, Smooth(-4.0, 4.0), Times;
    /// Moves through the sound: from start to end of a tone, or from now to 2 s ago when live.
    Position("Position", Play) position: Percent = 0, Smooth(0.0, 100.0), Percent;
    /// Holds the present timbre for as long as you like. Pitch, Position and keys still work.
    Freeze("Freeze", Play) freeze: bool = 0, Toggle, None;
    /// When a slowed live sound returns to the present: at each input note, at each key, or only
    /// when the history runs out.
    Retrigger("Retrigger", Input) retrigger: Retrigger = 0, Retrigger::SCALE, None;
    /// The share of the shifted sound. The dry sound is delayed to match.
    Mix("Mix", Output) mix: Percent = 100, Smooth(0.0, 100.0), Percent;
    /// The output level.
    Output("Output", Output) output: Decibels = 0, Smooth(-24.0, 12.0), Decibels;
    /// Passes the input, with the same delay.
    Bypass("Bypass", Output) bypass: bool = 0, Toggle, None;
    /// Live plays each note as early as it can. Normal is on time down to 75 Hz, Bass to 30 Hz.
    Latency("Latency", Input) latency: Latency = 1, Latency::SCALE, None;
    /// Paper is the original method, grit included. High is cleaner than Standard and costs more.
    Quality("Quality", Input) quality: Quality = 1, Quality::SCALE, None;
    /// Auto tracks the pitch from 30 Hz to 4.2 kHz. Manual uses Manual Frequency.
    Period("Period", Input) period: PeriodMode = 0, PeriodMode::SCALE, None;
    /// The pitch that the sound is taken to have. With a low Speed it makes a tone of any noise.
    ManualFrequency("Manual Frequency", Input) manual_frequency: Hertz
        = 220, Skewed(20.0, 8000.0), Hertz;
    /// Transpose adds each key's distance from Root. Retune sounds each key's own pitch.
    MidiMode("MIDI Mode", Keys) midi_mode: MidiMode = 1, MidiMode::SCALE, None;
    /// The key that leaves the pitch as it is, in Transpose mode.
    Root("Root", Keys) root: u8 = 60, Whole(0, 127), Key;
    /// On, only keys sound. Off, one voice sounds while no key is held.
    Gate("Gate", Keys) gate: bool = 0, Toggle, None;
    /// How many keys sound at once. 1 plays legato, last note first.
    Voices("Voices", Keys) voices: u8 = 8, Whole(1, MOST_VOICES as _), None;
    /// The time to slide from one key to the next.
    Glide("Glide", Keys) glide: Millis = 0, Skewed(0.0, 2000.0), Millis;
    /// How far the bend wheel reaches, unless a controller has since sent its own range.
    BendRange("Bend Range", Keys) bend_range: Semitones = 2, Smooth(0.0, 48.0), Semitones;
    /// 0 keeps the waveshape, as suits strings. 100 keeps the resonances, as suits voices.
    Formant("Formant", Timbre) formant: Percent = 0, Smooth(0.0, 100.0), Percent;
    /// Moves the resonances and leaves the pitch alone.
    FormantShift("Formant Shift", Timbre) formant_shift: Semitones
        = 0, Smooth(-12.0, 12.0), Semitones;
    /// Plays the input, or the stored tone.
    Source("Source", Tone) source: Source = 0, Source::SCALE, None;
    /// Records the input as the stored tone while on, for up to 30 s.
    Capture("Capture", Tone) capture: bool = 0, Toggle, None;
    /// Sustains the tone by running its timbre to and fro between the loop's ends.
    Loop("Loop", Tone) loop_mode: LoopMode = 1, LoopMode::SCALE, None;
    /// One end of the loop.
    LoopStart("Loop Start", Tone) loop_start: Percent = 25, Smooth(0.0, 100.0), Percent;
    /// The other end of the loop.
    LoopEnd("Loop End", Tone) loop_end: Percent = 75, Smooth(0.0, 100.0), Percent;
    /// The time that a key takes to reach its full level.
    Attack("Attack", Envelope) attack: Millis = 0, Skewed(0.0, 10_000.0), Millis;
    /// The time that a key takes to fall from its full level to Sustain.
    Decay("Decay", Envelope) decay: Millis = 500, Skewed(0.0, 10_000.0), Millis;
    /// The level of a held key.
    Sustain("Sustain", Envelope) sustain: Percent = 100, Smooth(0.0, 100.0), Percent;
    /// The time that a released key takes to fall silent.
    Release("Release", Envelope) release: Millis = 50, Skewed(0.0, 10_000.0), Millis;
    /// The modulation index: how far a sine swings the phase, in radians.
    FmDepth("FM Depth", Timbre) fm_depth: f64 = 0, Smooth(0.0, 8.0), None;
    /// The frequency of the modulating sine, as a multiple of the output pitch.
    FmRatio("FM Ratio", Timbre) fm_ratio: f64 = 1, Skewed(0.0, 16.0), Times;
    /// Gives each note its own bend, with pressure to level and slide to Position. A controller
    /// that announces its MPE zones is followed without it.
    Mpe("MPE", Keys) mpe: bool = 0, Toggle, None;
    /// Lets a held or slow sound stray over the nearby periods, so that it lives. The pitch stays.
    Wander("Wander", Play) wander: Percent = 0, Smooth(0.0, 100.0), Percent;
    /// The song's key: the first note of the scale.
    Key("Key", Tuning) key: Key = 0, Key::SCALE, None;
    /// The notes that correction and harmony may use. They can also be those that are held on a MIDI
    /// keyboard, which then start no voices.
    KeyScale("Scale", Tuning) scale: KeyScale = 0, KeyScale::SCALE, None;
    /// Whether the Custom scale has C.
    NoteC("Note C", Notes) note_c: bool = 1, Toggle, None;
    /// Whether the Custom scale has C#.
    NoteCSharp("Note C#", Notes) note_c_sharp: bool = 1, Toggle, None;
    /// Whether the Custom scale has D.
    NoteD("Note D", Notes) note_d: bool = 1, Toggle, None;
    /// Whether the Custom scale has D#.
    NoteDSharp("Note D#", Notes) note_d_sharp: bool = 1, Toggle, None;
    /// Whether the Custom scale has E.
    NoteE("Note E", Notes) note_e: bool = 1, Toggle, None;
    /// Whether the Custom scale has F.
    NoteF("Note F", Notes) note_f: bool = 1, Toggle, None;
    /// Whether the Custom scale has F#.
    NoteFSharp("Note F#", Notes) note_f_sharp: bool = 1, Toggle, None;
    /// Whether the Custom scale has G.
    NoteG("Note G", Notes) note_g: bool = 1, Toggle, None;
    /// Whether the Custom scale has G#.
    NoteGSharp("Note G#", Notes) note_g_sharp: bool = 1, Toggle, None;
    /// Whether the Custom scale has A.
    NoteA("Note A", Notes) note_a: bool = 1, Toggle, None;
    /// Whether the Custom scale has A#.
    NoteASharp("Note A#", Notes) note_a_sharp: bool = 1, Toggle, None;
    /// Whether the Custom scale has B.
    NoteB("Note B", Notes) note_b: bool = 1, Toggle, None;
    /// How much of the way to the scale's note the pitch is moved. Pitch adds afterwards.
    Correction("Correction", Tuning) correction: Percent = 0, Smooth(0.0, 100.0), Percent;
    /// 0 is hard tuning. Longer times centre each note, and keep its vibrato and its scoop.
    CorrectionTime("Correction Time", Tuning) correction_time: Millis
        = 40, Skewed(0.0, 500.0), Millis;
    /// The pitch of A4, for the scale, for Retune and for the names of notes.
    Reference("Reference", Tuning) reference: Hertz = 440, Smooth(400.0, 480.0), Hertz;
    /// The level of the voice that follows the input, beside its harmonies.
    LeadLevel("Lead Level", Harmony) lead_level: Percent = 100, Smooth(0.0, 100.0), Percent;
    /// The first harmony's steps of the scale from the lead's note. In a major scale, 2 is a third.
    Harmony1Steps("Harmony 1 Steps", Harmony) harmony_1_steps: i8 = 2, Whole(-14, 14), None;
    /// The first harmony's level. At 0 it costs nothing.
    Harmony1Level("Harmony 1 Level", Harmony) harmony_1_level: Percent
        = 0, Smooth(0.0, 100.0), Percent;
    /// The first harmony's place, from left to right.
    Harmony1Pan("Harmony 1 Pan", Harmony) harmony_1_pan: f64 = 0, Smooth(-100.0, 100.0), Pan;
    /// The second harmony's steps of the scale from the lead's note. In a major scale, 2 is a third.
    Harmony2Steps("Harmony 2 Steps", Harmony) harmony_2_steps: i8 = 4, Whole(-14, 14), None;
    /// The second harmony's level. At 0 it costs nothing.
    Harmony2Level("Harmony 2 Level", Harmony) harmony_2_level: Percent
        = 0, Smooth(0.0, 100.0), Percent;
    /// The second harmony's place, from left to right.
    Harmony2Pan("Harmony 2 Pan", Harmony) harmony_2_pan: f64 = 0, Smooth(-100.0, 100.0), Pan;
    /// The third harmony's steps of the scale from the lead's note. In a major scale, 2 is a third.
    Harmony3Steps("Harmony 3 Steps", Harmony) harmony_3_steps: i8 = -7, Whole(-14, 14), None;
    /// The third harmony's level. At 0 it costs nothing.
    Harmony3Level("Harmony 3 Level", Harmony) harmony_3_level: Percent
        = 0, Smooth(0.0, 100.0), Percent;
    /// The third harmony's place, from left to right.
    Harmony3Pan("Harmony 3 Pan", Harmony) harmony_3_pan: f64 = 0, Smooth(-100.0, 100.0), Pan;
    /// Fans the keys' voices and the harmonies across the stereo field.
    Spread("Spread", Harmony) spread: Percent = 0, Smooth(0.0, 100.0), Percent;
    /// Lets each harmony and each key's voice drift a little, on its own, in pitch and in time.
    Humanize("Humanize", Harmony) humanize: Percent = 0, Smooth(0.0, 100.0), Percent;
    /// Takes a stored tone's own pitch in place of Root, so that each key sounds its note.
    AutoRoot("Auto Root", Keys) auto_root: bool = 0, Toggle, None;
    /// Input below this level is never a note. Above it, the noise floor is found automatically.
    Threshold("Threshold", Detection) threshold: Decibels = -90, Smooth(-90.0, -20.0), Decibels;
    /// The player's lowest note. No pitch is found below it, and the lowest key sets no limit.
    LowestNote("Lowest Note", Detection) lowest_note: u8 = 0, Whole(0, 127), Key;
    /// The player's highest note. No pitch is found above it, and the highest key sets no limit.
    HighestNote("Highest Note", Detection) highest_note: u8 = 127, Whole(0, 127), Key;
    /// Off suits one note at a time. On shifts each partial by itself, for chords. Auto chooses, note by note.
    Polyphony("Polyphony", Chords) polyphony: Polyphony = 0, Polyphony::SCALE, None;
    /// Whether the harmonies are the three intervals, or a voice on the note of each key that you hold.
    HarmonyMode("Harmony Mode", Backing) harmony_mode: HarmonyMode = 0, HarmonyMode::SCALE, None;
    /// Whether the first harmony's Steps count in the scale, or in semitones.
    Harmony1Interval("Harmony 1 Interval", Backing) harmony_1_interval: Interval
        = 0, Interval::SCALE, None;
    /// Moves the first harmony by whole octaves, in any scale.
    Harmony1Octave("Harmony 1 Octave", Backing) harmony_1_octave: i8 = 0, Whole(-2, 2), None;
    /// Makes the first harmony a little sharp or flat.
    Harmony1Detune("Harmony 1 Detune", Backing) harmony_1_detune: f64 = 0, Smooth(-50.0, 50.0), Cents;
    /// Makes the first harmony late.
    Harmony1Delay("Harmony 1 Delay", Backing) harmony_1_delay: Millis
        = 0, Smooth(0.0, LONGEST_DELAY_MILLIS), Millis;
    /// Moves the first harmony's resonances, on top of Formant Shift.
    Harmony1Formant("Harmony 1 Formant", Backing) harmony_1_formant: Semitones
        = 0, Smooth(-12.0, 12.0), Semitones;
    /// Silences the first harmony, and keeps its level.
    Harmony1Mute("Harmony 1 Mute", Backing) harmony_1_mute: bool = 0, Toggle, None;
    /// Silences the lead, and every harmony that is not soloed.
    Harmony1Solo("Harmony 1 Solo", Backing) harmony_1_solo: bool = 0, Toggle, None;
    /// Whether the second harmony's Steps count in the scale, or in semitones.
    Harmony2Interval("Harmony 2 Interval", Backing) harmony_2_interval: Interval
        = 0, Interval::SCALE, None;
    /// Moves the second harmony by whole octaves, in any scale.
    Harmony2Octave("Harmony 2 Octave", Backing) harmony_2_octave: i8 = 0, Whole(-2, 2), None;
    /// Makes the second harmony a little sharp or flat.
    Harmony2Detune("Harmony 2 Detune", Backing) harmony_2_detune: f64 = 0, Smooth(-50.0, 50.0), Cents;
    /// Makes the second harmony late.
    Harmony2Delay("Harmony 2 Delay", Backing) harmony_2_delay: Millis
        = 0, Smooth(0.0, LONGEST_DELAY_MILLIS), Millis;
    /// Moves the second harmony's resonances, on top of Formant Shift.
    Harmony2Formant("Harmony 2 Formant", Backing) harmony_2_formant: Semitones
        = 0, Smooth(-12.0, 12.0), Semitones;
    /// Silences the second harmony, and keeps its level.
    Harmony2Mute("Harmony 2 Mute", Backing) harmony_2_mute: bool = 0, Toggle, None;
    /// Silences the lead, and every harmony that is not soloed.
    Harmony2Solo("Harmony 2 Solo", Backing) harmony_2_solo: bool = 0, Toggle, None;
    /// Whether the third harmony's Steps count in the scale, or in semitones.
    Harmony3Interval("Harmony 3 Interval", Backing) harmony_3_interval: Interval
        = 0, Interval::SCALE, None;
    /// Moves the third harmony by whole octaves, in any scale.
    Harmony3Octave("Harmony 3 Octave", Backing) harmony_3_octave: i8 = 0, Whole(-2, 2), None;
    /// Makes the third harmony a little sharp or flat.
    Harmony3Detune("Harmony 3 Detune", Backing) harmony_3_detune: f64 = 0, Smooth(-50.0, 50.0), Cents;
    /// Makes the third harmony late.
    Harmony3Delay("Harmony 3 Delay", Backing) harmony_3_delay: Millis
        = 0, Smooth(0.0, LONGEST_DELAY_MILLIS), Millis;
    /// Moves the third harmony's resonances, on top of Formant Shift.
    Harmony3Formant("Harmony 3 Formant", Backing) harmony_3_formant: Semitones
        = 0, Smooth(-12.0, 12.0), Semitones;
    /// Silences the third harmony, and keeps its level.
    Harmony3Mute("Harmony 3 Mute", Backing) harmony_3_mute: bool = 0, Toggle, None;
    /// Silences the lead, and every harmony that is not soloed.
    Harmony3Solo("Harmony 3 Solo", Backing) harmony_3_solo: bool = 0, Toggle, None;
    /// Layer keeps the live sound going over the frozen one.
    FreezeMode("Freeze Mode", Hold) freeze_mode: FreezeMode = 0, FreezeMode::SCALE, None;
    /// The time in which a frozen sound comes and goes.
    FreezeFade("Freeze Fade", Hold) freeze_fade: Millis = 0, Skewed(0.0, 10_000.0), Millis;
    /// The setting that the LFO moves.
    LfoTarget("LFO Target", Motion) lfo_target: LfoTarget = 0, LfoTarget::SCALE, None;
    /// The LFO's waveform. Random is the same in every bounce.
    LfoShape("LFO Shape", Motion) lfo_shape: LfoShape = 0, LfoShape::SCALE, None;
    /// The swing each way, as a share of half the target's range. 25 % of Pitch is an octave.
    LfoDepth("LFO Depth", Motion) lfo_depth: Percent = 0, Skewed(0.0, 100.0), Percent;
    /// The LFO's speed while LFO Sync is off.
    LfoRate("LFO Rate", Motion) lfo_rate: Hertz = 5, Skewed(0.01, 40.0), Hertz;
    /// The length of one cycle of the LFO, in time with the song.
    LfoSync("LFO Sync", Motion) lfo_sync: NoteLength = 0, NoteLength::SCALE, None;
    /// Starts a slowed, reversed or looped sound again on the song's grid. Live, it returns to the present.
    Restart("Restart", Motion) restart: NoteLength = 0, NoteLength::SCALE, None;
    /// Moves the lead and each harmony from the main output to its own, if the host has that turned on.
    SeparateOutputs("Separate Outputs", Routing) separate_outputs: bool = 0, Toggle, None;
    /// Sends the input's notes as MIDI, tuned to the scale. Bends reach two semitones.
    MidiOut("MIDI Out", Routing) midi_out: MidiOut = 0, MidiOut::SCALE, None;
}
