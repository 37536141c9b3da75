//! A queue that delays events by the plugin's latency, so that they stay in sync with the audio
//! that they were played with.

use super::event::Event;
use crate::resident;
use std::collections::VecDeque;

/// The queue's size in events. It is enough for four automated parameters that change on every
/// frame, at the usual sample rate and latency.
const MAX_WAITING_EVENTS: usize = 3072;

/// An event, and the frame at which it is due.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Due {
    pub frame: i64,
    pub event: Event,
}

#[derive(Debug)]
pub(crate) struct Schedule {
    /// In order of arrival.
    waiting: VecDeque<Due>,
}

impl Schedule {
    pub fn new() -> Self {
        Self { waiting: resident::room(MAX_WAITING_EVENTS).into() }
    }

    /// Queues an event. If the queue is full, this removes and returns the oldest event, because it
    /// is better to apply it early than to lose it.
    pub fn add(&mut self, frame: i64, event: Event) -> Option<Event> {
        let early =
            if self.waiting.len() == MAX_WAITING_EVENTS { self.take_due(i64::MAX) } else { None };
        self.waiting.push_back(Due { frame, event });
        early
    }

    pub fn next_due(&self) -> Option<i64> {
        self.waiting.front().map(|due| due.frame)
    }

    pub fn take_due(&mut self, now: i64) -> Option<Event> {
        self.waiting.pop_front_if(|due| due.frame <= now).map(|due| due.event)
    }
}
