//! A first pass over a whole sound, which measures its length, peak and long-term spectrum.
//!
//! The spectrum tells the pitch tracker which range to search, so that infrasound and ultrasound
//! can be tracked too. It also gives the autocorrelation that settles doubts about the octave.

use crate::error::Result;
use crate::formats::decode::Decoder;
use realfft::{RealFftPlanner, RealToComplex};
use std::f32::consts::PI;
use std::sync::Arc;
use untangle_engine::Tick;

/// The FFT size, in frames. It gives bins of 6 Hz at 48 kHz.
const FFT_FRAMES: usize = 8192;

/// The range that the tracker covers by default, in hertz, with a small margin.
const TRACKED_HERTZ: [f64; 2] = [27.0, 4400.0];

/// Sample rates outside this range, in hertz, are not used for audible sound. They suggest a
/// recording of infrasound or ultrasound.
const AUDIO_RATES: [f64; 2] = [4e3, 200e3];

/// A partial above this frequency is taken for ultrasound, if the sample rate suggests that too.
const ULTRASOUND_HERTZ: f64 = 18e3;

/// The tracker moves up to a partial above its range if that has this many times the power of the
/// strongest partial within the range.
const HIGH_POWER_RATIO: f32 = 10.0;

/// The same ratio for an ultrasonic partial. It is lower, because ultrasound is what such a
/// recording is made for.
const ULTRASOUND_POWER_RATIO: f32 = 0.1;

/// The tracker moves down if the total power below its range is this many times the power within
/// it. The ratio is high because, at audio rates, such sound is far more likely to be rumble.
const LOW_POWER_RATIO: f64 = 100.0;

/// A sound's length, level and spectrum.
pub struct Overview {
    rate: f64,
    frames: u64,
    peak: f32,
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    /// Each channel's frames that have yet to fill a window.
    pending: Vec<Vec<f32>>,
    /// For each bin, `total` is the power summed over all windows, and `highest` is its maximum.
    total: Vec<f64>,
    highest: Vec<f32>,
}

impl Overview {
    /// Reads a file to its end. `check` is given the number of frames so far and the share that is done,
    /// and can cancel the work by returning an error.
    pub fn of_file(
        decoder: &mut Decoder,
        mut check: impl FnMut(u64, f32) -> Result<()>,
    ) -> Result<Self> {
        let mut overview = Self::new(decoder.channels(), decoder.rate());
        while let Some(block) = decoder.next_block()? {
            overview.push(block);
            check(overview.frames, decoder.progress())?;
        }
        Ok(overview.finish())
    }

    pub(crate) fn of(channels: &[impl AsRef<[f32]>], rate: f64) -> Self {
        let mut overview = Self::new(channels.len(), rate);
        overview.push(channels);
        overview.finish()
    }

    /// The sound's length, in frames.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The largest magnitude of any sample.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// Returns the tracker's unit of time, which sets its pitch range. That is the default tick,
    /// unless the sound lies outside 30 Hz to 4.2 kHz.
    pub fn tick(&self) -> Tick {
        let bin = |hertz: f64| {
            ((hertz / self.rate * FFT_FRAMES as f64) as usize).clamp(2, FFT_FRAMES / 2 + 1)
        };
        let strongest = |bins: std::ops::Range<usize>| {
            bins.map(|bin| (bin, self.highest[bin]))
                .fold((2, 0.0), |a, b| if b.1 > a.1 { b } else { a })
        };
        let (low, high) = (bin(TRACKED_HERTZ[0]), bin(TRACKED_HERTZ[1]));
        let [below, within, above] = [2..low, low..high, high..FFT_FRAMES / 2 + 1].map(strongest);
        let total = |bins: std::ops::Range<usize>| {
            self.total.get(bins).map_or(0.0, |bins| bins.iter().sum())
        };
        let is_ultrasound = self.rate > AUDIO_RATES[1] && above.0 > bin(ULTRASOUND_HERTZ);
        let ratio = if is_ultrasound { ULTRASOUND_POWER_RATIO } else { HIGH_POWER_RATIO };
        let outside = if above.1 > ratio * within.1 {
            above
        } else if self.rate < AUDIO_RATES[0] && below.1 > within.1
            || total(2..low) > LOW_POWER_RATIO * total(low + 2..high)
        {
            below
        } else {
            return Tick::audible(self.rate);
        };
        // Make the tick half a period of the strongest partial, as the default tick is for 750 Hz.
        Tick::new(FFT_FRAMES / outside.0 / 2)
    }

    /// Returns the whole sound's normalised autocorrelation at `lag` frames, or `None` if the lag
    /// is an eighth of the FFT size or more.
    pub(super) fn correlation(&self, lag: f64) -> Option<f64> {
        let turns = lag / FFT_FRAMES as f64;
        let angle = std::f64::consts::TAU * turns;
        let terms = self.total.iter().enumerate().skip(2);
        let sum: f64 = terms.clone().map(|(bin, power)| power * (angle * bin as f64).cos()).sum();
        // Windowing multiplies the estimate by the Hann window's autocorrelation, so divide that
        // out.
        let window =
            (1.0 - turns) * (2.0 + angle.cos()) / 3.0 + angle.sin() / std::f64::consts::TAU;
        (turns < 0.125).then(|| sum / terms.map(|(_, power)| power).sum::<f64>() / window)
    }

    fn new(channels: usize, rate: f64) -> Self {
        Self {
            rate,
            frames: 0,
            peak: 0.0,
            fft: RealFftPlanner::new().plan_fft_forward(FFT_FRAMES),
            window: (0..FFT_FRAMES)
                .map(|n| (PI * n as f32 / FFT_FRAMES as f32).sin().powi(2))
                .collect(),
            // Centre the first window on the first frame, so that a short sound is not windowed
            // away.
            pending: vec![vec![0.0; FFT_FRAMES / 2]; channels],
            total: vec![0.0; FFT_FRAMES / 2 + 1],
            highest: vec![0.0; FFT_FRAMES / 2 + 1],
        }
    }

    fn push(&mut self, channels: &[impl AsRef<[f32]>]) {
        self.frames += channels.first().map_or(0, |channel| channel.as_ref().len() as u64);
        for (number, channel) in channels.iter().enumerate() {
            self.peak = channel.as_ref().iter().fold(self.peak, |peak, x| peak.max(x.abs()));
            for part in channel.as_ref().chunks(FFT_FRAMES / 2) {
                self.pending[number].extend(part);
                if self.pending[number].len() >= FFT_FRAMES {
                    self.take_window(number);
                }
            }
        }
    }

    fn finish(mut self) -> Self {
        for channel in 0..self.pending.len() {
            self.pending[channel].resize(FFT_FRAMES, 0.0);
            self.take_window(channel);
        }
        self
    }

    fn take_window(&mut self, channel: usize) {
        let mut windowed: Vec<f32> =
            self.pending[channel].iter().zip(&self.window).map(|(x, w)| x * w).collect();
        let mut spectrum = self.fft.make_output_vec();
        self.fft
            .process(&mut windowed, &mut spectrum)
            .expect("the buffers are the plan's own size");
        for ((total, highest), value) in self.total.iter_mut().zip(&mut self.highest).zip(spectrum)
        {
            *total += f64::from(value.norm_sqr());
            *highest = highest.max(value.norm_sqr());
        }
        self.pending[channel].drain(..FFT_FRAMES / 2);
    }
}
