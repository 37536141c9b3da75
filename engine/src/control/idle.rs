//! Saves CPU time by skipping control updates that would change nothing, and by stopping the voices
//! altogether while the input is digital silence.

use super::playhead::live::LivePlayhead;
use crate::settings::{LfoTarget, Polyphony, Settings};
use crate::tape::Tape;
use crate::units::{Frames, Seconds, Ticks};

/// The voices stop once the playback position (the shape) is this many seconds into digital
/// silence. No read head strays that far from it, and by then pitch correction has forgotten its
/// last note.
const SILENT_SECONDS: Seconds = Seconds(0.5);

/// All smoothing has finished this many seconds after the last change.
const SMOOTHING_SECONDS: Seconds = Seconds(0.5);

/// Steady voices are still updated at this interval, in ticks (about ⅔ ms each), so that their
/// reported status stays current.
const STEADY_INTERVAL_TICKS: Ticks = Ticks(16.0);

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

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct IdleDetector {
    pub activity: Activity,
    /// The input has nothing but zeros from this frame on.
    pub silent_from: i64,
    /// The time since anything changed.
    unchanged: Frames,
    /// The time that has passed in skipped updates. The voices have yet to be advanced by it.
    skipped: Frames,
}

impl IdleDetector {
    /// Returns the time by which to advance the voices. While they are steady, it is saved up for
    /// [`take_skipped`](Self::take_skipped).
    pub fn advance(&mut self, elapsed: Frames) -> Option<Frames> {
        self.unchanged += elapsed;
        match self.activity {
            Activity::Changing => return Some(elapsed),
            Activity::Steady => self.skipped += elapsed,
            Activity::Silent => self.unchanged = Frames(0.0),
        }
        None
    }

    pub fn take_skipped(&mut self) -> Option<Frames> {
        Some(std::mem::take(&mut self.skipped)).filter(|skipped| skipped.0 > 0.0)
    }

    /// Takes note of a change.
    pub fn stir(&mut self) {
        self.unchanged = Frames(0.0);
    }

    /// Decides the activity of this update. `is_idle` says that the voices only follow the live `input`.
    pub fn judge(
        &mut self,
        is_idle: bool,
        settings: &Settings,
        playhead: &LivePlayhead,
        input: &Tape,
        rate: f64,
    ) {
        let course = playhead.course(input);
        let keeps_moving = settings.follows_melody()
            || settings.lfo_target != LfoTarget::Off
            || settings.polyphony == Polyphony::On
            || settings.polyphony == Polyphony::Auto && !input.is_line();
        if !is_idle || course.speed != 1.0 || playhead.behind() != 0.0 || keeps_moving {
            self.unchanged = Frames(0.0);
        }
        let is_silent =
            (course.shape.frame - self.silent_from) as f64 > SILENT_SECONDS.frames(rate);
        let is_steady = self.unchanged.0 > SMOOTHING_SECONDS.frames(rate);
        self.activity = if is_idle && is_silent {
            Activity::Silent
        } else if is_steady && self.skipped.0 < input.tick.times(STEADY_INTERVAL_TICKS) {
            Activity::Steady
        } else {
            Activity::Changing
        };
    }
}
