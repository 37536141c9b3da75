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
    /// Where the harmonies get their notes.
    HarmonyMode {
        /// The three harmonies follow the lead in the scale.
        Scale = "Scale",
        /// Each held key adds a voice on its own note.
        Keys = "Keys",
    }
    /// What a harmony's Steps count.
    Interval {
        /// Steps of the scale.
        Scale = "Scale",
        /// Semitones.
        Fixed = "Fixed",
    }
    /// What Freeze does to the live sound.
    FreezeMode {
        /// It is replaced by the frozen sound.
        Replace = "Replace",
        /// It goes on over the frozen sound.
        Layer = "Layer",
    }
    /// The setting that the LFO moves.
    LfoTarget {
        /// None.
        Off = "Off",
        /// Pitch.
        Pitch = "Pitch",
        /// Speed.
        Speed = "Speed",
        /// Position.
        Position = "Position",
        /// Formant Shift.
        FormantShift = "Formant Shift",
        /// Mix.
        Mix = "Mix",
    }
    /// The LFO's waveform.
    LfoShape {
        /// A sine, which rises first.
        Sine = "Sine",
        /// A triangle, which rises first.
        Triangle = "Triangle",
        /// A rising ramp.
        SawUp = "Saw Up",
        /// A falling ramp.
        SawDown = "Saw Down",
        /// High, and then low.
        Square = "Square",
        /// A new value in each cycle.
        Random = "Random",
    }
    /// A length of time in the host's tempo.
    NoteLength {
        /// It is not used.
        Off = "Off",
        /// Four bars.
        FourBars = "4 bars",
        /// Two bars.
        TwoBars = "2 bars",
        /// One bar.
        Bar = "1 bar",
        /// A dotted half note.
        DottedHalf = "1/2 dotted",
        /// A half note.
        Half = "1/2",
        /// One of a triplet of half notes.
        HalfTriplet = "1/2 triplet",
        /// A dotted quarter note.
        DottedQuarter = "1/4 dotted",
        /// A quarter note.
        Quarter = "1/4",
        /// One of a triplet of quarter notes.
        QuarterTriplet = "1/4 triplet",
        /// A dotted eighth note.
        DottedEighth = "1/8 dotted",
        /// An eighth note.
        Eighth = "1/8",
        /// One of a triplet of eighth notes.
        EighthTriplet = "1/8 triplet",
        /// A dotted sixteenth note.
        DottedSixteenth = "1/16 dotted",
        /// A sixteenth note.
        Sixteenth = "1/16",
        /// One of a triplet of sixteenth notes.
        SixteenthTriplet = "1/16 triplet",
        /// A dotted thirty-second note.
        DottedThirtySecond = "1/32 dotted",
        /// A thirty-second note.
        ThirtySecond = "1/32",
        /// One of a triplet of thirty-second notes.
        ThirtySecondTriplet = "1/32 triplet",
    }
    /// What is sent as MIDI.
    MidiOut {
        /// Nothing.
        Off = "Off",
        /// The input's notes.
        Notes = "Notes",
        /// The notes, and the pitch within each of them.
        NotesAndBends = "Notes and Bends",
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
    /// The scale that the input is in. After Off, they are [`KeyScale`]'s scales of seven notes, with its numbers.
    FromScale {
        /// The input keeps its key.
        Off = "Off",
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
    }
    /// What gives the harmonies the song's chords.
    ChordsFrom {
        /// Nothing: they keep to the scale.
        Off = "Off",
        /// The MIDI keys.
        Keys = "Keys",
        /// The sound on the sidechain.
        Sidechain = "Sidechain",
    }
    /// What gives Correction its note.
    MelodyFrom {
        /// The scale's nearest note.
        Scale = "Scale",
        /// A held key, and the scale while none is held.
        Keys = "Keys",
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

impl NoteLength {
    /// Its length in quarter notes, where a bar has so many.
    pub fn beats(self, bar_beats: f64) -> Option<f64> {
        Some(match self {
            Self::Off => return None,
            Self::FourBars => 4.0 * bar_beats,
            Self::TwoBars => 2.0 * bar_beats,
            Self::Bar => bar_beats,
            note => {
                // From the half note down, each comes dotted, plain and as a triplet.
                let index = note as usize - Self::DottedHalf as usize;
                [3.0, 2.0, 4.0 / 3.0][index % 3] / f64::from(1 << (index / 3))
            }
        })
    }
}
