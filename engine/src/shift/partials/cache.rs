//! Keeps the latest analyses, so that all the voices that play one moment of a tape share one, and so
//! that a new one can copy most of its samples from a neighbour.

use super::analysis::{Analysis, Moment};
use super::band::{LOW, Samples};
use crate::input::tapes::TapeId;
use std::ops::{Index, IndexMut, Range};

/// An analysis is kept for this many nodes (32 ms) after it was last used, for a voice that Humanize
/// has made late. After that its memory, which the processor still has at hand, is used again.
const KEPT_NODES: u64 = 8;

/// A moment is near if at most this many of its samples in the low band (43 ms) have to be read from the
/// tape. More would take longer than all the rest of a node.
const NEAR_SAMPLES: i64 = 512;

#[derive(Debug)]
struct Entry {
    source: Option<TapeId>,
    /// The number of the last node that needed it.
    used: u64,
    /// Whether it is to have spectra. Otherwise it only holds samples, for a later one to copy.
    is_analysed: bool,
    analysis: Analysis,
}

#[derive(Debug)]
pub(super) struct Cache {
    entries: Vec<Entry>,
    /// The number of the node that is being made.
    pub node: u64,
}

impl Cache {
    pub fn new(voices: usize, channels: usize) -> Self {
        let analysis = || Analysis::new(channels);
        let entry = |_| Entry { source: None, used: 0, is_analysed: false, analysis: analysis() };
        Self { entries: (0..voices.max(KEPT_NODES as usize) + 1).map(entry).collect(), node: 0 }
    }

    pub fn clear(&mut self) {
        self.entries.iter_mut().for_each(|entry| (entry.source, entry.used) = (None, 0));
    }

    /// Call it when the stored tone has become the old tone.
    pub fn change_tone(&mut self) {
        for entry in &mut self.entries {
            entry.source = match entry.source {
                Some(TapeId::Tone) => Some(TapeId::OldTone),
                Some(TapeId::OldTone) => None,
                other => other,
            };
        }
    }

    pub fn source(&self, index: usize) -> Option<TapeId> {
        self.entries[index].source
    }

    /// The index of an analysis whose centre is within half a hop of the moment's.
    pub fn share(&mut self, moment: Moment) -> Option<usize> {
        let distance = |&at: &usize| self[at].centre.abs_diff(moment.centre) as usize;
        let analysed = self.of(moment.source).filter(|&at| self.entries[at].is_analysed);
        let index = analysed.min_by_key(distance).filter(|at| 2 * distance(at) <= LOW.hop())?;
        self.entries[index].used = self.node;
        Some(index)
    }

    /// Whether the entry at `index` is still the analysis around `centre`.
    pub fn has(&self, index: usize, centre: i64) -> bool {
        self.entries[index].is_analysed && self[index].centre == centre
    }

    /// Keeps the entry at `index` for this node.
    pub fn keep(&mut self, index: usize) {
        self.entries[index].used = self.node;
    }

    pub fn is_near(&self, moment: Moment) -> bool {
        self.nearest(moment, Samples::at_hand).is_some_and(|(missing, _)| missing <= NEAR_SAMPLES)
    }

    /// Begins an analysis of `moment`, and returns its index.
    pub fn begin(&mut self, moment: Moment) -> usize {
        let neighbour = self.nearest(moment, Samples::at_hand).map(|(_, index)| index);
        let index = self.least_needed(neighbour);
        self.fill(index, moment, neighbour, true);
        index
    }

    /// Sees to it that `moment` will be near at the next node, if there is room for that. Returns the
    /// index of an entry that has been begun for it, and has its samples still to read.
    pub fn prefetch(&mut self, moment: Moment) -> Option<usize> {
        // The other half is left for the way that a voice goes meanwhile.
        let planned = self.nearest(moment, Samples::planned);
        if let Some((_, index)) = planned.filter(|it| it.0 <= NEAR_SAMPLES / 2) {
            self.keep(index);
            return None;
        }
        let neighbour = self.nearest(moment, Samples::at_hand).map(|(_, index)| index);
        let index = self.least_needed(neighbour);
        let Entry { source, used, .. } = self.entries[index];
        (source.is_none() || used + 1 < self.node).then(|| {
            self.fill(index, moment, neighbour, false);
            index
        })
    }

    fn of(&self, source: TapeId) -> impl Iterator<Item = usize> {
        (0..self.entries.len()).filter(move |&at| self.entries[at].source == Some(source))
    }

    /// The entry that has most of a moment's samples, after the number that it lacks.
    fn nearest(&self, moment: Moment, held: fn(&Samples) -> Range<i64>) -> Option<(i64, usize)> {
        let wanted = LOW.around(moment.tape, moment.centre, moment.present);
        let shared =
            |held: Range<i64>| (held.end.min(wanted.end) - held.start.max(wanted.start)).max(0);
        let missing = |at: usize| wanted.end - wanted.start - shared(held(&self[at].samples[0]));
        self.of(moment.source).map(|at| (missing(at), at)).min()
    }

    fn least_needed(&self, except: Option<usize>) -> usize {
        let others = || (0..self.entries.len()).filter(|&at| Some(at) != except);
        let is_spare =
            |entry: &Entry| entry.source.is_none() || entry.used + KEPT_NODES <= self.node;
        let spare = others().find(|&at| is_spare(&self.entries[at]));
        spare.or_else(|| others().min_by_key(|&at| self.entries[at].used)).unwrap_or(0)
    }

    fn fill(&mut self, index: usize, moment: Moment, neighbour: Option<usize>, is_analysed: bool) {
        match neighbour.map(|neighbour| self.entries.get_disjoint_mut([index, neighbour])) {
            Some(Ok([new, old])) => new.analysis.begin(moment, Some(&old.analysis)),
            _ => self[index].begin(moment, None),
        }
        let entry = &mut self.entries[index];
        (entry.source, entry.used, entry.is_analysed) =
            (Some(moment.source), self.node, is_analysed);
    }
}

impl Index<usize> for Cache {
    type Output = Analysis;

    fn index(&self, index: usize) -> &Analysis {
        &self.entries[index].analysis
    }
}

impl IndexMut<usize> for Cache {
    fn index_mut(&mut self, index: usize) -> &mut Analysis {
        &mut self.entries[index].analysis
    }
}
