//! The interface that every way of shifting implements.

use crate::control::part::Part;
use crate::input::tape::Tape;
use untangle_core::render::Run;

/// A way of shifting. One value serves all parts, so that they can share work, and it keeps whatever
/// it needs for a part under that part's slot. None of its methods may allocate.
pub(crate) trait Method {
    /// Sets the part's path and gain, from the next frame on.
    fn steer(&mut self, part: &Part, tape: &Tape);

    /// Takes the place of [`steer`](Self::steer) at an update that has left the part as it was.
    fn keep_course(&mut self, part: &Part);

    /// Adds the part's next `frames` frames to `out`, which has a run for each channel of the tape.
    fn render(&mut self, part: &Part, tape: &Tape, out: &mut [Run], frames: usize);

    /// Where on the tape the part's sound comes from, if its level may be corrected for that.
    fn heard(&self, slot: usize) -> Option<Heard>;
}

/// The two places on a tape that a part is crossfading between.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heard {
    /// The one that it is leaving and the one that it is nearing, in frames from the shape.
    pub places: [f64; 2],
    /// The weight of the second.
    pub share: f64,
}
