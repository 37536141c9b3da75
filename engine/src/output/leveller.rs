//! Corrects the level of a shifted file, so that it follows the envelope of the input.
//!
//! The nodes (read heads) run ahead of or behind the shape (the input position that should be heard
//! now) by up to one of their jumps, so a sudden swell or a consonant can come out several decibels
//! wrong. This compares the RMS level at the nodes with that at the shape. It needs input on both
//! sides of every node, so it cannot be used on live sound.

use crate::control::path::Path;
use crate::shift::cylinder::Heard;
use crate::tape::Tape;
use crate::units::{STEP_TICKS, Tick, Ticks};
use untangle_core::render::{Ramp, Signal, smoothstep};

/// The length of the RMS window in periods: long enough not to ripple with the waveform.
const WINDOW_PERIODS: f64 = 4.0;
/// The least length of the window, in ticks (11 ms), for high notes and unpitched sound.
const SHORTEST_WINDOW_TICKS: Ticks = Ticks(16.0);

/// The level ratio that is left uncorrected: 1 dB in noise, and 3 dB in a strongly periodic tone,
/// where a changing gain would be heard as distortion.
const TOLERANCE: [f64; 2] = [1.12, 1.41];

/// The correlation is raised to this power to blend between the two tolerances, so that only a high
/// correlation gets the wider one.
const CLARITY_POWER: i32 = 4;

/// The largest boost or cut, as a ratio (6 dB).
const GREATEST_GAIN: f64 = 2.0;

/// An energy far below any sound's, which keeps ratios finite in silence.
const WINDOW_ENERGY_FLOOR: f64 = 1e-20;

#[derive(Debug)]
pub(crate) struct Leveller {
    /// A ring buffer of the input's energy in each tick (about ⅔ ms).
    energies: Vec<f32>,
    ticks: i64,
    gain: Ramp,
}

impl Leveller {
    pub fn new(tape: &Tape) -> Self {
        let energies = vec![0.0; tape.capacity() / tape.tick.frames()];
        Self { energies, ticks: 0, gain: Ramp::at(1.0) }
    }

    /// Returns the gain for the next `frames`, which brings the level at the nodes of the `lead` towards the
    /// level at its shape. `tick` is the output's.
    pub fn next(
        &mut self,
        tape: &Tape,
        lead: Option<(&Path, Heard)>,
        tick: Tick,
        frames: usize,
    ) -> Ramp {
        self.measure(tape);
        let wanted = lead.and_then(|(path, heard)| self.correction(tape, path, heard));
        self.gain.aim(wanted.unwrap_or(1.0), tick.times(STEP_TICKS));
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
        let (tick, note, mark) = (tape.tick.frames() as f64, path.note(tape, 0.0), path.mark(tape));
        let period = if mark.is_pitched() { f64::from(mark.period) } else { 0.0 };
        let reach = 0.5 * (WINDOW_PERIODS * period).max(tape.tick.times(SHORTEST_WINDOW_TICKS));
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

    /// A value proportional to the windowed RMS level within `reach` ticks of tick `centre`.
    fn level(&self, centre: f64, reach: f64) -> f64 {
        let weighted = |index: usize| {
            let nearness = 1.0 - (index as f64 + 0.5 - centre).abs() / reach;
            smoothstep(nearness as f32) * self.energies[index % self.energies.len()]
        };
        let energy: f32 =
            ((centre - reach) as usize..=(centre + reach) as usize).map(weighted).sum();
        (f64::from(energy) + WINDOW_ENERGY_FLOOR).sqrt()
    }
}
