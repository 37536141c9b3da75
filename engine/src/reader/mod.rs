//! The sound of one voice: it walks a [`Course`] on a tape's cylinder.
//!
//! Time is divided into segments, within which every quantity moves in a straight line. A segment
//! ends when the course is set anew, or when a crossing begins or ends.

mod atom;
mod course;
mod cut;
mod draw;
mod fm;
mod guide;
mod ladders;
mod leap;
mod ring;
mod room;
mod scene;
mod timing;
mod walk;

pub use course::TOP_SPEED;
pub(crate) use course::{Course, Edge, Pitch, Style};
pub(crate) use cut::LEAD_TICKS;
pub(crate) use ladders::prepare;
pub use ladders::step_kernel;
pub(crate) use room::ATTACK_TICKS;

use crate::position::{Position, ceil};
use crate::ramp::{Ramp, smoothstep};
use crate::settings::Quality;
use crate::tape::Tape;
use crate::tick::{RUN, Run, STEP_TICKS};
use atom::Atoms;
use cut::Cut;
use draw::{Horizon, Stroke};
use fm::Fm;
use room::Room;
use scene::{Move, Scene};
use std::ops::Range;
use walk::Walk;

/// The time constant of changes of pitch, in ticks.
const SMOOTHING_TICKS: f64 = 4.0;

/// Where a reader's sound comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heard {
    /// The nodes that it is leaving and nearing, relative to the shape.
    pub places: [f64; 2],
    /// The weight of the second.
    pub share: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Reader {
    course: Course,
    /// The level, which its owner sets along with the course.
    gain: Ramp,
    phase_speed: Ramp,
    speed: Ramp,
    /// The peak read speed, FM included.
    band: Ramp,
    fm: Fm,
    horizon: Option<Horizon>,
    atoms: Atoms,
    walk: Walk,
    /// The onset of the note that the walk is in.
    onset: Option<i64>,
    cut: Option<Cut>,
    random: fastrand::Rng,
    chance: f64,
    /// The frames in the present segment, and how many of them are rendered.
    length: usize,
    elapsed: usize,
}

impl Reader {
    /// A reader that starts at the course's shape. `seed` varies its leaps through noise.
    pub fn new(tape: &Tape, course: Course, seed: u64) -> Self {
        let note = course.note(tape, LEAD_TICKS * course.style.tick);
        let mark = course.style.mark(tape, course.shape.frame, note);
        let phase_speed = course.phase_speed(mark);
        let speed = course.read_speed(phase_speed);
        let mut fm = Fm::default();
        fm.aim(&course.style, f64::from(mark.period), phase_speed, speed);
        fm.settle(&course.style);
        let mut reader = Self {
            course,
            gain: Ramp::at(1.0),
            phase_speed: Ramp::at(phase_speed),
            speed: Ramp::at(speed),
            band: Ramp::at(speed + fm.peak_speed()),
            fm,
            horizon: None,
            atoms: Atoms::default(),
            walk: Walk::new(course.shape, false, course.style.quality),
            onset: note.onset,
            cut: None,
            random: fastrand::Rng::with_seed(seed),
            chance: 0.5,
            length: 0,
            elapsed: 0,
        };
        reader.find_horizon();
        reader.walk = reader.walk_from(course.shape);
        reader
    }

    /// Sets the course and the level from the next frame on.
    pub fn steer(&mut self, course: Course, gain: Ramp) {
        self.end_segment();
        (self.course, self.gain) = (course, gain);
    }

    /// Adds the next frames to `frames` of `out`, which has a run for each channel of the tape.
    pub fn render(&mut self, tape: &Tape, out: &mut [Run], frames: Range<usize>) {
        let mut at = frames.start;
        while at < frames.end {
            if self.elapsed == self.length {
                self.end_segment();
                self.length = ceil(self.plan(tape).clamp(1.0, RUN as f64)).max(1) as usize;
            }
            let count = (frames.end - at).min(self.length - self.elapsed);
            self.draw(tape, out, at, count);
            self.elapsed += count;
            at += count;
        }
    }

    /// `None` in a cut, among atoms, and where the paper's sum is to be kept as it is.
    pub fn heard(&self) -> Option<Heard> {
        let Course { shape, shape_speed, style, .. } = self.course;
        let (from, elapsed) = (self.walk.node, self.elapsed as f64);
        let (to, share) = match self.walk.crossing {
            None => (from, 0.0),
            Some(crossing) => (crossing.to, crossing.share_after(elapsed)?),
        };
        let drift = elapsed * (self.speed.value - shape_speed);
        let places = [from, to].map(|node| node.position - shape + drift);
        let is_exact = style.quality == Quality::Paper || style.manual_period.is_some();
        (self.cut.is_none() && !is_exact).then_some(Heard { places, share })
    }

    /// Whether the course is the unit helix.
    fn is_neutral(&self) -> bool {
        let unshifted = self.speed.rests_at(1.0) && self.phase_speed.rests_at(1.0);
        unshifted && self.course.shape_speed == 1.0 && self.fm.is_off()
    }

    /// Reads must stay short of the present by the kernel's reach and by the swing of FM.
    fn find_horizon(&mut self) {
        self.horizon = None;
        let Edge::Present(present) = self.course.edge else { return };
        let step = STEP_TICKS * self.course.style.tick;
        let in_use = [
            self.walk.quality,
            self.cut.as_ref().map_or(self.course.style.quality, |cut| cut.leaving.quality),
        ];
        let reach = |band| ladders::reach(in_use[0], band).max(ladders::reach(in_use[1], band));
        let margin = |frames| reach(self.band.after(frames)) + self.fm.swing.after(frames);
        // The kernel is chosen once for a segment, so the margin may grow in it but not shrink.
        let speed = 1.0 - (margin(step) - margin(0.0)).max(0.0) / step;
        self.horizon = Some(Horizon { position: Position::from(present) + -margin(0.0), speed });
    }

    /// A new walk, as near to `position` as can be read.
    fn walk_from(&self, position: Position) -> Walk {
        let at_rest = self.is_neutral();
        let horizon = self
            .horizon
            .map(|horizon| horizon.position)
            .filter(|&horizon| !at_rest && position - horizon > 0.0);
        Walk::new(horizon.unwrap_or(position), at_rest, self.course.style.quality)
    }

    fn end_segment(&mut self) {
        let elapsed = std::mem::take(&mut self.elapsed);
        self.length = 0;
        if elapsed == 0 {
            return;
        }
        let frames = elapsed as f64;
        let travel = frames * self.speed.after(0.5 * frames);
        self.walk.advance(frames, travel, self.horizon.map(|horizon| horizon.after(frames)));
        self.cut.take_if(|cut| cut.advance(frames, travel, self.horizon));
        for ramp in [&mut self.gain, &mut self.phase_speed, &mut self.speed, &mut self.band] {
            ramp.advance(frames);
        }
        self.fm.advance(frames);
        self.course.advance(elapsed);
    }

    /// Decides what happens now, and returns the time until the next decision.
    fn plan(&mut self, tape: &Tape) -> f64 {
        let course = self.course;
        let note = course.note(tape, LEAD_TICKS * course.style.tick);
        let mark = course.style.mark(tape, course.shape.frame, note);
        let smoothing = SMOOTHING_TICKS * course.style.tick;
        let phase_speed = course.phase_speed(mark.moved((smoothing * course.shape_speed) as f32));
        let speed = course.read_speed(phase_speed);
        self.phase_speed.aim(phase_speed, smoothing);
        self.speed.aim(speed, smoothing);
        self.fm.aim(&course.style, f64::from(mark.period), self.phase_speed.value, speed);
        self.band.aim(speed + self.fm.peak_speed(), smoothing);

        self.find_horizon();
        let horizon = self.horizon.map(|horizon| horizon.position);
        let room = Room::new(&course, tape, note, horizon, self.fm.swing.value);
        let scene = Scene {
            tape,
            course: &course,
            room,
            note,
            mark,
            speed: self.speed.value,
            chance: self.chance,
        };
        if self.cut.is_none() {
            self.consider_cut(&scene, note.onset);
        }
        let wait = if self.walk.at_rest { f64::INFINITY } else { self.walk_on(&scene) };
        wait.min(STEP_TICKS * course.style.tick)
    }

    fn walk_on(&mut self, scene: &Scene) -> f64 {
        if self.walk.crossing.is_none() {
            self.walk.node.pace = scene.pace();
            match self.next_move(scene) {
                Move::Wait(frames) => return frames,
                Move::Cross(crossing) => self.walk.crossing = Some(crossing),
            }
            self.chance = self.random.f64();
        }
        let Walk { node, crossing: Some(crossing), .. } = &mut self.walk else { return 0.0 };
        scene.guide(node, crossing);
        (1.0 - 1e-9 - crossing.progress) / crossing.rate
    }

    fn next_move(&mut self, scene: &Scene) -> Move {
        let shifts_formants = (self.speed.value / self.phase_speed.value - 1.0).abs() > 1e-5;
        if !shifts_formants {
            self.atoms.stop();
        } else if let Some(next) = self.atoms.next_move(scene, &self.walk, self.phase_speed.value) {
            return next;
        }
        // The last atom's level must not outlast it.
        if self.walk.node.level != 1.0 {
            return Move::Cross(scene.leap_by(&self.walk, 0.0, scene.period()));
        }
        if self.seeks_helix() { self.drift_home(scene) } else { scene.next_move(&self.walk) }
    }

    fn draw(&self, tape: &Tape, out: &mut [Run], at: usize, frames: usize) {
        let stroke = Stroke {
            tape,
            first: self.elapsed,
            frames,
            speed: self.speed,
            band: self.band.value,
            fm: &self.fm,
            horizon: self.horizon,
        };
        let mut gains = [0.0; RUN];
        let gains = &mut gains[..frames];
        self.gain.fill(self.elapsed, gains);
        let Some(cut) = &self.cut else { return stroke.walk(&self.walk, gains, out, at) };
        let (mut leaving, mut nearing) = ([0.0; RUN], [0.0; RUN]);
        let (leaving, nearing) = (&mut leaving[..frames], &mut nearing[..frames]);
        stroke.split(cut.progress, gains, leaving, nearing, |l| {
            draw::level_weights(smoothstep(l), cut.likeness)
        });
        let fenced = Stroke { horizon: cut.horizon(self.horizon), ..stroke };
        fenced.walk(&cut.leaving, leaving, out, at);
        stroke.walk(&self.walk, nearing, out, at);
    }
}
