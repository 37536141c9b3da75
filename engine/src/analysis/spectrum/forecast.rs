//! Decides which linear predictor continues a sound, and when to fit a new one.
//!
//! Live input needs a prediction for every node. One long model serves all voices and channels, and the
//! next one is fitted meanwhile, a few stages at a time, so that no block of audio bears the whole
//! cost. Sound that has all arrived needs a prediction only just before an attack, and gets a short model of
//! its own.
//! Lengths are in samples of the low band, at 12 kHz.

use super::band::{HALF, LOW, SIZE, Samples};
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
const RINGING: Plan = Plan { order: ORDER, samples: FITTED, stages: 96 };
/// A young note changes quickly, and gains more from a fresh model than from a large one.
const YOUNG: Plan = Plan { order: 256, samples: 1280, stages: 256 };
/// The quick model is fitted as part of the snapshot that needs it.
const QUICK: Plan = Plan { order: 96, samples: 768, stages: 96 };

/// The quick fit and a prediction are each done in this many steps.
pub(crate) const PARTS: usize = 4;

/// The long model is used for this many samples (50 ms) to each side of the end of its data.
const FRESH_SAMPLES: i64 = 600;

#[derive(Debug)]
struct LongModel {
    model: Model,
    /// The number of the sample at which its data ended.
    end: i64,
}

#[derive(Debug)]
pub(crate) struct Forecast {
    level: Level,
    long: Option<LongModel>,
    /// The fit of the next long model, and the number of the sample at which its data end.
    long_fit: Fit,
    long_fit_end: i64,
    /// The long fit's stages for each node, and how many have been done in this control step.
    stages: usize,
    done: usize,
    /// Whether the fit was running when the step began, and the model that it has finished since.
    is_fitting: bool,
    fitted: Option<LongModel>,
    quick: Model,
    quick_fit: Fit,
    /// Whether the quick model is the one that was last prepared.
    uses_quick: bool,
    /// The indices that are to be predicted, counted from one hop before the longest window.
    future: Range<usize>,
}

impl Forecast {
    pub fn new() -> Self {
        Self {
            level: Level::new(),
            long: None,
            long_fit: Fit::new(),
            long_fit_end: 0,
            stages: 0,
            done: 0,
            is_fitting: false,
            fitted: None,
            quick: Model::SILENT,
            quick_fit: Fit::new(),
            uses_quick: true,
            future: 0..0,
        }
    }

    pub fn clear(&mut self) {
        (self.long, self.fitted, self.is_fitting) = (None, None, false);
        self.long_fit.stop();
    }

    /// A fit starts and ends only between control steps, as far as the snapshots can tell. Within a step, the order of
    /// their work and its own depends on the size of the blocks.
    pub fn begin_step(&mut self) {
        // A model is kilobytes long, so it is moved only when there is a new one.
        if self.fitted.is_some() {
            self.long = self.fitted.take();
        }
        (self.done, self.is_fitting) = (0, self.long_fit.is_running());
    }

    /// Goes on with the long fit, until this step has done this `share` of a node's stages.
    pub fn work(&mut self, share: f64) {
        let due = if self.is_fitting { (share * self.stages as f64) as usize } else { 0 };
        let stages = due.saturating_sub(std::mem::replace(&mut self.done, due));
        if let Some(model) = self.long_fit.advance(self.level, stages) {
            self.fitted = Some(LongModel { model, end: self.long_fit_end });
        }
    }

    /// Chooses a model that continues so many `channels` of `samples` into this `future`.
    pub fn prepare(
        &mut self,
        samples: &Samples,
        channels: usize,
        future: Range<usize>,
        is_live: bool,
    ) {
        self.future = future;
        if self.future.is_empty() {
            return;
        }
        let usable = samples.known.min(self.future.start + LOW.past - HALF - LOW.hop());
        let end = samples.first + usable as i64;
        let latest = |most: usize| {
            (0..channels).map(move |it| &samples.channel(it)[usable.saturating_sub(most)..usable])
        };
        if is_live && !self.is_fitting && !self.long_fit.is_running() {
            let plan = if self.future.end == LOW.hop() + SIZE { RINGING } else { YOUNG };
            self.long_fit.begin(latest(plan.samples), plan.order);
            (self.stages, self.long_fit_end) = (plan.stages, end);
        }
        let is_fresh = |long: &LongModel| (end - long.end).abs() < FRESH_SAMPLES;
        self.uses_quick = !(is_live && self.long.as_ref().is_some_and(is_fresh));
        if self.uses_quick {
            self.quick = Model::SILENT;
            self.quick_fit.begin(latest(QUICK.samples), QUICK.order);
        }
    }

    /// Does one part of the short model's fit, if that was chosen.
    pub fn fit_quickly(&mut self) {
        if let Some(model) = self.quick_fit.advance(self.level, QUICK.stages / PARTS) {
            self.quick = model;
        }
    }

    fn chosen(&self) -> &Model {
        let long = self.long.as_ref().filter(|_| !self.uses_quick);
        long.map_or(&self.quick, |long| &long.model)
    }

    /// Predicts the `part` of the future that has this number, in each of `channels`.
    pub fn predict(&self, channels: &mut [Vec<f32>], part: usize) {
        let (model, level, known) = (self.chosen(), self.level, self.future.start);
        let [start, end] = [part, part + 1].map(|it| known + it * self.future.len() / PARTS);
        for pair in channels.chunks_mut(2).filter(|_| start < end) {
            match pair {
                [left, right] => model.predict(level, [left, right], known, start..end),
                [only, ..] => model.predict(level, [only], known, start..end),
                [] => {}
            }
        }
    }
}
