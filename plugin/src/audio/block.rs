//! A block of audio with its events, in the same form from every plugin format.

use untangle_engine::{Event, Transport};

#[derive(Clone, Copy)]
pub struct TimedEvent {
    /// Counted from the start of the block.
    pub frame: usize,
    pub event: Event,
}

pub struct Block<'a, 'b, Events: Iterator<Item = TimedEvent>> {
    /// The main channels, which hold the input and are given the output. Those of the stems may follow.
    pub channels: &'a mut [&'b mut [f32]],
    pub sidechain: Option<[&'a [f32]; 2]>,
    /// Automation, notes and controllers, in order.
    pub events: Events,
    pub transport: Option<Transport>,
    /// Whether the editor is open.
    pub is_watched: bool,
}
