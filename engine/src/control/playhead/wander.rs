//! The Wander setting, which adds slow, natural movement to a frozen or slowed sound.
//!
//! Repeating the same few periods sounds static, so the playback position (the shape) drifts at
//! random over nearby audio of the same note. The pitch and the level are held steady meanwhile.
//! Measuring a level is slow, so no control step measures more than one, and the search for that audio
//! is spread over many steps. Times are in ticks, of about ⅔ ms each.

use crate::control::path::Path;
use crate::tape::{ATTACK_TICKS, Mark, Tape};
use crate::units::{Frames, HOP_TICKS, STEP_TICKS, Ticks};
use untangle_core::render::{round, smoothstep};

/// The largest offset in either direction, in ticks. It is 0.13 s, which covers most of a vibrato
/// cycle.
const REACH_TICKS: Ticks = Ticks(200.0);

/// The margin kept from the edge of the usable audio, in ticks. Read heads and period estimates
/// reach beyond the shape, and need this room.
const MARGIN_TICKS: Ticks = Ticks(24.0);

/// Audio whose period differs by more than this fraction (a semitone) belongs to another note.
const WANDER_PERIOD_TOLERANCE: f32 = 0.06;

/// Audio that is louder or softer by more than this factor (4 dB) belongs to another part of the
/// note. This also limits the gain that compensates for the level.
const SAME_LEVEL: f64 = 1.6;

/// The shortest window for measuring the level, in ticks. It is rounded up to whole periods.
const LEVEL_TICKS: Ticks = Ticks(24.0);
/// The distance between two levels that the search compares, in hops of four ticks.
const LEVEL_INTERVAL_HOPS: usize = 4;

/// The gain is found again once in this many control steps (11 ms). The first of them measures the level at
/// the shape, the second that at the offset, and the rest are free for the search.
const GAIN_STEPS: u8 = 8;

/// The direction of each side of the search.
const SIDES: [f64; 2] = [-1.0, 1.0];

/// The range of a move's random duration, in ticks. The duration of the audio that the move passes
/// over is added to it.
const MOVE_TICKS: [Ticks; 2] = [Ticks(250.0), Ticks(600.0)];

/// The shortest time for returning to an offset of zero once the shape is no longer slow, in ticks.
const RETURN_TICKS: Ticks = Ticks(8.0);

/// What keeps the level and the pitch steady while the shape strays.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Compensation {
    pub gain: f64,
    /// The period whose pitch the output must keep.
    pub period: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Wander {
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
    own_level: f64,
    /// The frames until the next control step, and that step's number among the `GAIN_STEPS`.
    to_step: f64,
    step: u8,
    survey: Survey,
}

impl Wander {
    pub fn new(seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(!seed);
        let (from, to, progress, frames) = (0.0, 0.0, 1.0, 1.0);
        let (onset, own_level, to_step, step, survey) = Default::default();
        Self {
            random,
            from,
            to,
            progress,
            frames,
            onset,
            gain: 1.0,
            own_level,
            to_step,
            step,
            survey,
        }
    }

    /// Adds the wandering offset to `path`; `elapsed` is the time since the last call.
    pub fn stray(
        &mut self,
        tape: &Tape,
        path: &mut Path,
        depth: f64,
        Frames(elapsed): Frames,
    ) -> Compensation {
        let depth = depth * (1.0 - path.shape_speed.abs() / path.rules.unit).max(0.0);
        if depth == 0.0 && self.from == 0.0 && self.to == 0.0 {
            return Compensation { gain: 1.0, period: None };
        }
        let (mark, note, tick) = (path.mark(tape), path.note(tape, 0.0), path.rules.tick);
        self.progress = (self.progress + elapsed / self.frames).min(1.0);
        if std::mem::replace(&mut self.onset, note.onset) != note.onset {
            // Play a new attack with no offset. The crossfade at the onset hides the jump.
            (self.from, self.to, self.progress) = (0.0, 0.0, 0.0);
            self.survey = Survey::default();
        } else if depth == 0.0 && self.to != 0.0 {
            (self.from, self.to, self.progress) = (self.offset(0.0), 0.0, 0.0);
            self.frames = tick.times(RETURN_TICKS).max(2.0 * self.from.abs() / path.rules.unit);
        }
        self.to_step -= elapsed;
        let step = tick.times(STEP_TICKS);
        if self.to_step <= 0.0 {
            self.to_step = (self.to_step + step).max(0.0);
            self.measure(tape, path, mark, depth);
        }

        let offset = self.offset(0.0);
        path.shape = path.shape + offset;
        path.shape_speed += (self.offset(step) - offset) / step;
        Compensation { gain: self.gain, period: mark.is_pitched().then_some(mark.period.into()) }
    }

    /// Does one step's share of the measuring, and begins the next move once there is known to be room.
    fn measure(&mut self, tape: &Tape, path: &Path, mark: Mark, depth: f64) {
        match self.step {
            0 => self.own_level = level(tape, path, mark, 0.0),
            1 => {
                let gain = self.own_level / level(tape, path, mark, self.offset(0.0));
                self.gain = gain.clamp(1.0 / SAME_LEVEL, SAME_LEVEL);
            }
            _ if self.progress < 1.0 => self.survey = Survey::default(),
            _ => {
                if let Some([back, forth]) =
                    self.survey.advance(tape, path, mark, self.own_level, depth)
                {
                    let to = round(back + (forth - back) * self.random.f64());
                    (self.from, self.to, self.progress, self.survey) =
                        (self.to, to, 0.0, Survey::default());
                    let ticks = MOVE_TICKS[0] + self.random.f64() * (MOVE_TICKS[1] - MOVE_TICKS[0]);
                    self.frames = path.rules.tick.times(ticks)
                        + (self.to - self.from).abs() / path.rules.unit;
                }
            }
        }
        self.step = (self.step + 1) % GAIN_STEPS;
    }

    fn offset(&self, frames: f64) -> f64 {
        let share = smoothstep((self.progress + frames / self.frames) as f32);
        self.from + f64::from(share) * (self.to - self.from)
    }
}

/// The search for the room to wander in: how far to each side the audio keeps the pitch and the level that
/// it has at the shape.
#[derive(Clone, Copy, Debug, Default)]
struct Survey {
    /// The hops that have been found alike, backwards and then forwards.
    alike: [usize; 2],
    /// The index of the side that is being searched.
    side: usize,
}

impl Survey {
    /// Searches as far as the next measurement of the level. The whole search covers `depth` of
    /// `REACH_TICKS`. Once it has ended, this returns the lowest and the highest offset, in frames.
    fn advance(
        &mut self,
        tape: &Tape,
        path: &Path,
        mark: Mark,
        own_level: f64,
        depth: f64,
    ) -> Option<[f64; 2]> {
        let (note, ticks) = (path.note(tape, 0.0), |ticks| tape.tick.times(ticks));
        let first = note.onset.unwrap_or(0) + ticks(ATTACK_TICKS) as i64;
        let last = note.next.unwrap_or(tape.end()) - ticks(MARGIN_TICKS) as i64;
        let is_alike = |&hop: &usize| {
            let place = SIDES[self.side] * ticks(Ticks((hop * HOP_TICKS) as f64));
            let other = path.mark_at(tape, place as i64, note);
            let is_same_note = other.is_pitched()
                && (other.period / mark.period - 1.0).abs() < WANDER_PERIOD_TOLERANCE;
            let is_as_loud = || {
                (1.0 / SAME_LEVEL..SAME_LEVEL)
                    .contains(&(level(tape, path, mark, place) / own_level))
            };
            (first..last).contains(&(path.shape.frame + place as i64))
                && if mark.is_pitched() { is_same_note } else { !other.is_pitched() }
                && (!hop.is_multiple_of(LEVEL_INTERVAL_HOPS) || is_as_loud())
        };
        let (done, most) =
            (self.alike[self.side], (depth * REACH_TICKS + MARGIN_TICKS).0 as usize / HOP_TICKS);
        let found = (done + 1..=most).take(LEVEL_INTERVAL_HOPS).take_while(is_alike).count();
        self.alike[self.side] += found;
        self.side += usize::from(found < LEVEL_INTERVAL_HOPS);
        let room = |side: usize| {
            SIDES[side]
                * ticks(Ticks((self.alike[side] * HOP_TICKS) as f64) - MARGIN_TICKS).max(0.0)
        };
        (self.side == SIDES.len()).then(|| [0, 1].map(room))
    }
}

/// The RMS level around the point `place` frames from the shape.
fn level(tape: &Tape, path: &Path, mark: Mark, place: f64) -> f64 {
    let period = f64::from(mark.period);
    let length = (tape.tick.times(LEVEL_TICKS) / period).ceil() * period;
    let first = (path.shape + (place - 0.5 * length)).frame.min(tape.end() - length as i64);
    (f64::from(tape.power(first, length as usize)) + f64::MIN_POSITIVE).sqrt()
}
