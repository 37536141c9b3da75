//! Tells a vibrato from a change of note, and from a trill.
//!
//! A vibrato is a run of regular, even swings of the pitch. A trill is too, but it rests on each of
//! its notes and moves quickly between them, where a vibrato is round like a sine.

use crate::units::Seconds;

/// A peak or a trough counts once the pitch has come back from it by this many semitones, which is
/// more than the tracker's jitter.
const TURN_BACK: f64 = 0.12;

/// The seconds from one turn to the next, at 3.5 to 10 swings a second.
const HALF_SWING: std::ops::Range<f64> = 0.05..0.145;

/// The widest swing of a vibrato from trough to peak, in semitones.
const WIDEST_SWING: f64 = 4.0;

/// The most by which one swing may be wider or narrower than the one before it, as a factor.
const GROWTH: f64 = 2.5;

/// The pitch has left a vibrato once it is this many semitones past the last peak or trough.
const OVERSHOOT: f64 = 0.35;
/// For a wide vibrato the overshoot is this fraction of the last swing, since a vibrato grows.
const OVERSHOOT_SHARE: f64 = 0.6;

/// A vibrato has ended this many seconds after its last turn. It is longer than the longest half
/// swing, because a turn is noticed a little late.
const ENDED: f64 = 0.19;

/// Swings are a trill if their mean squared slope is this many times that of straight lines between
/// their turns. A sine has 1.23, and a step that takes a third of the time has over 3.
const TRILL_STEEPNESS: f64 = 2.0;

/// The time constant with which the pitch is smoothed before its slope is taken, in seconds. It
/// keeps the tracker's jitter from counting as steepness.
const SLOPE_SECONDS: Seconds = Seconds(0.006);

/// A peak or a trough.
#[derive(Clone, Copy, Debug)]
struct Turn {
    pitch: f64,
    /// The seconds since it was sung.
    age: f64,
    /// The squared slope of the pitch, integrated from that time until now.
    effort: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Vibrato {
    /// The furthest point of the present swing, and the turns before it.
    turns: [Turn; 4],
    /// 1 while the pitch rises, and −1 while it falls.
    way: f64,
    smoothed: f64,
}

impl Vibrato {
    /// Pitches are in semitones.
    pub fn new(pitch: f64) -> Self {
        Self {
            turns: [Turn { pitch, age: f64::INFINITY, effort: 0.0 }; 4],
            way: 1.0,
            smoothed: pitch,
        }
    }

    /// Takes in the pitch after so many more seconds. Returns the centre of any vibrato.
    pub fn push(&mut self, pitch: f64, Seconds(seconds): Seconds) -> Option<f64> {
        let slope = (pitch - self.smoothed) / (SLOPE_SECONDS.0 + seconds);
        self.smoothed += slope * seconds;
        for turn in &mut self.turns {
            (turn.age, turn.effort) = (turn.age + seconds, turn.effort + slope * slope * seconds);
        }
        let onward = self.way * (pitch - self.turns[0].pitch);
        if onward < -TURN_BACK {
            self.turns.rotate_right(1);
            self.way = -self.way;
        }
        if !(-TURN_BACK..=0.0).contains(&onward) {
            self.turns[0] = Turn { pitch, age: 0.0, effort: 0.0 };
        }

        let [_, last, before, first] = self.turns;
        let swings = [(last, before), (before, first)];
        let is_regular = swings.iter().all(|(to, from)| HALF_SWING.contains(&(from.age - to.age)));
        let [new, old] = swings.map(|(to, from)| (to.pitch - from.pitch).abs());
        let is_even = new < WIDEST_SWING && new < GROWTH * old && old < GROWTH * new;
        let steepness = (first.effort - last.effort) * (first.age - last.age) / (new + old).powi(2);
        let overshoot = OVERSHOOT.max(OVERSHOOT_SHARE * new);
        let has_left = self.way * (pitch - before.pitch) > overshoot || last.age > ENDED;
        (is_regular && is_even && steepness < TRILL_STEEPNESS && !has_left)
            .then_some(0.25 * (last.pitch + first.pitch) + 0.5 * before.pitch)
    }
}
