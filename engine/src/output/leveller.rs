//! Keeps a file's level on time.
//!
//! A node is early or late by up to a leap, so a sudden swell or a consonant comes out several
//! decibels wrong. Mending that takes a window on both sides of every node, which live sound lacks.

use crate::control::path::Path;
use crate::input::tape::Tape;
use crate::shift::method::Heard;
use crate::tick::STEP_TICKS;
use untangle_core::render::{Ramp, Signal, smoothstep};

/// The window: long enough that the level does not ripple with the waveform.
const WINDOW_PERIODS: f64 = 4.0;
const SHORTEST_WINDOW_TICKS: f64 = 16.0;

/// The ratio of levels that is left alone: in noise, and in a clear tone, which a gain would soil.
const TOLERANCE: [f64; 2] = [1.12, 1.41];

/// The power of the correlation that leads from the one to the other: only a high one is clear.
const CLARITY_POWER: i32 = 4;

/// The most that is corrected, either way: 6 dB.
const GREATEST_GAIN: f64 = 2.0;

/// An energy far below any sound's, which keeps ratios finite in silence.
const LEAST_ENERGY: f64 = 1e-20;

#[derive(Debug)]
pub(crate) struct Leveller {
    /// A ring of the energy in each tick of the tape.
    energies: Vec<f32>,
    ticks: i64,
    gain: Ramp,
}

impl Leveller {
    pub fn new(tape: &Tape) -> Self {
        let energies = vec![0.0; tape.capacity() / tape.tick.frames()];
        Self { energies, ticks: 0, gain: Ramp::at(1.0) }
    }

    /// The gain for the next `frames`, which gives what is `heard` the level that is at the shape.
    pub fn next(&mut self, tape: &Tape, path: &Path, heard: Option<Heard>, frames: usize) -> Ramp {
        self.measure(tape);
        let wanted = heard.and_then(|heard| self.correction(tape, path, heard));
        self.gain.aim(wanted.unwrap_or(1.0), STEP_TICKS * path.rules.tick);
        let gain = self.gain;
        self.gain.advance(frames as f64);
        gain
    }

    fn measure(&mut self, tape: &Tape) {
        let (tick, ring) = (tape.tick.frames(), self.energies.len());
        let ticks = tape.end() / tick as i64;
        for index in self.ticks.max(ticks - ring as i64)..ticks {
            let window = |channel| tape.window(channel, index * tick as i64, tick);
            self.energies[index as usize % ring] =
                (0..tape.channels()).flat_map(window).map(|x| x * x).sum();
        }
        self.ticks = ticks;
    }

    fn correction(&self, tape: &Tape, path: &Path, heard: Heard) -> Option<f64> {
        let (tick, note, mark) = (tape.tick.times(1.0), path.note(tape, 0.0), path.mark(tape));
        let period = if mark.is_pitched() { f64::from(mark.period) } else { 0.0 };
        let reach = 0.5 * (WINDOW_PERIODS * period).max(SHORTEST_WINDOW_TICKS * tick);
        // Across an attack, the windows would be comparing two notes.
        let within =
            note.onset.unwrap_or(0) as f64 + reach..note.next.unwrap_or(tape.end()) as f64 - reach;
        let level = |place: f64| {
            let frame = path.shape.frame as f64 + place;
            within.contains(&frame).then(|| self.level(frame / tick, reach / tick))
        };
        let [leaving, nearing] = heard.places.map(level);
        let found = leaving? + heard.share * (nearing? - leaving?);
        let error = level(0.0)? / found;
        let clarity = f64::from(mark.correlation).powi(CLARITY_POWER);
        let tolerance = TOLERANCE[0] + clarity * (TOLERANCE[1] - TOLERANCE[0]);
        let excess = error / error.clamp(1.0 / tolerance, tolerance);
        Some(excess.clamp(1.0 / GREATEST_GAIN, GREATEST_GAIN))
    }

    /// In proportion to the RMS within `reach` of `centre`, both in ticks.
    fn level(&self, centre: f64, reach: f64) -> f64 {
        let weighted = |index: usize| {
            let nearness = 1.0 - (index as f64 + 0.5 - centre).abs() / reach;
            smoothstep(nearness as f32) * self.energies[index % self.energies.len()]
        };
        let energy: f32 =
            ((centre - reach) as usize..=(centre + reach) as usize).map(weighted).sum();
        (f64::from(energy) + LEAST_ENERGY).sqrt()
    }
}
