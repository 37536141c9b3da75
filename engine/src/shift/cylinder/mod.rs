//! Pitch shifting by the paper's cylinder method: read heads resample the input, and crossfade to
//! positions a whole number of periods away to stay on time. It preserves the waveform's shape, and
//! suits monophonic sound.

mod fade;
mod fm;
mod plan;
mod player;
#[cfg(test)]
mod tests;

use crate::control::part::Part;
use crate::tape::Tape;
use crate::{ladders, resident};
pub(crate) use player::Heard;
use player::Player;
use untangle_core::render::Run;

/// A player for each slot that has been used.
#[derive(Debug)]
pub(crate) struct Cylinders(Vec<Option<Player>>);

impl Cylinders {
    pub fn new(slots: usize) -> Self {
        ladders::prepare();
        let mut players = resident::room(slots);
        players.resize(slots, None);
        Self(players)
    }

    fn player(&mut self, part: &Part) -> Option<&mut Player> {
        self.0.get_mut(part.slot)?.as_mut()
    }

    /// Sets the part's path and gain, from the next frame on.
    pub fn steer(&mut self, part: &Part, tape: &Tape) {
        if let Some(slot) = self.0.get_mut(part.slot).filter(|_| part.is_new) {
            *slot = Some(Player::new(tape, part.path, part.seed));
        }
        if let Some(player) = self.player(part) {
            player.steer(part.path, part.gain);
        }
    }

    /// Lets the planner run again, on the path that the part has.
    pub fn keep_course(&mut self, part: &Part) {
        self.player(part).map(Player::end_segment);
    }

    pub fn render(&mut self, part: &Part, tape: &Tape, out: &mut [Run], frames: usize) {
        if let Some(player) = self.player(part) {
            player.render(tape, out, 0..frames);
        }
    }

    pub fn heard(&self, slot: usize) -> Option<Heard> {
        self.0.get(slot)?.as_ref()?.heard()
    }
}
