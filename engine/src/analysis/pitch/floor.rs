//! Tracks the noise floor: the hiss and hum that lie under a performance.
//!
//! Hum is known by its pitch. Hiss and rumble have none, and level alone cannot tell them from a quiet breath or
//! a soft chord. But the floor is steady, nothing is ever much quieter, and the notes are far above it. A sound with
//! the first two of those marks is a candidate, which still counts as played. It becomes the floor when a far
//! louder sound has been heard, before it or after it. A clear pitch that is not hum is never the floor.
//!
//! Time is counted in hops of 2.7 ms. Powers are means over time and over the channels.

use super::hum::{HumDetector, Origin, Periodicity};
use crate::tape::{FLOOR_MARGIN, Presence};

/// The hops over which the present level is measured: 21 ms, a whole cycle of mains hum.
pub(crate) const LEVEL_HOPS: usize = 8;

/// The hops in a block: 100 ms, which holds whole cycles of both 50 and 60 Hz.
const BLOCK_HOPS: usize = 38;

/// The blocks for which a level must be steady: half a second, longer than most gaps within a note.
const STEADY_BLOCKS: usize = 5;

/// The most by which the loudest of those may exceed the quietest (4 dB), as in a room's rumble.
const STEADY_SPREAD: f32 = 2.5;

/// The most by which their first two may exceed their last two (0.5 dB). A ringing string falls faster.
const STEADY_FALL: f32 = 1.12;

/// A sound is far louder than another if it has this many times the power (20 dB).
pub(crate) const FAR_LOUDER: f32 = 100.0;

/// The highest power that a floor can have (−30 dB), since the notes must fit above it.
pub(crate) const LOUDEST_FLOOR: f32 = 1e-3;

/// Until the floor is known, unpitched sound below this power (−48 dB) is taken for the room's.
const USUAL_ROOM: f32 = 1.6e-5;

/// Hum is always there, so it never has this many times (6 dB) the power of the quietest moment.
const ABOVE_HUM: f32 = 4.0;

/// A pitch that has had this many times its present power (10 dB) is a note that is dying away.
const DECAYED: f32 = 10.0;

/// In each block, the remembered lowest power rises and the highest falls by this factor (0.5 dB a
/// second), so that an amplifier that is turned up is followed within a minute.
const FORGETTING: f32 = 1.012;

/// A hop below this power (−140 dB) is digital silence, which tells nothing about the room.
const DIGITAL_SILENCE: f32 = 1e-14;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NoiseFloor {
    recent: [f32; LEVEL_HOPS],
    /// The present block's hops, their summed power, and whether a floor could have sounded so.
    hops: usize,
    sum: f32,
    has_silence: bool,
    has_note: bool,
    /// The latest blocks' powers, the newest first, or 0.
    blocks: [f32; STEADY_BLOCKS],
    /// The quietest and the loudest block since there was digital silence.
    extremes: Option<[f32; 2]>,
    hum: HumDetector,
    /// The hops of the present block that were hum.
    hum_hops: usize,
    /// The highest level of the present pitch.
    pitch_peak: f32,
    candidate: Option<f32>,
    pub floor: Option<f32>,
}

impl NoiseFloor {
    /// Takes in a hop of this `power`, with its `pitch` if it has one. Returns the
    /// present level, and what the sound is.
    pub(super) fn push(&mut self, power: f32, pitch: Option<Periodicity>) -> (f32, Presence) {
        self.recent.rotate_right(1);
        self.recent[0] = power;
        let level = self.recent.iter().sum::<f32>() / LEVEL_HOPS as f32;
        let origin = self.hum.push(pitch);
        // At first the level still holds the sound that came before.
        self.pitch_peak =
            if self.hum.hops <= LEVEL_HOPS { 0.0 } else { self.pitch_peak.max(level) };

        (self.hops, self.sum) = (self.hops + 1, self.sum + power);
        self.has_silence |= power < DIGITAL_SILENCE;
        let is_near = |power: Option<f32>| power.is_some_and(|power| level < FLOOR_MARGIN * power);
        let has_risen = self.extremes.is_some_and(|[lowest, _]| level > ABOVE_HUM * lowest);
        // Speech passes through the pitches of hum, so after a louder sound a pitch has to stay there.
        let has_fallen = self.extremes.is_some_and(|[_, highest]| highest > ABOVE_HUM * level);
        let is_hum = origin == Origin::Mains
            && !has_risen
            && !(has_fallen && self.hum.may_be_speech())
            && level.max(self.pitch_peak) < LOUDEST_FLOOR
            && self.pitch_peak < DECAYED * level;
        self.has_note |= origin == Origin::Player;
        self.hum_hops += usize::from(is_hum);
        let is_known_floor = is_near(self.floor);
        let is_candidate = is_near(self.candidate);
        if self.hops == BLOCK_HOPS {
            self.end_block();
            (self.hops, self.hum_hops, self.sum, self.has_silence, self.has_note) =
                Default::default();
        }

        let is_usual_room = self.floor.is_none() && pitch.is_none() && level < USUAL_ROOM;
        let presence = if origin == Origin::Player {
            Presence::Note
        } else if is_hum || is_known_floor {
            Presence::Background
        } else if is_usual_room {
            Presence::Faint
        } else if is_candidate {
            Presence::Provisional
        } else {
            Presence::Sound
        };
        (level, presence)
    }

    /// The power of the room: the floor, or until that is known, the quietest moment of a sound that has been far louder.
    pub fn room(&self) -> Option<f32> {
        let gap = self.extremes.filter(|&[lowest, highest]| FAR_LOUDER * lowest < highest);
        self.floor.or(gap.map(|[lowest, _]| lowest))
    }

    fn end_block(&mut self) {
        // A floor that is known outlasts the gap between two clips of one recording.
        if self.has_silence {
            (self.blocks, self.extremes, self.candidate) = Default::default();
            return;
        }
        let power = self.sum / BLOCK_HOPS as f32;
        let [lowest, highest] = self.extremes.unwrap_or([power; 2]);
        let [lowest, highest] = [power.min(lowest * FORGETTING), power.max(highest / FORGETTING)];
        self.extremes = Some([lowest, highest]);
        for estimate in [&mut self.candidate, &mut self.floor] {
            estimate.take_if(|estimate| FLOOR_MARGIN * power < *estimate);
        }

        self.blocks.rotate_right(1);
        self.blocks[0] = if self.has_note { 0.0 } else { power };
        let could_be_floor = |&steady: &f32| {
            steady < LOUDEST_FLOOR.min(FLOOR_MARGIN * lowest) && self.pitch_peak < DECAYED * steady
        };
        self.candidate = self.steady_power().filter(could_be_floor).or(self.candidate);
        let is_hum = 2 * self.hum_hops > BLOCK_HOPS;
        self.floor = self.candidate.filter(|it| is_hum || FAR_LOUDER * it < highest).or(self.floor);
    }

    /// The mean of the latest blocks, if they are all alike.
    fn steady_power(&self) -> Option<f32> {
        let [newest, newer, .., older, oldest] = self.blocks;
        let quietest = self.blocks.into_iter().fold(f32::MAX, f32::min);
        let is_even = self.blocks.iter().all(|&power| power < STEADY_SPREAD * quietest);
        let is_falling = older + oldest > STEADY_FALL * (newest + newer);
        (is_even && !is_falling).then(|| self.blocks.iter().sum::<f32>() / STEADY_BLOCKS as f32)
    }
}
