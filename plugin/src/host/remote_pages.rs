//! The pages of up to eight controls that a CLAP host offers to a hardware controller.

use untangle_engine::Setting::{self, *};

pub const PAGES: [(&str, &[Setting]); 15] = [
    ("Play", &[Pitch, Speed, Position, Freeze, Formant, FormantShift, Mix, Output]),
    ("Keys", &[MidiMode, Root, Gate, Voices, Glide, BendRange, Mpe, Retrigger]),
    ("Tone", &[Source, Capture, Loop, LoopStart, LoopEnd, Period, ManualFrequency, Quality]),
    ("Voice", &[Attack, Decay, Sustain, Release, FmDepth, FmRatio, Wander, AutoRoot]),
    ("Tune", &[Key, KeyScale, Correction, CorrectionTime, Reference, Formant, Spread, Humanize]),
    (
        "Harmony",
        &[
            LeadLevel,
            Harmony1Level,
            Harmony2Level,
            Harmony3Level,
            Glide,
            Harmony1Steps,
            Harmony2Steps,
            Harmony3Steps,
        ],
    ),
    (
        "Pans and sharps",
        &[
            Harmony1Pan,
            Harmony2Pan,
            Harmony3Pan,
            NoteCSharp,
            NoteDSharp,
            NoteFSharp,
            NoteGSharp,
            NoteASharp,
        ],
    ),
    ("Naturals", &[NoteC, NoteD, NoteE, NoteF, NoteG, NoteA, NoteB]),
    ("Input", &[Threshold, LowestNote, HighestNote, Polyphony]),
    ("Motion", &[LfoTarget, LfoShape, LfoDepth, LfoRate, LfoSync, Restart, FreezeMode, FreezeFade]),
    (
        "Harmony 1",
        &[
            HarmonyMode,
            Harmony1Interval,
            Harmony1Octave,
            Harmony1Detune,
            Harmony1Delay,
            Harmony1Formant,
            Harmony1Mute,
            Harmony1Solo,
        ],
    ),
    (
        "Harmony 2",
        &[
            HarmonyMode,
            Harmony2Interval,
            Harmony2Octave,
            Harmony2Detune,
            Harmony2Delay,
            Harmony2Formant,
            Harmony2Mute,
            Harmony2Solo,
        ],
    ),
    (
        "Harmony 3",
        &[
            HarmonyMode,
            Harmony3Interval,
            Harmony3Octave,
            Harmony3Detune,
            Harmony3Delay,
            Harmony3Formant,
            Harmony3Mute,
            Harmony3Solo,
        ],
    ),
    ("Outputs", &[SeparateOutputs, MidiOut]),
    (
        "Song",
        &[
            FromKey,
            FromScale,
            Key,
            KeyScale,
            ChordsFrom,
            MelodyFrom,
            HarmonyTuning,
            HarmonyConsonants,
        ],
    ),
];
