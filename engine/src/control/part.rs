//! What the control stage gives to the later ones: plain data for each line that is sounding.

use super::path::Path;
use super::settings::MOST_VOICES;
use crate::input::tapes::TapeId;
use untangle_core::render::Ramp;

/// The parts of one voice: a lead and three harmonies.
pub(crate) const PARTS_PER_VOICE: usize = 4;

/// The voices that can be held, and as many again that are fading out.
pub(crate) const VOICE_POOL: usize = 2 * MOST_VOICES;

pub(crate) const MOST_PARTS: usize = VOICE_POOL * PARTS_PER_VOICE;

/// One line of sound, from one control update until the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    /// Below [`MOST_PARTS`]. It stays the same for as long as the part sounds, so that a later stage
    /// can keep its own state for the part there.
    pub slot: usize,
    /// Whether the part begins now, so that whatever was kept in its slot is out of date.
    pub is_new: bool,
    /// Varies whatever is left to chance, so that two parts do not sound alike.
    pub seed: u64,
    pub source: TapeId,
    pub path: Path,
    pub gain: Ramp,
    /// A further gain for the left and for the right, unless the part is in the centre.
    pub sides: Option<[Ramp; 2]>,
}
