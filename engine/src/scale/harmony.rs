//! Finds a harmony's note, in the scale and in the chord.
//!
//! An interval is measured between two notes, and not from the sung pitch. So the harmony keeps the lead's vibrato and
//! bends, and moves in parallel with it through a note outside the scale.

use super::{Chord, MIDDLE_C, Notes};

/// The semitones of a major scale. With the Chromatic scale, steps are counted in one that starts on the sung note.
const MAJOR: [f64; 7] = [0.0, 2.0, 4.0, 5.0, 7.0, 9.0, 11.0];

/// Two pitches within this many semitones are the same note, in any tuning.
const SAME_SEMITONES: f64 = 0.5;

impl Notes<'_> {
    /// The semitones from the lead's `note` to a harmony that is so many `steps` from it.
    pub fn harmony(&self, note: f64, steps: i8) -> f64 {
        let usual = self.in_scale(self.nearest(note), steps);
        let (own, reach) = (i32::from(self.nearest_key(note)), usual.round() as i32);
        if !self.chord.has(own) || reach % 12 == 0 {
            return usual;
        }
        // Of two notes that are as near, the one further from the lead leaves room for a closer harmony.
        let away = reach.signum();
        let mut keys =
            (0..12).flat_map(|miss| [own + reach + away * miss, own + reach - away * miss]);
        match keys
            .find(|&key| self.chord.has(key) && (key - own) % 12 != 0 && (key - own) * away > 0)
        {
            Some(key) => {
                self.tuned(f64::from(key) + self.detuning)
                    - self.tuned(f64::from(own) + self.detuning)
            }
            None => usual,
        }
    }

    /// The interval that so many `steps` make on most notes of the scale.
    pub fn usual_harmony(&self, steps: i8) -> f64 {
        let tonic = self.tonic_degree();
        let mut intervals: [f64; 7] =
            std::array::from_fn(|it| self.in_scale(tonic + it as i64, steps));
        *intervals.select_nth_unstable_by(MAJOR.len() / 2, f64::total_cmp).1
    }

    /// Whether so many `steps` can make a different interval on each note.
    pub fn bends_harmony(&self, steps: i8) -> bool {
        let count = if self.is_chromatic { MAJOR.len() } else { self.offsets.len() };
        let is_octaves = usize::from(steps.unsigned_abs()).is_multiple_of(count);
        !is_octaves && (!self.is_chromatic || self.chord != Chord::NONE)
    }

    /// Whether the chord has this `note`, although the scale lacks it.
    pub fn is_accidental(&self, note: f64) -> bool {
        let is_outside = || (self.pitch(self.nearest(note)) - note).abs() > SAME_SEMITONES;
        self.chord.has(self.nearest_key(note).into()) && is_outside()
    }

    pub(super) fn tonic_degree(&self) -> i64 {
        self.nearest(MIDDLE_C + f64::from(self.tonic) + self.detuning)
    }

    fn in_scale(&self, degree: i64, steps: i8) -> f64 {
        match self.is_chromatic {
            true => 12.0 * f64::from(steps.div_euclid(7)) + MAJOR[steps.rem_euclid(7) as usize],
            false => self.pitch(degree + i64::from(steps)) - self.pitch(degree),
        }
    }

    /// The scale's own pitch for a `note` of equal temperament, if it has that note.
    fn tuned(&self, note: f64) -> f64 {
        Some(self.pitch(self.nearest(note)))
            .filter(|it| (it - note).abs() < SAME_SEMITONES)
            .unwrap_or(note)
    }
}
