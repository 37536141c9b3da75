//! Gives each part (a lead or a harmony) to the cylinder or to the partials, and crossfades when that
//! changes.
//!
//! Every part starts on the cylinder, which plays its attack exactly. The partials take over in phase
//! with it. The cylinder also plays whatever is not shifted at all, since it can copy its input exactly.
//! A tick is about ⅔ ms.

use super::cylinder::{Cylinders, Heard};
use super::partials::Partials;
use crate::analysis::spectrum::cache::Spectra;
use crate::control::part::Part;
use crate::control::status::ShiftedPartial;
use crate::scale::Notes;
use crate::tape::{Tape, Tapes};
use crate::units::{Frames, STEP_TICKS, Tick, Ticks};
use untangle_core::render::{Ramp, Run, smoothstep};

/// The length of the crossfade to the partials, in ticks (8 ms).
const TO_PARTIALS_TICKS: Ticks = Ticks(12.0);
/// The length of the crossfade back to the cylinder (16 ms). It is longer, because the two are not in phase.
const TO_CYLINDER_TICKS: Ticks = Ticks(24.0);

/// The partials go on for this many ticks (0.25 s) once nothing is shifted. In that time they drift back
/// to the input's own phases, and a pitch that only passes through 0 stays with them.
const UNISON_TICKS: Ticks = Ticks(375.0);

#[derive(Clone, Copy, Debug, Default)]
struct Route {
    /// From 0 for the cylinder alone to 1 for the partials alone.
    share: Ramp,
    has_cylinder: bool,
    has_partials: bool,
    /// The time for which the partials have had nothing to shift.
    unison: Ticks,
}

#[derive(Debug)]
pub(crate) struct Router {
    cylinders: Cylinders,
    partials: Partials,
    routes: Vec<Route>,
    /// The time from the update before this one.
    elapsed: Frames,
}

impl Router {
    /// A router for so many `slots`. At most `polyphonic` of them are played by their partials at once, and
    /// any more stay on the cylinder.
    pub fn new(slots: usize, polyphonic: usize, channels: usize) -> Self {
        Self {
            cylinders: Cylinders::new(slots),
            partials: Partials::new(polyphonic, channels, true),
            routes: vec![Route::default(); slots],
            elapsed: Frames(0.0),
        }
    }

    pub fn has_room_for_partials(&self) -> bool {
        self.partials.has_voices()
    }

    /// Replaces the room that [`new`](Self::new) made. It allocates, so it is for files, which have no load to level.
    pub fn make_room_for_partials(&mut self, polyphonic: usize, channels: usize) {
        self.partials = Partials::new(polyphonic, channels, false);
    }

    /// Call it before each control update, with the number of whole control `steps` since the start.
    pub fn begin_update(&mut self, elapsed: Frames, steps: u64, spectra: &mut Spectra) {
        self.elapsed = elapsed;
        self.partials.begin_update(steps, spectra);
    }

    /// Sets the part's path and gain, from the next frame on.
    pub fn steer(&mut self, part: &Part, tape: &Tape, spectra: &mut Spectra) {
        let Some(route) = self.routes.get_mut(part.slot) else { return };
        if part.is_new {
            *route = Route::default();
        }
        if part.is_polyphonic || route.has_partials {
            return self.steer_both(part, tape, spectra);
        }
        route.has_cylinder = true;
        self.cylinders.steer(part, tape);
    }

    /// Call it in place of [`steer`](Self::steer) when a control update has not changed the part. That never
    /// happens while the partials are in use.
    pub fn keep_course(&mut self, part: &Part) {
        self.cylinders.keep_course(part);
    }

    pub fn is_making_nodes(&self) -> bool {
        self.partials.has_work()
    }

    /// Does the steps of the partials' next nodes that fall in the `elapsed` frames. `tick` is the output's.
    pub fn make_nodes(
        &mut self,
        elapsed: Frames,
        tick: Tick,
        spectra: &mut Spectra,
        tapes: Tapes,
        scale: &Notes,
    ) {
        self.partials.work(elapsed, tick, spectra, tapes, scale);
    }

    /// Adds the part's next `frames` frames to `out`, which has a buffer for each channel of the tape.
    pub fn render(&mut self, part: &Part, tape: &Tape, out: &mut [Run], frames: usize) {
        let Some(route) = self.routes.get(part.slot) else { return };
        if route.has_cylinder {
            self.cylinders.render(part, tape, out, frames);
        }
        if route.has_partials {
            self.partials.render(part, out, frames);
        }
    }

    /// The positions that the cylinder is reading for a part. The partials stay at the shape, so they have none.
    pub fn heard(&self, slot: usize) -> Option<Heard> {
        self.cylinders.heard(slot).filter(|_| !self.routes[slot].has_partials)
    }

    /// A part's strongest partials, if it is played by them. `rate` is the output's.
    pub fn strongest(
        &self,
        part: &Part,
        tape: &Tape,
        rate: f64,
        spectra: &Spectra,
    ) -> impl Iterator<Item = ShiftedPartial> {
        let has_partials = self.routes.get(part.slot).is_some_and(|route| route.has_partials);
        let is_played = has_partials && self.partials.is_ready(part);
        is_played.then(|| self.partials.strongest(part, tape, rate, spectra)).into_iter().flatten()
    }

    fn steer_both(&mut self, part: &Part, tape: &Tape, spectra: &mut Spectra) {
        let Self { cylinders, partials, routes, elapsed } = self;
        let (route, path, tick) = (&mut routes[part.slot], &part.path, part.path.rules.tick);
        let moves_notes = route.has_partials && partials.moves_notes(part);
        let is_unison = path.is_unison(path.phase_speed(path.mark(tape))) && !moves_notes;
        route.unison = if is_unison { route.unison + elapsed.ticks(tick) } else { Ticks(0.0) };
        let share = route.share.after(elapsed.0).clamp(0.0, 1.0);
        let has_work = !is_unison || share > 0.0 && route.unison < UNISON_TICKS;
        // The partials listen in silence for a note that must move.
        let is_wanted = part.is_polyphonic
            && (has_work || part.retuning.is_some())
            && Partials::can_play(part, tape);

        let is_ready = route.has_partials && partials.is_ready(part);
        if is_wanted && !is_ready && !part.is_new {
            let nearer = |heard: Heard| heard.places[usize::from(heard.share > 0.5)];
            route.has_partials |=
                partials.take_over(part, tape, cylinders.heard(part.slot).map_or(0.0, nearer));
        }
        let is_rising = is_wanted && is_ready && has_work;
        let slope = match is_rising {
            true => 1.0 / tick.times(TO_PARTIALS_TICKS),
            false => -1.0 / tick.times(TO_CYLINDER_TICKS),
        };
        route.share = Ramp { value: share, slope };
        route.has_partials &= is_wanted || share > 0.0;
        let had_cylinder = std::mem::replace(&mut route.has_cylinder, !is_rising || share < 1.0);

        let step = tick.times(STEP_TICKS);
        let [now, later] =
            [0.0, step].map(|frames| f64::from(smoothstep(route.share.after(frames) as f32)));
        if route.has_partials {
            partials.steer(&part.scaled(now, later), tape, spectra);
        }
        if route.has_cylinder {
            let part = if route.has_partials { part.scaled(1.0 - now, 1.0 - later) } else { *part };
            cylinders.steer(&Part { is_new: !had_cylinder, ..part }, tape);
        }
    }
}
