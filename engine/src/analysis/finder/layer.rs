//! One layer of the network. All keys have the same weights, so each lane of a vector works on one key.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use std::ops::Range;

/// The MIDI keys that can be found, from C1 to G7.
pub(crate) const KEYS: Range<usize> = 24..104;

/// One feature of every key.
pub(crate) type Row = [f32; KEYS.end - KEYS.start];

/// The outputs that are summed together, so that each input is loaded once for all of them.
const GROUP: usize = 4;

/// For each group of outputs: their biases, and then their weights for each input.
#[derive(Debug)]
pub(super) struct Layer(Vec<Vec<[f32; GROUP]>>);

impl Layer {
    /// Takes from `values` the bias of each output, and then each input's weight for each output.
    pub fn read(values: &mut impl Iterator<Item = f32>, inputs: usize, outputs: usize) -> Self {
        let mut groups = vec![vec![[0.0; GROUP]; 1 + inputs]; outputs.div_ceil(GROUP)];
        for (index, value) in values.take((1 + inputs) * outputs).enumerate() {
            let (input, output) = (index / outputs, index % outputs);
            groups[output / GROUP][input][output % GROUP] = value;
        }
        Self(groups)
    }

    /// Fills `outputs` with the weighted sums of `inputs`, none of them below `floor`.
    pub fn apply(&self, inputs: &[Row], floor: f32, outputs: &mut [Row]) {
        dispatch!(Level::new(), simd => self.apply_with(simd, inputs, floor, outputs));
    }

    #[inline(always)]
    fn apply_with<S: Simd>(&self, simd: S, inputs: &[Row], floor: f32, outputs: &mut [Row]) {
        for (group, outputs) in self.0.iter().zip(outputs.chunks_mut(GROUP)) {
            for keys in (0..KEYS.len()).step_by(16) {
                let mut sums = [f32x16::splat(simd, 0.0); GROUP];
                sums.iter_mut().zip(group[0]).for_each(|(sum, bias)| *sum += bias);
                for (weights, input) in group[1..].iter().zip(inputs) {
                    let input = f32x16::from_slice(simd, &input[keys..keys + 16]);
                    for (sum, weight) in sums.iter_mut().zip(weights) {
                        *sum = input.mul_add(*weight, *sum);
                    }
                }
                for (output, sum) in outputs.iter_mut().zip(sums) {
                    sum.max(floor).store_slice(&mut output[keys..keys + 16]);
                }
            }
        }
    }
}

/// The hyperbolic tangent to within 10⁻⁴, by Lambert's continued fraction. Unlike the library's, it vectorises.
#[inline(always)]
pub(super) fn tanh(x: f32) -> f32 {
    let x = x.clamp(-4.97, 4.97);
    let square = x * x;
    x * (135_135.0 + square * (17_325.0 + square * (378.0 + square)))
        / (135_135.0 + square * (62_370.0 + square * (3150.0 + 28.0 * square)))
}

#[inline(always)]
pub(super) fn sigmoid(x: f32) -> f32 {
    0.5 + 0.5 * tanh(0.5 * x)
}
