//! Decides which linear predictor continues a sound, and when to fit a new one.
//!
//! Live input needs a prediction for every node. One long model serves all voices and channels, and the
//! next one is fitted meanwhile, a few stages in each step, so that no block of audio bears the whole
//! cost. Anything else needs a prediction only just before an attack, and gets a short model at once.
//! Lengths are in samples of the low band, at 12 kHz.

use super::band::Samples;
use super::predictor::{FITTED, Fit, Model, ORDER};
use fearless_simd::Level;
use std::ops::Range;

/// The size of a model, and how quickly it is fitted.
#[derive(Clone, Copy, Debug)]
struct Plan {
    order: usize,
    samples: usize,
    /// The stages in each slice of work. There are two slices for each node, which is every 4 ms.
    stages: usize,
}

/// A chord that has been ringing needs a high order to part its partials.
const RINGING: Plan = Plan { order: ORDER, samples: FITTED, stages: 64 };
/// A young note changes quickly, and gains more from a fresh model than from a large one.
const YOUNG: Plan = Plan { order: 256, samples: 1280, stages: 128 };
/// This one is fitted at once.
const QUICK: Plan = Plan { order: 96, samples: 768, stages: 96 };

/// The long model is used for this many samples (50 ms) to each side of the end of its data.
const FRESH_SAMPLES: i64 = 600;

#[derive(Debug)]
pub(super) struct Forecast {
    level: Level,
    /// The long model, and the number of the sample at which its data ended.
    model: Option<(Model, i64)>,
    /// The next long model, and the same for it.
    running: (Fit, i64),
    /// The stages in each of its slices.
    slice: usize,
    quick: Fit,
    /// The model that was last prepared.
    chosen: Model,
}

impl Forecast {
    pub fn new() -> Self {
        Self {
            level: Level::new(),
            model: None,
            running: (Fit::new(), 0),
            quick: Fit::new(),
            slice: 0,
            chosen: Model::SILENT,
        }
    }

    pub fn clear(&mut self) {
        self.model = None;
        self.running.0.stop();
    }

    /// Whether a long fit is under way.
    pub fn is_fitting(&self) -> bool {
        self.running.0.is_running()
    }

    /// Does one slice of that fit.
    pub fn work(&mut self) {
        let (fit, end) = &mut self.running;
        if let Some(model) = fit.advance(self.level, self.slice) {
            self.model = Some((model, *end));
        }
    }

    /// Chooses a model that continues the first `usable` values of so many `channels` of `samples`.
    pub fn prepare(
        &mut self,
        samples: &Samples,
        channels: usize,
        usable: usize,
        is_live: bool,
        is_ringing: bool,
    ) {
        let usable = usable.min(samples.known);
        let end = samples.first + usable as i64;
        let latest = |most: usize| {
            (0..channels).map(move |it| &samples.channel(it)[usable.saturating_sub(most)..usable])
        };
        if is_live && !self.is_fitting() {
            let plan = if is_ringing { RINGING } else { YOUNG };
            self.running.0.begin(latest(plan.samples), plan.order);
            self.slice = plan.stages;
            self.running.1 = end;
        }
        self.chosen = match &self.model {
            Some((model, at)) if is_live && (end - at).abs() < FRESH_SAMPLES => model.clone(),
            _ => {
                self.quick.begin(latest(QUICK.samples), QUICK.order);
                self.quick.advance(self.level, QUICK.stages).unwrap_or(Model::SILENT)
            }
        };
    }

    /// Predicts the range `future` of each of `channels` with that model, from what comes before it.
    pub fn predict(&self, channels: &mut [Vec<f32>], future: Range<usize>) {
        let (model, level, Range { start, end }) = (&self.chosen, self.level, future);
        for pair in channels.chunks_mut(2).filter(|_| start < end) {
            match pair {
                [left, right] => model.predict(level, [&mut left[..end], &mut right[..end]], start),
                [only, ..] => model.predict(level, [&mut only[..end]], start),
                [] => {}
            }
        }
    }
}
