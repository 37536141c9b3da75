//! The step kernels: windowed sincs whose cutoff follows the read speed. All voices share them.

use crate::control::rules::StepKind;
use std::sync::LazyLock;
use untangle_core::render::StepKernel;
use untangle_core::{Ladder, SincDesign, Taps};

/// A rung's sinc is at most this many times wider than the read speed needs, and is then padded
/// by these frames to whole vectors.
const RUNG_EXCESS: f64 = 1.2;
const PADDING: f64 = 5.0;

static STANDARD: LazyLock<Ladder<Vec<Taps>>> = LazyLock::new(|| ladder(SincDesign::STANDARD));
static HIGH: LazyLock<Ladder<Vec<Taps>>> = LazyLock::new(|| ladder(SincDesign::HIGH));

fn ladder(design: SincDesign) -> Ladder<Vec<Taps>> {
    let storage = vec![Taps::default(); design.ladder_storage()];
    Ladder::new(design, storage).expect("the storage is made to measure")
}

/// Builds the tables. Call it before the audio thread needs them.
pub(crate) fn prepare() {
    LazyLock::force(&STANDARD);
    LazyLock::force(&HIGH);
}

/// The step kernel of High quality, for work on a [`Cylinder`](untangle_core::Cylinder).
pub fn step_kernel() -> &'static Ladder<Vec<Taps>> {
    &HIGH
}

pub(super) fn kernel(step: StepKind, speed: f64) -> StepKernel<'static> {
    match step {
        StepKind::Linear => StepKernel::Linear,
        StepKind::ShortSinc => StepKernel::Sinc(STANDARD.rung(speed)),
        StepKind::LongSinc => StepKernel::Sinc(HIGH.rung(speed)),
    }
}

/// A bound on the frames that a kernel reads ahead. Unlike the ladder's rungs, it rises smoothly.
pub(super) fn reach(step: StepKind, speed: f64) -> f64 {
    let half_width = match step {
        StepKind::Linear => return 2.0,
        StepKind::ShortSinc => 16.0,
        StepKind::LongSinc => 32.0,
    };
    RUNG_EXCESS * half_width * speed.max(1.0) + PADDING
}
