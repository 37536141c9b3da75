//! Pitch shifting for chords. A leap by one distance cannot suit two notes, so here each partial leaps
//! by its own phase. That is a phase vocoder with locked peaks, and linear prediction spares it the
//! usual latency.
//!
//! `analysis/spectrum` finds the partials. `turns` and `nodes` make nodes of them, `notes` moves single notes in those, `voice` plays them at the new pitch, and
//! `queue` spreads that work over the blocks of audio.

mod nodes;
mod notes;
mod queue;
mod turns;
mod voice;

use crate::analysis::spectrum::band::{LOW, NODE_TICKS};
use crate::analysis::spectrum::cache::Spectra;
use crate::control::part::Part;
use crate::control::status::ShiftedPartial;
use crate::scale::Notes;
use crate::tape::{Tape, Tapes};
use crate::units::{Frames, STEP_TICKS, Tick};
use queue::Queue;
use untangle_core::render::Run;
use voice::Voice;

/// The control steps from one node to the next.
const NODE_STEPS: u64 = NODE_TICKS as u64 / STEP_TICKS.0 as u64;

/// The part that a voice is playing.
#[derive(Clone, Copy, Debug)]
struct Owner {
    slot: usize,
    /// The number of the last update in which it was steered.
    update: u64,
}

/// A pool of voices, which share their snapshots of the spectrum.
#[derive(Debug)]
pub(crate) struct Partials {
    voices: Vec<Voice>,
    owners: Vec<Option<Owner>>,
    queue: Queue,
    updates: u64,
    /// The number of the last update in which any voice was steered, until their work has been dropped.
    last_steered: Option<u64>,
    /// Whether the voices take turns to order their nodes, a third of them in each control step, which levels the load.
    takes_turns: bool,
    /// The number of the control step, whether it has begun with this update, and the time since it did.
    step: u64,
    is_step_new: bool,
    since_step: Frames,
}

impl Partials {
    pub fn new(voices: usize, channels: usize, takes_turns: bool) -> Self {
        Self {
            voices: (0..voices).map(|_| Voice::new(channels)).collect(),
            owners: vec![None; voices],
            queue: Queue::new(voices),
            updates: 0,
            last_steered: None,
            takes_turns,
            step: 0,
            is_step_new: false,
            since_step: Frames(0.0),
        }
    }

    pub fn has_voices(&self) -> bool {
        !self.voices.is_empty()
    }

    /// Call it before each control update, with the number of whole control `steps` since the start.
    pub fn begin_update(&mut self, steps: u64, spectra: &mut Spectra) {
        self.updates += 1;
        self.is_step_new = std::mem::replace(&mut self.step, steps) != steps;
        if self.is_step_new {
            self.since_step = Frames(0.0);
            self.queue.clear();
            spectra.begin_step(steps / NODE_STEPS);
        }
    }

    pub fn has_work(&self) -> bool {
        self.last_steered.is_some()
    }

    /// Does the steps of the next nodes that fall in the `elapsed` frames.
    pub fn work(
        &mut self,
        elapsed: Frames,
        tick: Tick,
        spectra: &mut Spectra,
        tapes: Tapes,
        scale: &Notes,
    ) {
        if self.last_steered == Some(self.updates) {
            self.since_step += elapsed;
            let share = (self.since_step.ticks(tick) / STEP_TICKS).min(1.0);
            self.queue.work(share, &mut self.voices, spectra, tapes, scale);
            // The first step has the snapshot of live sound, so the predictor's next model is fitted in the others.
            if !self.step.is_multiple_of(NODE_STEPS) {
                spectra.fit_predictor(share / (NODE_STEPS - 1) as f64);
            }
        } else if self.last_steered.take().is_some() {
            // Work that no voice is waiting for would be stale by the time that one did.
            self.queue.clear();
            spectra.clear();
        }
    }

    /// Whether a part's pitch is within reach.
    pub fn can_play(part: &Part, tape: &Tape) -> bool {
        voice::read_speed(tape, &part.path) < voice::top_speed(tape, &part.path)
    }

    /// Tries to give `part` a voice, which starts in phase with a reading of the tape `place` frames from
    /// the shape. That succeeds only if a voice is free, and its node is due.
    pub fn take_over(&mut self, part: &Part, tape: &Tape, place: f64) -> bool {
        if !self.is_step_new {
            return false;
        }
        // A part that was not steered in the last update has ended.
        for owner in &mut self.owners {
            owner.take_if(|owner| owner.slot == part.slot || owner.update + 1 < self.updates);
        }
        let free = self.owners.iter().position(Option::is_none);
        let Some(index) = free.filter(|&index| self.is_due(index)) else { return false };
        self.owners[index] = Some(Owner { slot: part.slot, update: self.updates });
        self.voices[index].start(tape, &part.path, place);
        true
    }

    /// Whether the voice that has taken a part over has its first node, and so can be heard.
    pub fn is_ready(&self, part: &Part) -> bool {
        self.index_of(part).is_some_and(|index| self.voices[index].has_node)
    }

    /// Whether any single note of a part is being moved.
    pub fn moves_notes(&self, part: &Part) -> bool {
        self.index_of(part)
            .and_then(|index| self.voices[index].notes.as_ref())
            .is_some_and(|notes| notes.is_moving())
    }

    /// Sets the part's path and gain from the next frame on, and orders its next node if that is due.
    pub fn steer(&mut self, part: &Part, tape: &Tape, spectra: &mut Spectra) {
        let Some(index) = self.index_of(part) else { return };
        self.owners[index] = Some(Owner { slot: part.slot, update: self.updates });
        self.last_steered = Some(self.updates);
        self.voices[index].steer(tape, &part.path, part.gain);
        if self.is_due(index) {
            let late = self.turn(index) as f64 * STEP_TICKS;
            self.queue.add(index, self.voices[index].order_node(part, tape, late, spectra));
        }
    }

    /// Adds the part's next `frames` frames to `out`.
    pub fn render(&mut self, part: &Part, out: &mut [Run], frames: usize) {
        if let Some(index) = self.index_of(part) {
            self.voices[index].render(out, frames);
        }
    }

    /// A part's strongest partials. `rate` is the output's.
    pub fn strongest(
        &self,
        part: &Part,
        tape: &Tape,
        rate: f64,
        spectra: &Spectra,
    ) -> impl Iterator<Item = ShiftedPartial> {
        let voice = self.index_of(part).map(|index| &self.voices[index]);
        let hertz = |speed: f64| (speed * rate / LOW.stride(tape) / std::f64::consts::TAU) as f32;
        let [input, output] =
            [part.path.rules.unit, voice.map_or(0.0, |it| it.speed.value)].map(hertz);
        let frequencies =
            voice.into_iter().flat_map(|voice| spectra[voice.finished].spectra[0].strongest());
        let own = move |it| {
            voice.and_then(|voice| voice.notes.as_ref()).map_or(1.0, |notes| notes.ratio_at(it))
        };
        frequencies
            .map(move |it| ShiftedPartial { input: input * it, output: output * it * own(it) })
    }

    /// The control step, of those between two nodes, in which the voice at `index` orders its own.
    fn turn(&self, index: usize) -> u64 {
        if self.takes_turns { index as u64 % NODE_STEPS } else { 0 }
    }

    fn is_due(&self, index: usize) -> bool {
        self.is_step_new && self.step % NODE_STEPS == self.turn(index)
    }

    fn index_of(&self, part: &Part) -> Option<usize> {
        self.owners.iter().position(|owner| owner.is_some_and(|owner| owner.slot == part.slot))
    }
}
