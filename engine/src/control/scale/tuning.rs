//! A tuning of the user's own, as Scala's files give it.

use std::ops::RangeInclusive;
use untangle_core::{Hertz, Semitones};

/// The key that the tonic is counted from: middle C.
pub(super) const MIDDLE_C: f64 = 60.0;

/// Notes that are closer than this many semitones are one.
const SAME_NOTE: f64 = 1e-6;

/// The semitones after which a scale may repeat: from a cent to ten octaves.
const PERIODS: RangeInclusive<f64> = 0.01..=120.0;

/// A scale, and the pitch that it gives to each key.
#[derive(Clone, Debug, PartialEq)]
pub struct Tuning {
    /// Degrees 1 and up, in semitones above degree 0. The last is the scale's period.
    steps: Vec<f64>,
    /// The pitch of degree 0 and of each key, if a keyboard mapping has fixed them.
    mapped: Option<(f64, Box<[Option<f64>; 128]>)>,
    /// The notes that can be played, rising from degree 0, and the semitones until they repeat.
    pub(super) notes: Vec<f64>,
    pub(super) period: f64,
}

impl Tuning {
    /// A scale of these `steps` above its tonic, the last of which is its period. The tonic is on
    /// Key's note from middle C up, and each further key takes the next step.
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

    /// The same scale on other keys. From key `middle` up they play the degrees in `pattern`, which
    /// repeats `repeat` degrees higher, or a period if that is 0; or every degree, if it is empty. Only `keys` sound, and the
    /// key of `reference` has that frequency.
    ///
    /// Returns `None` if that key has no degree, or if the pattern does not rise as it repeats.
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

    /// The pitch of a key, as a fractional key of equal temperament at 440 Hz; `None` if it is
    /// silent. `tonic` is Key's semitones above C, which a mapping overrules.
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

    /// In semitones above degree 0.
    fn degree(&self, degree: i64) -> f64 {
        let count = self.steps.len() as i64;
        let (periods, step) = ((degree - 1).div_euclid(count), (degree - 1).rem_euclid(count));
        periods as f64 * self.steps[count as usize - 1] + self.steps[step as usize]
    }
}

/// A file may list its notes in any order, twice, or beyond its period.
fn sorted_within(period: f64, notes: impl Iterator<Item = f64>) -> Vec<f64> {
    let within = |note: f64| ((note + SAME_NOTE).rem_euclid(period) - SAME_NOTE).max(0.0);
    let mut notes: Vec<f64> = notes.map(within).collect();
    notes.sort_by(f64::total_cmp);
    notes.dedup_by(|a, b| *a - *b < SAME_NOTE);
    notes
}
