//! Keeps the latest snapshots, so that all the voices that play one moment of a tape share one, and so
//! that a new one can copy most of its samples from a neighbour.

use super::band::LOW;
use super::snapshot::{Moment, Snapshot, Workspace};
use crate::tape::{TapeId, Tapes};
use std::ops::{Index, IndexMut};

/// A snapshot is kept for this many nodes (32 ms) after it was last used, for a voice that Humanize
/// has made late. After that its memory, which the processor still has at hand, is used again.
const KEPT_NODES: u64 = 8;

#[derive(Debug)]
struct Entry {
    source: Option<TapeId>,
    /// The number of the last node that needed it.
    used: u64,
    snapshot: Snapshot,
}

#[derive(Debug)]
pub(crate) struct Spectra {
    entries: Vec<Entry>,
    work: Workspace,
    /// The number of the node that is being made.
    node: u64,
}

impl Spectra {
    /// Has room for so many `voices`, each at a place of its own.
    pub fn new(voices: usize, channels: usize) -> Self {
        let entry = |_| Entry { source: None, used: 0, snapshot: Snapshot::new(channels) };
        // The last voice still needs a neighbour to copy from.
        let count = if voices == 0 { 0 } else { voices.max(KEPT_NODES as usize) + 1 };
        Self { entries: (0..count).map(entry).collect(), work: Workspace::new(channels), node: 0 }
    }

    pub fn clear(&mut self) {
        self.entries.iter_mut().for_each(|entry| (entry.source, entry.used) = (None, 0));
        self.work.forecast.clear();
    }

    /// Call it when the sound of one tape has moved to another name, or with `None` when it is gone.
    pub fn rename(&mut self, from: TapeId, to: Option<TapeId>) {
        let entries = self.entries.iter_mut().filter(|entry| entry.source == Some(from));
        entries.for_each(|entry| entry.source = to);
    }

    /// Call it at the start of each control step, with the `number` of the node that is being made.
    pub fn begin_step(&mut self, number: u64) {
        self.node = number;
        self.work.forecast.begin_step();
    }

    /// Returns the index of a snapshot within half a hop of `moment`, and the number of steps that this call
    /// has added. Call [`step`](Self::step) until they are done, one snapshot after the other.
    pub fn order(&mut self, moment: Moment) -> (usize, usize) {
        let distance = |&at: &usize| self[at].centre.abs_diff(moment.centre) as usize;
        let nearest = self.of(moment.source).min_by_key(distance);
        if let Some(index) = nearest.filter(|at| distance(at) <= LOW.hop() / 2) {
            self.entries[index].used = self.node;
            return (index, 0);
        }
        let neighbour = self.neighbour(moment);
        let index = self.least_needed(neighbour);
        match neighbour.map(|neighbour| self.entries.get_disjoint_mut([index, neighbour])) {
            Some(Ok([new, old])) => new.snapshot.begin(moment, Some(&old.snapshot)),
            _ => self[index].begin(moment, None),
        }
        let entry = &mut self.entries[index];
        (entry.source, entry.used) = (Some(moment.source), self.node);
        (index, entry.snapshot.steps_left())
    }

    /// Does the next step of the snapshot at `index`. Returns false if there was none left.
    pub fn step(&mut self, index: usize, tapes: Tapes) -> bool {
        let Entry { source, snapshot, .. } = &mut self.entries[index];
        snapshot.step(tapes.tape(source.unwrap_or(TapeId::Input)), &mut self.work)
    }

    /// Goes on fitting the predictor's next model, until this step has done this `share` of a node's stages.
    pub fn fit_predictor(&mut self, share: f64) {
        self.work.forecast.work(share);
    }

    fn of(&self, source: TapeId) -> impl Iterator<Item = usize> {
        (0..self.entries.len()).filter(move |&at| self.entries[at].source == Some(source))
    }

    /// The entry that has most of a moment's samples.
    fn neighbour(&self, moment: Moment) -> Option<usize> {
        let wanted = LOW.around(moment.tape, moment.centre, moment.present);
        self.of(moment.source).max_by_key(|&at| {
            let held = self[at].samples[0].at_hand();
            held.end.min(wanted.end) - held.start.max(wanted.start)
        })
    }

    fn least_needed(&self, except: Option<usize>) -> usize {
        let others = || self.entries.iter().enumerate().filter(|&(at, _)| Some(at) != except);
        let spare =
            others().find(|(_, it)| it.source.is_none() || it.used + KEPT_NODES <= self.node);
        spare.or_else(|| others().min_by_key(|(_, it)| it.used)).map_or(0, |(at, _)| at)
    }
}

impl Index<usize> for Spectra {
    type Output = Snapshot;

    fn index(&self, index: usize) -> &Snapshot {
        &self.entries[index].snapshot
    }
}

impl IndexMut<usize> for Spectra {
    fn index_mut(&mut self, index: usize) -> &mut Snapshot {
        &mut self.entries[index].snapshot
    }
}
