//! The interface that every pitch-shifting algorithm implements. It renders a part (one lead or
//! harmony) from a tape (an audio buffer with its period estimates and onsets).

use crate::control::part::Part;
use crate::input::tape::Tape;
use untangle_core::render::Run;

/// A pitch-shifting algorithm. One instance serves all parts, so that they can share work, and it
/// keeps each part's state under that part's slot. None of its methods may allocate.
pub(crate) trait Method {
    /// Sets the part's path and gain, from the next frame on.
    fn steer(&mut self, part: &Part, tape: &Tape);

    /// Called instead of [`steer`](Self::steer) when a control update has not changed the part.
    fn keep_course(&mut self, part: &Part);

    /// Adds the part's next `frames` frames to `out`, which has a buffer for each channel of the
    /// tape.
    fn render(&mut self, part: &Part, tape: &Tape, out: &mut [Run], frames: usize);

    /// The positions on the tape that the part is reading, or `None` if its level must not be
    /// corrected for the input's level at those positions.
    fn heard(&self, slot: usize) -> Option<Heard>;
}

/// The two read positions that a part is crossfading between.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heard {
    /// The outgoing and the incoming position, in frames from the shape (the position that should
    /// be heard now).
    pub places: [f64; 2],
    /// The crossfade weight of the incoming position, from 0 to 1.
    pub share: f64,
}
