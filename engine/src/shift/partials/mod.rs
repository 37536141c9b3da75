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

mod analysis;
mod attacks;
mod band;
mod cache;
mod envelope;
mod forecast;
mod fourier;
mod nodes;
mod predictor;
mod spectrum;
#[cfg(test)]
mod tests;
mod voice;

use super::method::{Heard, Method};
use crate::control::part::Part;
use crate::input::tape::Tape;
use crate::tick::STEP_TICKS;
use analysis::Workspace;
use band::{LOW, NODE_TICKS};
use cache::Cache;
use untangle_core::render::{Run, round};
use voice::Voice;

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
    voices: Vec<(Option<Owner>, Voice)>,
    cache: Cache,
    work: Workspace,
    updates: u64,
    /// The control steps so far, and whether all voices make a new node in this update.
    steps: u64,
    is_node_due: bool,
}

impl Partials {
    pub fn new(voices: usize, channels: usize) -> Self {
        Self {
            voices: (0..voices).map(|_| (None, Voice::new(channels))).collect(),
            cache: Cache::new(voices, channels),
            work: Workspace::new(channels),
            updates: 0,
            steps: 0,
            is_node_due: false,
        }
    }

    /// Forgets what it has analysed. Call it when a tape has been replaced or emptied.
    pub fn forget(&mut self) {
        self.cache.clear();
        self.work.forecast.clear();
    }

    /// Call it before each control update, with the number of whole control steps since the start.
    pub fn begin_update(&mut self, steps: u64) {
        let last = std::mem::replace(&mut self.steps, steps);
        (self.updates, self.is_node_due) =
            (self.updates + 1, steps / NODE_STEPS != last / NODE_STEPS);
        if steps != last && !self.is_node_due {
            self.work.forecast.work();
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
        for (owner, _) in &mut self.voices {
            owner.take_if(|owner| owner.slot == part.slot || owner.update + 1 < self.updates);
        }
        let Some((owner, voice)) = self.voices.iter_mut().find(|(owner, _)| owner.is_none()) else {
            return false;
        };
        *owner = Some(Owner { slot: part.slot, update: self.updates });
        voice.start(tape, &part.path, place);
        true
    }

    /// Fills `out` with the frequencies, in and out, of a part's strongest partials. `rate` is the output's.
    pub fn report(&self, part: &Part, tape: &Tape, rate: f64, out: &mut [Option<[f32; 2]>]) {
        let Some((_, voice)) = self.index_of(part).map(|index| &self.voices[index]) else { return };
        let Some(analysis) = self.cache.find(part.source, voice.centre) else { return };
        let hertz = |speed: f64| (speed * rate / LOW.stride(tape) / std::f64::consts::TAU) as f32;
        let scales = [part.path.rules.unit, voice.speed.value].map(hertz);
        for (out, frequency) in out.iter_mut().zip(analysis.spectra[0].strongest()) {
            *out = Some(scales.map(|scale| scale * frequency));
        }
    }

    fn index_of(&self, part: &Part) -> Option<usize> {
        self.voices.iter().position(|(owner, _)| owner.is_some_and(|owner| owner.slot == part.slot))
    }
}

impl Method for Partials {
    fn steer(&mut self, part: &Part, tape: &Tape) {
        let Some(index) = self.index_of(part) else { return };
        let ((owner, voice), path) = (&mut self.voices[index], &part.path);
        *owner = Some(Owner { slot: part.slot, update: self.updates });
        voice.steer(tape, path, part.gain);
        if self.is_node_due {
            let (centre, node) = (voice.next_centre(tape, path), self.steps / NODE_STEPS);
            let analysis = self.cache.get(
                (part.source, tape),
                round(centre) as i64,
                path.present,
                node,
                &mut self.work,
            );
            voice.leap(analysis, centre, (tape, path), &mut self.work.fourier);
        }
    }

    /// Control updates are never skipped while this method is in use.
    fn keep_course(&mut self, _: &Part) {}

    fn render(&mut self, part: &Part, _: &Tape, out: &mut [Run], frames: usize) {
        if let Some(index) = self.index_of(part) {
            self.voices[index].1.render(out, frames);
        }
    }

    /// Its nodes stay at the shape, so their level needs no correction.
    fn heard(&self, _: usize) -> Option<Heard> {
        None
    }
}
