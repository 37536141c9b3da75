//! The step kernel of each Quality. All readers share its tables.

use crate::settings::Quality;
use std::sync::LazyLock;
use untangle_core::{Ladder, SincDesign, Taps};

pub(super) static STANDARD: LazyLock<Ladder<Vec<Taps>>> =
    LazyLock::new(|| ladder(SincDesign::STANDARD));
pub(super) static HIGH: LazyLock<Ladder<Vec<Taps>>> = LazyLock::new(|| ladder(SincDesign::HIGH));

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

/// A bound on the step kernel's reach that, unlike the ladder's rungs, rises smoothly.
pub(super) fn reach(quality: Quality, band: f64) -> f64 {
    let half_width = match quality {
        Quality::Paper => return 2.0,
        Quality::Standard => 16.0,
        Quality::High => 32.0,
    };
    1.2 * half_width * band.max(1.0) + 5.0
}
