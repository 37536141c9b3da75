//! Each step of the analysis against known right answers. A tick is 32 frames, so a frame is a fine
//! value, and four make a coarse one.

mod band;
mod difference;
mod floor;
mod marks;
mod octave;
mod onset;
mod refine;
mod tracker;
mod voicing;

use super::band::Band;
use super::difference::Dip;
use crate::tape::Tape;
use crate::units::Tick;
use untangle_testkit::{RATE, assert_at_most, signal::*};

fn tape(samples: &[f32], tick: usize) -> Tape {
    let mut tape = Tape::new(1, samples.len(), Tick::new(tick));
    tape.push(samples.len(), |_| samples);
    tape
}

/// The band once it has heard all of `samples`. `each` is called with the ticks so far.
fn listen(samples: &[f32], tick: usize, mut each: impl FnMut(&Band, usize)) -> Band {
    let (tape, mut band) = (tape(samples, tick), Band::new(1, Tick::new(tick)));
    for ticks in 1..=samples.len() / tick {
        band.push(&tape, (ticks * tick) as i64);
        each(&band, ticks);
    }
    band
}

/// From pairs of lag and mismatch.
fn dips(pairs: &[(f32, f32)]) -> Vec<Dip> {
    pairs.iter().map(|&(lag, mismatch)| Dip { lag, mismatch, doubt: 0.0 }).collect()
}
