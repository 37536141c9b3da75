//! Statistics of the latest pitch estimates.
//!
//! Time is counted in hops. A hop (2.7 ms) is the time from one estimate to the next. An estimate's
//! mismatch, from 0 to 1, is how much the wave differs from one period to the next.

/// The hops that are kept, which is more than any statistic needs.
const KEPT_HOPS: usize = 36;

/// A note is struck again if its power rises by this factor (5 dB) and its wave breaks. A swell rises
/// as much, but keeps its shape.
const STRIKE_RISE: f32 = 3.0;
/// A rise by this factor (12 dB) is more than any swell, and needs no break.
const GAP_RISE: f32 = 16.0;
/// The rise must happen within this many hops (32 ms).
const STRIKE_HOPS: usize = 12;
/// The wave has broken if its mismatch has grown by this much.
const STRIKE_MISMATCH: f32 = 0.1;

/// A change of pitch is a step if it covers this many semitones in [`STEP_HOPS`]. A vibrato of a
/// semitone each way covers at most 0.5.
const STEP_SEMITONES: f32 = 0.6;
const STEP_HOPS: usize = 4;
/// A step is remembered for this many hops (43 ms), in which the new pitch settles.
const STEP_MEMORY_HOPS: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    /// In semitones.
    pub pitch: f32,
    pub mismatch: f32,
    /// The mean power.
    pub level: f32,
}

/// How steady a pitch must be: for so many hops, within so many semitones, and with less than this
/// mean mismatch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Steadiness {
    pub hops: usize,
    pub semitones: f32,
    pub mismatch: f32,
}

/// The newest estimate comes first.
#[derive(Debug)]
pub(super) struct Recent([Estimate; KEPT_HOPS]);

impl Default for Recent {
    fn default() -> Self {
        Self([Estimate::default(); KEPT_HOPS])
    }
}

impl Recent {
    pub fn push(&mut self, estimate: Estimate) {
        self.0.rotate_right(1);
        self.0[0] = estimate;
    }

    pub fn ago(&self, hops: usize) -> Estimate {
        self.0[hops]
    }

    pub fn is_steady(&self, Steadiness { hops, semitones, mismatch }: Steadiness) -> bool {
        let pitches = || self.0[..hops].iter().map(|it| it.pitch);
        let spread = pitches().fold(f32::MIN, f32::max) - pitches().fold(f32::MAX, f32::min);
        let total: f32 = self.0[..hops].iter().map(|it| it.mismatch).sum();
        spread < semitones && total < mismatch * hops as f32
    }

    pub fn has_stepped(&self) -> bool {
        let pairs = self.0.iter().zip(&self.0[STEP_HOPS..]).take(STEP_MEMORY_HOPS);
        pairs.into_iter().any(|(after, before)| (after.pitch - before.pitch).abs() > STEP_SEMITONES)
    }

    pub fn is_struck_again(&self) -> bool {
        let (latest, usual) = (&self.0[..STRIKE_HOPS], self.0[STRIKE_HOPS].mismatch);
        let rise = latest[0].level / latest.iter().fold(f32::MAX, |dip, it| dip.min(it.level));
        let has_broken = latest.iter().any(|it| it.mismatch > usual + STRIKE_MISMATCH);
        rise > GAP_RISE || rise > STRIKE_RISE && has_broken
    }
}
