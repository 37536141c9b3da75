//! Holds the tones (stored recordings) and the tuning that the audio thread is using, and swaps in
//! new ones. Nothing is dropped here, because freeing memory is not real-time safe: each is sent
//! back through the link to be freed.

use super::link::{ORDERS, Order, Reply, ToneLink, link};
use crate::control::scale::Tuning;
use crate::input::analyse::NoteLimits;
use crate::input::history::History;
use crate::input::recorder::{Blank, Recorder};
use crate::input::tape::Tape;
use crate::input::tapes::{TapeId, Tapes};
use crate::input::tone::Tone;
use rtrb::{Consumer, Producer};
use std::ops::Range;
use std::sync::Arc;

/// The most replies that one update can send. An update is skipped unless the queue has this much
/// room.
const MOST_REPLIES: usize = 9;

#[derive(Debug)]
pub(crate) struct Slots {
    tone: Option<Arc<Tone>>,
    /// The last tone, for as long as voices are fading out on it.
    old_tone: Option<Arc<Tone>>,
    /// The next tone, and whether it is a capture.
    incoming: Option<(Arc<Tone>, bool)>,
    pub tuning: Option<Arc<Tuning>>,
    recorder: Recorder,
    /// The tape of the frozen sound that was last asked to be kept.
    kept_from: TapeId,
    /// That sound, when it has just been made a tone.
    kept: Option<Arc<Tone>>,
    /// An empty tone for the capture after this one, and whether it has been asked for.
    spare: Option<Arc<Tone>>,
    spare_ordered: bool,
    orders: Consumer<Order>,
    replies: Producer<Reply>,
    /// Counts the times that the link has been left work that affects the sound.
    pub requests: u64,
}

impl Slots {
    /// Takes are in the format of the `history`, which must still be empty.
    pub fn new(history: &History, rate: f64, can_capture: bool) -> (Self, ToneLink) {
        let blank = Blank { channels: history.tape.channels(), rate, tick: history.tape.tick };
        let (link, orders, replies) = link(blank);
        let recorder = Recorder::new(can_capture.then(|| blank.first()), history.analyser.clone());
        let slots = Self {
            tone: None,
            old_tone: None,
            incoming: None,
            tuning: None,
            recorder,
            kept_from: TapeId::Live,
            kept: None,
            spare: None,
            spare_ordered: false,
            orders,
            replies,
            requests: 0,
        };
        (slots, link)
    }

    pub fn tapes<'a>(&'a self, history: &'a History) -> Tapes<'a> {
        Tapes { history, tone: self.tone.as_deref(), old_tone: self.old_tone.as_deref() }
    }

    pub fn captured_frames(&self) -> Option<usize> {
        self.recorder.frames()
    }

    pub fn set_limits(&mut self, limits: NoteLimits) {
        self.recorder.set_limits(limits);
    }

    pub fn rewind(&mut self) {
        self.recorder.rewind();
    }

    /// Does the share of the work on a new tone that belongs to these `frames` of the engine's clock.
    pub fn work(&mut self, frames: Range<i64>, history: &History) {
        if self.recorder.has_work() {
            self.recorder.work(frames, Tapes::live(history).tape(self.kept_from));
        }
    }

    /// Call it in each update. The sound around a frame of a live tape that is `asked` for becomes the next
    /// tone, up to 0.15 s later.
    pub fn keep(&mut self, history: &History, asked: Option<(TapeId, i64)>) {
        if let Some((source, frame)) = asked {
            self.kept_from = source;
            self.recorder.begin_keeping(Tapes::live(history).tape(source), frame);
        }
        if self.kept.is_none() {
            self.kept = self.recorder.take_kept();
        }
    }

    /// Records while `capture` is on, and takes in any order. Returns whether the tone has changed,
    /// in which case the last one is now `old_tone`.
    pub fn update(&mut self, capture: bool, input: &Tape, now: i64, old_in_use: bool) -> bool {
        if self.replies.slots() < MOST_REPLIES {
            return false;
        }
        if !old_in_use && let Some(old) = self.old_tone.take() {
            self.reply(Reply::Retired(old));
        }
        // A project opens with both a tone and a tuning. Take them in the same update, whichever
        // comes first in the queue.
        let is_tuning = |orders: &Consumer<Order>| matches!(orders.peek(), Ok(Order::Tune(_)));
        if is_tuning(&self.orders) {
            self.take_order();
        }
        if self.incoming.is_none() {
            self.take_order();
        }
        if is_tuning(&self.orders) {
            self.take_order();
        }
        self.record(capture, input, now);
        let Some((tone, captured)) = self.incoming.take_if(|_| self.old_tone.is_none()) else {
            return false;
        };
        if captured {
            self.reply(Reply::Captured(Arc::clone(&tone)));
        }
        self.old_tone = self.tone.replace(tone);
        true
    }

    fn record(&mut self, capture: bool, input: &Tape, now: i64) {
        if self.spare.is_some() {
            if let Some(outgrown) = self.recorder.move_to(&mut self.spare) {
                self.reply(Reply::Retired(outgrown));
            }
            self.spare_ordered = self.spare.is_some();
        }
        let finished = self.recorder.follow(capture, input, now).or_else(|| self.kept.take());
        if !self.spare_ordered && (finished.is_some() || self.recorder.is_in_earnest()) {
            self.spare_ordered = true;
            self.reply(Reply::NeedsBlank);
        }
        if let Some((overtaken, _)) = finished.and_then(|tone| self.incoming.replace((tone, true)))
        {
            self.reply(Reply::Retired(overtaken));
        }
    }

    fn take_order(&mut self) {
        // If the queue is full, the link may have more orders waiting, and so needs to be polled.
        self.requests += u64::from(self.orders.slots() == ORDERS);
        match self.orders.pop() {
            Ok(Order::Play(tone)) => self.incoming = Some((tone, false)),
            Ok(Order::Blank(blank)) => self.spare = Some(blank),
            Ok(Order::Tune(tuning)) => {
                if let Some(old) = std::mem::replace(&mut self.tuning, tuning) {
                    self.reply(Reply::RetiredTuning(old));
                }
            }
            Ok(Order::Refine(mut better, tone)) => {
                if let Some(playing) =
                    self.tone.as_mut().filter(|playing| Arc::ptr_eq(playing, &tone))
                {
                    std::mem::swap(playing, &mut better);
                }
                self.reply(Reply::Retired(better));
                self.reply(Reply::Retired(tone));
            }
            Err(_) => {}
        }
    }

    fn reply(&mut self, reply: Reply) {
        self.requests += u64::from(!matches!(reply, Reply::Retired(_) | Reply::RetiredTuning(_)));
        // `update` has made sure of the room.
        let _ = self.replies.push(reply);
    }
}
