//! Spreads work evenly over a span of audio, so that no block bears all of it.
//!
//! The jobs are done in the order in which they were added, and which are due depends only on how much
//! of the span has passed. So the sound is the same at any block size.

use crate::resident;

/// A job that is done in several parts, each of which has this cost. The unit of cost is arbitrary.
#[derive(Clone, Copy, Debug)]
struct Entry<Job> {
    job: Job,
    parts: usize,
    cost: usize,
}

#[derive(Debug)]
pub(super) struct Jobs<Job> {
    list: Vec<Entry<Job>>,
    /// The index of the next job, and the number of its next part.
    next: (usize, usize),
    /// The cost of the parts that have been done, and of all.
    spent: usize,
    total: usize,
}

impl<Job: Copy> Jobs<Job> {
    /// Has room for so many `jobs`.
    pub fn new(jobs: usize) -> Self {
        Self { list: resident::room(jobs), next: (0, 0), spent: 0, total: 0 }
    }

    pub fn clear(&mut self) {
        self.list.clear();
        (self.next, self.spent, self.total) = ((0, 0), 0, 0);
    }

    /// Adds a job of so many `parts`, each of which has this `cost`, unless there is no room.
    pub fn add(&mut self, job: Job, parts: usize, cost: usize) {
        if parts > 0 && self.list.len() < self.list.capacity() {
            self.list.push(Entry { job, parts, cost });
            self.total += parts * cost;
        }
    }

    pub fn is_done(&self) -> bool {
        self.next.0 == self.list.len()
    }

    /// Gives the jobs that come next these `costs`, now that more is known of them.
    pub fn reprice(&mut self, costs: impl IntoIterator<Item = usize>) {
        for (entry, cost) in self.list[self.next.0..].iter_mut().zip(costs) {
            self.total = self.total + entry.parts * cost - entry.parts * entry.cost;
            entry.cost = cost;
        }
    }

    /// Takes the next job, with the number of its part, if that is due once this `share` of the span has
    /// passed. A part is due at the middle of the time that its cost earns it.
    pub fn take_due(&mut self, share: f64) -> Option<(Job, usize)> {
        let ((index, part), earned) = (self.next, share * self.total as f64);
        let is_due = |it: &&Entry<Job>| self.spent as f64 + 0.5 * it.cost as f64 <= earned;
        let Entry { job, parts, cost } = *self.list.get(index).filter(is_due)?;
        self.next = if part + 1 < parts { (index, part + 1) } else { (index + 1, 0) };
        self.spent += cost;
        Some((job, part))
    }
}
