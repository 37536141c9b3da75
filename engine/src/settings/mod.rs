//! Every setting, defined once. The plugin's parameters, the editor's controls and the command
//! line's limits are all made from this table.
//!
//! Ids, ranges and the order of rows and choices are in users' projects: append, never change.

mod number;
mod spec;
mod text;
mod value;

pub use spec::{Group, Scale, Spec, Unit};
pub use text::note_name;
pub(crate) use value::Millis;

use Scale::{Skewed, Smooth, Toggle, Whole};
use untangle_core::{Hertz, Semitones};
use value::{Decibels, Percent, Value, choice};

/// The most keys that sound at once.
pub(crate) const MOST_VOICES: usize = 32;

choice! {
    /// When a lagging live shape returns to the present.
    Retrigger {
        /// At each new input note.
        Onset = "Onset",
        /// At each key.
        Key = "Key",
        /// Only when the history runs out.
        Off = "Off",
    }
    /// How long the engine may wait for input.
    Latency {
        /// Not at all: every note plays as early as it can.
        Live = "Live",
        /// Long enough for 75 Hz.
        Normal = "Normal",
        /// Long enough for 30 Hz.
        Bass = "Bass",
    }
    /// The kernels in use.
    Quality {
        /// The skew grid, linear both ways, with no band limit.
        Paper = "Paper",
        /// A 32-tap sinc between two nodes.
        Standard = "Standard",
        /// A 64-tap sinc, between four nodes where the input allows.
        High = "High",
    }
    /// Where the period comes from.
    PeriodMode {
        /// The tracker.
        Auto = "Auto",
        /// The manual frequency.
        Manual = "Manual",
    }
    /// What a key does to the pitch.
    MidiMode {
        /// Nothing.
        Off = "Off",
        /// Adds its distance from the root.
        Transpose = "Transpose",
        /// Sounds its own pitch.
        Retune = "Retune",
    }
    /// What the voices play.
    Source {
        /// The input.
        Live = "Live",
        /// The stored tone.
        Tone = "Tone",
    }
    /// The shape curve that sustains a stored tone.
    LoopMode {
        /// The tone plays once.
        Off = "Off",
        /// To and fro at full speed.
        ZigZag = "Zig-zag",
        /// To and fro, slowing at the ends.
        Sine = "Sine",
    }
}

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
                        default: $default as f32,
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
}
