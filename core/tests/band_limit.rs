//! Checks each sinc design's promised passband and stopband, at read speeds across the whole
//! ladder.

use std::f64::consts::PI;
use untangle_core::{Ladder, Semitones, SincDesign, Step, Taps};

fn ladder(design: SincDesign) -> Ladder<Vec<Taps>> {
    Ladder::new(design, vec![Taps::default(); design.ladder_storage()]).unwrap()
}

/// Reads a sine whose output frequency is `nyquists` times the Nyquist frequency, and returns the
/// RMS error in dB against the ideal sine times `gain`.
fn error_db(ladder: &impl Step, speed: f64, nyquists: f64, gain: f64) -> f64 {
    let omega = PI * nyquists / speed.max(1.0);
    let x: Vec<f32> = (0..20_000).map(|n| (omega * f64::from(n)).sin() as f32).collect();
    let error = |i| {
        let position = 3000.0 + 61.137 * f64::from(i);
        f64::from(ladder.read(&x, position, speed)) - gain * (omega * position).sin()
    };
    10.0 * (0..200).map(|i| error(i).powi(2) / 100.0).sum::<f64>().log10()
}

#[test]
fn the_band_is_flat_and_what_would_alias_is_gone() {
    let table = [
        (SincDesign::STANDARD, [(0.2, 1.0, -84.0), (0.83, 1.0, -68.0), (1.17, 0.0, -80.0)]),
        (SincDesign::HIGH, [(0.2, 1.0, -100.0), (0.9, 1.0, -86.0), (1.105, 0.0, -98.0)]),
    ];
    for (design, limits) in table {
        let ladder = ladder(design);
        for speed in [-24.0, 0.0, 3.0, 7.0, 12.0, 24.0, 48.0, 72.0].map(|st| Semitones(st).ratio())
        {
            for (nyquists, gain, limit) in limits.into_iter().filter(|row| row.0 < speed.max(1.0)) {
                let error = error_db(&ladder, speed, nyquists, gain);
                assert!(error < limit, "{error} dB at speed {speed}, {nyquists} of the band");
            }
        }
    }
}

#[test]
fn whole_frames_at_unit_speed_are_untouched_up_to_the_ends() {
    let (ladder, mut random) = (ladder(SincDesign::STANDARD), fastrand::Rng::with_seed(2));
    let x: Vec<f32> = (0..100).map(|_| random.f32()).collect();
    assert!((0..100).all(|n| ladder.read(&x, n as f64, 1.0) == x[n]));
}

#[test]
fn too_little_storage_is_refused() {
    assert!(Ladder::new(SincDesign::STANDARD, [Taps::default(); 9]).is_none());
}
