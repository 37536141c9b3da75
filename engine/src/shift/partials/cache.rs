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

/// At most this many analyses are made a node early. More voices than that, each at a place of its own,
/// keep every block busy anyway.
pub(super) const EARLY_ANALYSES: usize = 4;

#[derive(Debug)]
struct Entry {
    source: Option<TapeId>,
    /// The number of the last node that needed it.
    used: u64,
    /// The number of the first node that can use its spectra. If there is none, it only holds samples, for a
    /// later one to copy.
    ready: Option<u64>,
    analysis: Analysis,
}

#[derive(Debug)]
pub(super) struct Cache {
    entries: Vec<Entry>,
    /// The number of the node that is being made.
    pub node: u64,
    /// Whether no entry has a source, as in an engine that plays no chords.
    is_empty: bool,
}

impl Cache {
    pub fn new(voices: usize, channels: usize) -> Self {
        let analysis = || Analysis::new(channels);
        let entry = |_| Entry { source: None, used: 0, ready: None, analysis: analysis() };
        let count = voices.max(KEPT_NODES as usize) + EARLY_ANALYSES + 1;
        Self { entries: (0..count).map(entry).collect(), node: 0, is_empty: true }
    }

    pub fn clear(&mut self) {
        self.is_empty = true;
        self.entries
            .iter_mut()
            .for_each(|entry| (entry.source, entry.used, entry.ready) = (None, 0, None));
    }

    /// Call it when the stored tone has become the old tone.
    pub fn change_tone(&mut self) {
        if self.is_empty {
            return;
        }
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
        self.find(moment, LOW.hop() / 2, self.node)
    }

    /// Whether there will be such an analysis at the next node.
    pub fn expects(&mut self, moment: Moment) -> bool {
        self.find(moment, LOW.hop() / 2, self.node + 1).is_some()
    }

    /// The index of an analysis that is near enough to be played in place of the moment's for one node.
    /// Sound that is still arriving has none, since it may hold an attack, which must not be late.
    pub fn stand_in(&mut self, moment: Moment) -> Option<usize> {
        moment.has_arrived().then(|| self.find(moment, NEAR_SAMPLES as usize, self.node))?
    }

    /// Keeps the analysis that is nearest to `moment` of those that are ready for `node`, if it is within
    /// so many `samples`.
    fn find(&mut self, moment: Moment, samples: usize, node: u64) -> Option<usize> {
        let distance = |&at: &usize| self[at].centre.abs_diff(moment.centre) as usize;
        let ready = self.of(moment.source).filter(|&at| self.is_ready(at, node));
        let index = ready.min_by_key(distance).filter(|at| distance(at) <= samples)?;
        self.keep(index);
        Some(index)
    }

    fn is_ready(&self, index: usize, node: u64) -> bool {
        self.entries[index].ready.is_some_and(|ready| ready <= node)
    }

    /// Whether the entry at `index` is still the analysis around `centre`.
    pub fn has(&self, index: usize, centre: i64) -> bool {
        self.is_ready(index, self.node) && self[index].centre == centre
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
        let (index, neighbour) = self.place_for(moment);
        self.fill(index, moment, neighbour, Some(self.node));
        index
    }

    /// The same for an analysis that the next node needs, if it is near and there is room for it.
    pub fn begin_early(&mut self, moment: Moment) -> Option<usize> {
        let ready = Some(self.node + 1);
        let begun = self.entries.iter().filter(|entry| entry.ready == ready).count();
        (begun < EARLY_ANALYSES && self.is_near(moment)).then(|| self.fill_spare(moment, ready))?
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
        self.fill_spare(moment, None)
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

    /// The index of the entry that is least needed, and that of another to copy the moment's samples from.
    fn place_for(&self, moment: Moment) -> (usize, Option<usize>) {
        let neighbour = self.nearest(moment, Samples::at_hand).map(|(_, index)| index);
        let others = || (0..self.entries.len()).filter(|&at| Some(at) != neighbour);
        let is_spare =
            |entry: &Entry| entry.source.is_none() || entry.used + KEPT_NODES <= self.node;
        let spare = others().find(|&at| is_spare(&self.entries[at]));
        (spare.or_else(|| others().min_by_key(|&at| self.entries[at].used)).unwrap_or(0), neighbour)
    }

    /// Fills an entry that neither this node nor the last has needed, and returns its index.
    fn fill_spare(&mut self, moment: Moment, ready: Option<u64>) -> Option<usize> {
        let (index, neighbour) = self.place_for(moment);
        let Entry { source, used, .. } = self.entries[index];
        (source.is_none() || used + 1 < self.node).then(|| {
            self.fill(index, moment, neighbour, ready);
            index
        })
    }

    fn fill(&mut self, index: usize, moment: Moment, neighbour: Option<usize>, ready: Option<u64>) {
        match neighbour.map(|neighbour| self.entries.get_disjoint_mut([index, neighbour])) {
            Some(Ok([new, old])) => new.analysis.begin(moment, Some(&old.analysis)),
            _ => self[index].begin(moment, None),
        }
        self.is_empty = false;
        let entry = &mut self.entries[index];
        (entry.source, entry.used, entry.ready) = (Some(moment.source), self.node, ready);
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
