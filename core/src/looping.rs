//! The paper's shape curves, which sustain a tone by moving back and forth through its timbre.
//!
//! Only the shape, which is the position in the timbre, reverses. The phase keeps running forwards,
//! so the loop has no seam.

use core::f64::consts::{FRAC_PI_2, PI, TAU};

/// How the shape turns round at the ends of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    /// It reverses instantly, so that beating and vibrato keep their rate.
    ZigZag,
    /// It slows down and reverses gradually. It has full speed only in the middle of the loop, so
    /// it is entered there.
    Sine,
}

/// A range of shapes to move back and forth in. Any unit may be used, and the ends may change at
/// any time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loop {
    curve: Curve,
    middle: f64,
    half: f64,
}

/// A playback position that is either approaching a [`Loop`] or cycling in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Playhead {
    /// The current position. The caller may change it between calls.
    pub position: f64,
    /// −1 after an odd number of reversals, and 1 otherwise.
    heading: f64,
    entered: bool,
}

impl Playhead {
    /// A playhead that has yet to enter its loop.
    pub fn new(position: f64) -> Self {
        Self { position, heading: 1.0, entered: false }
    }
}

impl Loop {
    /// Creates a loop between two ends, which may be given in either order.
    pub fn new(curve: Curve, start: f64, end: f64) -> Self {
        Self { curve, middle: 0.5 * (start + end), half: 0.5 * (end - start).abs() }
    }

    /// The distance that a playhead covers in one whole cycle.
    pub fn cycle(&self) -> f64 {
        match self.curve {
            Curve::ZigZag => 4.0 * self.half,
            Curve::Sine => TAU * self.half,
        }
    }

    /// Moves `playhead` on by `distance`. A playhead outside the loop moves towards it at full
    /// speed.
    pub fn advance(&self, playhead: &mut Playhead, distance: f64) {
        if distance == 0.0 {
            return;
        }
        let mut offset = playhead.position - self.middle;
        let mut direction = playhead.heading * distance.signum();
        let mut left = distance.abs();

        // The tolerance stops a rounding error at a turning point from counting as leaving the
        // loop.
        let outside = offset.abs() > self.half * (1.0 + 1e-9);
        playhead.entered &= !outside;
        if outside {
            direction = -offset.signum();
        }
        if !playhead.entered && offset * direction < 0.0 {
            let approach = left.min(offset.abs());
            offset += direction * approach;
            left -= approach;
        }
        if left > 0.0 {
            playhead.entered = true;
            (offset, direction) = self.circle(offset, direction, left);
        }
        playhead.position = self.middle + offset;
        playhead.heading = direction * distance.signum();
    }

    /// Advances within the loop, and returns the new offset from its middle and the new direction.
    /// Both curves are functions of a steadily rising angle: a triangle wave or a sine.
    fn circle(&self, offset: f64, direction: f64, distance: f64) -> (f64, f64) {
        if self.half <= 0.0 {
            return (0.0, direction);
        }
        let height = (direction * offset / self.half).clamp(-1.0, 1.0);
        let start = match self.curve {
            Curve::ZigZag => height * FRAC_PI_2,
            Curve::Sine => libm::asin(height),
        };
        let angle = start + TAU * distance / self.cycle();
        let turns = libm::floor(angle / PI + 0.5);
        let angle = angle - turns * PI;
        let direction = if (turns as i64) % 2 == 0 { direction } else { -direction };
        let height = match self.curve {
            Curve::ZigZag => angle / FRAC_PI_2,
            Curve::Sine => libm::sin(angle),
        };
        (direction * height * self.half, direction)
    }
}
