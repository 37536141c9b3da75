//! A custom tuning, as described by a Scala scale file and an optional keyboard mapping.

use std::ops::RangeInclusive;
use untangle_core::{Hertz, Semitones};

/// The key that the tonic is counted from: middle C.
pub(super) const MIDDLE_C: f64 = 60.0;

/// Notes closer than this many semitones are duplicates that differ only by rounding.
const DUPLICATE_NOTE_SEMITONES: f64 = 1e-6;

/// The allowed range of the interval at which a scale repeats, in semitones: from a cent to ten
/// octaves.
const PERIODS: RangeInclusive<f64> = 0.01..=120.0;

/// A scale, and the pitch that it gives to each key.
#[derive(Clone, Debug, PartialEq)]
pub struct Tuning {
    /// Degrees 1 and up, in semitones above degree 0. The last is the scale's period.
    steps: Vec<f64>,
    /// The pitch of degree 0 and of each key, if a keyboard mapping has fixed them.
    mapped: Option<(f64, Box<[Option<f64>; 128]>)>,
    /// The playable notes of one period, in rising order, in semitones above degree 0.
    pub(super) notes: Vec<f64>,
    /// The interval at which those notes repeat, in semitones.
    pub(super) period: f64,
}

impl Tuning {
    /// Creates a scale from its `steps` above the tonic. The last step is the period, the interval
    /// at which the scale repeats. The tonic is the first note at or above middle C that matches
    /// the Key setting, and each further MIDI key plays the next step.
    ///
    /// Returns `None` unless the period is from a cent to ten octaves, and all steps are finite.
    pub fn new(steps: &[Semitones]) -> Option<Self> {
        let steps: Vec<f64> = steps.iter().map(|step| step.0).collect();
        let period = *steps.last().filter(|period| PERIODS.contains(period))?;
        let notes = sorted_within(period, steps.iter().copied());
        steps.iter().all(|step| step.is_finite()).then_some(Self {
            steps,
            mapped: None,
            notes,
            period,
        })
    }

    /// Applies a keyboard mapping to the scale. The keys from `middle` upwards play the degrees in
    /// `pattern`. Each repetition of the pattern is `repeat` degrees higher, or one period higher
    /// if `repeat` is 0. An empty pattern plays every degree in turn. Only the keys in `keys`
    /// sound, and `reference` gives one key and its frequency.
    ///
    /// Returns `None` if the reference key has no degree, or if the pattern does not rise as it
    /// repeats.
    pub fn mapped(
        &self,
        keys: RangeInclusive<i32>,
        middle: i32,
        reference: (i32, Hertz),
        repeat: i32,
        pattern: &[Option<i32>],
    ) -> Option<Self> {
        let period = if pattern.is_empty() || repeat == 0 {
            self.period
        } else {
            self.degree(repeat.into())
        };
        let above_middle = |key: i32| {
            let (away, size) = (i64::from(key) - i64::from(middle), pattern.len() as i64);
            if size == 0 {
                return Some(self.degree(away));
            }
            let degree = pattern[away.rem_euclid(size) as usize]?;
            Some(self.degree(degree.into()) + away.div_euclid(size) as f64 * period)
        };
        let origin = reference.1.key() - above_middle(reference.0)?;
        if !origin.is_finite() || !PERIODS.contains(&period) {
            return None;
        }
        let pitch = |key: usize| above_middle(key as i32).filter(|_| keys.contains(&(key as i32)));
        let pitches = Box::new(std::array::from_fn(|key| Some(origin + pitch(key)?)));
        let played = pattern.iter().flatten().map(|&degree| self.degree(degree.into()));
        let notes =
            if pattern.is_empty() { self.notes.clone() } else { sorted_within(period, played) };
        Some(Self { steps: self.steps.clone(), mapped: Some((origin, pitches)), notes, period })
    }

    /// The pitch of a key, as a fractional MIDI key in equal temperament at 440 Hz, or `None` if
    /// the key is silent. `tonic` is the Key setting in semitones above C, and is ignored if there
    /// is a keyboard mapping.
    pub fn key(&self, key: u8, tonic: u8) -> Option<f64> {
        match &self.mapped {
            Some((_, pitches)) => *pitches.get(usize::from(key))?,
            None => {
                let origin = self.origin(tonic);
                Some(origin + self.degree(i64::from(key) - origin as i64))
            }
        }
    }

    /// The pitch of degree 0.
    pub(super) fn origin(&self, tonic: u8) -> f64 {
        self.mapped.as_ref().map_or(MIDDLE_C + f64::from(tonic), |(origin, _)| *origin)
    }

    /// The pitch of a degree, in semitones above degree 0.
    fn degree(&self, degree: i64) -> f64 {
        let count = self.steps.len() as i64;
        let (periods, step) = ((degree - 1).div_euclid(count), (degree - 1).rem_euclid(count));
        periods as f64 * self.steps[count as usize - 1] + self.steps[step as usize]
    }
}

/// Wraps the notes into one period, sorts them and removes duplicates. A file may list its notes in
/// any order, twice, or beyond its period.
fn sorted_within(period: f64, notes: impl Iterator<Item = f64>) -> Vec<f64> {
    let within = |note: f64| {
        ((note + DUPLICATE_NOTE_SEMITONES).rem_euclid(period) - DUPLICATE_NOTE_SEMITONES).max(0.0)
    };
    let mut notes: Vec<f64> = notes.map(within).collect();
    notes.sort_by(f64::total_cmp);
    notes.dedup_by(|a, b| *a - *b < DUPLICATE_NOTE_SEMITONES);
    notes
}
