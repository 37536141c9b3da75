//! The dry path and the final mix.

use crate::control::settings::{Latency, Settings};
use untangle_core::render::{RUN, Ramp, Run};

/// The time constant of changes of level, in ticks.
const MIX_SMOOTHING_TICKS: f64 = 6.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mixer {
    wet: Ramp,
    /// The dry input's gain at each latency, so that a change of latency is a crossfade.
    dry: [Ramp; 3],
}

impl Mixer {
    pub fn advance(&mut self, frames: f64) {
        self.dry.iter_mut().chain([&mut self.wet]).for_each(|ramp| ramp.advance(frames));
    }

    /// With `at_once`, there is no earlier sound to fade from.
    pub fn aim(&mut self, settings: &Settings, tick: f64, at_once: bool) {
        let (mix, gain) = (settings.mix.fraction(), settings.output.gain());
        let (dry, wet) =
            if settings.bypass { (1.0, 0.0) } else { (gain * (1.0 - mix), gain * mix) };
        let taps = self.dry.iter_mut().enumerate();
        let taps = taps
            .map(|(tap, ramp)| (ramp, if tap == settings.latency as usize { dry } else { 0.0 }));
        for (ramp, target) in taps.chain([(&mut self.wet, wet)]) {
            if at_once {
                *ramp = Ramp::at(target);
            }
            ramp.aim(target, MIX_SMOOTHING_TICKS * tick);
        }
    }

    /// Whether any of the dry sound is heard.
    pub fn has_dry(&self) -> bool {
        self.dry.iter().any(|dry| !dry.rests_at(0.0))
    }

    /// Mixes `frames` frames of `wet` in place. They begin `elapsed` frames after the last aim.
    /// `add_dry` adds the dry sound of a latency to `wet`, with a gain for each frame.
    pub fn mix(
        &self,
        wet: &mut [Run],
        elapsed: usize,
        frames: usize,
        add_dry: impl Fn(Latency, &[f32], &mut [Run]),
    ) {
        let mut gains = [0.0; RUN];
        let gains = &mut gains[..frames];
        if !self.wet.rests_at(1.0) {
            self.wet.fill(elapsed, gains);
            for channel in wet.iter_mut() {
                channel.iter_mut().zip(&*gains).for_each(|(x, gain)| *x *= gain);
            }
        }
        for (dry, &latency) in
            self.dry.iter().zip(Latency::ALL).filter(|(dry, _)| !dry.rests_at(0.0))
        {
            dry.fill(elapsed, gains);
            add_dry(latency, gains, wet);
        }
    }
}
