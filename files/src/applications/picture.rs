//! Draws a sound as the unrolled cylinder. Each column is one period, with the phase running from
//! bottom to top, and time runs from left to right.

use std::ops::Range;
use untangle_core::{Cylinder, Kernel, Phase, PhaseMap, Shape};

/// The surface as a grid of amplitudes.
#[derive(Clone, Debug)]
pub struct Picture {
    /// The width and the height.
    pub size: [usize; 2],
    /// Amplitudes from −1 to 1, row by row from the top.
    pub values: Vec<f32>,
}

impl Picture {
    /// Draws `frames` of `signal`. A correct phase map gives horizontal stripes, and a wrong one
    /// gives slanted stripes.
    pub fn new(signal: &[f32], map: &impl PhaseMap, frames: Range<f64>, size: [usize; 2]) -> Self {
        let ([width, height], mut values) = (size, vec![0.0; size[0] * size[1]]);
        let cylinder = Cylinder::new(map, Kernel::Cubic, Kernel::Linear);
        let mut peaks = vec![0.0f32; width];
        for (column, peak) in peaks.iter_mut().enumerate() {
            let position =
                frames.start + (frames.end - frames.start) * (column as f64 + 0.5) / width as f64;
            if !(0.0..signal.len() as f64).contains(&position) {
                continue;
            }
            let shape = Shape(map.turns(position));
            for row in 0..height {
                let value = cylinder.sample(
                    signal,
                    shape,
                    Phase::new(1.0 - (row as f64 + 0.5) / height as f64),
                );
                (values[row * width + column], *peak) = (value, peak.max(value.abs()));
            }
        }
        // Normalise quiet columns only partly, so that a decay shows both its waveform and its fall
        // in level.
        let loudest = peaks.iter().copied().fold(1e-4, f32::max);
        let gains: Vec<f32> = peaks
            .iter()
            .map(|peak| 1.0 / (loudest * (peak / loudest).max(1e-3).powf(0.6)))
            .collect();
        values.iter_mut().zip(gains.iter().cycle()).for_each(|(value, gain)| *value *= gain);
        Self { size, values }
    }

    /// Three bytes for each pixel.
    pub fn rgb(&self) -> Vec<u8> {
        self.values.iter().flat_map(|&value| amplitude_colour(value)).collect()
    }
}

/// The colour of an amplitude from −1 to 1. It maps negative values to blue, positive ones to amber, and zero to near black. Blue and amber can
/// be told apart with every kind of colour blindness.
pub fn amplitude_colour(value: f32) -> [u8; 3] {
    const DARK: [f32; 3] = [16.0, 19.0, 26.0];
    const BELOW: [[f32; 3]; 3] = [DARK, [32.0, 104.0, 176.0], [168.0, 222.0, 255.0]];
    const ABOVE: [[f32; 3]; 3] = [DARK, [196.0, 112.0, 24.0], [255.0, 228.0, 160.0]];
    let (stops, place) = (if value < 0.0 { BELOW } else { ABOVE }, 2.0 * value.abs().min(1.0));
    let from = (place as usize).min(1);
    std::array::from_fn(|c| {
        (stops[from][c] + (place - from as f32) * (stops[from + 1][c] - stops[from][c])) as u8
    })
}
