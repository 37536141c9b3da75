//! Moves one voice's playback position (its shape) through a stored tone, which is a recording that
//! is played like a sample. It applies Speed, Position, Freeze and the loop.

use crate::control::path::Course;
use crate::settings::{LoopMode, Settings};
use crate::tape::Tone;
use crate::units::Frames;
use untangle_core::render::Position;
use untangle_core::{Curve, Loop, Playhead};

/// A difference in speed below this, in tone frames per output frame, is only rounding error.
const SPEED_ROUNDING_ERROR: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(crate) struct TonePlayhead {
    pub playhead: Playhead,
    looped: Option<Loop>,
    /// The playback speed, in tone frames per output frame.
    speed: f64,
    /// Whether Speed has carried the shape off either end.
    pub ended: bool,
}

impl TonePlayhead {
    /// Starts at `offset`, the frame that Position selects. If that is 0 and Speed is negative,
    /// playback starts from the end of the tone instead.
    pub fn new(tone: &Tone, settings: &Settings, offset: f64) -> Self {
        let start =
            if settings.speed < 0.0 && offset == 0.0 { tone.frames() as f64 } else { offset };
        Self { playhead: Playhead::new(start), looped: None, speed: 0.0, ended: false }
    }

    pub fn is_at_start(&self) -> bool {
        self.playhead.position == 0.0
    }

    /// `scrubbed` is how far Position has moved in these frames.
    pub fn advance(&mut self, Frames(frames): Frames, scrubbed: f64) {
        match self.looped {
            _ if self.ended => {}
            Some(looped) => looped.advance(&mut self.playhead, self.speed * frames),
            None => self.playhead.position += self.speed * frames,
        }
        self.playhead.position += scrubbed;
    }

    /// Returns the course over the next `step` frames.
    pub fn aim(
        &mut self,
        tone: &Tone,
        settings: &Settings,
        unit: f64,
        scrub: f64,
        step: f64,
    ) -> Course {
        let length = tone.frames() as f64;
        self.speed = if settings.freeze { 0.0 } else { settings.speed * unit };
        // Keep the loop points away from the tone's ends, so that there are still whole periods to
        // read beyond them.
        let place = |share: f64| (share * length).clamp(*tone.turns.start(), *tone.turns.end());
        let [start, end] = [settings.loop_start, settings.loop_end].map(|it| place(it.fraction()));
        self.looped = match settings.loop_mode {
            LoopMode::Off => None,
            LoopMode::ZigZag => Some(Loop::new(Curve::ZigZag, start, end)),
            LoopMode::Sine => Some(Loop::new(Curve::Sine, start, end)),
        };
        let now = self.playhead.position;
        let leaving = (now >= length && self.speed > 0.0) || (now <= 0.0 && self.speed < 0.0);
        let outside = !(0.0 < now && now < length);
        self.ended =
            self.looped.is_none() && (leaving || (self.ended && outside && self.speed == 0.0));

        let mut later = *self;
        later.advance(Frames(step), scrub * step);
        let [now, then] = [now, later.playhead.position].map(|place| {
            if (0.0..length).contains(&now) { place } else { place.clamp(0.0, length) }
        });
        let speed = (then - now) / step;
        // Rounding must not hide a speed of exactly 1, at which the tone plays verbatim.
        let speed =
            if (speed - self.speed).abs() < SPEED_ROUNDING_ERROR { self.speed } else { speed };
        Course { shape: Position::default() + now, speed }
    }
}
