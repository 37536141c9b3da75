//! Key detection by the Krumhansl–Schmuckler algorithm. A histogram of the time spent on each pitch
//! class is correlated with a profile for each major and minor key.
//!
//! Speech has pitches too, and would always be given some key. It is told from music in two ways: it
//! seldom holds a pitch, and its pitches do not gather at the semitones.

#[cfg(test)]
mod tests;

use crate::settings::{Key, KeyScale};
use crate::tape::ChordKeys;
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
/// A guess needs at least this many different pitch classes.
const FEWEST_NOTES: usize = 3;
/// A pitch class counts towards `FEWEST_NOTES` if it has more than this fraction of the total time.
const NOTE_SHARE: f32 = 0.05;

/// When the histogram holds more than this many seconds, it is halved. Old notes thus fade away,
/// and the guess follows a new song.
const MEMORY_SECONDS: f32 = 60.0;

/// Notes that follow a pause of this many seconds belong to a new song. Few breaks within one are as long.
const NEW_SONG_SECONDS: f32 = 30.0;

/// The pitch is averaged over this many seconds, to remove vibrato.
const VIBRATO_SECONDS: f32 = 0.12;
/// A pitch more than this many semitones from the average is a new note, and restarts the average.
const NEW_NOTE: f32 = 1.4;

/// So is a pitch that has stayed within this many semitones for so many seconds, which the crest of a vibrato does not.
const FLAT_SEMITONES: f32 = 0.05;
const FLAT_SECONDS: f32 = 0.04;

/// The average is being held while it stays within this many semitones.
const HELD_SEMITONES: f32 = 0.3;
/// The average is a held note once it has stayed for this many seconds.
const HELD_SECONDS: f32 = 0.15;

/// Sound is music if the share of its time in held notes, and how closely its pitches gather at the
/// semitones (from 0 to 1), add up to this. Read speech is mostly under 0.3, and song over 0.4.
const MUSIC: f32 = 0.35;

/// Pitches that gather less closely than this show no tuning.
const TUNED: f32 = 0.15;

/// A key whose correlation is lower by this much is taken to be e times less likely.
const CORRELATION_SCALE: f32 = 0.06;

/// Collects the pitches of a melody and the notes of chords, to guess its key. It never allocates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyFinder {
    /// The histogram: the seconds spent at each pitch, folded into one octave that starts at C.
    seconds: [f32; 12 * BINS],
    total: f32,
    /// The seconds spent on each note of chords, from C. Their exact pitches are not known, so they are kept apart.
    chords: [f32; 12],
    forgets: bool,
    /// The current note's average pitch, as a fractional MIDI key.
    centre: f32,
    /// The seconds that this average covers.
    age: f32,
    /// The pitch that the sound itself is staying on, and for how many seconds it has.
    flat: f32,
    flat_for: f32,
    /// The pitch that the average is staying near, and for how many seconds it has.
    stay: f32,
    stayed: f32,
    /// How many of the `total` seconds were in held notes.
    held: f32,
    /// The seconds since the last pitch.
    pause: f32,
}

/// The most likely key of a melody.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyGuess {
    /// The tonic.
    pub key: Key,
    /// Major or minor.
    pub scale: KeyScale,
}

impl Default for KeyFinder {
    fn default() -> Self {
        let (total, forgets, centre, age, flat, flat_for, stay, stayed, held, pause) =
            Default::default();
        Self {
            seconds: [0.0; 12 * BINS],
            total,
            chords: [0.0; _],
            forgets,
            centre,
            age,
            flat,
            flat_for,
            stay,
            stayed,
            held,
            pause,
        }
    }
}

impl KeyFinder {
    pub(crate) fn forgetting() -> Self {
        Self { forgets: true, ..Self::default() }
    }

    /// Counts `seconds` with no pitch.
    pub(crate) fn rest(&mut self, seconds: f32) {
        self.pause += seconds;
    }

    /// Counts `seconds` of sound at a pitch.
    pub fn add(&mut self, pitch: Hertz, seconds: f32) {
        self.go_on();
        let off = pitch.key() as f32 - self.centre;
        if !off.is_finite() || seconds <= 0.0 {
            return;
        }
        if (pitch.key() as f32 - self.flat).abs() > FLAT_SEMITONES {
            (self.flat, self.flat_for) = (pitch.key() as f32, 0.0);
        }
        self.flat_for += seconds;
        let is_new =
            off.abs() > NEW_NOTE || self.flat_for > FLAT_SECONDS && off.abs() > HELD_SEMITONES;
        self.age = if is_new { 0.0 } else { self.age.min(VIBRATO_SECONDS) } + seconds;
        self.centre += off * seconds / self.age;
        // The time is shared between the two nearest bins, so that the tuning is found exactly.
        let place = (self.centre * BINS as f32).rem_euclid((12 * BINS) as f32);
        let (bin, upper) = (place as usize, place - place as usize as f32);
        self.seconds[bin % (12 * BINS)] += (1.0 - upper) * seconds;
        self.seconds[(bin + 1) % (12 * BINS)] += upper * seconds;
        self.total += seconds;

        if (self.centre - self.stay).abs() > HELD_SEMITONES {
            (self.stay, self.stayed) = (self.centre, 0.0);
        }
        let uncounted = if self.stayed > HELD_SECONDS { 0.0 } else { self.stayed };
        self.stayed += seconds;
        self.held += if self.stayed > HELD_SECONDS { uncounted + seconds } else { 0.0 };
    }

    /// Counts `seconds` of a chord that has these `keys`.
    pub fn add_chord(&mut self, keys: ChordKeys, seconds: f32) {
        self.go_on();
        let share = seconds / keys.iter().count().max(1) as f32;
        keys.iter().for_each(|key| self.chords[usize::from(key % 12)] += share);
    }

    /// Starts afresh after a long pause, and lets old notes fade.
    fn go_on(&mut self) {
        if std::mem::take(&mut self.pause) > NEW_SONG_SECONDS {
            *self = Self::forgetting();
        }
        if self.forgets && self.total + self.in_chords() > MEMORY_SECONDS {
            let sums = [&mut self.total, &mut self.held];
            self.seconds
                .iter_mut()
                .chain(&mut self.chords)
                .chain(sums)
                .for_each(|seconds| *seconds *= 0.5);
        }
    }

    fn in_chords(&self) -> f32 {
        self.chords.iter().sum()
    }

    /// `None` until enough different notes have been heard, and for speech. `reference` is the pitch
    /// of A4.
    pub fn guess(&self, reference: Hertz) -> Option<KeyGuess> {
        self.fits(reference)?.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, key)| key)
    }

    /// From 0 to 1: how much of the likelihood of all 24 keys belongs to the [`guess`](Self::guess).
    pub fn confidence(&self, reference: Hertz) -> Option<f32> {
        let fits = self.fits(reference)?.map(|(fit, _)| fit);
        let best = fits.clone().fold(f32::MIN, f32::max);
        Some(1.0 / fits.map(|fit| ((fit - best) / CORRELATION_SCALE).exp()).sum::<f32>())
    }

    /// The melody's own A4, within half a semitone of 440 Hz. `None` if it keeps to no tuning.
    pub fn reference(&self) -> Option<Hertz> {
        let (sharp, closeness) = self.tuning();
        let is_melody = self.total > self.in_chords() && self.is_music();
        (is_melody && closeness > TUNED).then(|| Hertz::of_key(69.0 + f64::from(sharp)))
    }

    fn is_music(&self) -> bool {
        self.held / self.total + self.tuning().1 > MUSIC
    }

    /// The circular mean of the pitches' distances from their semitones: the semitones by which they
    /// are sharp, and how closely they gather there, from 0 to 1.
    fn tuning(&self) -> (f32, f32) {
        let (mut sin, mut cos) = (0.0, 0.0);
        for step in 0..BINS {
            let seconds: f32 = self.seconds[step..].iter().step_by(BINS).sum();
            let angle = TAU * step as f32 / BINS as f32;
            (sin, cos) = (sin + seconds * angle.sin(), cos + seconds * angle.cos());
        }
        // The library's `hypot` would need a newer glibc than the manual asks for.
        (f32::atan2(sin, cos) / TAU, f32::sqrt(sin * sin + cos * cos) / self.total)
    }

    /// Each key with its correlation, if there is enough music to tell.
    fn fits(&self, reference: Hertz) -> Option<impl Iterator<Item = (f32, KeyGuess)> + Clone> {
        let (notes, total) = (self.notes(reference), self.total + self.in_chords());
        let heard = notes.iter().filter(|&&seconds| seconds > NOTE_SHARE * total).count();
        let fits = PROFILES.iter().flat_map(move |&(scale, profile)| {
            let fit = move |tonic| correlation(notes, tonic, profile);
            (0..12).map(move |tonic| (fit(tonic), KeyGuess { key: Key::ALL[tonic], scale }))
        });
        let is_music = self.in_chords() > self.total || self.is_music();
        (total >= LEAST_SECONDS && heard >= FEWEST_NOTES && is_music).then_some(fits)
    }

    /// The seconds spent on each pitch class, after removing the singer's overall offset from the
    /// tuning that `reference` gives. The offset is at most half a semitone.
    fn notes(&self, reference: Hertz) -> [f32; 12] {
        let (own, given) = (self.tuning().0, (reference.key() - 69.0) as f32);
        let (sharp, mut notes) = (own + (given - own).round(), self.chords);
        notes.rotate_left((given.round() as i32).rem_euclid(12) as usize);
        for (bin, seconds) in self.seconds.iter().enumerate() {
            let key = (bin as f32 / BINS as f32 - sharp).round() as i32;
            notes[key.rem_euclid(12) as usize] += seconds;
        }
        notes
    }
}

/// The correlation of `notes` with `profile` transposed to `tonic`. Both are square-rooted, so that
/// one long note does not matter more than which notes occur at all.
fn correlation(mut notes: [f32; 12], tonic: usize, profile: [f32; 12]) -> f32 {
    notes.rotate_left(tonic);
    let [a, b] = [notes, profile].map(|values| {
        let mean = values.iter().map(|value| value.sqrt()).sum::<f32>() / 12.0;
        values.map(|value| value.sqrt() - mean)
    });
    let dot = |a: &[f32; 12], b: &[f32; 12]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt().max(f32::MIN_POSITIVE)
}
