//! Mixes the shifted (wet) sound with the dry input, according to Mix, Output and Bypass. Every
//! gain is smoothed, so that changing those settings or the latency does not click.

use super::buses::Buses;
use super::offset::OffsetFilter;
use crate::control::part::STEMS;
use crate::settings::{Latency, Quality, Settings};
use crate::units::{Frames, Tick, Ticks};
use untangle_core::render::{RUN, Ramp, Run};

/// The time constant of the gain smoothing, in ticks (4 ms).
const MIX_SMOOTHING_TICKS: Ticks = Ticks(6.0);

#[derive(Debug)]
pub(crate) struct Mixer {
    /// The parts are added to these, and the result is left in them.
    pub buses: Buses,
    wet: Ramp,
    /// The dry input's gain at each latency, so that a change of latency is a crossfade.
    dry: [Ramp; 3],
    /// Whether the gains have come to rest, and leave the wet sound as it is.
    is_only_wet: bool,
    offset: OffsetFilter,
}

impl Mixer {
    pub fn new(channels: usize) -> Self {
        let (buses, offset) = (Buses::new(channels), OffsetFilter::new((1 + STEMS) * channels));
        Self { buses, wet: Ramp::default(), dry: Default::default(), is_only_wet: false, offset }
    }

    /// Forgets the sound so far.
    pub fn clear(&mut self) {
        self.offset.clear();
    }

    pub fn advance(&mut self, elapsed: Frames) {
        self.buses.advance(elapsed);
        self.offset.advance(elapsed);
        self.dry.iter_mut().chain([&mut self.wet]).for_each(|ramp| ramp.advance(elapsed.0));
    }

    /// Sets the target gains. With `at_once` the gains
    /// jump to their targets, for when there is no earlier sound to fade from.
    pub fn aim(&mut self, settings: &Settings, tick: Tick, at_once: bool) {
        self.buses.aim(settings.separate_outputs, tick, at_once);
        // Quality Paper is the paper's sum, with any offset that it has.
        self.offset.aim(
            settings.fm_depth > 0.0 && settings.quality != Quality::Paper,
            tick,
            at_once,
        );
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
            ramp.aim(target, tick.times(MIX_SMOOTHING_TICKS));
        }
        self.is_only_wet = self.wet.rests_at(1.0) && !self.has_dry();
    }

    /// Whether any of the dry sound is heard.
    pub fn has_dry(&self) -> bool {
        self.dry.iter().any(|dry| !dry.rests_at(0.0))
    }

    /// Mixes `frames` frames in place in the buses, starting `elapsed` frames after the last call to
    /// `aim`. `add_dry` must add the input, delayed by the given latency, with one gain per frame.
    pub fn mix(
        &mut self,
        elapsed: usize,
        frames: usize,
        add_dry: impl Fn(Latency, &[f32], &mut [Run]),
    ) {
        self.buses.crossfade(elapsed, frames);
        let wet = self.buses.sounding_mut();
        self.offset.filter(wet, elapsed, frames);
        if self.is_only_wet {
            return;
        }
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
            add_dry(latency, gains, self.buses.main());
        }
    }
}
