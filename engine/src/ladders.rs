//! The step kernels, which interpolate between samples. They are windowed sincs whose cutoff
//! follows the read speed, to prevent aliasing.
//!
//! A ladder is a table of such sincs, with one rung for each range of speeds. All voices share
//! them.

use std::sync::LazyLock;
use untangle_core::render::StepKernel;
use untangle_core::{Ladder, Sinc, SincDesign, Taps};

/// A rung's sinc is at most this many times wider than the read speed needs.
const RUNG_EXCESS: f64 = 1.2;
/// An allowance, in frames, for the padding of each sinc to a whole number of SIMD vectors.
const SIMD_PADDING_FRAMES: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepKind {
    Linear,
    ShortSinc,
    LongSinc,
}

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

pub(crate) fn kernel(step: StepKind, speed: f64) -> StepKernel<'static> {
    match step {
        StepKind::Linear => StepKernel::Linear,
        StepKind::ShortSinc => StepKernel::Sinc(STANDARD.rung(speed)),
        StepKind::LongSinc => StepKernel::Sinc(HIGH.rung(speed)),
    }
}

/// The sinc of Standard quality, for reading `speed` samples at a time.
pub(crate) fn standard(speed: f64) -> Sinc<&'static [Taps]> {
    STANDARD.rung(speed)
}

/// An upper bound on the frames that a kernel reads ahead. It rises smoothly with the speed,
/// whereas the true width jumps from rung to rung.
pub(crate) fn reach(step: StepKind, speed: f64) -> f64 {
    let half_width = match step {
        StepKind::Linear => return 2.0,
        StepKind::ShortSinc => 16.0,
        StepKind::LongSinc => 32.0,
    };
    RUNG_EXCESS * half_width * speed.max(1.0) + SIMD_PADDING_FRAMES
}
