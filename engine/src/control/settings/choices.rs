//! The settings whose values have names. Never add a value to one: hosts store a choice as a
//! fraction of its range, so saved projects would change.

use super::spec::Scale;
use super::value::{Value, choice};

choice! {
    /// When live playback that has fallen behind jumps back to the present.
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
    /// The interpolation kernels that are used.
    Quality {
        /// The paper's own method: linear interpolation on its skew grid, with no anti-aliasing.
        Paper = "Paper",
        /// A 32-tap sinc, with crossfades between two read heads.
        Standard = "Standard",
        /// A 64-tap sinc, with interpolation between four read heads where the input allows.
        High = "High",
    }
    /// How a sound of several notes is shifted.
    Polyphony {
        /// By the cylinder, as if it were one note.
        Off = "Off",
        /// By the cylinder while one note sounds, and by its partials when more do.
        Auto = "Auto",
        /// Always by its partials.
        On = "On",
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
    /// How the playback position loops to sustain a stored tone.
    LoopMode {
        /// The tone plays once.
        Off = "Off",
        /// To and fro at full speed.
        ZigZag = "Zig-zag",
        /// To and fro, slowing at the ends.
        Sine = "Sine",
    }
    /// The tonic.
    Key {
        /// C.
        C = "C",
        /// C#.
        CSharp = "C#",
        /// D.
        D = "D",
        /// D#.
        DSharp = "D#",
        /// E.
        E = "E",
        /// F.
        F = "F",
        /// F#.
        FSharp = "F#",
        /// G.
        G = "G",
        /// G#.
        GSharp = "G#",
        /// A.
        A = "A",
        /// A#.
        ASharp = "A#",
        /// B.
        B = "B",
    }
    /// The notes that are allowed.
    KeyScale {
        /// All twelve notes.
        Chromatic = "Chromatic",
        /// The major scale.
        Major = "Major",
        /// The natural minor scale.
        Minor = "Minor",
        /// Minor, with a major seventh.
        HarmonicMinor = "Harmonic Minor",
        /// Minor, with a major sixth and seventh.
        MelodicMinor = "Melodic Minor",
        /// Minor, with a major sixth.
        Dorian = "Dorian",
        /// Minor, with a minor second.
        Phrygian = "Phrygian",
        /// Major, with an augmented fourth.
        Lydian = "Lydian",
        /// Major, with a minor seventh.
        Mixolydian = "Mixolydian",
        /// Phrygian, with a diminished fifth.
        Locrian = "Locrian",
        /// Major, without its fourth and seventh.
        MajorPentatonic = "Major Pentatonic",
        /// Minor, without its second and sixth.
        MinorPentatonic = "Minor Pentatonic",
        /// The minor pentatonic, and a diminished fifth.
        Blues = "Blues",
        /// The notes whose switches, Note C to Note B, are on.
        Custom = "Custom",
        /// The notes held on the keyboard, in any octave.
        Keys = "Keys",
        /// The notes of the user's tuning.
        ScalaFile = "Scala File",
    }
}

impl Latency {
    /// The latency in frames, at the sample rate `rate`.
    pub fn frames(self, rate: f64) -> usize {
        // A little over one period of the lowest note that is to be on time.
        let seconds = match self {
            Self::Live => 0.0,
            Self::Normal => 0.015,
            Self::Bass => 0.035,
        };
        (seconds * rate) as usize
    }
}
