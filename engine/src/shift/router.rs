//! Gives each part (a lead or a harmony) to the cylinder or to the partials, and crossfades when that
//! changes.
//!
//! Every part starts on the cylinder, which plays its attack exactly. The partials take over in phase
//! with it. The cylinder also plays whatever is not shifted at all, since it can copy its input exactly.
//! A tick is about ⅔ ms.

use super::cylinder::Cylinders;
use super::method::{Heard, Method};
use super::partials::Partials;
use crate::control::part::Part;
use crate::input::tape::Tape;
use crate::input::tapes::TapeId;
use crate::tick::STEP_TICKS;
use untangle_core::render::{Ramp, Run, smoothstep};

/// The length of the crossfade to the partials, in ticks (8 ms).
const TO_PARTIALS_TICKS: f64 = 12.0;
/// The length of the one back (16 ms). It is longer, because the two are not in phase.
const TO_CYLINDER_TICKS: f64 = 24.0;

/// The partials go on for this many ticks (0.25 s) once nothing is shifted. In that time they drift back
/// to the input's own phases, and a pitch that only passes through 0 stays with them.
const UNISON_TICKS: f64 = 375.0;

#[derive(Clone, Copy, Debug, Default)]
struct Route {
    /// From 0 for the cylinder alone to 1 for the partials alone.
    share: Ramp,
    has_cylinder: bool,
    has_partials: bool,
    /// The frames for which the partials have had nothing to shift.
    unison: f64,
}

#[derive(Debug)]
pub(crate) struct Router {
    cylinders: Cylinders,
    partials: Option<Partials>,
    routes: Vec<Route>,
    /// The frames since the last update.
    elapsed: f64,
}

impl Router {
    /// A router for so many `slots`, with only the cylinder so far.
    pub fn new(slots: usize) -> Self {
        Self {
            cylinders: Cylinders::new(slots),
            partials: None,
            routes: vec![Route::default(); slots],
            elapsed: 0.0,
        }
    }

    /// Makes room for so many `voices` to be played by their partials. Any more stay on the cylinder.
    pub fn allow_partials(&mut self, voices: usize, channels: usize) {
        self.partials.get_or_insert_with(|| Partials::new(voices, channels));
    }

    /// Call it when the tapes have been emptied.
    pub fn forget(&mut self) {
        self.partials.iter_mut().for_each(Partials::forget);
    }

    /// Call it when the stored tone has become the old tone.
    pub fn change_tone(&mut self) {
        self.partials.iter_mut().for_each(Partials::change_tone);
    }

    /// Does the share of the partials' slow work that belongs to so many `frames`. Call it for every frame.
    pub fn work<'a>(&mut self, frames: usize, tape: impl Fn(TapeId) -> &'a Tape) {
        if let Some(partials) = &mut self.partials {
            partials.work(frames, tape);
        }
    }

    /// Call it before each control update, with the `frames` since the last one, and the number of whole
    /// control `steps` since the start.
    pub fn begin_update(&mut self, frames: f64, steps: u64) {
        self.elapsed = frames;
        self.partials.iter_mut().for_each(|partials| partials.begin_update(steps));
    }

    /// Fills `out` with the frequencies, in and out, of a part's strongest partials, if it is played by them.
    pub fn report_partials(
        &self,
        part: &Part,
        tape: &Tape,
        rate: f64,
        out: &mut [Option<[f32; 2]>],
    ) {
        let is_played = self.routes.get(part.slot).is_some_and(|route| route.has_partials);
        self.partials.iter().filter(|_| is_played).for_each(|it| it.report(part, tape, rate, out));
    }

    /// Whether the cylinder is playing a part, and whether the partials are.
    pub fn paths(&self, part: &Part) -> [bool; 2] {
        self.routes.get(part.slot).map_or([false; 2], |it| [it.has_cylinder, it.has_partials])
    }

    fn steer_both(&mut self, part: &Part, tape: &Tape) {
        let Self { cylinders, partials: Some(partials), routes, elapsed } = self else { return };
        let (route, path) = (&mut routes[part.slot], &part.path);
        let is_unison = path.is_unison(path.phase_speed(path.mark(tape)));
        route.unison = if is_unison { route.unison + *elapsed } else { 0.0 };
        let has_work =
            !is_unison || route.has_partials && route.unison < UNISON_TICKS * path.rules.tick;
        let is_wanted = part.is_polyphonic && has_work && Partials::can_play(part, tape);

        let share = route.share.after(*elapsed).clamp(0.0, 1.0);
        let is_ready = route.has_partials && partials.is_ready(part);
        if is_wanted && !is_ready && !part.is_new {
            let nearer = |heard: Heard| heard.places[usize::from(heard.share > 0.5)];
            route.has_partials |=
                partials.take_over(part, tape, cylinders.heard(part.slot).map_or(0.0, nearer));
        }
        let is_rising = is_wanted && is_ready;
        let slope = if is_rising { 1.0 / TO_PARTIALS_TICKS } else { -1.0 / TO_CYLINDER_TICKS };
        route.share = Ramp { value: share, slope: slope / path.rules.tick };
        route.has_partials &= is_wanted || share > 0.0;
        let had_cylinder = std::mem::replace(&mut route.has_cylinder, !is_rising || share < 1.0);

        let step = STEP_TICKS * path.rules.tick;
        let [now, later] =
            [0.0, step].map(|frames| f64::from(smoothstep(route.share.after(frames) as f32)));
        let weighted = |now: f64, later: f64| {
            let value = now * part.gain.value;
            Part {
                gain: Ramp { value, slope: (later * part.gain.after(step) - value) / step },
                ..*part
            }
        };
        if route.has_partials {
            partials.steer(&weighted(now, later), tape);
        }
        if route.has_cylinder {
            let part = if route.has_partials { weighted(1.0 - now, 1.0 - later) } else { *part };
            cylinders.steer(&Part { is_new: !had_cylinder, ..part }, tape);
        }
    }
}

impl Method for Router {
    fn steer(&mut self, part: &Part, tape: &Tape) {
        let Some(route) = self.routes.get_mut(part.slot) else { return };
        if part.is_new {
            *route = Route::default();
        }
        if (part.is_polyphonic || route.has_partials) && self.partials.is_some() {
            return self.steer_both(part, tape);
        }
        route.has_cylinder = true;
        self.cylinders.steer(part, tape);
    }

    fn keep_course(&mut self, part: &Part) {
        self.cylinders.keep_course(part);
    }

    fn render(&mut self, part: &Part, tape: &Tape, out: &mut [Run], frames: usize) {
        let Some(route) = self.routes.get(part.slot) else { return };
        if route.has_cylinder {
            self.cylinders.render(part, tape, out, frames);
        }
        if let Some(partials) = self.partials.as_mut().filter(|_| route.has_partials) {
            partials.render(part, tape, out, frames);
        }
    }

    fn heard(&self, slot: usize) -> Option<Heard> {
        self.cylinders.heard(slot).filter(|_| !self.routes[slot].has_partials)
    }
}
