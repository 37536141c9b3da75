//! The notes that correction and harmony may use. Pitches here are fractional MIDI keys, on which
//! 69 is 440 Hz.

mod chord;
mod harmony;
mod key_change;
#[cfg(test)]
mod tests;
mod tuning;

pub use chord::Chord;
pub use tuning::Tuning;

use crate::settings::{KeyScale, Settings};
use tuning::MIDDLE_C;
use untangle_core::Hertz;
use untangle_core::render::floor;

impl KeyScale {
    /// The scale as a bit mask of semitones above the tonic, or `None` if the user chooses its
    /// notes.
    pub fn semitones(self) -> Option<u16> {
        let steps: &[u8] = match self {
            Self::Chromatic => return Some(0xfff),
            Self::Major => &[0, 2, 4, 5, 7, 9, 11],
            Self::Minor => &[0, 2, 3, 5, 7, 8, 10],
            Self::HarmonicMinor => &[0, 2, 3, 5, 7, 8, 11],
            Self::MelodicMinor => &[0, 2, 3, 5, 7, 9, 11],
            Self::Dorian => &[0, 2, 3, 5, 7, 9, 10],
            Self::Phrygian => &[0, 1, 3, 5, 7, 8, 10],
            Self::Lydian => &[0, 2, 4, 6, 7, 9, 11],
            Self::Mixolydian => &[0, 2, 4, 5, 7, 9, 10],
            Self::Locrian => &[0, 1, 3, 5, 6, 8, 10],
            Self::MajorPentatonic => &[0, 2, 4, 7, 9],
            Self::MinorPentatonic => &[0, 3, 5, 7, 10],
            Self::Blues => &[0, 3, 5, 6, 7, 10],
            Self::Custom | Self::Keys | Self::ScalaFile => return None,
        };
        Some(steps.iter().fold(0, |bits, step| bits | 1 << step))
    }
}

/// A set of pitch classes: notes of equal temperament, whatever their octave.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Classes {
    /// The semitones above C, rising.
    semitones: [f64; 12],
    count: usize,
}

impl Classes {
    /// The pitch classes that Key and Scale select. `held` is a bit mask of the pitch classes held
    /// on the keyboard, with C in bit 0.
    pub fn new(settings: &Settings, held: u16) -> Self {
        let bits = match (settings.scale, settings.scale.semitones()) {
            (_, Some(bits)) => bits << settings.key as u8 | bits >> (12 - settings.key as u8),
            (KeyScale::Custom, _) => {
                settings.custom_notes().iter().rev().fold(0, |bits, &on| bits << 1 | u16::from(on))
            }
            (KeyScale::Keys, _) => held,
            // Scala File with no file is chromatic.
            _ => u16::MAX,
        };
        let mut classes = Self::default();
        for semitone in (0..12u8).filter(|semitone| bits >> semitone & 1 == 1) {
            classes.semitones[classes.count] = semitone.into();
            classes.count += 1;
        }
        classes
    }

    /// The set as a bit mask, with C in bit 0.
    pub fn bits(&self) -> u16 {
        self.semitones[..self.count].iter().fold(0, |bits, &semitone| bits | 1 << semitone as u8)
    }
}

/// The key that the input is in.
#[derive(Clone, Copy, Debug)]
struct Origin {
    tonic: u8,
    /// A bit for each semitone above the tonic.
    semitones: u16,
}

impl Origin {
    fn of(settings: &Settings) -> Option<Self> {
        let scale = settings.changes_key().then(|| KeyScale::ALL[settings.from_scale as usize])?;
        Some(Self { tonic: settings.from_key as u8, semitones: scale.semitones()? })
    }
}

/// The allowed notes, numbered by their *degree*: each is one step of the scale above the last.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Notes<'a> {
    /// The notes of one period (usually an octave), in rising order, in semitones above `origin`.
    offsets: &'a [f64],
    origin: f64,
    period: f64,
    /// The semitones by which Reference moves every note.
    detuning: f64,
    tuning: Option<&'a Tuning>,
    tonic: u8,
    /// Whether Scale is Chromatic, which has no steps of its own for a harmony to count.
    is_chromatic: bool,
    from: Option<Origin>,
    /// The chord that the harmonies follow.
    pub chord: Chord,
}

impl<'a> Notes<'a> {
    /// Every semitone.
    pub const CHROMATIC: Self = Self {
        offsets: &[0.0],
        origin: MIDDLE_C,
        period: 1.0,
        detuning: 0.0,
        tuning: None,
        tonic: 0,
        is_chromatic: true,
        from: None,
        chord: Chord::NONE,
    };

    pub fn new(settings: &Settings, classes: &'a Classes, tuning: Option<&'a Tuning>) -> Self {
        let is_usual = settings.reference == Hertz(440.0);
        let detuning = if is_usual { 0.0 } else { settings.reference.key() - 69.0 };
        let tuning = tuning.filter(|_| settings.scale == KeyScale::ScalaFile);
        let tonic = settings.key as u8;
        let (offsets, origin, period) = match tuning {
            Some(tuning) => (&tuning.notes[..], tuning.origin(tonic), tuning.period),
            None => (&classes.semitones[..classes.count], MIDDLE_C, 12.0),
        };
        Self {
            offsets,
            origin: origin + detuning,
            period,
            detuning,
            tuning,
            tonic,
            is_chromatic: settings.scale == KeyScale::Chromatic,
            from: Origin::of(settings),
            chord: Chord::NONE,
        }
    }

    /// The same notes, for harmonies that follow `chord`.
    pub fn over(self, chord: Chord) -> Self {
        Self { chord, ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.offsets.is_empty()
    }

    pub fn pitch(&self, degree: i64) -> f64 {
        let count = self.offsets.len().max(1) as i64;
        let offset = self.offsets.get(degree.rem_euclid(count) as usize).unwrap_or(&0.0);
        self.origin + degree.div_euclid(count) as f64 * self.period + offset
    }

    /// The degree that is nearest to `pitch`.
    pub fn nearest(&self, pitch: f64) -> i64 {
        let periods = floor((pitch - self.origin) / self.period);
        let within = pitch - self.origin - periods as f64 * self.period;
        let above = periods * self.offsets.len() as i64
            + self.offsets.partition_point(|&offset| offset < within) as i64;
        above - i64::from(pitch - self.pitch(above - 1) < self.pitch(above) - pitch)
    }

    /// The pitch of a key of the keyboard, unless a tuning leaves it silent.
    pub fn key(&self, key: u8) -> Option<f64> {
        let pitch = self.tuning.map_or(Some(key.into()), |tuning| tuning.key(key, self.tonic));
        Some(pitch? + self.detuning)
    }

    /// Every semitone, tuned to Reference.
    pub fn semitones(&self) -> Self {
        Self { origin: MIDDLE_C + self.detuning, detuning: self.detuning, ..Self::CHROMATIC }
    }

    /// These notes, or every semitone if there are none.
    pub fn or_chromatic(self) -> Self {
        if self.is_empty() { self.semitones() } else { self }
    }

    /// The key of an equal-tempered keyboard, tuned to Reference, that is nearest to `pitch`.
    pub fn nearest_key(&self, pitch: f64) -> u8 {
        (pitch - self.detuning + 0.5).clamp(0.0, 127.0) as u8
    }

    /// The semitones by which `pitch` is above a `key` of that keyboard.
    pub fn above_key(&self, pitch: f64, key: u8) -> f64 {
        pitch - self.detuning - f64::from(key)
    }

    /// The interval from `root` to `key`, in semitones. With a custom tuning, `root` still has its
    /// equal-tempered pitch, so that a sound at that pitch comes out at the tuning's pitch for
    /// `key`.
    pub fn interval(&self, root: u8, key: u8) -> f64 {
        let pitch = self.tuning.and_then(|tuning| tuning.key(key, self.tonic));
        pitch.unwrap_or(key.into()) - f64::from(root)
    }
}
