//! Decides which linear predictor continues a sound, and when to fit a new one.
//!
//! Live input needs a prediction for every node. One long model serves all voices and channels, and the
//! next one is fitted meanwhile, a few stages at a time, so that no block of audio bears the whole
//! cost. Sound that has all arrived needs a prediction only just before an attack, and gets a short model of
//! its own.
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
    /// The stages that are done for each node, which is every 4 ms.
    stages: usize,
}

/// A chord that has been ringing needs a high order to part its partials.
const RINGING: Plan = Plan { order: ORDER, samples: FITTED, stages: 128 };
/// A young note changes quickly, and gains more from a fresh model than from a large one.
const YOUNG: Plan = Plan { order: 256, samples: 1280, stages: 256 };
/// This one is fitted as part of the analysis that needs it, in so many parts.
const QUICK: Plan = Plan { order: 96, samples: 768, stages: 96 };
pub(super) const QUICK_FIT_PARTS: usize = 4;

/// The long model is used for this many samples (50 ms) to each side of the end of its data.
const FRESH_SAMPLES: i64 = 600;

#[derive(Debug)]
pub(super) struct Forecast {
    level: Level,
    /// The long model, and the number of the sample at which its data ended.
    model: Option<(Model, i64)>,
    /// The next long model, and the same for it.
    running: (Fit, i64),
    /// Its stages for each node, and how many of this node's have been done.
    stages: usize,
    done: usize,
    /// The short model and its fit, and whether that is the one that was last prepared.
    quick: (Model, Fit),
    uses_quick: bool,
}

impl Forecast {
    pub fn new() -> Self {
        Self {
            level: Level::new(),
            model: None,
            running: (Fit::new(), 0),
            stages: 0,
            done: 0,
            quick: (Model::SILENT, Fit::new()),
            uses_quick: true,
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

    pub fn begin_node(&mut self) {
        self.done = 0;
    }

    /// Goes on with that fit, until this `share` of the node's stages have been done.
    pub fn work(&mut self, share: f64) {
        let (fit, end) = &mut self.running;
        let due = (share * self.stages as f64) as usize;
        let stages = due.saturating_sub(std::mem::replace(&mut self.done, due));
        if let Some(model) = fit.advance(self.level, stages) {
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
            (self.stages, self.running.1) = (plan.stages, end);
        }
        let is_fresh = |(_, at): &(Model, i64)| (end - at).abs() < FRESH_SAMPLES;
        self.uses_quick = !(is_live && self.model.as_ref().is_some_and(is_fresh));
        if self.uses_quick {
            self.quick.0 = Model::SILENT;
            self.quick.1.begin(latest(QUICK.samples), QUICK.order);
        }
    }

    /// Does one part of the short model's fit, if that was chosen.
    pub fn fit_quickly(&mut self) {
        if let Some(model) = self.quick.1.advance(self.level, QUICK.stages / QUICK_FIT_PARTS) {
            self.quick.0 = model;
        }
    }

    /// Predicts the range `future` of each of `channels` with the chosen model, from what comes before it.
    pub fn predict(&self, channels: &mut [Vec<f32>], future: Range<usize>) {
        let long = self.model.as_ref().filter(|_| !self.uses_quick);
        let model = long.map_or(&self.quick.0, |(model, _)| model);
        let (level, Range { start, end }) = (self.level, future);
        for pair in channels.chunks_mut(2).filter(|_| start < end) {
            match pair {
                [left, right] => model.predict(level, [&mut left[..end], &mut right[..end]], start),
                [only, ..] => model.predict(level, [&mut only[..end]], start),
                [] => {}
            }
        }
    }
}
