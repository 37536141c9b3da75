//! Telling a vibrato from a change of note.

/// The semitones by which the pitch must come back from a peak or a trough, for it to count as one.
const TURN_BACK: f64 = 0.12;

/// The seconds from one turn to the next, at 3.5 to 10 swings a second.
const HALF_SWING: std::ops::Range<f64> = 0.05..0.145;

/// The widest swing from trough to peak, in semitones, and the most that one may outdo the last.
const WIDEST: f64 = 4.0;
const GROWTH: f64 = 2.5;

/// The semitones past its last peak or trough at which the pitch has left a vibrato; or this share
/// of the last swing if that is more, since a vibrato grows.
const OVERSHOOT: f64 = 0.35;
const OVERSHOOT_SHARE: f64 = 0.6;

/// The seconds after its last turn at which a vibrato has ended. A turn is noticed a little late.
const ENDED: f64 = 0.19;

/// A pitch, and the seconds since it was sung.
#[derive(Clone, Copy, Debug)]
struct Turn {
    pitch: f64,
    age: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Vibrato {
    /// The furthest point of the present swing, and the turns before it.
    turns: [Turn; 4],
    /// 1 while the pitch rises, and −1 while it falls.
    way: f64,
}

impl Vibrato {
    pub fn new(pitch: f64) -> Self {
        Self { turns: [Turn { pitch, age: f64::INFINITY }; 4], way: 1.0 }
    }

    /// Takes in the pitch after so many more seconds. Returns the centre of any vibrato.
    pub fn push(&mut self, pitch: f64, seconds: f64) -> Option<f64> {
        self.turns.iter_mut().for_each(|turn| turn.age += seconds);
        let onward = self.way * (pitch - self.turns[0].pitch);
        if onward < -TURN_BACK {
            self.turns.rotate_right(1);
            self.way = -self.way;
        }
        if !(-TURN_BACK..=0.0).contains(&onward) {
            self.turns[0] = Turn { pitch, age: 0.0 };
        }

        let [_, last, before, first] = self.turns;
        let swings = [(last, before), (before, first)];
        let is_regular = swings.iter().all(|(to, from)| HALF_SWING.contains(&(from.age - to.age)));
        let [new, old] = swings.map(|(to, from)| (to.pitch - from.pitch).abs());
        let is_even = new < WIDEST && new < GROWTH * old && old < GROWTH * new;
        let overshoot = OVERSHOOT.max(OVERSHOOT_SHARE * new);
        let has_left = self.way * (pitch - before.pitch) > overshoot || last.age > ENDED;
        (is_regular && is_even && !has_left)
            .then_some(0.25 * (last.pitch + first.pitch) + 0.5 * before.pitch)
    }
}
