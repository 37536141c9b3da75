//! Turns the dips (local minima) of the difference function into a mark: an estimate of the period,
//! of the leap, and of how fast the pitch is gliding.
//!
//! The leap is the lag at which the signal best matches itself, and so the distance by which a read
//! position can jump unnoticed. It is chosen on the coarse signal (12 kHz) and refined on the fine
//! one (48 kHz), once per hop (2.7 ms). A dip's mismatch is one minus its correlation.

use super::band::{BandChannel, FINE_PER_COARSE, FINE_PER_TICK};
use super::difference::Dip;
use super::octave::{Octave, SAME, nearest};
use super::refine::{Comparison, FIT_LAGS, LONGEST_WINDOW, WINDOW_STEP};
use crate::tape::Mark;
use crate::units::HOP_TICKS;
use fearless_simd::Level;

/// The length of a hop, in fine samples.
const HOP: f64 = (HOP_TICKS * FINE_PER_TICK) as f64;

/// The range of leaps, in coarse samples (3 to 17 ms). A longer period extends it.
const LEAPS: std::ops::Range<f32> = 36.0..210.0;

/// The penalty on a leap, in mismatch per coarse sample, because shorter leaps keep better time.
const COST_OF_LAG: f32 = 0.1 / 180.0;

/// If the period has less mismatch than this, a lag shorter than the period is penalised as much as
/// the period itself. Such a leap would invert the harmonics that do not fit it.
const CLEAR_PERIOD: f32 = 0.1;

/// A lag continues the last leap if it is within this fraction of it, plus `LOYAL_MARGIN`.
const LOYAL_SHARE: f32 = 0.08;
/// The fixed part of that tolerance, in coarse samples.
const LOYAL_MARGIN: f32 = 0.5;
/// The cost of such a lag is multiplied by this. The hysteresis is there because the glide can only
/// be measured while the leap stays on one dip.
const LOYALTY: f32 = 0.85;

/// A short period is too imprecise to divide a leap by. It is first measured again from the dips at
/// its multiples, each this many times longer than the last.
const SHARPENING: f32 = 3.0;

/// A leap counts as a whole number of periods if it is off by less than this fraction of a period
/// for each period that it spans.
const WHOLE_EACH: f32 = 0.02;
/// The upper limit of that tolerance, in periods.
const WHOLE_MOST: f32 = 0.25;

/// If the dip is this many fine samples from the predicted leap, refinement would not reach it from
/// the prediction, and so starts from the dip.
const MOVED: f64 = 3.0;

/// The largest relative change of the leap in one hop that counts as a glide rather than a jump.
const GLIDE_GROWTH: f64 = 0.03;
/// The correlation above which the leap is reliable enough to measure a glide from.
const GLIDE_CORRELATION: f32 = 0.65;

/// The glide is smoothed over the length of the window, but over at least this many hops.
const GLIDE_HOPS: f64 = 2.0;
/// A glide smaller than this is flushed to zero, before it decays into denormals.
const NO_GLIDE: f64 = 1e-20;

/// The confidence may exceed the leap's correlation by at most this. That rejects narrowband noise,
/// which repeats over one short period but not over a whole leap.
const CONFIDENCE_MARGIN: f32 = 0.3;

/// The length of the refinement window, in leaps. A shorter one is misled by changes of the
/// waveform, and a longer one blurs changes of pitch.
const WINDOW_LEAPS: f64 = 2.0;
/// The lower limit of that length, in fine samples (7 ms).
const SHORTEST_WINDOW: f64 = 336.0;

/// The window is limited to this many fine samples (20 ms), or to one leap if that is longer. On a
/// bass it would otherwise reach back into the previous note.
const LONG_WINDOW: f64 = 960.0;

/// The length, in leaps, of the shorter window that measures the instantaneous period.
const MOMENT_LEAPS: f64 = 1.1;
/// The lower limit of that length, in fine samples (5 ms).
const SHORTEST_MOMENT: f64 = 240.0;

/// Glides seldom last, so only this fraction of the measured glide is extrapolated.
const GLIDE_TRUST: f64 = 0.8;

/// A hop counts as steady only if the leap's correlation is above this, which shows that the
/// tracker has not missed a change.
const STEADY_CORRELATION: f32 = 0.99;
/// The leap's relative change in that hop must also be less than this.
const STEADY_GROWTH: f64 = 0.003;

/// After this many steady hops (43 ms), the search runs only once in this many hops, to save CPU.
const STEADY_HOPS: u32 = 16;

/// A mark whose lengths are in fine samples. It describes the middle of the latest `span` samples.
pub(super) struct Estimate {
    pub mark: Mark,
    pub span: f64,
    /// The instantaneous period, and the number of samples that it was measured over.
    pub moment: (f32, f64),
}

#[derive(Clone, Debug)]
pub(super) struct Tracker {
    level: Level,
    octave: Octave,
    /// The period and the leap that were chosen in the last search.
    chosen: Option<ChosenLags>,
    /// The last leap in fine samples, or 0 if there was none.
    leap: f64,
    glide: f64,
    /// For how many hops in a row the note has been steady.
    steady: u32,
}

#[derive(Clone, Copy, Debug)]
struct ChosenLags {
    period: Dip,
    leap: Dip,
    /// The number of periods in the leap, if that is a whole number.
    periods: Option<f32>,
}

impl Tracker {
    pub fn new() -> Self {
        Self {
            level: Level::new(),
            octave: Octave::default(),
            chosen: None,
            leap: 0.0,
            glide: 0.0,
            steady: 0,
        }
    }

    /// The number of hops until the next search. Searching is the most expensive step, so most
    /// searches are skipped during a steady note.
    pub fn hops_to_search(&self) -> u32 {
        if self.steady < STEADY_HOPS { 0 } else { STEADY_HOPS - 1 - self.steady % STEADY_HOPS }
    }

    /// Chooses the period among `candidates`, and the leap among all `dips`.
    pub fn choose(&mut self, dips: &[Dip], candidates: &[Dip]) {
        let hops = if self.steady < STEADY_HOPS { 1 } else { STEADY_HOPS };
        self.chosen = self.octave.choose(candidates, hops).map(|period| {
            let leap = best_leap(dips, period, self.leap as f32 / FINE_PER_COARSE as f32);
            ChosenLags { period, leap, periods: periods_in(dips, period.lag, leap.lag) }
        });
    }

    /// Refines the chosen leap. `age` is the number of fine samples since the onset; the window is
    /// shortened to keep clear of earlier audio.
    pub fn measure(
        &mut self,
        channels: &[BandChannel],
        age: usize,
        finds_moment: bool,
    ) -> Option<Estimate> {
        let kept = self.hops_to_search() > 0;
        let (last_leap, steady) =
            (std::mem::take(&mut self.leap), std::mem::take(&mut self.steady));
        let ChosenLags { period, leap, periods } = self.chosen?;
        let [rough_period, rough_leap] =
            [period, leap].map(|dip| f64::from(dip.lag) * FINE_PER_COARSE as f64);
        // The last result is the better guess, unless the dip has moved.
        let predicted = last_leap * (1.0 + self.glide * HOP);
        let has_moved = !kept && (predicted - rough_leap).abs() >= MOVED;
        let guess = if has_moved { rough_leap } else { predicted };
        let wanted = (WINDOW_LEAPS * guess).clamp(SHORTEST_WINDOW, LONG_WINDOW).max(guess) as usize;
        let heard = age.saturating_sub(guess as usize + FIT_LAGS);
        let window =
            wanted.min(heard).clamp(FINE_PER_TICK, LONGEST_WINDOW) / WINDOW_STEP * WINDOW_STEP;
        let comparison = Comparison { level: self.level, channels, window };
        let found = comparison.best_match(guess);

        let growth = found.lag / last_leap - 1.0;
        // Adding one period to a leap of many is also a small change, but it is not a glide.
        let most = GLIDE_GROWTH.min(0.5 * rough_period / rough_leap);
        let is_glide = growth.abs() < most && found.correlation > GLIDE_CORRELATION;
        let glide = if is_glide { growth / HOP } else { 0.0 };
        self.glide += HOP / (window as f64).max(GLIDE_HOPS * HOP) * (glide - self.glide);
        if self.glide.abs() < NO_GLIDE {
            self.glide = 0.0;
        }
        self.leap = found.lag;
        let fits = found.correlation > STEADY_CORRELATION && growth.abs() < STEADY_GROWTH;
        if fits && periods.is_some() && !self.octave.is_contested() {
            self.steady = steady.wrapping_add(1);
        }

        let mark = Mark {
            period: periods.map_or(rough_period, |count| found.lag / f64::from(count)) as f32,
            confidence: (1.0 - period.mismatch.max(leap.mismatch))
                .min(found.correlation + CONFIDENCE_MARGIN),
            leap: found.lag as f32,
            correlation: found.correlation,
            glide: (GLIDE_TRUST * self.glide) as f32,
            ..Mark::exact(0.0)
        };
        let span = found.lag + window as f64;
        let mut moment = (mark.period, span);
        let brief =
            (MOMENT_LEAPS * found.lag).max(SHORTEST_MOMENT) as usize / WINDOW_STEP * WINDOW_STEP;
        if let Some(count) = periods.filter(|_| finds_moment && brief < window) {
            let lag = Comparison { window: brief, ..comparison }.best_lag(found.lag);
            moment = ((lag / f64::from(count)) as f32, lag + brief as f64);
        }
        Some(Estimate { mark, span, moment })
    }
}

/// Chooses the lag to leap by. On a high note, a leap of several periods needs fewer crossfades
/// than a leap of one, and so does less harm to noise and inharmonic partials. In a chord or a
/// change of note, the best lag need not be a multiple of the period at all.
fn best_leap(dips: &[Dip], period: Dip, last: f32) -> Dip {
    let longest = LEAPS.end.max(period.lag * (1.0 + SAME));
    let least = if period.mismatch < CLEAR_PERIOD { period.lag } else { 0.0 };
    let cost = |dip: &Dip| {
        let loyalty =
            if (dip.lag - last).abs() < LOYAL_SHARE * last + LOYAL_MARGIN { LOYALTY } else { 1.0 };
        (dip.mismatch + COST_OF_LAG * dip.lag.max(least)) * loyalty
    };
    let candidates =
        dips.iter().skip_while(|dip| dip.lag < LEAPS.start).take_while(|dip| dip.lag <= longest);
    let best = candidates.map(|dip| (cost(dip), *dip)).reduce(|a, b| if b.0 < a.0 { b } else { a });
    best.map_or(period, |(_, dip)| dip)
}

/// The number of periods in `leap`, if that is close to a whole number.
fn periods_in(dips: &[Dip], mut period: f32, leap: f32) -> Option<f32> {
    let mut multiple = SHARPENING;
    while multiple * period < leap {
        period = nearest(dips, multiple * period).map_or(period, |dip| dip.lag / multiple);
        multiple *= SHARPENING;
    }
    let count = (leap / period + 0.5) as u32 as f32;
    (count >= 1.0 && (leap / period - count).abs() < (WHOLE_EACH * count).min(WHOLE_MOST))
        .then_some(count)
}
