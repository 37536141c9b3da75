//! A stored tone: a recording with its analysis, which voices play like a sample.

use super::follower::Follower;
use super::tape::{ATTACK_TICKS, Mark, Tape};
use crate::tick::Tick;
use untangle_core::Hertz;

/// A step from silence to a sample above this size (−50 dB) is heard as a click.
const CLICKING_STEP: f32 = 3e-3;

/// A tone was cut from a note if its first ticks (3 ms) repeat.
const CUT_TICKS: f64 = 4.5;
/// They repeat if their difference from the next period has less than this fraction of their power.
const CUT_MISMATCH: f32 = 0.3;
/// The period for that is the one that is found this many ticks (40 ms) into the tone.
const CUT_PERIOD_TICKS: f64 = 60.0;

/// A loop must reverse this many leaps (jumps of a read head) before the end of the tone, because
/// the read heads run ahead of the position that is being played.
const TURN_LEAPS: f64 = 2.0;
/// A fixed time that is added to that margin, in ticks of about ⅔ ms.
const TURN_TICKS: f64 = 4.0;

/// A recording with its analysis, ready to play.
#[derive(Clone, Debug)]
pub struct Tone {
    pub(crate) tape: Tape,
    rate: f64,
    /// The first and last frames at which a loop may reverse.
    pub(crate) turns: (f64, f64),
    /// The tone's overall pitch, as a fractional MIDI note number.
    pub(crate) root: Option<f64>,
    /// Whether it was cut from the middle of a note, and so would click if it began at full level.
    pub(crate) is_cut: bool,
}

impl Tone {
    /// Tracks the period of `channels`, which are cut to one length. Voices play the first two.
    pub fn new(channels: &[impl AsRef<[f32]>], rate: f64, tick: Tick) -> Self {
        let frames = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        let mut follower = Follower::new(channels.len(), frames, tick);
        follower.push(channels);
        let mut tone = Self::open(follower.tape, rate);
        tone.close(frames as i64);
        tone
    }

    /// An empty tone with room for so many frames, to record into.
    pub(crate) fn blank(channels: usize, frames: usize, rate: f64, tick: Tick) -> Self {
        Self::open(Tape::new(channels, frames, tick), rate)
    }

    fn open(tape: Tape, rate: f64) -> Self {
        Self { tape, rate, turns: (0.0, 0.0), root: None, is_cut: false }
    }

    /// Ends the tone at frame `end`.
    pub(super) fn close(&mut self, end: i64) {
        self.tape.close(end);
        self.tape.track.revise(usize::MAX);
        self.is_cut = self.finds_cut();
        let last = self.mark(end);
        let margin =
            TURN_LEAPS * f64::from(last.period.max(last.leap)) + self.tape.tick.times(TURN_TICKS);
        let first = self.tape.track.lead_in as f64 + self.tape.tick.times(ATTACK_TICKS);
        let middle = 0.5 * end as f64;
        self.turns = (first.min(middle), (end as f64 - margin).max(middle));
    }

    /// Whether the tone begins with a step, and with the same wave as one period later. An attack
    /// may begin with a step too, but it does not repeat.
    fn finds_cut(&self) -> bool {
        let mark = self.mark(self.tape.tick.times(CUT_PERIOD_TICKS) as i64);
        let (leap, length) = (mark.leap.round() as usize, self.tape.tick.times(CUT_TICKS) as usize);
        let is_cut = |channel: &[f32]| {
            let pairs = channel.iter().zip(channel.get(leap..).unwrap_or_default()).take(length);
            let (difference, power) = pairs
                .fold((0.0, 0.0), |(sum, power), (a, b)| (sum + (a - b) * (a - b), power + a * a));
            difference < CUT_MISMATCH * power
        };
        let steps = |channel: &&[f32]| channel.first().is_some_and(|it| it.abs() > CLICKING_STEP);
        mark.is_pitched() && self.samples().filter(steps).any(is_cut)
    }

    /// The tone's own sample rate, which may differ from the engine's.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The tick that it was tracked with.
    pub fn tick(&self) -> Tick {
        self.tape.tick
    }

    /// The length in frames.
    pub fn frames(&self) -> usize {
        self.tape.end() as usize
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.tape.channels()
    }

    /// The samples of each channel.
    pub fn samples(&self) -> impl ExactSizeIterator<Item = &[f32]> + Clone {
        (0..self.channels()).map(|channel| self.tape.whole(channel))
    }

    /// The period estimate at `frame`.
    pub fn mark(&self, frame: i64) -> Mark {
        self.tape.mark(frame)
    }

    /// The frames from one of [`marks`](Self::marks) to the next.
    pub fn hop(&self) -> usize {
        self.tape.tick.hop()
    }

    /// The period estimates at each multiple of [`hop`](Self::hop).
    pub fn marks(&self) -> &[Mark] {
        self.tape.track.marks()
    }

    /// The period estimates, so that an analysis of the whole tone can correct them.
    pub fn marks_mut(&mut self) -> &mut [Mark] {
        self.tape.track.marks_mut()
    }

    /// Sets the tone's overall pitch, which Auto Root uses.
    pub fn set_root(&mut self, root: Option<Hertz>) {
        self.root = root.map(Hertz::key);
    }

    /// The first frame of each attack.
    pub fn onsets(&self) -> impl Iterator<Item = i64> {
        self.tape.track.onsets()
    }
}
