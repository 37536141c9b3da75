//! From dips to a mark: the period, the best leap, and how fast they change.

use super::band::{Channel, FINE, FINE_PER_COARSE};
use super::octave::{Octave, SAME, nearest};
use super::refine::{LONGEST_WINDOW, refine};
use super::survey::Dip;
use crate::tape::{HOP_TICKS, Mark};
use fearless_simd::Level;

const HOP: f64 = (HOP_TICKS * FINE) as f64;

/// The lags to leap by, unless the period is longer: 3 to 17 ms.
const LEAPS: std::ops::Range<f32> = 36.0..210.0;

/// The mismatch that each coarse value of lag counts as. A shorter leap keeps better time.
const COST_OF_LAG: f32 = 0.1 / 180.0;

/// A leap is measured over this many times its own length, and no fewer fine values than these.
/// Less follows the changes of the waveshape, and more blurs those of the pitch.
const WINDOW_LEAPS: f64 = 2.3;
const SHORTEST_WINDOW: f64 = 336.0;

/// Glides seldom last, so only this share of one is carried forward.
const GLIDE_TRUST: f64 = 0.8;

/// A leap that fits this well, and grows by less than this in a hop, has not missed any change.
const STEADY_LIKENESS: f32 = 0.99;
const STEADY_GROWTH: f64 = 0.003;

/// After this many such hops, the search for a better leap comes only once in as many again.
const STEADY_HOPS: u32 = 16;

/// A mark in fine values, for the middle of the latest `span` of them.
pub(super) struct Estimate {
    pub mark: Mark,
    pub span: f64,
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
        self.chosen = self.octave.choose(dips).map(|period| {
            let leap = best_leap(dips, period, self.leap as f32 / FINE_PER_COARSE as f32);
            Choice { period, leap, periods: periods_in(dips, period.lag, leap.lag) }
        });
    }

    /// `age` is the number of fine values since the onset; none before it is used.
    pub fn measure(&mut self, channels: &[Channel], age: usize) -> Option<Estimate> {
        let kept = self.hops_to_search() > 0;
        let (last_leap, steady) =
            (std::mem::take(&mut self.leap), std::mem::take(&mut self.steady));
        let Choice { period, leap, periods } = self.chosen?;
        let [rough_period, rough_leap] =
            [period, leap].map(|dip| f64::from(dip.lag) * FINE_PER_COARSE as f64);
        // The last result is the better guess, unless the dip has moved.
        let predicted = last_leap * (1.0 + self.glide * HOP);
        let has_moved = !kept && (predicted - rough_leap).abs() >= 3.0;
        let guess = if has_moved { rough_leap } else { predicted };
        let wanted = (WINDOW_LEAPS * guess).max(SHORTEST_WINDOW) as usize;
        let heard = age.saturating_sub(guess as usize + 8);
        let window = wanted.min(heard).clamp(FINE, LONGEST_WINDOW) / 16 * 16;
        let found = refine(self.level, channels, guess, window);

        let growth = found.lag / last_leap - 1.0;
        let glide = if growth.abs() < 0.03 && found.likeness > 0.65 && 2 * window > guess as usize {
            growth / HOP
        } else {
            0.0
        };
        self.glide += HOP / (window as f64).max(2.0 * HOP) * (glide - self.glide);
        if self.glide.abs() < 1e-20 {
            self.glide = 0.0;
        }
        self.leap = found.lag;
        let fits = found.likeness > STEADY_LIKENESS && growth.abs() < STEADY_GROWTH;
        if fits && periods.is_some() && !self.octave.is_contested() {
            self.steady = steady.wrapping_add(1);
        }

        let mark = Mark {
            period: periods.map_or(rough_period, |count| found.lag / f64::from(count)) as f32,
            // A band of noise repeats over one short period, but not over a leap.
            confidence: (1.0 - period.mismatch.max(leap.mismatch)).min(found.likeness + 0.3),
            leap: found.lag as f32,
            likeness: found.likeness,
            glide: (GLIDE_TRUST * self.glide) as f32,
        };
        Some(Estimate { mark, span: found.lag + window as f64 })
    }
}

/// The lag to leap by. Several periods of a high note disturb its noise and its stretched partials
/// less often than one does; in a chord or a change of note, the best lag is no period at all.
fn best_leap(dips: &[Dip], period: Dip, last: f32) -> Dip {
    let longest = LEAPS.end.max(period.lag * (1.0 + SAME));
    // A part of a clear period is no bargain: it would flip the harmonics that it does not fit.
    let least = if period.mismatch < 0.1 { period.lag } else { 0.0 };
    // Staying with the last lag keeps its glide.
    let cost = |dip: &Dip| {
        let loyalty = if (dip.lag - last).abs() < 0.08 * last + 0.5 { 0.85 } else { 1.0 };
        (dip.mismatch + COST_OF_LAG * dip.lag.max(least)) * loyalty
    };
    let candidates =
        dips.iter().skip_while(|dip| dip.lag < LEAPS.start).take_while(|dip| dip.lag <= longest);
    let best = candidates.map(|dip| (cost(dip), *dip)).reduce(|a, b| if b.0 < a.0 { b } else { a });
    best.map_or(period, |(_, dip)| dip)
}

fn periods_in(dips: &[Dip], mut period: f32, leap: f32) -> Option<f32> {
    // A short period is too rough to divide by, so sharpen it on its multiples first.
    let mut multiple = 3.0;
    while multiple * period < leap {
        period = nearest(dips, multiple * period).map_or(period, |dip| dip.lag / multiple);
        multiple *= 3.0;
    }
    let count = (leap / period + 0.5) as u32 as f32;
    (count >= 1.0 && (leap / period - count).abs() < (0.02 * count).min(0.25)).then_some(count)
}
