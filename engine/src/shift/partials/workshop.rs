//! Makes the voices' nodes, a little in each block of audio.
//!
//! A node is a short piece of the input that fades in every 4 ms. It is ordered at a control update, and
//! is ready one step (1⅓ ms) later, when its fade begins. A voice that has jumped far needs many more samples
//! than can be filtered in that time. They are read over a whole node, and meanwhile it stays where it was.

use super::analysis::{Moment, Stage, Workspace};
use super::band::NODE_TICKS;
use super::cache::Cache;
use super::jobs::Jobs;
use super::voice::{MAKING_TICKS, Voice};
use crate::control::part::Part;
use crate::input::tape::Tape;
use crate::input::tapes::TapeId;
use untangle_core::render::round;

/// The most jobs for one voice's node: reading, the stages of its analysis, the envelope, and two bands.
const JOBS_PER_NODE: usize = Stage::ALL.len() + 4;

#[derive(Clone, Copy, Debug)]
enum Job {
    Read,
    Analyse(Stage),
    FitEnvelope,
    Make { voice: usize, band: usize },
}

#[derive(Debug)]
pub(super) struct Workshop {
    pub cache: Cache,
    pub work: Workspace,
    /// The jobs for this node, each with the cache's index of its analysis.
    jobs: Jobs<(Job, usize)>,
    /// The cache's indices of the samples that are being read for the next node.
    prefetches: Jobs<usize>,
}

impl Workshop {
    pub fn new(voices: usize, channels: usize) -> Self {
        Self {
            cache: Cache::new(voices, channels),
            work: Workspace::new(channels),
            jobs: Jobs::new(JOBS_PER_NODE * voices),
            prefetches: Jobs::new(2 * voices),
        }
    }

    /// Call it before the first order for node `number`.
    pub fn begin_node(&mut self, number: u64) {
        self.cache.node = number;
        self.jobs.clear();
        self.prefetches.clear();
    }

    /// Orders the next node for `voice`, which has this `number` and plays `part`.
    pub fn order(&mut self, number: usize, voice: &mut Voice, part: &Part, tape: &Tape) {
        let path = &part.path;
        self.jobs.set_span(MAKING_TICKS * path.rules.tick);
        self.prefetches.set_span(NODE_TICKS as f64 * path.rules.tick);
        let (source, present) = (part.source, path.present);
        let moment = |centre| Moment { source, tape, centre: round(centre) as i64, present };
        if let Some((index, centre)) = self.choose(voice, voice.next_centre(tape, path), moment) {
            voice.leap(centre, self.cache[index].centre, path);
            self.jobs.add((Job::FitEnvelope, index), usize::from(voice.formant_ratio != 1.0));
            (0..2).for_each(|band| self.jobs.add((Job::Make { voice: number, band }, index), 1));
        }
        // A voice that lags jumps to the present at an attack, and that must not be late.
        if let Some(latest) = voice.latest_centre(tape, path) {
            self.prefetch(moment(latest));
        }
    }

    /// The index of the analysis for a node that is `wanted` at a centre, and the centre that it gets.
    fn choose<'a>(
        &mut self,
        voice: &mut Voice,
        wanted: f64,
        moment: impl Fn(f64) -> Moment<'a>,
    ) -> Option<(usize, f64)> {
        let awaited = voice.awaited.take();
        if let Some(index) = self.cache.share(moment(wanted)) {
            return Some((index, wanted));
        }
        if self.cache.is_near(moment(wanted)) {
            return Some((self.analyse(moment(wanted)), wanted));
        }
        self.prefetch(moment(wanted));
        voice.awaited = Some(wanted);
        // A voice that has not begun can wait, since the cylinder is still playing its part.
        let (last, analysed) = voice.last?;
        Some(match awaited {
            // A voice that keeps on racing through the tape follows one node behind.
            Some(centre) => (self.analyse(moment(centre)), centre),
            None if self.cache.has(last, analysed) => {
                self.cache.keep(last);
                (last, analysed as f64)
            }
            None => (self.analyse(moment(wanted)), wanted),
        })
    }

    fn analyse(&mut self, moment: Moment) -> usize {
        self.cache.share(moment).unwrap_or_else(|| {
            let index = self.cache.begin(moment);
            self.jobs.add((Job::Read, index), self.cache[index].unread_pieces());
            Stage::ALL.into_iter().for_each(|stage| self.jobs.add((Job::Analyse(stage), index), 1));
            index
        })
    }

    fn prefetch(&mut self, moment: Moment) {
        if let Some(index) = self.cache.prefetch(moment) {
            self.prefetches.add(index, self.cache[index].unread_pieces());
        }
    }

    pub fn is_idle(&self) -> bool {
        self.jobs.is_done() && self.prefetches.is_done()
    }

    /// Does the share of the work that belongs to so many `frames`.
    pub fn work<'a>(
        &mut self,
        frames: usize,
        voices: &mut [Voice],
        tape: impl Fn(TapeId) -> &'a Tape,
    ) {
        let Self { cache, work, jobs, prefetches } = self;
        for (job, index) in jobs.due(frames).chain(prefetches.due(frames).map(|it| (Job::Read, it)))
        {
            let (source, analysis) = (cache.source(index), &mut cache[index]);
            match job {
                Job::Read => source.into_iter().for_each(|it| analysis.read_piece(tape(it))),
                Job::Analyse(stage) => analysis.advance(stage, work),
                Job::FitEnvelope => analysis.fit_envelope(),
                Job::Make { voice, band } => {
                    voices[voice].make(band, (index, analysis), &mut work.fourier)
                }
            }
        }
    }
}
