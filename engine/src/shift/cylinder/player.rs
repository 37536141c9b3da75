//! Renders one part (a lead or a harmony). The player asks the planner where its read heads (nodes)
//! should go in order to follow a [`Path`], and has `core` compute the samples. The path's shape is
//! the position in the audio buffer (the tape) that should be heard now.
//!
//! Time is divided into segments, within which every quantity changes linearly. A segment ends when
//! a new path is set, or when a crossfade between nodes (a crossing) begins or ends. A tick is
//! about ⅔ ms.

use super::fade::Fade;
use super::plan::{Bounds, Grains, Heads, Move, Restart, Situation};
use super::{fm, plan};
use crate::control::path::{LEAD_TICKS, Path, Pitch};
use crate::ladders;
use crate::tape::{Mark, NoteSpan, Tape};
use crate::units::{STEP_TICKS, Ticks};
use std::ops::Range;
use untangle_core::render::{Crossing, Limit, Modulator, Nodes, Position, RUN, Ramp, Run, Segment};
use untangle_core::render::{ceil, equal_power, smoothstep};

/// The time constant that smooths changes of pitch, in ticks. It is long enough to avoid a click,
/// and too short to be heard as a slide.
const PITCH_SMOOTHING_TICKS: Ticks = Ticks(4.0);

/// A change of speed smaller than this fraction only tracks the input's own vibrato or bend. It
/// gets the shortest smoothing, because any lag would put the output out of tune.
const MAX_INFLECTION_FRACTION: f64 = 0.03;

/// The two read positions that a part is crossfading between.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heard {
    /// The outgoing and the incoming position, in frames from the shape.
    pub places: [f64; 2],
    /// The crossfade weight of the incoming position, from 0 to 1.
    pub share: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Player {
    path: Path,
    /// The level, which its owner sets along with the path.
    gain: Ramp,
    phase_speed: Ramp,
    speed: Ramp,
    /// The peak read speed, including FM. It sets the cutoff of the anti-aliasing sinc.
    peak_speed: Ramp,
    fm: Modulator,
    /// The latest position of the live input that can be read.
    limit: Option<Limit>,
    heads: Heads,
    fade: Option<Fade>,
    grains: Grains,
    /// The onset of the note that the heads are in.
    onset: Option<i64>,
    random: fastrand::Rng,
    chance: f64,
    /// The frames in the present segment, and how many of them are rendered.
    length: usize,
    elapsed: usize,
}

impl Player {
    /// Creates a player that starts at the path's shape. `seed` seeds the random leap lengths that
    /// it uses in noise.
    pub fn new(tape: &Tape, path: Path, seed: u64) -> Self {
        let note = path.note(tape, path.rules.tick.times(LEAD_TICKS));
        let mark = path.mark_at(tape, 0, note);
        let phase_speed = path.phase_speed(path.pitch_at(tape, 0, note));
        let speed = path.read_speed(phase_speed);
        let mut fm = Modulator::default();
        fm::aim(&mut fm, &path.rules, f64::from(mark.period), phase_speed, speed);
        fm::settle(&mut fm, &path.rules);
        let mut player = Self {
            path,
            gain: Ramp::at(1.0),
            phase_speed: Ramp::at(phase_speed),
            speed: Ramp::at(speed),
            peak_speed: Ramp::at(speed + fm.peak_speed()),
            fm,
            limit: None,
            heads: plan::start(path.shape, false, None, path.rules.kernels),
            fade: None,
            grains: Grains::default(),
            onset: note.onset,
            random: fastrand::Rng::with_seed(seed),
            chance: 0.5,
            length: 0,
            elapsed: 0,
        };
        let limit = player.find_limit().map(|limit| limit.position);
        player.heads = plan::start(path.shape, player.is_unison(), limit, path.rules.kernels);
        player
    }

    /// Sets the path and the level from the next frame on.
    pub fn steer(&mut self, path: Path, gain: Ramp) {
        self.end_segment();
        (self.path, self.gain) = (path, gain);
    }

    /// Adds the next output to the range `frames` of `out`, which has a buffer for each channel of
    /// the tape.
    pub fn render(&mut self, tape: &Tape, out: &mut [Run], frames: Range<usize>) {
        let mut at = frames.start;
        while at < frames.end {
            if self.elapsed == self.length {
                self.end_segment();
                self.length = ceil(self.plan(tape).clamp(1.0, RUN as f64)).max(1) as usize;
            }
            let count = (frames.end - at).min(self.length - self.elapsed);
            self.add_segment(tape, out, at, count);
            self.elapsed += count;
            at += count;
        }
    }

    /// The positions being read, for level correction. Returns `None` during a splice or a formant
    /// shift, when no pair of nodes describes the output. It also does so when the output must be
    /// exactly the paper's sum, with no correction.
    pub fn heard(&self) -> Option<Heard> {
        let Path { shape, shape_speed, rules, .. } = self.path;
        let (Nodes { node: from, crossing, .. }, elapsed) = (self.heads.nodes, self.elapsed as f64);
        let (to, share) = match crossing {
            None => (from, 0.0),
            Some(crossing) => (crossing.to, crossing.share_after(elapsed)?),
        };
        let drift = elapsed * (self.speed.value - shape_speed);
        let places = [from, to].map(|node| node.position - shape + drift);
        (self.fade.is_none() && rules.adapts).then_some(Heard { places, share })
    }

    /// The read position, averaged over the nodes by their weights, in frames from the shape.
    fn mean_place(&self) -> f64 {
        let Nodes { node, crossing, .. } = &self.heads.nodes;
        let onward =
            |it: &Crossing| it.share_after(0.0).unwrap_or(0.0) * (it.to.position - node.position);
        node.position - self.path.shape + crossing.as_ref().map_or(0.0, onward)
    }

    fn is_unison(&self) -> bool {
        let unshifted = self.speed.rests_at(1.0) && self.phase_speed.rests_at(1.0);
        unshifted && self.path.shape_speed == 1.0 && self.fm.is_off()
    }

    /// The latest position that a node may have on live input. It must stay behind the newest
    /// sample by the sinc's half-width plus the swing of FM.
    fn find_limit(&self) -> Option<Limit> {
        let (present, rules) = (self.path.present?, &self.path.rules);
        let step = rules.tick.times(STEP_TICKS);
        let other = self.fade.as_ref().map_or(rules.kernels, |fade| fade.heads.kernels);
        let reach = |speed| {
            ladders::reach(self.heads.kernels.step, speed).max(ladders::reach(other.step, speed))
        };
        let margin = |frames| reach(self.peak_speed.after(frames)) + self.fm.swing.after(frames);
        // The kernel is chosen once for a segment, so the margin may grow in it but not shrink.
        let speed = 1.0 - (margin(step) - margin(0.0)).max(0.0) / step;
        Some(Limit { position: Position::from(present) + -margin(0.0), speed })
    }

    /// Ends the current segment, so that the planner runs again at the next frame. The path is
    /// unchanged.
    pub fn end_segment(&mut self) {
        let elapsed = std::mem::take(&mut self.elapsed);
        self.length = 0;
        if elapsed == 0 {
            return;
        }
        let frames = elapsed as f64;
        let travel = frames * self.speed.after(0.5 * frames);
        self.heads.nodes.advance(frames, travel, self.limit.map(|limit| limit.after(frames)));
        self.fade.take_if(|fade| fade.advance(frames, travel, self.limit));
        for ramp in [&mut self.gain, &mut self.phase_speed, &mut self.speed, &mut self.peak_speed] {
            ramp.advance(frames);
        }
        self.fm.advance(frames);
        self.path.advance(elapsed);
    }

    /// Has the planner decide what happens now, and returns the frames until the next decision.
    fn plan(&mut self, tape: &Tape) -> f64 {
        let path = &{ self.path };
        let note = path.note(tape, path.rules.tick.times(LEAD_TICKS));
        let mark = path.mark_at(tape, 0, note);
        let (phase_speed, smoothing) = self.phase_speed_to_aim_for(tape, note, mark);
        let speed = path.read_speed(phase_speed);
        self.phase_speed.aim(phase_speed, smoothing);
        self.speed.aim(speed, smoothing);
        fm::aim(&mut self.fm, &path.rules, f64::from(mark.period), self.phase_speed.value, speed);
        self.peak_speed.aim(speed + self.fm.peak_speed(), smoothing);

        self.limit = self.find_limit();
        let limit = self.limit.map(|limit| limit.position);
        let now = Situation {
            tape,
            path,
            note,
            bounds: Bounds::new(path, tape, note, limit, self.fm.swing.value),
            limit,
            mark,
            speed: self.speed.value,
            phase_speed: self.phase_speed.value,
            is_unison: self.is_unison(),
            chance: self.chance,
        };
        if self.fade.is_none() {
            self.restart(&now);
        }
        let wait = if self.heads.nodes.verbatim { f64::INFINITY } else { self.move_on(&now) };
        wait.min(path.rules.tick.times(STEP_TICKS))
    }

    /// Returns the target phase speed, which sets the pitch, and the time constant for reaching it.
    fn phase_speed_to_aim_for(&self, tape: &Tape, note: NoteSpan, mark: Mark) -> (f64, f64) {
        let (path, tick) = (&self.path, self.path.rules.tick);
        if let Pitch::Ratio(_) = path.pitch {
            return (path.phase_speed(mark), tick.times(PITCH_SMOOTHING_TICKS));
        }
        // An absolute pitch depends on the input's period. Use the period at the position that will
        // be read by the time the new speed takes effect.
        let read = self.mean_place() + tick.times(STEP_TICKS) * self.speed.value;
        let wanted = path.phase_speed(path.pitch_at(tape, read as i64, note));
        let is_following = (wanted / self.phase_speed.value - 1.0).abs() < MAX_INFLECTION_FRACTION;
        (wanted, tick.times(if is_following { STEP_TICKS } else { PITCH_SMOOTHING_TICKS }))
    }

    fn restart(&mut self, now: &Situation) {
        match plan::restart(now, &self.heads, std::mem::replace(&mut self.onset, now.note.onset)) {
            Some(Restart::Splice(splice)) => {
                self.fade = Some(Fade::new(std::mem::replace(&mut self.heads, splice.to), splice));
                self.grains.stop();
            }
            Some(Restart::Depart) => {
                (self.heads.nodes.verbatim, self.heads.kernels) = (false, now.rules().kernels)
            }
            None => {}
        }
    }

    fn move_on(&mut self, now: &Situation) -> f64 {
        let heads = &mut self.heads;
        if heads.nodes.crossing.is_none() {
            let next;
            (heads.nodes.node.pace, next) = plan::next_move(now, heads, &mut self.grains);
            match next {
                Move::Wait(frames) => return frames,
                Move::Cross(crossing, pacing) => {
                    (heads.nodes.crossing, heads.pacing) = (Some(crossing), pacing)
                }
                Move::Rejoin => {
                    *heads = plan::start(now.path.shape, true, None, now.rules().kernels);
                    return f64::INFINITY;
                }
            }
            self.chance = self.random.f64();
        }
        let Nodes { node, crossing: Some(crossing), .. } = &mut heads.nodes else { return 0.0 };
        plan::guide(now, node, crossing, &mut heads.pacing);
        crossing.frames_left()
    }

    fn add_segment(&self, tape: &Tape, out: &mut [Run], at: usize, frames: usize) {
        let segment = |heads: &Heads, limit| Segment {
            signal: tape,
            step: ladders::kernel(heads.kernels.step, self.peak_speed.value),
            first: self.elapsed,
            frames,
            speed: self.speed,
            modulator: &self.fm,
            limit,
        };
        let (new, mut changing) = (segment(&self.heads, self.limit), None);
        let gains = if self.gain.rests_at(1.0) {
            &[1.0; RUN][..frames]
        } else {
            let gains = &mut changing.insert([0.0; RUN])[..frames];
            self.gain.fill(self.elapsed, gains);
            gains
        };
        let Some(fade) = &self.fade else { return new.add(&self.heads.nodes, gains, out, at) };
        let (mut leaving, mut nearing) = ([0.0; RUN], [0.0; RUN]);
        let (leaving, nearing) = (&mut leaving[..frames], &mut nearing[..frames]);
        let correlation = fade.correlation;
        let weights = move |progress| equal_power(smoothstep(progress), correlation);
        new.split(fade.progress, gains, leaving, nearing, weights);
        segment(&fade.heads, fade.limit(self.limit)).add(&fade.heads.nodes, leaving, out, at);
        new.add(&self.heads.nodes, nearing, out, at);
    }
}
