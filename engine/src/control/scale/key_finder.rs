//! Key detection by the Krumhansl–Schmuckler algorithm. A histogram of the time spent on each pitch
//! class is correlated with a profile for each major and minor key.

use crate::control::settings::{Key, KeyScale};
use std::f32::consts::TAU;
use untangle_core::Hertz;

/// Histogram bins per semitone. The fine resolution makes it possible to allow for a singer who is
/// flat or sharp throughout.
const BINS: usize = 10;

/// The percent of the time that folk melodies spend on each semitone above their tonic, in major
/// and in minor. The counts are Bret Aarden's (2003).
const PROFILES: [(KeyScale, [f32; 12]); 2] = [
    (KeyScale::Major, [17.8, 0.15, 14.9, 0.16, 19.8, 11.4, 0.29, 22.1, 0.15, 8.15, 0.23, 4.95]),
    (KeyScale::Minor, [18.3, 0.74, 14.0, 16.9, 0.70, 14.4, 0.70, 18.6, 4.57, 1.93, 7.38, 1.76]),
];

/// A guess needs at least this many seconds of pitched sound.
const LEAST_SECONDS: f32 = 1.5;
/// A guess also needs at least this many different pitch classes.
const FEWEST_NOTES: usize = 3;
/// A pitch class counts towards that number if it has more than this fraction of the total time.
const NOTE_SHARE: f32 = 0.05;

/// When the histogram holds more than this many seconds, it is halved. Old notes thus fade away,
/// and the guess follows a new song.
const MEMORY_SECONDS: f32 = 60.0;

/// The pitch is averaged over this many seconds, to remove vibrato.
const VIBRATO_SECONDS: f32 = 0.12;
/// A pitch more than this many semitones from the average is a new note, and restarts the average.
const NEW_NOTE: f32 = 1.4;

/// Collects the pitches of a melody, to guess its key. It never allocates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyFinder {
    /// The histogram: the seconds spent at each pitch, folded into one octave that starts at C.
    seconds: [f32; 12 * BINS],
    total: f32,
    forgets: bool,
    /// The current note's average pitch, as a fractional MIDI key.
    centre: f32,
    /// The seconds that this average covers.
    age: f32,
}

/// The most likely key of a melody.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct KeyGuess {
    /// The tonic.
    pub key: Key,
    /// Major or minor.
    pub scale: KeyScale,
}

impl Default for KeyFinder {
    fn default() -> Self {
        Self { seconds: [0.0; 12 * BINS], total: 0.0, forgets: false, centre: 0.0, age: 0.0 }
    }
}

impl KeyFinder {
    pub(crate) fn forgetting() -> Self {
        Self { forgets: true, ..Self::default() }
    }

    /// Counts `seconds` of sound at a pitch.
    pub fn add(&mut self, pitch: Hertz, seconds: f32) {
        let off = pitch.key() as f32 - self.centre;
        if !off.is_finite() || seconds <= 0.0 {
            return;
        }
        self.age = if off.abs() > NEW_NOTE { 0.0 } else { self.age.min(VIBRATO_SECONDS) } + seconds;
        self.centre += off * seconds / self.age;
        let bin = (self.centre * BINS as f32).round() as i64;
        self.seconds[bin.rem_euclid(12 * BINS as i64) as usize] += seconds;
        self.total += seconds;
        if self.forgets && self.total > MEMORY_SECONDS {
            self.seconds.iter_mut().chain([&mut self.total]).for_each(|seconds| *seconds *= 0.5);
        }
    }

    /// `None` until enough different notes have been heard. `reference` is the pitch of A4.
    pub fn guess(&self, reference: Hertz) -> Option<KeyGuess> {
        let notes = self.notes(reference);
        let heard = notes.iter().filter(|&&seconds| seconds > NOTE_SHARE * self.total).count();
        if self.total < LEAST_SECONDS || heard < FEWEST_NOTES {
            return None;
        }
        let keys = PROFILES.iter().flat_map(|(scale, profile)| {
            (0..12u8).map(move |tonic| (fit(&notes, tonic.into(), profile), tonic, *scale))
        });
        let (_, tonic, scale) = keys.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(KeyGuess { key: Key::ALL[usize::from(tonic)], scale })
    }

    /// The seconds spent on each pitch class, after removing the singer's overall offset from the
    /// tuning that `reference` gives. The offset is at most half a semitone.
    fn notes(&self, reference: Hertz) -> [f32; 12] {
        let turns = |bin: usize| bin as f32 / BINS as f32 - (reference.key() - 69.0) as f32;
        let bins = self.seconds.iter().enumerate();
        let (sin, cos) = bins.clone().fold((0.0, 0.0), |(sin, cos), (bin, seconds)| {
            (sin + seconds * (TAU * turns(bin)).sin(), cos + seconds * (TAU * turns(bin)).cos())
        });
        let (sharp, mut notes) = (f32::atan2(sin, cos) / TAU, [0.0; 12]);
        for (bin, seconds) in bins {
            notes[((turns(bin) - sharp).round() as i32).rem_euclid(12) as usize] += seconds;
        }
        notes
    }
}

/// A score proportional to the correlation of `notes` with `profile` transposed to `tonic`. Both
/// are square-rooted, so that one long note does not matter more than which notes occur at all.
fn fit(notes: &[f32; 12], tonic: usize, profile: &[f32; 12]) -> f32 {
    let profile = profile.map(f32::sqrt);
    let mean = profile.iter().sum::<f32>() / 12.0;
    let (product, spread) = (0..12).fold((0.0, 0.0), |(product, spread), step| {
        let weight = profile[step] - mean;
        (product + weight * notes[(tonic + step) % 12].sqrt(), spread + weight * weight)
    });
    product / f32::sqrt(spread)
}
