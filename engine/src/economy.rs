//! When the voices can do with less steering, or with none.

use crate::steer::{Context, Voices};

/// The voices rest once the shape is this many seconds into digital silence: further than any node
/// strays, and longer than the tuner remembers a note.
const REST_SECONDS: f64 = 0.5;

/// Every ramp has arrived this many seconds after the last change.
const SETTLING_SECONDS: f64 = 0.5;

/// Voices that coast are still steered this often, in ticks, so that their status stays true.
const COASTING_TICKS: f64 = 16.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Effort {
    #[default]
    Steer,
    /// A plain shift of the present input: the paths run on as they are.
    Coast,
    /// There is only silence to play.
    Rest,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Economy {
    pub effort: Effort,
    /// The frames since anything changed, and those that the voices have yet to be moved on by.
    calm: f64,
    coasted: f64,
}

impl Economy {
    /// Moves the voices on by `frames`, or saves those up for when they are next steered.
    pub fn advance(&mut self, frames: f64, voices: &mut Voices) {
        self.calm += frames;
        match self.effort {
            Effort::Steer => voices.advance(frames),
            Effort::Coast => self.coasted += frames,
            Effort::Rest => self.calm = 0.0,
        }
    }

    pub fn steer(&mut self, voices: &mut Voices, context: &Context) {
        let Context { history, live_shape, settings, rate, tick, .. } = *context;
        let ((shape, speed), is_idle) =
            (live_shape.motion(&history.tape), voices.only_follow_input());
        if !is_idle || speed != 1.0 || live_shape.behind() != 0.0 || settings.follows_melody() {
            self.calm = 0.0;
        }
        let is_silent = (shape.frame - history.silent_from) as f64 > REST_SECONDS * rate;
        self.effort = if is_idle && is_silent && !history.stopped {
            Effort::Rest
        } else if self.calm > SETTLING_SECONDS * rate && self.coasted < COASTING_TICKS * tick {
            return self.coast(voices);
        } else {
            Effort::Steer
        };
        if self.coasted > 0.0 {
            voices.advance(std::mem::take(&mut self.coasted));
        }
        if self.effort == Effort::Rest { voices.rest() } else { voices.steer(context) }
    }

    fn coast(&mut self, voices: &mut Voices) {
        self.effort = Effort::Coast;
        voices.coast();
    }
}
