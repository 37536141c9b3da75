//! Streams the sung line and the bars to the worker, by the time of the song.

use crate::analysis::listener::Listener;
use crate::analysis::notes::trace::Sung;
use crate::control::edits::Timeline;
use crate::control::events::clock::{Bar, Transport};
use rtrb::{Consumer, Producer, RingBuffer};

/// The most that can wait, which is 20 s of a line.
const MOST_WAITING: usize = 2048;

/// What has been heard of a song.
#[derive(Clone, Copy, Debug)]
pub enum Traced {
    /// A point of the sung line.
    Sung(Sung),
    /// A bar that has begun, or that playback has entered.
    Bar(Bar),
}

#[derive(Debug)]
pub(super) struct Tracer {
    stream: Producer<Traced>,
    /// The first beat of the bar that was last sent.
    bar: Option<f64>,
}

impl Tracer {
    pub fn new() -> (Self, Consumer<Traced>) {
        let (mut stream, mut worker) = RingBuffer::new(MOST_WAITING);
        // Going round once makes the system provide its pages now.
        for _ in 0..MOST_WAITING {
            _ = (stream.push(Traced::Bar(Bar::default())), worker.pop());
        }
        (Self { stream, bar: None }, worker)
    }

    pub fn follow(&mut self, transport: Transport) {
        let bar = transport.bar();
        if std::mem::replace(&mut self.bar, bar.map(|bar| bar.beat)) != self.bar {
            bar.into_iter().for_each(|bar| _ = self.stream.push(Traced::Bar(bar)));
        }
    }

    /// Sends the points that are at least so many `hops` old, if the song was playing then.
    pub fn send(&mut self, listener: &mut Listener, timeline: &Timeline, hops: usize) {
        while let Some((frame, point)) = listener.next_point(hops) {
            if let Some(time) = timeline.at(frame) {
                _ = self.stream.push(Traced::Sung(Sung { time, ..point }));
            }
        }
    }

    pub fn is_half_full(&self) -> bool {
        2 * self.stream.slots() < MOST_WAITING
    }
}
