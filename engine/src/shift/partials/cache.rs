//! Keeps the latest analyses, so that all the voices that play one moment of a tape share one.

use super::analysis::{Analysis, Workspace};
use super::band::{LOW, SIZE};
use crate::input::tape::Tape;
use crate::input::tapes::TapeId;

/// An analysis is kept for this many nodes (32 ms) after it was last used, for a voice that Humanize
/// has made late. After that its memory, which the processor still has at hand, is used again.
const KEPT_NODES: u64 = 8;

#[derive(Debug)]
struct Entry {
    source: Option<TapeId>,
    /// The number of the last node that was made from it.
    used: u64,
    analysis: Analysis,
}

#[derive(Debug)]
pub(super) struct Cache(Vec<Entry>);

impl Cache {
    pub fn new(voices: usize, channels: usize) -> Self {
        let entry = |_| Entry { source: None, used: 0, analysis: Analysis::new(channels) };
        Self((0..voices.max(KEPT_NODES as usize) + 1).map(entry).collect())
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|entry| (entry.source, entry.used) = (None, 0));
    }

    /// An analysis whose centre is within half a hop of `centre`, for node number `node`.
    pub fn get(
        &mut self,
        (source, tape): (TapeId, &Tape),
        centre: i64,
        present: Option<i64>,
        node: u64,
        work: &mut Workspace,
    ) -> &mut Analysis {
        let distance = |&at: &usize| self.0[at].analysis.centre.abs_diff(centre) as usize;
        let all = || 0..self.0.len();
        let nearest = all().filter(|&at| self.0[at].source == Some(source)).min_by_key(distance);
        let nearest = nearest.filter(|at| distance(at) < SIZE);
        let index = nearest.filter(|at| 2 * distance(at) <= LOW.hop()).unwrap_or_else(|| {
            let others = || all().filter(|&at| Some(at) != nearest);
            let is_spare =
                |&at: &usize| self.0[at].source.is_none() || self.0[at].used + KEPT_NODES <= node;
            others()
                .find(is_spare)
                .or_else(|| others().min_by_key(|&at| self.0[at].used))
                .unwrap_or(0)
        });
        if Some(index) != nearest {
            match nearest.map(|nearest| self.0.get_disjoint_mut([index, nearest])) {
                Some(Ok([new, old])) => {
                    new.analysis.make(tape, centre, present, Some(&old.analysis), work)
                }
                _ => self.0[index].analysis.make(tape, centre, present, None, work),
            }
        }
        let entry = &mut self.0[index];
        (entry.source, entry.used) = (Some(source), node);
        &mut entry.analysis
    }

    /// The analysis of `source` that has this `centre`, if it is still kept.
    pub fn find(&self, source: TapeId, centre: i64) -> Option<&Analysis> {
        let is_it =
            |entry: &&Entry| entry.source == Some(source) && entry.analysis.centre == centre;
        self.0.iter().find(is_it).map(|entry| &entry.analysis)
    }
}
