//! Chooses the period among the dips (local minima) of the difference function, and avoids octave
//! errors.
//!
//! A signal also repeats at every multiple of its period, so the shortest lag that matches well is
//! preferred. The choice has hysteresis: a note keeps its "held" period until a rival is clearly
//! better. A dip's mismatch is one minus its correlation. A search runs once per hop (2.7 ms), or
//! less often while the note is steady.

use super::difference::Dip;

/// Two lags count as the same dip if their relative difference is less than this, which allows for
/// the pitch moving between searches.
pub(super) const SAME: f32 = 0.04;

/// This sets YIN's threshold, but relative to the best dip: a dip is about as good as the best if
/// its mismatch is at most this many times the best one's.
const GOOD_FACTOR: f32 = 1.5;
/// The most mismatch that `GOOD_FACTOR` may add, which matters when even the best dip is poor.
const GOOD_EXCESS: f32 = 0.12;
/// The mismatch that is then added to the threshold, to allow for noise in the estimate.
const GOOD_MARGIN: f32 = 0.015;

/// A candidate is accepted only if there are dips at these multiples of its lag too, as far as the
/// best dip's lag.
const MULTIPLES: std::ops::Range<u8> = 2..5;
/// The dips at a candidate's multiples have a looser threshold: this many times the candidate's, plus `MULTIPLE_MARGIN`.
const MULTIPLE_FACTOR: f32 = 2.0;
const MULTIPLE_MARGIN: f32 = 0.1;

/// A search in which the period has less mismatch than this counts towards establishing it.
const CLEAR_MISMATCH: f32 = 0.2;
/// The hysteresis applies only after this many clear searches (43 ms).
const ESTABLISHED: u32 = 16;

/// The count of clear searches stops here, so that a few unclear ones can undo it even in a long
/// note.
const MOST_COUNTED_SEARCHES: u32 = 40;
/// Each unclear search subtracts this from the count.
const AGE_LOST: u32 = 6;

/// A shorter period is clearly better if its mismatch is under this many times the held one's, plus
/// `SHORTER_MARGIN`. The odd harmonics are then not merely faint but gone, as when the melody jumps
/// up an octave.
const SHORTER_FACTOR: f32 = 1.2;
const SHORTER_MARGIN: f32 = 0.004;

/// If the odd harmonics were faint for this many hops before they vanished, the note is only
/// decaying, and keeps its octave. This spans two searches of a steady note, so that one search
/// that happens to land on an octave jump is not mistaken for a decay.
const FADED_HOPS: u32 = 20;

/// A mismatch above this many times its recent average, plus `UPSET_MARGIN`, suggests a new note,
/// and so resets the count of faint hops.
const UPSET_FACTOR: f32 = 3.0;
const UPSET_MARGIN: f32 = 0.02;
/// The smoothing coefficient of that average, per search.
const USUAL_STEP: f32 = 0.1;

/// A longer period is clearly better if the held one has over this many times its mismatch, plus
/// `LONGER_MARGIN`.
const LONGER_FACTOR: f32 = 4.0;
const LONGER_MARGIN: f32 = 0.1;

/// A multiple or submultiple of the held period must be clearly better for this many searches in a
/// row to take over. An unrelated period needs only one.
const TAKEOVER_SEARCHES: u32 = 6;

/// A held period is dropped at once if its mismatch exceeds its rival's by this much.
const HOPELESS: f32 = 0.3;

/// A rival with more mismatch than this is rough itself, and so is no clear new note.
const ROUGH_MISMATCH: f32 = 0.1;
/// The voice's own period is then preferred, if its mismatch exceeds the rival's by less than this.
const ROUGH_EXCESS: f32 = 0.3;
/// A rough voice's period may have moved by this fraction since it was last heard.
const ROUGH_SHARE: f32 = 0.15;
/// A period is trusted as the voice's own after this many clear searches (21 ms).
const TRUSTED_SEARCHES: u32 = 8;
/// A trusted period follows the voice for as long as the mismatch is below this.
const TRUSTED_MISMATCH: f32 = 0.3;
/// A trusted period is remembered for this many hops (0.4 s), which spans a cluster of consonants.
const TRUSTED_HOPS: u32 = 150;

#[derive(Clone, Debug, Default)]
pub(super) struct Octave {
    /// The period of the present note, or 0.
    held: f32,
    /// The count of clear searches, which decides whether the period is established.
    age: u32,
    /// The number of searches in a row in which a rival has been clearly better.
    outdone: u32,
    /// The number of hops for which the odd harmonics have been faint but still present.
    faded: u32,
    /// The recent average of the chosen dip's mismatch.
    usual: f32,
    /// The last period that was trusted, and the hops since it was last heard.
    trusted: f32,
    since_trusted: u32,
}

impl Octave {
    /// Returns the dip of the period, if any. `hops` is the time since the last search.
    pub fn choose(&mut self, dips: &[Dip], hops: u32) -> Option<Dip> {
        self.since_trusted = self.since_trusted.saturating_add(hops);
        let Some(fresh) = shortest_good(dips) else {
            *self = Self {
                trusted: self.trusted,
                since_trusted: self.since_trusted,
                ..Self::default()
            };
            return None;
        };
        let fresh = self.rough_continuation(dips, fresh).unwrap_or(fresh);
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
        self.age = if chosen.mismatch < CLEAR_MISMATCH {
            (self.age + 1).min(MOST_COUNTED_SEARCHES)
        } else {
            self.age.saturating_sub(AGE_LOST)
        };
        self.usual += USUAL_STEP * (chosen.mismatch - self.usual);
        self.held = chosen.lag;
        if self.age >= TRUSTED_SEARCHES
            || self.is_near_trusted(chosen) && chosen.mismatch < TRUSTED_MISMATCH
        {
            (self.trusted, self.since_trusted) = (chosen.lag, 0);
        }
        Some(chosen)
    }

    /// In a rough voice no lag matches well, and a ringing formant may match a little better than the
    /// period. Returns the dip that continues the voice's pitch, if `rival` is no more than that.
    fn rough_continuation(&self, dips: &[Dip], rival: Dip) -> Option<Dip> {
        let is_remembered = self.since_trusted <= TRUSTED_HOPS;
        if rival.mismatch < ROUGH_MISMATCH || !is_remembered || self.is_near_trusted(rival) {
            return None;
        }
        let near = dips.iter().copied().filter(|&dip| self.is_near_trusted(dip));
        let best = near.min_by(|a, b| a.mismatch.total_cmp(&b.mismatch));
        best.filter(|dip| dip.mismatch < rival.mismatch + ROUGH_EXCESS)
    }

    fn is_near_trusted(&self, dip: Dip) -> bool {
        (dip.lag - self.trusted).abs() < ROUGH_SHARE * self.trusted
    }

    /// Whether another period is on its way to taking over.
    pub fn is_contested(&self) -> bool {
        self.outdone > 0
    }

    /// Whether to keep the held period. An established one is kept unless `rival` is clearly
    /// better.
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
        let patience = if related { TAKEOVER_SEARCHES } else { 1 };
        self.age >= ESTABLISHED
            && self.outdone < patience
            && held.mismatch < rival.mismatch + HOPELESS
    }
}

/// Every multiple of the period repeats too, so take the shortest lag that is about as good as the
/// best. Its own multiples must also match, which rejects a ringing resonance.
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
