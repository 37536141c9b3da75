//! Letting a held or slow shape stray over the nearby periods, so that it does not repeat exactly.

use super::path::Path;
use crate::input::tape::{ATTACK_TICKS, Mark, Tape};
use crate::tick::{HOP_TICKS, STEP_TICKS};
use untangle_core::render::{round, smoothstep};

/// The furthest that it strays either way, in ticks: 0.13 s, most of a swing of vibrato.
const REACH_TICKS: f64 = 200.0;

/// The ticks that it keeps from the end of what is fit to stray over, for its nodes and estimates.
const MARGIN_TICKS: f64 = 24.0;

/// A period that differs by over this share, a semitone, is another note's.
const SAME_NOTE: f32 = 0.06;

/// Sound that is this many times louder or softer, 4 dB, is another part of the note.
const SAME_LEVEL: f64 = 1.6;

/// The least ticks, in whole periods, over which a level is measured; and the ticks between two.
const LEVEL_TICKS: f64 = 24.0;
const LEVEL_INTERVAL_TICKS: f64 = 16.0;

/// The least and the most ticks that a move takes, beyond the time that the sound itself took.
const MOVE_TICKS: [f64; 2] = [250.0, 600.0];

/// The least ticks in which it returns, once the shape is no longer slow.
const RETURN_TICKS: f64 = 8.0;

#[derive(Clone, Debug)]
pub(super) struct Wander {
    random: fastrand::Rng,
    /// The ends of the present move, in tape frames from the shape.
    from: f64,
    to: f64,
    progress: f64,
    frames: f64,
    /// The onset of the note that the move was chosen in.
    onset: Option<i64>,
    /// The gain that gives the sound the level of the shape's own, and the frames until the next.
    gain: f64,
    next_level: f64,
}

impl Wander {
    pub fn new(seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(!seed);
        let (from, to, progress, frames) = (0.0, 0.0, 1.0, 1.0);
        Self { random, from, to, progress, frames, onset: None, gain: 1.0, next_level: 0.0 }
    }

    /// Moves `path` aside, `frames` after the last call. Returns the gain that keeps its level, and
    /// the period whose pitch it must keep.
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
            // An attack is played as it is. The splice to it hides the jump.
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

/// How far the sound stays like that of `mark`, up to this `share` of the reach. Back is below 0.
fn room(tape: &Tape, path: &Path, mark: Mark, share: f64) -> f64 {
    let (note, ticks) = (path.note(tape, 0.0), |ticks| tape.tick.times(ticks));
    let first = note.onset.unwrap_or(0) + ticks(ATTACK_TICKS) as i64;
    let last = note.next.unwrap_or(tape.end()) - ticks(MARGIN_TICKS) as i64;
    let own_level = level(tape, path, mark, 0.0);
    let is_alike = |&hop: &usize| {
        let place = ticks((hop * HOP_TICKS) as f64).copysign(share);
        let other = path.mark_at(tape, place as i64, note);
        let is_same_note =
            other.is_pitched() && (other.period / mark.period - 1.0).abs() < SAME_NOTE;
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

/// The RMS around `place`.
fn level(tape: &Tape, path: &Path, mark: Mark, place: f64) -> f64 {
    let period = f64::from(mark.period);
    let length = (tape.tick.times(LEVEL_TICKS) / period).ceil() * period;
    let first = (path.shape + (place - 0.5 * length)).frame.min(tape.end() - length as i64);
    (f64::from(tape.power(first, length as usize)) + f64::MIN_POSITIVE).sqrt()
}
