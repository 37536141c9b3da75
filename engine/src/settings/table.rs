//! Every setting, defined once. The plugin's parameters, the editor's controls and the command line's
//! limits and warnings are all made from this table.
//!
//! A row has the setting's name and group, its field, its default, its range, its unit, and what it needs in
//! order to act. Ids, ranges and the order of rows and choices are in users' projects: append, never change.

use super::choices::*;
use super::rows::settings;
use super::spec::Scale::{Skewed, Smooth, Toggle, Whole};
use super::spec::{Group, Need, Spec, Unit};
use super::value::{Decibels, Millis, Percent, Value};
use untangle_core::{Hertz, Semitones};

/// The most keys that sound at once.
pub(crate) const MOST_VOICES: usize = 32;

/// The longest Delay of a harmony, in milliseconds.
pub(crate) const LONGEST_DELAY_MILLIS: f32 = 100.0;

settings! {{
    /// Shifts the pitch and leaves the timing alone. Also takes a ratio, such as 1.5x or 3:2.
    Pitch("Pitch", Play) pitch: Semitones = 0, Smooth(-48.0, 48.0), Interval, [];
    /// How fast the timbre moves on. 0 holds it, and below 0 it runs backwards.
    Speed("Speed", Play) speed: f64 = 1, Smooth(-4.0, 4.0), Times, [Unfrozen];
    /// Moves through the sound: from start to end of a tone, or from now to 2 s ago when live.
    Position("Position", Play) position: Percent = 0, Smooth(0.0, 100.0), Percent, [];
    /// Holds the present timbre for as long as you like. Pitch, Position and keys still work.
    Freeze("Freeze", Play) freeze: bool = 0, Toggle, None, [Player];
    /// When a slowed live sound returns to the present: at each input note, at each key, or only
    /// when the history runs out.
    Retrigger("Retrigger", Input) retrigger: Retrigger = 0, Retrigger::SCALE, None, [Plugin, Lag];
    /// The share of the shifted sound. The dry sound is delayed to match.
    Mix("Mix", Output) mix: Percent = 100, Smooth(0.0, 100.0), Percent, [Input];
    /// The output level.
    Output("Output", Output) output: Decibels = 0, Smooth(-24.0, 12.0), Decibels, [];
    /// Passes the input, with the same delay.
    Bypass("Bypass", Output) bypass: bool = 0, Toggle, None, [Track];
    /// Live plays each note as early as it can. Normal is on time down to 75 Hz, Bass to 30 Hz.
    Latency("Latency", Input) latency: Latency = 1, Latency::SCALE, None, [Plugin];
    /// Paper is the original method, grit included. High is cleaner than Standard and costs more.
    Quality("Quality", Input) quality: Quality = 1, Quality::SCALE, None, [Cylinder];
    /// Auto tracks the pitch from 30 Hz to 4.2 kHz. Manual uses Manual Frequency.
    Period("Period", Input) period: PeriodMode = 0, PeriodMode::SCALE, None, [Cylinder];
    /// The pitch that the sound is taken to have. With a low Speed it makes a tone of any noise.
    ManualFrequency("Manual Frequency", Input) manual_frequency: Hertz
        = 220, Skewed(20.0, 8000.0), Hertz, [ManualPeriod];
    /// Transpose adds each key's distance from Root. Retune sounds each key's own pitch.
    MidiMode("MIDI Mode", Keys) midi_mode: MidiMode = 1, MidiMode::SCALE, None, [Player, NoBackingKeys, NoGuidingKeys];
    /// The key that leaves the pitch as it is, in Transpose mode.
    Root("Root", Keys) root: u8 = 60, Whole(0, 127), Key, [Player, Transposing, NoAutoRoot];
    /// On, only keys sound. Off, one voice sounds while no key is held.
    Gate("Gate", Keys) gate: bool = 0, Toggle, None, [Player, NoBackingKeys, NoGuidingKeys];
    /// How many keys sound at once. 1 plays legato, last note first.
    Voices("Voices", Keys) voices: u8 = 8, Whole(1, MOST_VOICES as _), None, [Player, KeysPlay];
    /// The time to slide from one key to the next.
    Glide("Glide", Keys) glide: Millis = 0, Skewed(0.0, 2000.0), Millis, [SecondVoice];
    /// How far the bend wheel reaches, unless a controller has since sent its own range.
    BendRange("Bend Range", Keys) bend_range: Semitones
        = 2, Smooth(0.0, 48.0), Semitones, [Player, KeysPlay];
    /// 0 keeps the waveshape, as suits strings. 100 keeps the resonances, as suits voices.
    Formant("Formant", Timbre) formant: Percent = 0, Smooth(0.0, 100.0), Percent, [];
    /// Moves the resonances and leaves the pitch alone.
    FormantShift("Formant Shift", Timbre) formant_shift: Semitones
        = 0, Smooth(-12.0, 12.0), Semitones, [];
    /// Plays the input, or the stored tone.
    Source("Source", Tone) source: Source = 0, Source::SCALE, None, [Plugin];
    /// Records the input as the stored tone while on.
    Capture("Capture", Tone) capture: bool = 0, Toggle, None, [Plugin];
    /// Sustains the tone by running its timbre to and fro between the loop's ends.
    Loop("Loop", Tone) loop_mode: LoopMode = 1, LoopMode::SCALE, None, [Player, StoredTone];
    /// One end of the loop.
    LoopStart("Loop Start", Tone) loop_start: Percent
        = 25, Smooth(0.0, 100.0), Percent, [Player, StoredTone, Looping];
    /// The other end of the loop.
    LoopEnd("Loop End", Tone) loop_end: Percent
        = 75, Smooth(0.0, 100.0), Percent, [Player, StoredTone, Looping];
    /// The time that a key takes to reach its full level.
    Attack("Attack", Envelope) attack: Millis = 0, Skewed(0.0, 10_000.0), Millis, [Player, KeysHeard];
    /// The time that a key takes to fall from its full level to Sustain.
    Decay("Decay", Envelope) decay: Millis
        = 500, Skewed(0.0, 10_000.0), Millis, [Player, KeysHeard, LowSustain];
    /// The level of a held key.
    Sustain("Sustain", Envelope) sustain: Percent
        = 100, Smooth(0.0, 100.0), Percent, [Player, KeysHeard];
    /// The time that a released key takes to fall silent.
    Release("Release", Envelope) release: Millis
        = 50, Skewed(0.0, 10_000.0), Millis, [Player, KeysHeard];
    /// The modulation index: how far a sine swings the phase, in radians.
    FmDepth("FM Depth", Timbre) fm_depth: f64 = 0, Smooth(0.0, 8.0), None, [Cylinder];
    /// The frequency of the modulating sine, as a multiple of the output pitch.
    FmRatio("FM Ratio", Timbre) fm_ratio: f64 = 1, Skewed(0.0, 16.0), Times, [Cylinder, Fm];
    /// Gives each note its own bend, with pressure to level and slide to Position. A controller
    /// that announces its MPE zones is followed without it.
    Mpe("MPE", Keys) mpe: bool = 0, Toggle, None, [Player];
    /// Lets a held or slow sound stray over the nearby periods, so that it lives. The pitch stays.
    Wander("Wander", Play) wander: Percent = 0, Smooth(0.0, 100.0), Percent, [Slowness];
    /// The song's key: the first note of the scale.
    Key("Key", Tuning) key: Key = 0, Key::SCALE, None, [Tonic];
    /// The notes that correction and harmony may use. They can also be those that are held on a MIDI
    /// keyboard, which then start no voices.
    KeyScale("Scale", Tuning) scale: KeyScale = 0, KeyScale::SCALE, None, [];
    /// Whether the Custom scale has C.
    NoteC("Note C", Notes) note_c: bool = 1, Toggle, None, [CustomScale];
    /// Whether the Custom scale has C#.
    NoteCSharp("Note C#", Notes) note_c_sharp: bool = 1, Toggle, None, [CustomScale];
    /// Whether the Custom scale has D.
    NoteD("Note D", Notes) note_d: bool = 1, Toggle, None, [CustomScale];
    /// Whether the Custom scale has D#.
    NoteDSharp("Note D#", Notes) note_d_sharp: bool = 1, Toggle, None, [CustomScale];
    /// Whether the Custom scale has E.
    NoteE("Note E", Notes) note_e: bool = 1, Toggle, None, [CustomScale];
    /// Whether the Custom scale has F.
    NoteF("Note F", Notes) note_f: bool = 1, Toggle, None, [CustomScale];
    /// Whether the Custom scale has F#.
    NoteFSharp("Note F#", Notes) note_f_sharp: bool = 1, Toggle, None, [CustomScale];
    /// Whether the Custom scale has G.
    NoteG("Note G", Notes) note_g: bool = 1, Toggle, None, [CustomScale];
    /// Whether the Custom scale has G#.
    NoteGSharp("Note G#", Notes) note_g_sharp: bool = 1, Toggle, None, [CustomScale];
    /// Whether the Custom scale has A.
    NoteA("Note A", Notes) note_a: bool = 1, Toggle, None, [CustomScale];
    /// Whether the Custom scale has A#.
    NoteASharp("Note A#", Notes) note_a_sharp: bool = 1, Toggle, None, [CustomScale];
    /// Whether the Custom scale has B.
    NoteB("Note B", Notes) note_b: bool = 1, Toggle, None, [CustomScale];
    /// How much of the way to the scale's note the pitch is moved. Pitch adds afterwards.
    Correction("Correction", Tuning) correction: Percent = 0, Smooth(0.0, 100.0), Percent, [];
    /// 0 is hard tuning. Longer times centre each note, and keep its vibrato and its scoop.
    CorrectionTime("Correction Time", Tuning) correction_time: Millis
        = 40, Skewed(0.0, 500.0), Millis, [Correcting];
    /// The pitch of A4, for the scale, for Retune and for the names of notes.
    Reference("Reference", Tuning) reference: Hertz = 440, Smooth(400.0, 480.0), Hertz, [];
    /// The level of the voice that follows the input, beside its harmonies.
    LeadLevel("Lead Level", Harmony) lead_level: Percent = 100, Smooth(0.0, 100.0), Percent, [Lead];
} harmonies {
    /// This harmony's steps of the scale from the lead's note: 2 is a third. Chromatic counts as major on that note.
    Harmony1Steps, Harmony2Steps, Harmony3Steps("Steps", Harmony) steps: i8
        = [2, 4, -7], Whole(-14, 14), None, [Intervals, Level, Unmuted, NoOtherSolo];
    /// This harmony's level. At 0 it costs nothing.
    Harmony1Level, Harmony2Level, Harmony3Level("Level", Harmony) level: Percent
        = [0; 3], Smooth(0.0, 100.0), Percent, [Unmuted, NoOtherSolo];
    /// This harmony's place, from left to right.
    Harmony1Pan, Harmony2Pan, Harmony3Pan("Pan", Harmony) pan: f64
        = [0; 3], Smooth(-100.0, 100.0), Pan, [Level, Unmuted, NoOtherSolo];
} {
    /// Fans the keys' voices and the harmonies across the stereo field.
    Spread("Spread", Harmony) spread: Percent = 0, Smooth(0.0, 100.0), Percent, [SecondVoice];
    /// Lets each harmony and each key's voice drift a little, on its own, in pitch and in time.
    Humanize("Humanize", Harmony) humanize: Percent = 0, Smooth(0.0, 100.0), Percent, [SecondVoice];
    /// Takes a stored tone's own pitch in place of Root, so that each key sounds its note.
    AutoRoot("Auto Root", Keys) auto_root: bool = 0, Toggle, None, [Player, Transposing, StoredTone];
    /// Input below this level is never a note. Above it, the noise floor is found automatically.
    Threshold("Threshold", Detection) threshold: Decibels
        = -90, Smooth(-90.0, -20.0), Decibels, [Input];
    /// The player's lowest note. No pitch is found below it, and the lowest key sets no limit.
    LowestNote("Lowest Note", Detection) lowest_note: u8 = 0, Whole(0, 127), Key, [Input, Tracking];
    /// The player's highest note. No pitch is found above it, and the highest key sets no limit.
    HighestNote("Highest Note", Detection) highest_note: u8
        = 127, Whole(0, 127), Key, [Input, Tracking];
    /// Off suits one note at a time. On shifts each partial by itself, for chords. Auto chooses, note by note.
    Polyphony("Polyphony", Chords) polyphony: Polyphony = 1, Polyphony::SCALE, None, [];
    /// Whether the harmonies are the three intervals, or a voice on the note of each key that you hold.
    HarmonyMode("Harmony Mode", Backing) harmony_mode: HarmonyMode
        = 0, HarmonyMode::SCALE, None, [Player];
} harmonies {
    /// Whether this harmony's Steps count in the scale, or in semitones.
    Harmony1Interval, Harmony2Interval, Harmony3Interval("Interval", Backing) interval: Interval
        = [0; 3], Interval::SCALE, None, [Intervals, Level, Unmuted, NoOtherSolo];
    /// Moves this harmony by whole octaves, in any scale.
    Harmony1Octave, Harmony2Octave, Harmony3Octave("Octave", Backing) octave: i8
        = [0; 3], Whole(-2, 2), None, [Level, Unmuted, NoOtherSolo];
    /// Makes this harmony a little sharp or flat.
    Harmony1Detune, Harmony2Detune, Harmony3Detune("Detune", Backing) detune: f64
        = [0; 3], Smooth(-50.0, 50.0), Cents, [Level, Unmuted, NoOtherSolo];
    /// Makes this harmony late.
    Harmony1Delay, Harmony2Delay, Harmony3Delay("Delay", Backing) delay: Millis
        = [0; 3], Smooth(0.0, LONGEST_DELAY_MILLIS), Millis, [Level, Unmuted, NoOtherSolo];
    /// Moves this harmony's resonances, on top of Formant Shift.
    Harmony1Formant, Harmony2Formant, Harmony3Formant("Formant", Backing) formant: Semitones
        = [0; 3], Smooth(-12.0, 12.0), Semitones, [Level, Unmuted, NoOtherSolo];
    /// Silences this harmony, and keeps its level.
    Harmony1Mute, Harmony2Mute, Harmony3Mute("Mute", Backing) mute: bool
        = [0; 3], Toggle, None, [Level, NoOtherSolo];
    /// Silences the lead, and every harmony that is not soloed.
    Harmony1Solo, Harmony2Solo, Harmony3Solo("Solo", Backing) solo: bool
        = [0; 3], Toggle, None, [];
} {
    /// Layer keeps the live sound going over the frozen one.
    FreezeMode("Freeze Mode", Hold) freeze_mode: FreezeMode
        = 0, FreezeMode::SCALE, None, [Plugin, LiveSound];
    /// The time in which a frozen sound comes and goes.
    FreezeFade("Freeze Fade", Hold) freeze_fade: Millis
        = 0, Skewed(0.0, 10_000.0), Millis, [Plugin, LiveSound];
    /// The setting that the LFO moves.
    LfoTarget("LFO Target", Motion) lfo_target: LfoTarget = 0, LfoTarget::SCALE, None, [Swing];
    /// The LFO's waveform. Random is the same in every bounce.
    LfoShape("LFO Shape", Motion) lfo_shape: LfoShape = 0, LfoShape::SCALE, None, [Target, Swing];
    /// The swing each way, as a share of half the target's range. 25 % of Pitch is an octave.
    LfoDepth("LFO Depth", Motion) lfo_depth: Percent = 0, Skewed(0.0, 100.0), Percent, [Target];
    /// The LFO's speed while LFO Sync is off.
    LfoRate("LFO Rate", Motion) lfo_rate: Hertz
        = 5, Skewed(0.01, 40.0), Hertz, [Target, Swing, FreeLfo];
    /// The length of one cycle of the LFO, in time with the song.
    LfoSync("LFO Sync", Motion) lfo_sync: NoteLength = 0, NoteLength::SCALE, None, [Target, Swing];
    /// Starts a slowed, reversed or looped sound again on the song's grid. Live, it returns to the present.
    Restart("Restart", Motion) restart: NoteLength
        = 0, NoteLength::SCALE, None, [Unfrozen, OtherTiming];
    /// Moves the lead and each harmony from the main output to its own, if the host has that turned on.
    SeparateOutputs("Separate Outputs", Routing) separate_outputs: bool = 0, Toggle, None, [Plugin];
    /// Sends the input's notes as MIDI, tuned to the scale. Bends reach two semitones.
    MidiOut("MIDI Out", Routing) midi_out: MidiOut = 0, MidiOut::SCALE, None, [Plugin];
    /// The key that the input is in. From Scale moves it to Key and Scale.
    FromKey("From Key", Song) from_key: Key = 0, Key::SCALE, None, [KeyChange];
    /// The scale that the input is in. Each note then moves to the same degree of Key and Scale.
    FromScale("From Scale", Song) from_scale: FromScale = 0, FromScale::SCALE, None, [OtherKey];
    /// Makes the harmonies follow the chords of the MIDI keys, or of a guitar or piano on the sidechain.
    ChordsFrom("Chords From", Song) chords_from: ChordsFrom
        = 0, ChordsFrom::SCALE, None, [Player, Track, Intervals];
    /// With Keys, a held key is the note that Correction aims at.
    MelodyFrom("Melody From", Song) melody_from: MelodyFrom
        = 0, MelodyFrom::SCALE, None, [Player, Track, FreeKeys];
    /// Tunes the harmonies at least this far, whatever Correction is.
    HarmonyTuning("Harmony Tuning", Song) harmony_tuning: Percent
        = 0, Smooth(0.0, 100.0), Percent, [Intervals, Harmonies, Uncorrected];
    /// How much of each "s" and each breath the harmonies keep.
    HarmonyConsonants("Harmony Consonants", Song) harmony_consonants: Percent
        = 0, Smooth(0.0, 100.0), Percent, [Harmonies];
} harmonies {}}
