//! Spreads work evenly over a span of audio, so that no block bears all of it.
//!
//! The jobs are done in the order in which they were added, and how many are due depends only on the
//! frames that have passed. So the sound is the same at any block size.

use crate::resident;

#[derive(Debug)]
pub(super) struct Jobs<Job> {
    /// Each job, and how many more times it is to be done. Doing any one once takes about as long.
    list: Vec<(Job, usize)>,
    next: usize,
    /// How many times a job has been done, and how many that will be in the end.
    done: usize,
    total: usize,
    /// The frames that have passed, and those by which all must be done.
    elapsed: usize,
    span: usize,
}

impl<Job: Copy> Jobs<Job> {
    /// Has room for so many `jobs`.
    pub fn new(jobs: usize) -> Self {
        Self { list: resident::room(jobs), next: 0, done: 0, total: 0, elapsed: 0, span: 0 }
    }

    pub fn clear(&mut self) {
        self.list.clear();
        (self.next, self.done, self.total, self.elapsed) = (0, 0, 0, 0);
    }

    /// Sets the frames that the jobs are spread over.
    pub fn set_span(&mut self, frames: f64) {
        self.span = frames as usize;
    }

    /// Adds a job that is to be done so many `times`, unless there is no room.
    pub fn add(&mut self, job: Job, times: usize) {
        if times > 0 && self.list.len() < self.list.capacity() {
            self.list.push((job, times));
            self.total += times;
        }
    }

    pub fn is_done(&self) -> bool {
        self.done == self.total
    }

    /// Lets `frames` pass, and gives the jobs that are due by then.
    pub fn due(&mut self, frames: usize) -> impl Iterator<Item = Job> {
        self.elapsed = self.span.min(self.elapsed.saturating_add(frames));
        let count = (self.total * self.elapsed).div_ceil(self.span.max(1));
        (self.done..count).map(|_| {
            let (job, times) = &mut self.list[self.next];
            (*times, self.done) = (*times - 1, self.done + 1);
            self.next += usize::from(*times == 0);
            *job
        })
    }
}
