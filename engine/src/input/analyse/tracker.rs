//! From dips to a mark: the period, the best leap, and how fast they change.

use super::band::{Channel, FINE, FINE_PER_COARSE};
use super::difference::Dip;
use super::octave::{Octave, SAME, nearest};
use super::refine::{FIT_LAGS, LONGEST_WINDOW, WINDOW_STEP, refine};
use crate::input::tape::Mark;
use crate::tick::HOP_TICKS;
use fearless_simd::Level;

const HOP: f64 = (HOP_TICKS * FINE) as f64;

/// The lags to leap by, unless the period is longer: 3 to 17 ms.
const LEAPS: std::ops::Range<f32> = 36.0..210.0;

/// The mismatch that each coarse value of lag counts as. A shorter leap keeps better time.
const COST_OF_LAG: f32 = 0.1 / 180.0;

/// A period with less mismatch than this is clear, and no shorter leap is any cheaper: it would
/// flip the harmonics that it does not fit.
const CLEAR_PERIOD: f32 = 0.1;

/// A lag within this share and these coarse values of the last leap has its cost scaled by this,
/// since staying with it keeps its glide.
const LOYAL_SHARE: f32 = 0.08;
const LOYAL_MARGIN: f32 = 0.5;
const LOYALTY: f32 = 0.85;

/// A short period is too rough to divide a leap by, so it is sharpened on multiples that rise by
/// this factor.
const SHARPENING: f32 = 3.0;

/// A leap is whole periods within this share of a period for each, and at most this share.
const WHOLE_EACH: f32 = 0.02;
const WHOLE_MOST: f32 = 0.25;

/// A dip this many fine values from the last leap's continuation is beyond the refinement's reach.
const MOVED: f64 = 3.0;

/// A change of the leap is a glide if it is under this share in a hop, at over this correlation.
const GLIDE_GROWTH: f64 = 0.03;
const GLIDE_CORRELATION: f32 = 0.65;

/// A glide is smoothed over the window, but over at least this many hops; under this it is none.
const GLIDE_HOPS: f64 = 2.0;
const NO_GLIDE: f64 = 1e-20;

/// The confidence exceeds the leap's correlation by at most this. A band of noise repeats over one
/// short period, but not over a leap.
const CONFIDENCE_MARGIN: f32 = 0.3;

/// A leap is measured over this many times its own length, and no fewer fine values than these.
/// Less follows the changes of the waveshape, and more blurs those of the pitch.
const WINDOW_LEAPS: f64 = 2.0;
const SHORTEST_WINDOW: f64 = 336.0;

/// A window exceeds this many fine values, 20 ms, only to span one leap. A bass's would otherwise
/// reach back into the note before.
const LONG_WINDOW: f64 = 960.0;

/// The period of the moment is measured over this many leaps, and no fewer fine values than these.
const MOMENT_LEAPS: f64 = 1.1;
const SHORTEST_MOMENT: f64 = 240.0;

/// Glides seldom last, so only this share of one is carried forward.
const GLIDE_TRUST: f64 = 0.8;

/// A leap that fits this well, and grows by less than this in a hop, has not missed any change.
const STEADY_CORRELATION: f32 = 0.99;
const STEADY_GROWTH: f64 = 0.003;

/// After this many such hops, the search for a better leap comes only once in as many again.
const STEADY_HOPS: u32 = 16;

/// A mark in fine values, for the middle of the latest `span` of them.
pub(super) struct Estimate {
    pub mark: Mark,
    pub span: f64,
    /// The period over the latest part of that, and the length of that part.
    pub moment: (f32, f64),
}

#[derive(Clone, Debug)]
pub(super) struct Tracker {
    level: Level,
    octave: Octave,
    /// The period and the leap that were chosen in the last search.
    chosen: Option<Choice>,
    /// The last leap in fine values, or 0.
    leap: f64,
    glide: f64,
    /// For how many hops in a row the note has been steady.
    steady: u32,
}

#[derive(Clone, Copy, Debug)]
struct Choice {
    period: Dip,
    leap: Dip,
    /// How many periods make up the leap, if a whole number do.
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

    /// Searching is the costliest step, and a steady note can mostly do without.
    pub fn hops_to_search(&self) -> u32 {
        if self.steady < STEADY_HOPS { 0 } else { STEADY_HOPS - 1 - self.steady % STEADY_HOPS }
    }

    pub fn choose(&mut self, dips: &[Dip]) {
        let hops = if self.steady < STEADY_HOPS { 1 } else { STEADY_HOPS };
        self.chosen = self.octave.choose(dips, hops).map(|period| {
            let leap = best_leap(dips, period, self.leap as f32 / FINE_PER_COARSE as f32);
            Choice { period, leap, periods: periods_in(dips, period.lag, leap.lag) }
        });
    }

    /// `age` is the number of fine values since the onset; none before it is used.
    pub fn measure(
        &mut self,
        channels: &[Channel],
        age: usize,
        finds_moment: bool,
    ) -> Option<Estimate> {
        let kept = self.hops_to_search() > 0;
        let (last_leap, steady) =
            (std::mem::take(&mut self.leap), std::mem::take(&mut self.steady));
        let Choice { period, leap, periods } = self.chosen?;
        let [rough_period, rough_leap] =
            [period, leap].map(|dip| f64::from(dip.lag) * FINE_PER_COARSE as f64);
        // The last result is the better guess, unless the dip has moved.
        let predicted = last_leap * (1.0 + self.glide * HOP);
        let has_moved = !kept && (predicted - rough_leap).abs() >= MOVED;
        let guess = if has_moved { rough_leap } else { predicted };
        let wanted = (WINDOW_LEAPS * guess).clamp(SHORTEST_WINDOW, LONG_WINDOW).max(guess) as usize;
        let heard = age.saturating_sub(guess as usize + FIT_LAGS);
        let window = wanted.min(heard).clamp(FINE, LONGEST_WINDOW) / WINDOW_STEP * WINDOW_STEP;
        let found = refine(self.level, channels, guess, window);

        let growth = found.lag / last_leap - 1.0;
        // One period more in a leap of many is a small change too, but no glide.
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
            offset: 0.0,
        };
        let span = found.lag + window as f64;
        let mut moment = (mark.period, span);
        let brief =
            (MOMENT_LEAPS * found.lag).max(SHORTEST_MOMENT) as usize / WINDOW_STEP * WINDOW_STEP;
        if let Some(count) = periods.filter(|_| finds_moment && brief < window) {
            let lag = refine(self.level, channels, found.lag, brief).lag;
            moment = ((lag / f64::from(count)) as f32, lag + brief as f64);
        }
        Some(Estimate { mark, span, moment })
    }
}

/// The lag to leap by. Several periods of a high note disturb its noise and its stretched partials
/// less often than one does; in a chord or a change of note, the best lag is no period at all.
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
