//! Events wait as long as the audio does, so that they meet the sound that they were played with.

use crate::control::event::Event;
use std::collections::VecDeque;

/// Four lanes that move on every frame, at the usual rate and latency.
const CAPACITY: usize = 3072;

#[derive(Debug)]
pub(crate) struct Schedule {
    /// Events in the order that they came, each with its frame.
    waiting: VecDeque<(i64, Event)>,
}

impl Schedule {
    pub fn new() -> Self {
        Self { waiting: VecDeque::with_capacity(CAPACITY) }
    }

    /// When full, returns the oldest event: better early than lost.
    pub fn add(&mut self, due: i64, event: Event) -> Option<Event> {
        let early = if self.waiting.len() == CAPACITY { self.take_due(i64::MAX) } else { None };
        self.waiting.push_back((due, event));
        early
    }

    pub fn next_due(&self) -> Option<i64> {
        self.waiting.front().map(|&(due, _)| due)
    }

    pub fn take_due(&mut self, now: i64) -> Option<Event> {
        self.waiting.pop_front_if(|(due, _)| *due <= now).map(|(_, event)| event)
    }
}
