//! Makes a table for wavetable synthesisers. Each of its cycles is one ring of the cylinder: one
//! period of the tone's timbre at a fixed time.

use crate::analysis::Analysed;
use crate::error::Result;
use crate::formats::audio::Audio;
use crate::formats::bytes::Chunk;
use crate::formats::encode::{Depth, Written};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;
use std::path::Path;
use untangle_core::{Cylinder, Kernel, Period, Phase, PhaseMap, Shape};
use untangle_engine::step_kernel;

/// Single cycles from the start of a tone to its end, in phase with each other.
#[derive(Clone, Debug)]
pub struct Wavetable {
    /// The cycles, one after another.
    pub samples: Vec<f32>,
}

impl Wavetable {
    /// The samples in each cycle.
    pub const CYCLE: usize = 2048;

    /// The cycles in a table, unless the user says otherwise.
    pub const USUAL_COUNT: usize = 64;

    /// Takes `count` cycles, from 1 to 256, evenly spaced over the pitched part of the loudest
    /// channel.
    pub fn new(sound: &Analysed, count: usize, period: Option<Period>) -> Result<Self> {
        let (map, contour, count) = (sound.phase_map(period), &sound.contour, count.clamp(1, 256));
        sound.period(period)?;
        let heard =
            contour.periods().enumerate().filter(|(_, found)| found.is_some() || period.is_some());
        let heard: Vec<f64> = heard.map(|(index, _)| (index * contour.hop) as f64).collect();
        let signal = sound.loudest_channel();
        let cylinder = Cylinder::new(&map, step_kernel(), Kernel::Cubic);

        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(Self::CYCLE);
        let inverse = planner.plan_fft_inverse(Self::CYCLE);
        let to_samples = |mut spectrum: Vec<Complex32>| {
            let mut samples = inverse.make_output_vec();
            inverse.process(&mut spectrum, &mut samples).expect("both end bins are zero");
            samples
        };
        // Each cycle is rotated to match the one before. The first is matched to a sine, so that it
        // starts near zero.
        let mut last = forward.make_output_vec();
        last[1] = -Complex32::i();
        let mut samples = Vec::new();
        for index in 0..count {
            let shape = Shape(map.turns(heard[(2 * index + 1) * heard.len() / (2 * count)]));
            let period = map.period(shape.0).0;
            let at = |point| {
                cylinder.sample_moving(
                    signal,
                    shape,
                    Phase::new(point as f64 / Self::CYCLE as f64),
                    period / Self::CYCLE as f64,
                )
            };
            let (mut ring, mut spectrum): (Vec<f32>, _) =
                ((0..Self::CYCLE).map(at).collect(), forward.make_output_vec());
            forward.process(&mut ring, &mut spectrum).expect("the buffers are the plan's own size");
            // Remove DC, and everything above the recording's own Nyquist frequency, which is only
            // interpolation error.
            spectrum[0] = Complex32::ZERO;
            spectrum[((0.5 * period) as usize + 1).min(Self::CYCLE / 2)..].fill(Complex32::ZERO);

            let likeness = to_samples(
                spectrum.iter().zip(&last).map(|(ring, last)| ring * last.conj()).collect(),
            );
            let turn =
                (0..Self::CYCLE).max_by(|&a, &b| likeness[a].total_cmp(&likeness[b])).unwrap_or(0);
            for (harmonic, value) in spectrum.iter_mut().enumerate() {
                *value *= Complex32::cis(
                    std::f32::consts::TAU * (harmonic * turn % Self::CYCLE) as f32
                        / Self::CYCLE as f32,
                );
            }
            last.clone_from(&spectrum);
            samples.extend(to_samples(spectrum));
        }
        let peak = samples.iter().fold(1e-20, |peak, x: &f32| x.abs().max(peak));
        samples.iter_mut().for_each(|x| *x *= 0.99 / peak);
        Ok(Self { samples })
    }

    /// Writes a WAV file that Serum, Vital and Surge XT recognise.
    pub fn save(self, path: &Path) -> Result<Written> {
        // In Serum's chunk, the first flag asks for linear interpolation between cycles.
        let serum =
            Chunk { id: *b"clm ", body: b"<!>2048 10000000 wavetable (Untangle)\0".to_vec() };
        let surge =
            Chunk { id: *b"srge", body: [1, Self::CYCLE as u32].map(u32::to_le_bytes).concat() };
        let audio = Audio { rate: 48_000.0, channels: vec![self.samples] };
        audio.save_with(path, Depth::Float, &[serum, surge])
    }
}
