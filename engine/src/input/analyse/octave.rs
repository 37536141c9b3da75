//! Choosing the true period among the dips, and keeping it for the life of a note.

use super::difference::Dip;

/// Lags within this ratio of each other are taken for the same dip, a hop apart.
pub(super) const SAME: f32 = 0.04;

/// YIN's threshold, but relative to the best dip: a mismatch is about as good up to this factor of
/// the best, or this much more if that is less; and then this much for the noise of the estimate.
const GOOD_FACTOR: f32 = 1.5;
const GOOD_EXCESS: f32 = 0.12;
const GOOD_MARGIN: f32 = 0.015;

/// The multiples that must bear a period out, within this factor and margin of the threshold.
const MULTIPLES: std::ops::Range<u8> = 2..5;
const MULTIPLE_FACTOR: f32 = 2.0;
const MULTIPLE_MARGIN: f32 = 0.1;

/// A period that has had less mismatch than this for this many searches, 43 ms, is established.
const CLEAR: f32 = 0.2;
const ESTABLISHED: u32 = 16;

/// Its age counts up to this, and each unclear search takes this much from it.
const OLDEST: u32 = 40;
const AGE_LOST: u32 = 6;

/// A shorter period is plainly better within this factor and margin of the held one's mismatch:
/// the odd harmonics have not merely faded but are gone, as after a leap of an octave.
const SHORTER_FACTOR: f32 = 1.2;
const SHORTER_MARGIN: f32 = 0.004;

/// Odd harmonics that were faint for this many hops before they went have only died away. It takes
/// two searches of a steady note, so that a leap that one happens upon does not count.
const FADED_HOPS: u32 = 20;

/// That is forgotten when a new note upsets the mismatch, by this factor and margin over its usual
/// value, which takes this share of the way at each search.
const UPSET_FACTOR: f32 = 3.0;
const UPSET_MARGIN: f32 = 0.02;
const USUAL_STEP: f32 = 0.1;

/// A longer one is plainly better once the held one is worse by this factor and margin.
const LONGER_FACTOR: f32 = 4.0;
const LONGER_MARGIN: f32 = 0.1;

/// The searches in a row for which a multiple or a part of the period must be plainly better.
const PATIENCE: u32 = 6;

/// A held period with this much more mismatch than its rival is given up at once.
const HOPELESS: f32 = 0.3;

#[derive(Clone, Debug, Default)]
pub(super) struct Octave {
    /// The period of the present note, or 0.
    held: f32,
    /// For how many searches it has held.
    age: u32,
    /// For how many in a row another period has been better.
    outdone: u32,
    /// For how many hops its odd harmonics have been faint, and yet still there.
    faded: u32,
    /// Its mismatch of late.
    usual: f32,
}

impl Octave {
    /// `hops` have passed since the last search.
    pub fn choose(&mut self, dips: &[Dip], hops: u32) -> Option<Dip> {
        let Some(fresh) = shortest_good(dips) else {
            *self = Self::default();
            return None;
        };
        let held = nearest(dips, self.held).filter(|held| held.lag != fresh.lag);
        let chosen = match held {
            Some(held) if self.keeps(held, fresh, hops) => held,
            _ => {
                let continues = (fresh.lag - self.held).abs() < SAME * self.held;
                self.age = if continues { self.age } else { 0 };
                (self.outdone, self.faded) = (0, 0);
                fresh
            }
        };
        self.age = if chosen.mismatch < CLEAR {
            (self.age + 1).min(OLDEST)
        } else {
            self.age.saturating_sub(AGE_LOST)
        };
        self.usual += USUAL_STEP * (chosen.mismatch - self.usual);
        self.held = chosen.lag;
        Some(chosen)
    }

    /// Whether another period is on its way to taking over.
    pub fn is_contested(&self) -> bool {
        self.outdone > 0
    }

    /// A note that has held for a while outlasts a rival, unless that is plainly better.
    fn keeps(&mut self, held: Dip, rival: Dip, hops: u32) -> bool {
        if held.mismatch > UPSET_FACTOR * self.usual + UPSET_MARGIN {
            self.faded = 0;
        }
        let plain = if rival.lag < held.lag {
            let is_gone =
                rival.mismatch < SHORTER_FACTOR * held.mismatch + SHORTER_MARGIN + rival.doubt;
            self.faded = self.faded.saturating_add(if is_gone { 0 } else { hops });
            is_gone && self.faded < FADED_HOPS
        } else {
            held.mismatch > LONGER_FACTOR * rival.mismatch + LONGER_MARGIN
        };
        self.outdone = if plain { self.outdone + 1 } else { 0 };
        let related = {
            let ratio = held.lag.max(rival.lag) / held.lag.min(rival.lag);
            (ratio - (ratio + 0.5) as u32 as f32).abs() < SAME * ratio
        };
        let patience = if related { PATIENCE } else { 1 };
        self.age >= ESTABLISHED
            && self.outdone < patience
            && held.mismatch < rival.mismatch + HOPELESS
    }
}

/// Every multiple of the period repeats too, so take the shortest lag that is about as good as the
/// best. Its own multiples must bear it out, which a ringing resonance's do not.
fn shortest_good(dips: &[Dip]) -> Option<Dip> {
    let best = *dips.iter().reduce(|a, b| if b.mismatch < a.mismatch { b } else { a })?;
    let tolerance = (GOOD_FACTOR * best.mismatch).min(best.mismatch + GOOD_EXCESS) + GOOD_MARGIN;
    let borne_out = |dip: &Dip| {
        let multiples = MULTIPLES.map(|k| f32::from(k) * dip.lag).take_while(|&lag| lag < best.lag);
        multiples.map(|lag| nearest(dips, lag)).all(|dip| {
            dip.is_some_and(|dip| dip.mismatch < MULTIPLE_FACTOR * tolerance + MULTIPLE_MARGIN)
        })
    };
    dips.iter().copied().find(|dip| dip.mismatch <= tolerance + dip.doubt && borne_out(dip))
}

/// The dip at `lag`, if there is one.
pub(super) fn nearest(dips: &[Dip], lag: f32) -> Option<Dip> {
    let after = dips.partition_point(|dip| dip.lag < lag);
    let around = &dips[after.saturating_sub(1)..dips.len().min(after + 1)];
    let distance = |dip: &Dip| (dip.lag - lag).abs();
    let closest =
        around.iter().copied().reduce(|a, b| if distance(&b) < distance(&a) { b } else { a });
    closest.filter(|dip| distance(dip) < SAME * lag)
}
