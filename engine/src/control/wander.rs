//! The Wander setting, which adds slow, natural movement to a frozen or slowed sound.
//!
//! Repeating the same few periods sounds static, so the playback position (the shape) drifts at
//! random over nearby audio of the same note. The pitch and the level are held steady meanwhile.
//! Times are in ticks, of about ⅔ ms each.

use super::path::Path;
use crate::input::tape::{ATTACK_TICKS, Mark, Tape};
use crate::tick::{HOP_TICKS, STEP_TICKS};
use untangle_core::render::{round, smoothstep};

/// The largest offset in either direction, in ticks. It is 0.13 s, which covers most of a vibrato
/// cycle.
const REACH_TICKS: f64 = 200.0;

/// The margin kept from the edge of the usable audio, in ticks. Read heads and period estimates
/// reach beyond the shape, and need this room.
const MARGIN_TICKS: f64 = 24.0;

/// Audio whose period differs by more than this fraction (a semitone) belongs to another note.
const WANDER_PERIOD_TOLERANCE: f32 = 0.06;

/// Audio that is louder or softer by more than this factor (4 dB) belongs to another part of the
/// note. This also limits the gain that compensates for the level.
const SAME_LEVEL: f64 = 1.6;

/// The shortest window for measuring the level, in ticks. It is rounded up to whole periods.
const LEVEL_TICKS: f64 = 24.0;
/// The interval between two measurements of the level, in ticks.
const LEVEL_INTERVAL_TICKS: f64 = 16.0;

/// The range of a move's random duration, in ticks. The duration of the audio that the move passes
/// over is added to it.
const MOVE_TICKS: [f64; 2] = [250.0, 600.0];

/// The shortest time for returning to an offset of zero once the shape is no longer slow, in ticks.
const RETURN_TICKS: f64 = 8.0;

#[derive(Clone, Debug)]
pub(super) struct Wander {
    random: fastrand::Rng,
    /// The offsets at which the current move starts and ends, in buffer frames from the shape.
    from: f64,
    to: f64,
    progress: f64,
    frames: f64,
    /// The onset of the note that the move was chosen in.
    onset: Option<i64>,
    /// The gain that matches the level at the offset to the level at the shape itself.
    gain: f64,
    /// The frames until that gain is measured again.
    next_level: f64,
}

impl Wander {
    pub fn new(seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(!seed);
        let (from, to, progress, frames) = (0.0, 0.0, 1.0, 1.0);
        Self { random, from, to, progress, frames, onset: None, gain: 1.0, next_level: 0.0 }
    }

    /// Adds the wandering offset to `path`; `frames` is the time since the last call. Returns the
    /// gain that keeps the level constant, and the period whose pitch the output must keep.
    pub fn stray(
        &mut self,
        tape: &Tape,
        path: &mut Path,
        depth: f64,
        frames: f64,
    ) -> (f64, Option<f64>) {
        let depth = depth * (1.0 - path.shape_speed.abs() / path.rules.unit).max(0.0);
        if depth == 0.0 && self.from == 0.0 && self.to == 0.0 {
            return (1.0, None);
        }
        let (mark, note, tick) = (path.mark(tape), path.note(tape, 0.0), path.rules.tick);
        self.progress = (self.progress + frames / self.frames).min(1.0);
        if std::mem::replace(&mut self.onset, note.onset) != note.onset {
            // Play a new attack with no offset. The crossfade at the onset hides the jump.
            (self.from, self.to, self.progress) = (0.0, 0.0, 0.0);
        } else if depth == 0.0 && self.to != 0.0 {
            (self.from, self.to, self.progress) = (self.offset(0.0), 0.0, 0.0);
            self.frames = (RETURN_TICKS * tick).max(2.0 * self.from.abs() / path.rules.unit);
        } else if self.progress == 1.0 {
            let [back, forth] = [-1.0, 1.0].map(|way| room(tape, path, mark, way * depth));
            let to = round(back + (forth - back) * self.random.f64());
            (self.from, self.to, self.progress) = (self.to, to, 0.0);
            let ticks = MOVE_TICKS[0] + (MOVE_TICKS[1] - MOVE_TICKS[0]) * self.random.f64();
            self.frames = ticks * tick + (self.to - self.from).abs() / path.rules.unit;
        }

        let (offset, step) = (self.offset(0.0), STEP_TICKS * tick);
        self.next_level -= frames;
        if self.next_level <= 0.0 {
            let gain = level(tape, path, mark, 0.0) / level(tape, path, mark, offset);
            self.gain = gain.clamp(1.0 / SAME_LEVEL, SAME_LEVEL);
            self.next_level = LEVEL_INTERVAL_TICKS * tick;
        }
        path.shape = path.shape + offset;
        path.shape_speed += (self.offset(step) - offset) / step;
        (self.gain, mark.is_pitched().then_some(mark.period.into()))
    }

    fn offset(&self, frames: f64) -> f64 {
        let share = smoothstep((self.progress + frames / self.frames) as f32);
        self.from + f64::from(share) * (self.to - self.from)
    }
}

/// The distance in frames over which the audio keeps the pitch and level that it has at the shape,
/// where the period estimate is `mark`. The search covers `share` of `REACH_TICKS`. A negative
/// `share` searches backwards, and gives a negative distance.
fn room(tape: &Tape, path: &Path, mark: Mark, share: f64) -> f64 {
    let (note, ticks) = (path.note(tape, 0.0), |ticks| tape.tick.times(ticks));
    let first = note.onset.unwrap_or(0) + ticks(ATTACK_TICKS) as i64;
    let last = note.next.unwrap_or(tape.end()) - ticks(MARGIN_TICKS) as i64;
    let own_level = level(tape, path, mark, 0.0);
    let is_alike = |&hop: &usize| {
        let place = ticks((hop * HOP_TICKS) as f64).copysign(share);
        let other = path.mark_at(tape, place as i64, note);
        let is_same_note = other.is_pitched()
            && (other.period / mark.period - 1.0).abs() < WANDER_PERIOD_TOLERANCE;
        let checks_level = (hop * HOP_TICKS).is_multiple_of(LEVEL_INTERVAL_TICKS as usize);
        let is_as_loud = || {
            (1.0 / SAME_LEVEL..SAME_LEVEL).contains(&(level(tape, path, mark, place) / own_level))
        };
        (first..last).contains(&(path.shape.frame + place as i64))
            && if mark.is_pitched() { is_same_note } else { !other.is_pitched() }
            && (!checks_level || is_as_loud())
    };
    let hops = ((share.abs() * REACH_TICKS + MARGIN_TICKS) as usize) / HOP_TICKS;
    let alike = ((1..=hops).take_while(is_alike).count() * HOP_TICKS) as f64;
    ticks((alike - MARGIN_TICKS).max(0.0)).copysign(share)
}

/// The RMS level around the point `place` frames from the shape.
fn level(tape: &Tape, path: &Path, mark: Mark, place: f64) -> f64 {
    let period = f64::from(mark.period);
    let length = (tape.tick.times(LEVEL_TICKS) / period).ceil() * period;
    let first = (path.shape + (place - 0.5 * length)).frame.min(tape.end() - length as i64);
    (f64::from(tape.power(first, length as usize)) + f64::MIN_POSITIVE).sqrt()
}
