//! Makes the voices' nodes, a little in each block of audio.
//!
//! A node is a short piece of the input that fades in every 4 ms. It is ordered at a control update, and
//! is ready one step (1⅓ ms) later, when its fade begins. The rest of the time until the next order goes
//! to work that can be done in advance: the predictor's next model, and the next node's analysis if its
//! sound has already arrived.
//!
//! A voice that has jumped far needs many more samples than can be filtered in one step. They are read over
//! a whole node, and meanwhile it stays where it was.

use super::analysis::{Analysis, Moment, Stage, Workspace};
use super::band::{BANDS, NODE_TICKS};
use super::cache::{Cache, EARLY_ANALYSES};
use super::jobs::Jobs;
use super::voice::{MAKING_TICKS, Voice};
use crate::control::part::Part;
use crate::input::tape::Tape;
use crate::input::tapes::TapeId;
use untangle_core::render::round;

/// The most jobs for one voice's node: reading, the stages of its analysis, and the four that follow.
const JOBS_PER_NODE: usize = 1 + Stage::ALL.len() + 4;

/// The predictor's next model is fitted from this many ticks (⅔ ms each) after an order. That keeps a tick
/// clear of the making of the node, whose end may share a block with what follows.
const FITTING_FROM_TICKS: f64 = MAKING_TICKS + 1.0;

#[derive(Clone, Copy, Debug)]
enum Job {
    Read,
    Analyse(Stage),
    FitEnvelope,
    /// These three are for the voice with this number.
    FindMakeUp(usize),
    Turn(usize),
    Fill(usize),
}

impl Job {
    /// The number of its parts, and roughly the microseconds that each takes. Only their ratios matter.
    fn size(self, analysis: &Analysis) -> (usize, usize) {
        match self {
            Self::Read => (analysis.unread_pieces(), 3),
            Self::Analyse(stage) => stage.size(analysis.channels),
            Self::FitEnvelope | Self::FindMakeUp(_) => (1, 8),
            Self::Turn(_) => (BANDS.len(), 5),
            Self::Fill(_) => (BANDS.len() * analysis.channels, 3),
        }
    }
}

/// Jobs, each with the cache's index of its analysis.
type Queue = Jobs<(Job, usize)>;

#[derive(Debug)]
pub(super) struct Workshop {
    pub cache: Cache,
    pub work: Workspace,
    /// The jobs for this node.
    urgent: Queue,
    /// The analyses for the next node, which begin when those are done.
    early: Queue,
    /// The reading of far samples for the next node, which goes on all the time.
    prefetches: Queue,
    /// The frames since this node was ordered, and the frames in a tick.
    elapsed: usize,
    tick: f64,
}

impl Workshop {
    pub fn new(voices: usize, channels: usize) -> Self {
        Self {
            cache: Cache::new(voices, channels),
            work: Workspace::new(channels),
            urgent: Jobs::new(JOBS_PER_NODE * voices),
            early: Jobs::new(JOBS_PER_NODE * EARLY_ANALYSES),
            prefetches: Jobs::new(2 * voices),
            elapsed: 0,
            tick: 1.0,
        }
    }

    /// Call it before the first order for node `number`.
    pub fn begin_node(&mut self, number: u64) {
        (self.cache.node, self.elapsed) = (number, 0);
        [&mut self.urgent, &mut self.early, &mut self.prefetches].into_iter().for_each(Jobs::clear);
        self.work.forecast.begin_node();
    }

    /// Orders the next node for `voice`, which has this `number` and plays `part`.
    pub fn order(&mut self, number: usize, voice: &mut Voice, part: &Part, tape: &Tape) {
        let path = &part.path;
        self.tick = path.rules.tick;
        let (source, present) = (part.source, path.present);
        let moment = |centre| Moment { source, tape, centre: round(centre) as i64, present };
        let centres = [1.0, 2.0].map(|nodes| voice.centre_after(nodes, tape, path));
        if let Some((index, centre)) = self.choose(voice, centres, moment) {
            voice.leap(centre, self.cache[index].centre, path);
            if voice.formant_ratio != 1.0 {
                add(
                    &mut self.urgent,
                    [Job::FitEnvelope, Job::FindMakeUp(number)],
                    &self.cache,
                    index,
                );
            }
            add(&mut self.urgent, [Job::Turn(number), Job::Fill(number)], &self.cache, index);
        }
        // A voice that lags jumps to the present at an attack, and that must not be late.
        if let Some(latest) = voice.latest_centre(tape, path) {
            self.prefetch(moment(latest));
        }
    }

    /// The index of the analysis for a node that is `wanted` at a centre, and the centre that it gets.
    /// `coming` is where the node after it is expected.
    fn choose<'a>(
        &mut self,
        voice: &mut Voice,
        [wanted, coming]: [f64; 2],
        moment: impl Fn(f64) -> Moment<'a>,
    ) -> Option<(usize, f64)> {
        let awaited = voice.awaited.take();
        if let Some(index) = self.cache.share(moment(wanted)) {
            self.analyse_early(moment(coming));
            return Some((index, wanted));
        }
        // A voice that has changed course a little plays what is at hand, and is right again at the next node.
        if voice.last.is_some()
            && let Some(index) = self.cache.stand_in(moment(wanted))
            && self.analyse_early(moment(coming))
        {
            return Some((index, self.cache[index].centre as f64));
        }
        if self.cache.is_near(moment(wanted)) {
            let index = self.analyse(moment(wanted));
            self.analyse_early(moment(coming));
            return Some((index, wanted));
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
            add(&mut self.urgent, analysis_jobs(), &self.cache, index);
            index
        })
    }

    /// Returns whether `moment` will have been analysed by the next node.
    fn analyse_early(&mut self, moment: Moment) -> bool {
        // Sound that is still arriving is best analysed at the last moment, when least has to be predicted.
        if !moment.has_arrived() {
            return false;
        }
        if self.cache.expects(moment) {
            return true;
        }
        let index = self.cache.begin_early(moment);
        index.map(|index| add(&mut self.early, analysis_jobs(), &self.cache, index)).is_some()
    }

    fn prefetch(&mut self, moment: Moment) {
        if let Some(index) = self.cache.prefetch(moment) {
            add(&mut self.prefetches, [Job::Read], &self.cache, index);
        }
    }

    pub fn is_idle(&self) -> bool {
        [&self.urgent, &self.early, &self.prefetches].into_iter().all(Jobs::is_done)
            && !self.work.forecast.is_fitting()
    }

    /// Does the share of the work that belongs to so many `frames`.
    pub fn work<'a>(
        &mut self,
        frames: usize,
        voices: &mut [Voice],
        tape: impl Fn(TapeId) -> &'a Tape,
    ) {
        self.elapsed += frames;
        let (ticks, node) = (self.elapsed as f64 / self.tick, NODE_TICKS as f64);
        let [making, rest, whole, fitting] =
            [(0.0, MAKING_TICKS), (MAKING_TICKS, node), (0.0, node), (FITTING_FROM_TICKS, node)]
                .map(|(start, end)| ((ticks - start) / (end - start)).clamp(0.0, 1.0));
        let Self { cache, work, urgent, early, prefetches, .. } = self;
        for (queue, share) in [(urgent, making), (early, rest), (prefetches, whole)] {
            while let Some(((job, index), part)) = queue.take_due(share) {
                let (source, analysis) = (cache.source(index), &mut cache[index]);
                match job {
                    Job::Read => source.into_iter().for_each(|it| analysis.read_piece(tape(it))),
                    Job::Analyse(stage) => analysis.advance(stage, part, work),
                    Job::FitEnvelope => analysis.fit_envelope(),
                    Job::FindMakeUp(voice) => voices[voice].find_make_up(analysis),
                    Job::Turn(voice) => voices[voice].turn(part, analysis),
                    Job::Fill(voice) => {
                        voices[voice].fill(part, (index, analysis), &mut work.fourier)
                    }
                }
                if let Job::Analyse(Stage::Window) = job {
                    queue.reprice(work.forecast.costs());
                }
            }
        }
        work.forecast.work(fitting);
    }
}

fn analysis_jobs() -> impl Iterator<Item = Job> {
    [Job::Read].into_iter().chain(Stage::ALL.map(Job::Analyse))
}

/// Adds `jobs` for the analysis that has this `index` in the cache.
fn add(queue: &mut Queue, jobs: impl IntoIterator<Item = Job>, cache: &Cache, index: usize) {
    for job in jobs {
        let (parts, cost) = job.size(&cache[index]);
        queue.add((job, index), parts, cost);
    }
}
