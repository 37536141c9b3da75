//! Finds the latest pluck in live sound, even a soft one among strings that still ring.
//!
//! Such a pluck hardly raises the level, but it fills the troughs between the partials. So this measures the spectral flux:
//! the decibels by which each bin rises above what was near it just before. It works only when it is asked, and then looks
//! back over what it has missed.

use super::spectrum::band::LOW;
use crate::resident;
use crate::tape::Tape;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};
use std::f32::consts::PI;
use std::sync::Arc;
use untangle_core::render::Signal;

/// The samples of a window (21 ms, at about 12 kHz), and those from one window to the next (5 ms).
const SIZE: usize = 256;
const STEP: usize = 64;
/// The bins that are heard (to 2.4 kHz). Most of what a soft hammer or a finger adds is there.
const BINS: usize = 51;

/// A window is compared with this many earlier ones (64 ms), which span a beat between close partials.
const COMPARED_WINDOWS: usize = 12;
/// The windows just before it are left out of that comparison, since they already have some of the pluck.
const SKIPPED_WINDOWS: usize = 1;
const KEPT_WINDOWS: usize = COMPARED_WINDOWS + SKIPPED_WINDOWS;

/// A pluck is found if it has come within this many windows (85 ms).
const RECENT_WINDOWS: usize = 16;

/// A bin's power counts as at least this share of the strongest's (−40 dB), so that hiss and rounding errors add little.
const LEAST_SHARE: f32 = 1e-4;

/// A pluck among ringing strings raises the mean bin by this many decibels. One in a single line must raise it by the second
/// number, since a vibrato raises some bins too.
const IN_A_CHORD_DECIBELS: f32 = 0.3;
const IN_A_LINE_DECIBELS: f32 = 0.9;

/// A bin is new only above this share (−6 dB) of what its neighbours had, since a partial may have moved from there.
const NEIGHBOUR_SHARE: f32 = 0.25;

/// This share (−15 dB) of a pluck's power is new. The noise of damping a chord, and a pluck's echo, bring less.
const NEW_SHARE: f32 = 0.03;

/// A sound has stopped dead if a window's last so many samples (1.3 ms) have less than this share (−34 dB) of its peak.
const CUT_SAMPLES: usize = 16;
const CUT_SHARE: f32 = 0.02;

type Powers = [f32; BINS];

pub(crate) struct Plucks {
    fft: Arc<dyn Fft<f32>>,
    weights: [f32; SIZE],
    scratch: Vec<Complex32>,
    /// The latest windows' spectra, the newest first.
    kept: Vec<Powers>,
    /// The numbers of the windows that have been heard without a gap.
    heard: std::ops::Range<i64>,
    /// Whether the last window showed a pluck, and the frame at which the latest pluck began.
    is_rising: bool,
    latest: Option<i64>,
}

impl Plucks {
    pub fn new() -> Self {
        let fft = FftPlanner::new().plan_fft_forward(SIZE);
        Self {
            scratch: resident::filled(Complex32::ZERO, fft.get_inplace_scratch_len()),
            fft,
            weights: std::array::from_fn(|at| (PI * at as f32 / SIZE as f32).sin().powi(2)),
            kept: resident::filled([0.0; BINS], KEPT_WINDOWS),
            heard: 0..0,
            is_rising: false,
            latest: None,
        }
    }

    /// Call it when the tape starts again.
    pub fn forget(&mut self) {
        (self.heard, self.is_rising, self.latest) = (0..0, false, None);
    }

    /// The frame at which the latest pluck on `tape` began. It is known about 15 ms later.
    pub fn latest(&mut self, tape: &Tape) -> Option<i64> {
        let step = (STEP as f64 * LOW.stride(tape)) as i64;
        let end = tape.end() / step + 1;
        let first = end - (RECENT_WINDOWS + KEPT_WINDOWS) as i64;
        if self.heard.end < first {
            self.forget();
            self.heard = first..first;
        }
        let least_decibels = if tape.is_line() { IN_A_LINE_DECIBELS } else { IN_A_CHORD_DECIBELS };
        for window in self.heard.end..end {
            let powers = self.powers(tape, window * step);
            let is_judged = window >= self.heard.start + KEPT_WINDOWS as i64;
            let is_rising = is_judged
                && self.shows_pluck(&powers, least_decibels)
                && !is_cut_off(tape, window * step);
            if is_rising && !self.is_rising {
                // The pluck is well inside the window by the time that it shows.
                self.latest = Some((window - 1 - SKIPPED_WINDOWS as i64) * step);
            }
            (self.is_rising, self.heard.end) = (is_rising, window + 1);
            self.kept.rotate_right(1);
            self.kept[0] = powers;
        }
        self.latest
    }

    /// The spectrum of all channels, in the window that ends at frame `end`.
    fn powers(&mut self, tape: &Tape, end: i64) -> Powers {
        let (stride, mut powers) = (LOW.stride(tape), [0.0; BINS]);
        let frames = |samples: usize| (samples as f64 * stride) as usize;
        let length = frames(SIZE);
        for channel in 0..tape.channels() {
            // Below 12 kHz the stride is under a frame, so the last sample is the frame at `end` itself.
            let window = tape.window(channel, end - length as i64, length + 1);
            // What is aliased rises with a pluck too, so the sound is decimated without a filter.
            let mut bins: [Complex32; SIZE] = std::array::from_fn(|at| {
                (self.weights[at] * window[length - frames(SIZE - at)]).into()
            });
            self.fft.process_with_scratch(&mut bins, &mut self.scratch);
            powers.iter_mut().zip(bins).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        powers
    }

    fn shows_pluck(&self, powers: &Powers, least_decibels: f32) -> bool {
        let compared = &self.kept[SKIPPED_WINDOWS..];
        let before: Powers =
            std::array::from_fn(|bin| compared.iter().map(|it| it[bin]).fold(0.0, f32::max));
        let floor = before.iter().fold(f32::MIN_POSITIVE, |most, it| most.max(LEAST_SHARE * it));
        let near = before.array_windows().map(|[a, b, c]| b.max(NEIGHBOUR_SHARE * a.max(*c)));
        let rises = near.zip(&powers[1..]).filter(|(near, power)| *power > near);
        let (mut decibels, mut new) = (0.0, 0.0);
        for (near, power) in rises {
            decibels += 10.0 * ((power + floor) / (near + floor)).log10() / BINS as f32;
            new += power - near;
        }
        decibels > least_decibels && new > NEW_SHARE * powers.iter().sum::<f32>()
    }
}

/// Whether the sound has stopped dead in the window that ends at frame `end`. That clicks as a pluck does.
fn is_cut_off(tape: &Tape, end: i64) -> bool {
    let peak = |samples: usize| tape.peak(end - (samples as f64 * LOW.stride(tape)) as i64..end);
    peak(CUT_SAMPLES) < CUT_SHARE * peak(SIZE)
}

impl std::fmt::Debug for Plucks {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Plucks").field("latest", &self.latest).finish_non_exhaustive()
    }
}
