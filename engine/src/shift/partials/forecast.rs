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
const RINGING: Plan = Plan { order: ORDER, samples: FITTED, stages: 128 };
/// A young note changes quickly, and gains more from a fresh model than from a large one.
const YOUNG: Plan = Plan { order: 256, samples: 1280, stages: 256 };
/// This one is fitted as part of the analysis that needs it.
const QUICK: Plan = Plan { order: 96, samples: 768, stages: 96 };

/// That fit and a prediction are each done in this many parts, so that they can be spread over several blocks.
pub(super) const PARTS: usize = 4;

/// The short fit takes about this many microseconds. A prediction takes one for this many products, and
/// each of its samples has the overhead of this many more.
const QUICK_FIT_MICROSECONDS: usize = 20;
const PRODUCTS_PER_MICROSECOND: usize = 12_000;
const OVERHEAD_PRODUCTS: usize = 140;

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
    /// The indices that are to be predicted, counted from one hop before the longest window.
    future: Range<usize>,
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
            future: 0..0,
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
        if is_live && !self.is_fitting() {
            let plan = if self.future.end == LOW.hop() + SIZE { RINGING } else { YOUNG };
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
        if let Some(model) = self.quick.1.advance(self.level, QUICK.stages / PARTS) {
            self.quick.0 = model;
        }
    }

    /// Roughly the microseconds that each part of that fit and of the prediction will take.
    pub fn costs(&self) -> [usize; 2] {
        let fit = if self.quick.1.is_running() { QUICK_FIT_MICROSECONDS } else { 0 };
        let order = if self.uses_quick { QUICK.order } else { self.chosen().order() };
        let products = self.future.len() * (order + OVERHEAD_PRODUCTS);
        [fit, products / PRODUCTS_PER_MICROSECOND].map(|whole| whole.div_ceil(PARTS))
    }

    fn chosen(&self) -> &Model {
        let long = self.model.as_ref().filter(|_| !self.uses_quick);
        long.map_or(&self.quick.0, |(model, _)| model)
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
