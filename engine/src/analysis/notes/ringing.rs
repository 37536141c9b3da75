//! Keeps the notes of a chord from one snapshot of its spectrum to the next, and shares its bins out among them. A
//! snapshot comes every 4 ms.
//!
//! The note finder only has to begin a note. The note then lasts for as long as its partials do, since one that was
//! lost as it faded would jump back to its old pitch.

use crate::analysis::finder::{KEYS, Row};
use crate::analysis::spectrum::band::{HALF, LOW, SIZE};
use crate::analysis::spectrum::fourier::HALF_WINDOWS;
use crate::analysis::spectrum::frame::Spectrum;
use crate::analysis::spectrum::partials::{Partials, whole};
use fearless_simd::{Level, dispatch};
use std::f32::consts::{LN_2, TAU};

/// The most notes that ring at once. A weak one gives way to a stronger.
pub(crate) const MOST_RINGING: usize = 14;

/// The finder's chance at which a note begins, and its smoothed chance below which one may end.
const BEGINNING_CHANCE: f32 = 0.45;
const ENDING_CHANCE: f32 = 0.15;

/// The share of the way that a note's chance moves at each glance, and its pitch and its power at each snapshot.
const CHANCE_SMOOTHING: f32 = 0.3;
const PITCH_SMOOTHING: f32 = 0.1;
const POWER_SMOOTHING: f32 = 0.15;

/// A note that the finder has lost within this many snapshots (0.12 s) was a false one.
const PROVING_SNAPSHOTS: u32 = 30;

/// An older one ends when it has faded to this share of its power (−40 dB), or when that has risen by this factor
/// (9 dB), which means that another note has been struck on its partials.
const FADED_SHARE: f32 = 1e-4;
const TAKEN_RISE: f32 = 8.0;

/// In each snapshot, a new note gains this much of its claim, and one that has ended loses as much.
const FADING_STEP: f32 = 0.34;

/// A note's claim has this floor under its chance, and this exponent on its share of the loudest note's power.
const DOUBTED_CLAIM: f32 = 0.1;
const POWER_EXPONENT: f32 = 0.3;

/// A bin that no note claims this strongly stays where it is.
const UNCLAIMED: f32 = 1e-4;

/// A partial is usually within this many radians a sample (2 Hz) of its harmonic, and this share of its frequency
/// (5 cents), in the longest window.
const MISS_RADIANS: f32 = 1.1e-3;
const MISS_SHARE: f32 = 3e-3;

/// A string's partials are sharp by up to this share of their frequency, times the square of their number.
const STIFFNESS: f32 = 1e-4;

/// A note's pitch is measured from so many harmonics, each within this many semitones of its place.
const MEASURED_HARMONICS: usize = 6;
const REACH_SEMITONES: f32 = 0.55;

/// Two notes whose pitches are within this many semitones are one that lies between two keys.
const SAME_SEMITONES: f32 = 0.5;

/// A value for each bin of the low band.
pub(crate) type Bins = [f32; LOW.bins.end];

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RingingNote {
    pub key: u8,
    /// The semitones by which it is above that key.
    pub sharp: f32,
    /// The radians by which its fundamental turns in a sample of the low band.
    pub frequency: f32,
    /// The snapshots that it has been in.
    pub age: u32,
    /// From 0 to 1: how far it has faded in.
    presence: f32,
    chance: f32,
    /// The power of its first partials: now, at its loudest, and at its quietest since the finder last had it.
    power: f32,
    loudest: f32,
    quietest: f32,
    is_over: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Ringing {
    /// A note keeps its place for as long as it rings.
    pub notes: [Option<RingingNote>; MOST_RINGING],
}

impl Ringing {
    /// Takes in the low band's next `spectrum`, and the finder's `chances` if it has looked. `a4` is the frequency of key
    /// 69, in radians a sample.
    pub fn hear(&mut self, spectrum: &Spectrum, chances: Option<&Row>, a4: f32) {
        if let Some(chances) = chances {
            for note in self.notes.iter_mut().flatten() {
                note.weigh(chances[usize::from(note.key) - KEYS.start]);
            }
            for (key, &chance) in KEYS.zip(chances).filter(|it| *it.1 > BEGINNING_CHANCE) {
                self.begin(key as u8, chance, measure(spectrum, key as u8, a4));
            }
        }
        for slot in &mut self.notes {
            slot.iter_mut().for_each(|note| note.follow(measure(spectrum, note.key, a4), a4));
            slot.take_if(|note| note.presence <= 0.0);
        }
    }

    /// Fills `shares` with what each note has of each bin of `partials`, which were found with the `window` of this index.
    pub fn share(&self, partials: &Partials, window: usize, shares: &mut [Bins; MOST_RINGING]) {
        // Two partials that have merged have one frequency, so the bin's own has a say too.
        let frequencies: Bins = std::array::from_fn(|bin| {
            0.5 * (partials.frequencies[usize::from(partials.owners[bin])]
                + bin as f32 * (TAU / SIZE as f32))
        });
        let loudest =
            self.notes.iter().flatten().map(|note| note.power).fold(f32::MIN_POSITIVE, f32::max);
        let (blur, mut totals) =
            (HALF as f32 / HALF_WINDOWS[window] as f32, [UNCLAIMED; LOW.bins.end]);
        dispatch!(Level::new(), _ => {
            for (note, shares) in self.notes.iter().zip(&mut *shares) {
                let Some(note) = note else { continue };
                let weight = note.presence * (DOUBTED_CLAIM + note.chance) * (note.power / loudest).powf(POWER_EXPONENT);
                for ((share, total), &frequency) in shares.iter_mut().zip(&mut totals).zip(&frequencies) {
                    *share = weight * claim(note.frequency, frequency, blur);
                    *total += *share;
                }
            }
            for (_, shares) in self.notes.iter().zip(shares).filter(|it| it.0.is_some()) {
                shares.iter_mut().zip(&totals).for_each(|(share, total)| *share /= total);
            }
        });
    }

    fn begin(&mut self, key: u8, chance: f32, heard: Option<Heard>) {
        let Some(Heard { sharp, power }) = heard else { return };
        let is_same = |note: &RingingNote| {
            note.key == key
                || (f32::from(note.key) + note.sharp - f32::from(key) - sharp).abs()
                    < SAME_SEMITONES
        };
        let is_new = !self.notes.iter().flatten().any(is_same);
        let strength =
            |slot: &Option<RingingNote>| slot.map_or(0.0, |note| note.power * note.chance);
        let weakest = self.notes.iter_mut().min_by(|a, b| strength(a).total_cmp(&strength(b)));
        if let Some(slot) = weakest.filter(|slot| is_new && strength(slot) < power * chance) {
            *slot = Some(RingingNote {
                key,
                sharp,
                chance,
                power,
                quietest: power,
                ..RingingNote::default()
            });
        }
    }
}

impl RingingNote {
    fn weigh(&mut self, chance: f32) {
        self.chance += CHANCE_SMOOTHING * (chance - self.chance);
        if chance > BEGINNING_CHANCE {
            (self.is_over, self.quietest) = (false, self.power);
        }
    }

    fn follow(&mut self, heard: Option<Heard>, a4: f32) {
        self.age = self.age.saturating_add(1);
        if let Some(heard) = heard {
            self.sharp += PITCH_SMOOTHING.max(1.0 / self.age as f32) * (heard.sharp - self.sharp);
        }
        self.frequency = frequency_of(f32::from(self.key) + self.sharp, a4);
        self.power += POWER_SMOOTHING * (heard.map_or(0.0, |it| it.power) - self.power);
        (self.loudest, self.quietest) =
            (self.loudest.max(self.power), self.quietest.min(self.power));
        let is_gone =
            self.power < FADED_SHARE * self.loudest || self.power > TAKEN_RISE * self.quietest;
        self.is_over |= self.chance < ENDING_CHANCE && (is_gone || self.age < PROVING_SNAPSHOTS);
        self.presence =
            (self.presence + if self.is_over { -FADING_STEP } else { FADING_STEP }).min(1.0);
    }
}

/// The power that a note with this `fundamental` expects to have at a `frequency`. A shorter window has more `blur`.
#[inline(always)]
fn claim(fundamental: f32, frequency: f32, blur: f32) -> f32 {
    let number = whole(frequency / fundamental).max(1.0);
    let sharp = STIFFNESS * number.powi(3) * fundamental;
    let spread = (MISS_RADIANS + MISS_SHARE * frequency) * blur + sharp;
    let miss = (frequency - number * fundamental - 0.5 * sharp) / spread;
    (number * (1.0 + miss * miss)).powi(-3)
}

fn frequency_of(key: f32, a4: f32) -> f32 {
    a4 * ((key - 69.0) / 12.0).exp2()
}

/// What some partials say of a note: the semitones by which it is above its key, and its power.
#[derive(Clone, Copy, Default)]
struct Heard {
    sharp: f32,
    power: f32,
}

/// Measures the note at `key`, if it has any partial. Its pitch is a weighted median, which a partial of another note
/// does not move.
fn measure(spectrum: &Spectrum, key: u8, a4: f32) -> Option<Heard> {
    let (fundamental, mut votes) =
        (frequency_of(key.into(), a4), [Heard::default(); MEASURED_HARMONICS]);
    for (number, vote) in (1u8..).map(f32::from).zip(&mut votes) {
        let bin = (number * fundamental * (SIZE as f32 / TAU) + 0.5) as usize;
        for side in spectrum.sides() {
            let Some(owner) = side.owners.get(bin).copied().map(usize::from) else { continue };
            let excess = side.frequencies[owner] / (number * fundamental)
                - 1.0
                - STIFFNESS * (number * number - 1.0);
            let sharp = excess * (12.0 / LN_2);
            let power = side.powers[usize::from(side.peaks[owner])]
                / (number * HALF_WINDOWS[spectrum.window] as f32).powi(2);
            if sharp.abs() < REACH_SEMITONES && power > vote.power {
                *vote = Heard { sharp, power };
            }
        }
    }
    votes.sort_unstable_by(|a, b| a.sharp.total_cmp(&b.sharp));
    let power = votes.iter().map(|vote| vote.power).sum();
    let mut rest = 0.5 * votes.iter().map(|vote| vote.power.sqrt()).sum::<f32>();
    let is_middle = |vote: &Heard| {
        rest -= vote.power.sqrt();
        rest < 0.0
    };
    votes.into_iter().find(is_middle).map(|vote| Heard { power, ..vote })
}
