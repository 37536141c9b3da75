//! The paper's shape curves, which sustain a tone by running its timbre to and fro.

use core::f64::consts::{FRAC_PI_2, PI, TAU};

/// How the shape turns round at the ends of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Curve {
    /// At once, so that beats and vibrato keep their pace.
    ZigZag,
    /// Gradually. It has full speed only in the middle, and is entered there.
    Sine,
}

/// A stretch of shapes to run to and fro in. Any unit will do, and the ends may move at any time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loop {
    curve: Curve,
    middle: f64,
    half: f64,
}

/// A shape on its way into a [`Loop`], or round it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Playhead {
    /// Where it is now. It may be moved between calls.
    pub position: f64,
    /// -1 after an odd number of turns, else 1.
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
    /// The ends may come in either order.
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

    /// Moves `playhead` on by `distance`. From outside, it heads for the loop at full speed.
    pub fn advance(&self, playhead: &mut Playhead, distance: f64) {
        if distance == 0.0 {
            return;
        }
        let mut offset = playhead.position - self.middle;
        let mut direction = playhead.heading * distance.signum();
        let mut left = distance.abs();

        // The tolerance keeps rounding at a turning point from counting as having left.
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

    /// Both curves are an angle that rises steadily, seen from the side.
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
