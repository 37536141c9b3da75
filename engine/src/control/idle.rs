//! Saves CPU time by skipping control updates that would change nothing, and by stopping the voices
//! altogether while the input is digital silence.

#[cfg(test)]
mod tests;

use super::context::Context;
use super::part::Part;
use super::settings::{LfoTarget, Polyphony};
use super::voices::Voices;

/// The voices stop once the playback position (the shape) is this many seconds into digital
/// silence. No read head strays that far from it, and by then pitch correction has forgotten its
/// last note.
const SILENT_SECONDS: f64 = 0.5;

/// All smoothing has finished this many seconds after the last change.
const SMOOTHING_SECONDS: f64 = 0.5;

/// Steady voices are still updated at this interval, in ticks (about ⅔ ms each), so that their
/// reported status stays current.
const STEADY_INTERVAL_TICKS: f64 = 16.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Activity {
    /// The parts were recomputed in this update.
    #[default]
    Changing,
    /// The live input is only being shifted by a constant ratio, so the parts continue along their
    /// previous paths.
    Steady,
    /// There is only silence to play, and there are no parts.
    Silent,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct IdleDetector {
    pub activity: Activity,
    may_idle: bool,
    /// The frames since anything changed.
    unchanged: f64,
    /// The frames that have passed in skipped updates. The voices have yet to be advanced by them.
    skipped: f64,
}

impl IdleDetector {
    pub fn new() -> Self {
        Self { activity: Activity::Changing, may_idle: true, unchanged: 0.0, skipped: 0.0 }
    }

    pub fn never_idle() -> Self {
        Self { may_idle: false, ..Self::new() }
    }

    pub fn clear(&mut self) {
        *self = Self { may_idle: self.may_idle, ..Self::new() };
    }

    /// Advances the voices by `frames`. While they are steady, the frames are saved up until their
    /// next real update.
    pub fn advance(&mut self, frames: f64, voices: &mut Voices) {
        self.unchanged += frames;
        match self.activity {
            Activity::Changing => voices.advance(frames),
            Activity::Steady => self.skipped += frames,
            Activity::Silent => self.unchanged = 0.0,
        }
    }

    /// Makes the voices recompute `parts`, unless the result would be the same as before.
    pub fn steer(
        &mut self,
        voices: &mut Voices,
        context: &Context,
        has_layers: bool,
        parts: &mut Vec<Part>,
    ) {
        let Context { tapes, live_shape, settings, rate, tick, .. } = *context;
        let (shape, speed) = live_shape.motion(&tapes.history.tape);
        let is_idle = self.may_idle && !has_layers && voices.only_follow_input();
        let keeps_moving = settings.follows_melody()
            || settings.lfo_target != LfoTarget::Off
            || settings.polyphony != Polyphony::Off;
        if !is_idle || speed != 1.0 || live_shape.behind() != 0.0 || keeps_moving {
            self.unchanged = 0.0;
        }
        let is_silent = (shape.frame - tapes.history.silent_from) as f64 > SILENT_SECONDS * rate;
        let is_steady = self.unchanged > SMOOTHING_SECONDS * rate;
        self.activity = if is_idle && is_silent && tapes.history.is_running() {
            Activity::Silent
        } else if is_steady && self.skipped < STEADY_INTERVAL_TICKS * tick {
            Activity::Steady
        } else {
            Activity::Changing
        };
        if self.activity == Activity::Steady {
            return;
        }
        if self.skipped > 0.0 {
            voices.advance(std::mem::take(&mut self.skipped));
        }
        parts.clear();
        if self.activity == Activity::Silent { voices.stop() } else { voices.steer(context, parts) }
    }
}
