//! Removes DC offset and rumble (drift) from the signal in which the period is searched for, with two one-pole
//! high-pass filters in series.
//!
//! Filtered one at a time, each sample would wait for the one before. But the filters are linear. So eight
//! outputs and the new state are found at once, by adding up what each input and the old state contribute.

use fearless_simd::{f32x8, prelude::*};

/// The coefficient of each filter, for a cutoff of 15 Hz at 12 kHz.
const DRIFT: f64 = 0.008;

/// A state smaller than this is flushed to zero, before it decays into denormals.
const NO_DRIFT: f32 = 1e-12;

/// The number of samples that are filtered at once.
const SAMPLES: usize = 8;

/// For a 1 in each sample, and then in each filter's state: the outputs, and the new state with zeros after it.
const RESPONSES: [[[f32; SAMPLES]; 2]; SAMPLES + 2] = responses();

/// Filters `samples`, which are in order of lag, the newest first. The `state` is each filter's estimate of
/// the drift.
#[inline(always)]
pub(super) fn remove<S: Simd>(
    simd: S,
    samples: [f32; SAMPLES],
    state: &mut [f32; 2],
) -> [f32; SAMPLES] {
    // Two sums are kept of each, so that fewer additions wait for each other.
    let mut sums = [[f32x8::splat(simd, 0.0); 2]; 2];
    for (index, responses) in RESPONSES.iter().enumerate() {
        let input = if index < SAMPLES { samples[index] } else { state[index - SAMPLES] };
        for (sum, response) in sums[index % 2].iter_mut().zip(responses) {
            *sum = f32x8::load_array_ref(simd, response).mul_add(input, *sum);
        }
    }
    let next = sums[0][1] + sums[1][1];
    let next = next.abs().simd_lt(NO_DRIFT).select(f32x8::splat(simd, 0.0), next);
    *state = [next[0], next[1]];
    (sums[0][0] + sums[1][0]).to_array()
}

const fn responses() -> [[[f32; SAMPLES]; 2]; SAMPLES + 2] {
    let (mut responses, mut index) = ([[[0.0; SAMPLES]; 2]; SAMPLES + 2], 0);
    while index < responses.len() {
        let (mut inputs, mut lag) = ([0.0; SAMPLES + 2], SAMPLES);
        inputs[index] = 1.0;
        let [.., mut first, mut second] = inputs;
        while lag > 0 {
            lag -= 1;
            let between = inputs[lag] - first;
            let output = between - second;
            (first, second) = (first + DRIFT * between, second + DRIFT * output);
            responses[index][0][lag] = output as f32;
        }
        (responses[index][1][0], responses[index][1][1]) = (first as f32, second as f32);
        index += 1;
    }
    responses
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};

    #[test]
    fn it_gives_what_filtering_one_sample_at_a_time_does() {
        let (mut random, mut state, mut drifts) = (fastrand::Rng::with_seed(1), [0.0; 2], [0.0; 2]);
        for _ in 0..200 {
            let samples = std::array::from_fn(|_| random.f32());
            let outputs = dispatch!(Level::new(), simd => remove(simd, samples, &mut state));
            for (sample, output) in samples.into_iter().zip(outputs).rev() {
                let mut value = f64::from(sample);
                for drift in &mut drifts {
                    value -= *drift;
                    *drift += DRIFT * value;
                }
                assert!((f64::from(output) - value).abs() < 1e-5, "{output} is not {value}");
            }
        }
    }

    #[test]
    fn in_silence_the_state_reaches_zero_and_is_never_denormal() {
        let mut state = [1.0; 2];
        for _ in 0..2000 {
            dispatch!(Level::new(), simd => remove(simd, [0.0; SAMPLES], &mut state));
            assert!(state.iter().all(|drift| !drift.is_subnormal()));
        }
        assert_eq!(state, [0.0; 2]);
    }
}
