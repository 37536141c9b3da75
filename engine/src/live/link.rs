//! Wait-free queues between the audio thread and a worker thread. The audio thread must not
//! allocate or free memory, so the worker makes and frees its tones (stored recordings) and
//! tunings. Orders go to the audio thread, and replies come back.

use crate::control::scale::Tuning;
use crate::input::recorder::Blank;
use crate::input::tone::Tone;
use rtrb::{Consumer, Producer, RingBuffer};
use std::collections::VecDeque;
use std::sync::Arc;

/// The capacity of the reply queue: enough for several control updates.
const QUEUE: usize = 32;

/// The capacity of the order queue. It is small because each order may keep alive a whole tone that
/// is already out of date.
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

/// The handle through which a thread that may allocate exchanges tones with an
/// [`Engine`](crate::Engine).
#[derive(Debug)]
pub struct ToneLink {
    orders: Producer<Order>,
    replies: Consumer<Reply>,
    /// Orders that did not fit in the queue, for example while the host is not processing audio.
    backlog: VecDeque<Order>,
    blank: Blank,
}

pub(super) fn link(blank: Blank) -> (ToneLink, Consumer<Order>, Producer<Reply>) {
    let ((orders, orders_out), (replies_in, replies)) =
        (RingBuffer::new(ORDERS), RingBuffer::new(QUEUE));
    (ToneLink { orders, replies, backlog: VecDeque::new(), blank }, orders_out, replies_in)
}

impl ToneLink {
    /// Makes `tone` the stored tone. Voices that play the previous one fade out, and their keys are
    /// retriggered.
    pub fn play(&mut self, tone: Arc<Tone>) {
        self.backlog.retain(|order| matches!(order, Order::Blank(_) | Order::Tune(_)));
        self.order(Order::Play(tone));
    }

    /// Sets or removes the tuning that is used when Scale is "Scala File".
    pub fn tune(&mut self, tuning: Option<Arc<Tuning>>) {
        self.backlog.retain(|order| !matches!(order, Order::Tune(_)));
        self.order(Order::Tune(tuning));
    }

    /// Swaps `better` for `tone`, which has the same samples, without disturbing any voice.
    pub fn refine(&mut self, tone: Arc<Tone>, better: Arc<Tone>) {
        self.order(Order::Refine(better, tone));
    }

    /// Frees what the engine has finished with, and allocates the buffer for its next capture. Call
    /// it regularly, each time until it returns `None`.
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
