//! Pitch shifting for chords. A leap by one distance cannot suit two notes, so here each partial leaps
//! by its own phase. That is a phase vocoder with locked peaks, and linear prediction spares it the
//! usual latency.
//!
//! | File | Does |
//! |---|---|
//! | `band` | Reads the tape as a low and a high band |
//! | `attacks` | Finds the attacks near a window |
//! | `predictor`, `forecast` | Continue the low band into the future |
//! | `fourier`, `spectrum` | Divide a window into its partials |
//! | `envelope` | Finds the formants |
//! | `analysis`, `cache` | Do all of that once for each moment, whatever the number of voices |
//! | `nodes`, `voice` | Turn the partials, and play them at the new pitch |
//! | `workshop`, `jobs` | Spread that work evenly over the blocks of audio |

mod analysis;
mod attacks;
mod band;
mod cache;
mod envelope;
mod forecast;
mod fourier;
mod jobs;
mod nodes;
mod predictor;
mod spectrum;
#[cfg(test)]
mod tests;
mod voice;
mod workshop;

use super::method::{Heard, Method};
use crate::control::part::Part;
use crate::input::tape::Tape;
use crate::input::tapes::TapeId;
use crate::tick::STEP_TICKS;
use band::{LOW, NODE_TICKS};
use untangle_core::render::Run;
use voice::Voice;
use workshop::Workshop;

/// The control steps from one node to the next.
const NODE_STEPS: u64 = NODE_TICKS as u64 / STEP_TICKS as u64;

/// The part that a voice is playing.
#[derive(Clone, Copy, Debug)]
struct Owner {
    slot: usize,
    /// The number of the last update in which it was steered.
    update: u64,
}

/// A pool of voices, which share their analyses.
#[derive(Debug)]
pub(crate) struct Partials {
    voices: Vec<Voice>,
    owners: Vec<Option<Owner>>,
    workshop: Workshop,
    updates: u64,
    /// The control steps so far, and whether all voices make a new node in this update.
    steps: u64,
    is_node_due: bool,
}

impl Partials {
    pub fn new(voices: usize, channels: usize) -> Self {
        Self {
            voices: (0..voices).map(|_| Voice::new(channels)).collect(),
            owners: vec![None; voices],
            workshop: Workshop::new(voices, channels),
            updates: 0,
            steps: 0,
            is_node_due: false,
        }
    }

    /// Forgets what it has analysed. Call it when the tapes have been emptied.
    pub fn forget(&mut self) {
        self.workshop.begin_node(0);
        self.workshop.cache.clear();
        self.workshop.work.forecast.clear();
    }

    /// Call it when the stored tone has become the old tone.
    pub fn change_tone(&mut self) {
        self.workshop.cache.change_tone();
    }

    /// Call it before each control update, with the number of whole control steps since the start.
    pub fn begin_update(&mut self, steps: u64) {
        let last = std::mem::replace(&mut self.steps, steps);
        (self.updates, self.is_node_due) =
            (self.updates + 1, steps / NODE_STEPS != last / NODE_STEPS);
        if self.is_node_due {
            self.workshop.begin_node(steps / NODE_STEPS);
        }
    }

    /// Does the share of the work on the next nodes that belongs to so many `frames`.
    pub fn work<'a>(&mut self, frames: usize, tape: impl Fn(TapeId) -> &'a Tape) {
        if self.workshop.is_idle() {
            return;
        }
        if self.owners.iter().flatten().any(|owner| owner.update == self.updates) {
            self.workshop.work(frames, &mut self.voices, tape);
        } else {
            // Work that no voice is waiting for would be stale by the time that one did.
            self.forget();
        }
    }

    /// Whether a part's pitch is within reach.
    pub fn can_play(part: &Part, tape: &Tape) -> bool {
        voice::read_speed(tape, &part.path) < voice::top_speed(tape, &part.path)
    }

    /// Tries to give `part` a voice, which starts in phase with a reading of the tape `place` frames from
    /// the shape. That succeeds only if a node is due, and a voice is free.
    pub fn take_over(&mut self, part: &Part, tape: &Tape, place: f64) -> bool {
        if !self.is_node_due {
            return false;
        }
        // A part that was not steered in the last update has ended.
        for owner in &mut self.owners {
            owner.take_if(|owner| owner.slot == part.slot || owner.update + 1 < self.updates);
        }
        let Some(index) = self.owners.iter().position(Option::is_none) else { return false };
        self.owners[index] = Some(Owner { slot: part.slot, update: self.updates });
        self.voices[index].start(tape, &part.path, place);
        true
    }

    /// Whether the voice that has taken a part over has its first node, and so can be heard.
    pub fn is_ready(&self, part: &Part) -> bool {
        self.index_of(part).is_some_and(|index| self.voices[index].last.is_some())
    }

    /// Fills `out` with the frequencies, in and out, of a part's strongest partials. `rate` is the output's.
    pub fn report(&self, part: &Part, tape: &Tape, rate: f64, out: &mut [Option<[f32; 2]>]) {
        let Some(voice) = self.index_of(part).map(|index| &self.voices[index]) else { return };
        let cache = &self.workshop.cache;
        let Some((index, _)) = voice.last.filter(|last| cache.has(last.0, last.1)) else { return };
        let hertz = |speed: f64| (speed * rate / LOW.stride(tape) / std::f64::consts::TAU) as f32;
        let scales = [part.path.rules.unit, voice.speed.value].map(hertz);
        for (out, frequency) in out.iter_mut().zip(cache[index].spectra[0].strongest()) {
            *out = Some(scales.map(|scale| scale * frequency));
        }
    }

    fn index_of(&self, part: &Part) -> Option<usize> {
        self.owners.iter().position(|owner| owner.is_some_and(|owner| owner.slot == part.slot))
    }
}

impl Method for Partials {
    fn steer(&mut self, part: &Part, tape: &Tape) {
        let Some(index) = self.index_of(part) else { return };
        self.owners[index] = Some(Owner { slot: part.slot, update: self.updates });
        self.voices[index].steer(tape, &part.path, part.gain);
        if self.is_node_due {
            self.workshop.order(index, &mut self.voices[index], part, tape);
        }
    }

    /// Control updates are never skipped while this method is in use.
    fn keep_course(&mut self, _: &Part) {}

    fn render(&mut self, part: &Part, _: &Tape, out: &mut [Run], frames: usize) {
        if let Some(index) = self.index_of(part) {
            self.voices[index].render(out, frames);
        }
    }

    /// Its nodes stay at the shape, so their level needs no correction.
    fn heard(&self, _: usize) -> Option<Heard> {
        None
    }
}
