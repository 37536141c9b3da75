//! The wait-free queues between the audio thread and the thread that makes and frees tones.

use crate::control::scale::Tuning;
use crate::input::recorder::Blank;
use crate::input::tone::Tone;
use rtrb::{Consumer, Producer, RingBuffer};
use std::collections::VecDeque;
use std::sync::Arc;

/// The replies in flight: those of several updates.
const QUEUE: usize = 32;

/// The orders in flight. Few, since each may hold a whole tone that is already out of date.
pub(super) const ORDERS: usize = 2;

#[derive(Debug)]
pub(super) enum Order {
    Play(Arc<Tone>),
    /// The same samples with a better analysis, and the tone that they replace.
    Refine(Arc<Tone>, Arc<Tone>),
    Blank(Arc<Tone>),
    Tune(Option<Arc<Tuning>>),
}

#[derive(Debug)]
pub(super) enum Reply {
    Captured(Arc<Tone>),
    NeedsBlank,
    Retired(#[expect(dead_code, reason = "it travels only to be dropped")] Arc<Tone>),
    RetiredTuning(#[expect(dead_code, reason = "it travels only to be dropped")] Arc<Tuning>),
}

/// News from the audio thread.
#[derive(Debug)]
#[non_exhaustive]
pub enum Report {
    /// A capture has ended, and is already the tone that plays.
    Captured(Arc<Tone>),
}

/// An [`Engine`](crate::Engine)'s other end, for a thread that may allocate.
#[derive(Debug)]
pub struct ToneLink {
    orders: Producer<Order>,
    replies: Consumer<Reply>,
    /// Orders that the queue has had no room for, as while the host is not playing.
    backlog: VecDeque<Order>,
    blank: Blank,
}

pub(super) fn link(blank: Blank) -> (ToneLink, Consumer<Order>, Producer<Reply>) {
    let ((orders, orders_out), (replies_in, replies)) =
        (RingBuffer::new(ORDERS), RingBuffer::new(QUEUE));
    (ToneLink { orders, replies, backlog: VecDeque::new(), blank }, orders_out, replies_in)
}

impl ToneLink {
    /// Makes `tone` the stored tone. Voices on the last one fade out, and their keys start again.
    pub fn play(&mut self, tone: Arc<Tone>) {
        self.backlog.retain(|order| matches!(order, Order::Blank(_) | Order::Tune(_)));
        self.order(Order::Play(tone));
    }

    /// Gives the engine the tuning that Scale's "Scala File" stands for, or takes it away.
    pub fn tune(&mut self, tuning: Option<Arc<Tuning>>) {
        self.backlog.retain(|order| !matches!(order, Order::Tune(_)));
        self.order(Order::Tune(tuning));
    }

    /// Swaps `better` for `tone`, which has the same samples, without disturbing any voice.
    pub fn refine(&mut self, tone: Arc<Tone>, better: Arc<Tone>) {
        self.order(Order::Refine(better, tone));
    }

    /// Frees what the engine has finished with, and gives it room for its next capture.
    /// Call it regularly, until it has no report.
    pub fn poll(&mut self) -> Option<Report> {
        self.flush();
        loop {
            match self.replies.pop().ok()? {
                Reply::Captured(tone) => return Some(Report::Captured(tone)),
                Reply::NeedsBlank => self.order(Order::Blank(self.blank.full())),
                Reply::Retired(_) | Reply::RetiredTuning(_) => {}
            }
        }
    }

    fn order(&mut self, order: Order) {
        self.backlog.push_back(order);
        self.flush();
    }

    fn flush(&mut self) {
        while let Some(order) = self.backlog.pop_front_if(|_| !self.orders.is_full()) {
            // There is room, and no other thread adds to this queue.
            let _ = self.orders.push(order);
        }
    }
}
