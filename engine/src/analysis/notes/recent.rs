//! Statistics of the latest pitch estimates.
//!
//! Time is counted in hops. A hop (2.7 ms) is the time from one estimate to the next. An estimate's
//! mismatch, from 0 to 1, is how much the wave differs from one period to the next.

/// The hops that are kept, which is more than any statistic needs.
const KEPT_HOPS: usize = 36;

/// A note is struck again if its power rises by this factor (5 dB) and its wave breaks. A swell rises
/// as much, but keeps its shape.
const STRIKE_RISE: f32 = 3.0;
/// A rise by this factor (12 dB), in up to twice the time, is more than any swell, and needs no break.
const GAP_RISE: f32 = 16.0;
/// The rise must happen within this many hops (32 ms).
const STRIKE_HOPS: usize = 12;
/// The wave has broken if its mismatch has grown by this much.
const STRIKE_MISMATCH: f32 = 0.1;

/// The note finder hears a strike within this many hops (59 ms).
const RESTRIKE_HOPS: usize = 22;
/// Before that, a ringing note stays within this many semitones, and its power grows by less than this factor.
const RINGING_SEMITONES: f32 = 0.1;
const RINGING_RISE: f32 = 1.05;
/// A gentle strike then raises its power by this factor (0.8 dB), and its mismatch by this factor and this much more.
const RESTRIKE_RISE: f32 = 1.2;
const RESTRIKE_BREAK: f32 = 2.5;
const RESTRIKE_MISMATCH: f32 = 0.02;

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
        self.0.copy_within(..KEPT_HOPS - 1, 1);
        self.0[0] = estimate;
    }

    pub fn is_steady(&self, Steadiness { hops, semitones, mismatch }: Steadiness) -> bool {
        let total: f32 = self.0[..hops].iter().map(|it| it.mismatch).sum();
        spread(&self.0[..hops]) < semitones && total < mismatch * hops as f32
    }

    /// Whether a note was ringing as still as a string does, and has since grown and broken its wave a little.
    pub fn may_be_restruck(&self) -> bool {
        let (latest, before) = self.0.split_at(RESTRIKE_HOPS);
        let was_ringing = spread(before) < RINGING_SEMITONES
            && before[0].level < RINGING_RISE * before[before.len() - 1].level;
        let has_broken = latest
            .iter()
            .any(|it| it.mismatch > RESTRIKE_BREAK * before[0].mismatch + RESTRIKE_MISMATCH);
        was_ringing && has_broken && latest[0].level > RESTRIKE_RISE * before[0].level
    }

    pub fn has_stepped(&self) -> bool {
        let pairs = self.0.iter().zip(&self.0[STEP_HOPS..]).take(STEP_MEMORY_HOPS);
        pairs.into_iter().any(|(after, before)| (after.pitch - before.pitch).abs() > STEP_SEMITONES)
    }

    /// The hops since the quietest recent moment.
    pub fn since_dip(&self) -> usize {
        (0..2 * STRIKE_HOPS)
            .min_by(|&a, &b| self.0[a].level.total_cmp(&self.0[b].level))
            .unwrap_or(0)
    }

    pub fn is_struck_again(&self) -> bool {
        let (latest, usual) = (&self.0[..STRIKE_HOPS], self.0[STRIKE_HOPS].mismatch);
        let has_risen = |rise: f32, hops: usize| {
            self.0[..hops].iter().any(|it| latest[0].level > rise * it.level)
        };
        let has_broken = || latest.iter().any(|it| it.mismatch > usual + STRIKE_MISMATCH);
        has_risen(GAP_RISE, 2 * STRIKE_HOPS) || has_risen(STRIKE_RISE, STRIKE_HOPS) && has_broken()
    }
}

/// The semitones from the lowest to the highest of some `estimates`.
fn spread(estimates: &[Estimate]) -> f32 {
    let pitches = || estimates.iter().map(|it| it.pitch);
    pitches().fold(f32::MIN, f32::max) - pitches().fold(f32::MAX, f32::min)
}
