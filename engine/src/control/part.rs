//! The control stage's output. A part is the plain data that the later stages need in order to
//! render one lead or one harmony.

use super::path::Path;
use super::retuning::Retuning;
use crate::settings::MOST_VOICES;
use crate::tape::TapeId;
use crate::units::STEP_TICKS;
use untangle_core::render::Ramp;

/// The parts of one voice: a lead and three harmonies.
pub(crate) const PARTS_PER_VOICE: usize = 4;

/// The outputs that parts can have to themselves: one for the lead, and one for each harmony.
pub(crate) const STEMS: usize = PARTS_PER_VOICE;

/// The size of the voice pool: the most voices that can be held, and as many again that are fading
/// out.
pub(crate) const VOICE_POOL: usize = 2 * MOST_VOICES;

/// The slots of one pool of voices.
pub(crate) const MOST_PARTS: usize = VOICE_POOL * PARTS_PER_VOICE;

/// One lead or harmony, from one control update until the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    /// An index that stays the same for as long as the part sounds, so a later
    /// stage can use it to keep its own state for the part.
    pub slot: usize,
    /// Whether the part begins now, so that whatever was kept in its slot is out of date.
    pub is_new: bool,
    /// Seeds the part's random choices, so that two parts do not sound alike.
    pub seed: u64,
    pub source: TapeId,
    /// How the playback position and the pitch move until the next update.
    pub path: Path,
    /// Whether each of its partials should be shifted by itself, as a chord needs.
    pub is_polyphonic: bool,
    /// How the notes of its chord move apart, if they do.
    pub retuning: Option<Retuning>,
    pub gain: Ramp,
    /// A further gain for the left and for the right, unless the part is in the centre.
    pub sides: Option<[Ramp; 2]>,
    /// Its own output, below [`STEMS`]. It stays the same for as long as the part sounds.
    pub stem: usize,
}

impl Part {
    /// The part with its gain multiplied by one that goes from `now` to `later` in a control step.
    pub fn scaled(self, now: f64, later: f64) -> Self {
        let (step, value) = (self.path.rules.tick.times(STEP_TICKS), now * self.gain.value);
        Self { gain: Ramp { value, slope: (later * self.gain.after(step) - value) / step }, ..self }
    }
}
