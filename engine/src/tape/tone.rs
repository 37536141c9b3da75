//! A stored tone: a recording with its analysis, which voices play like a sample.

use super::ring::Tape;
use super::track::{ATTACK_TICKS, Mark};
use crate::units::{Tick, Ticks};
use std::ops::RangeInclusive;
use untangle_core::Hertz;

/// A step from silence to a sample above this size (−50 dB) is heard as a click.
const CLICKING_STEP: f32 = 3e-3;

/// A tone was cut from a note if its first ticks (3 ms) repeat.
const CUT_TICKS: Ticks = Ticks(4.5);
/// The first ticks repeat if their difference from the next period has less than this fraction of their power.
const CUT_MISMATCH: f32 = 0.3;
/// The period of that test is the one that is found this many ticks (40 ms) into the tone.
const CUT_PERIOD_TICKS: Ticks = Ticks(60.0);

/// A loop must reverse this many leaps (jumps of a read head) before the end of the tone, because
/// the read heads run ahead of the position that is being played.
const TURN_LEAPS: f64 = 2.0;
/// A fixed time that is added to the margin of `TURN_LEAPS`.
const TURN_TICKS: Ticks = Ticks(4.0);

/// A recording with its analysis, ready to play.
#[derive(Clone, Debug)]
pub struct Tone {
    pub(crate) tape: Tape,
    rate: f64,
    /// The frames at which a loop may reverse.
    pub(crate) turns: RangeInclusive<f64>,
    /// The tone's overall pitch, as a fractional MIDI note number.
    pub(crate) root: Option<f64>,
    /// Whether it was cut from the middle of a note, and so would click if it began at full level.
    pub(crate) is_cut: bool,
}

impl Tone {
    /// The most samples of a tone, in all channels together: 5 min 49 s of stereo at 48 kHz. A tone of this
    /// size still fits in a host's project.
    pub const MOST_SAMPLES: usize = 1 << 25;

    /// The tone on an analysed `tape` that has not wrapped.
    pub(crate) fn on(mut tape: Tape, rate: f64) -> Self {
        let end = tape.end();
        tape.track.close(end);
        let last = tape.mark(end);
        let margin =
            TURN_LEAPS * f64::from(last.period.max(last.leap)) + tape.tick.times(TURN_TICKS);
        let first = tape.track.lead_in as f64 + tape.tick.times(ATTACK_TICKS);
        let middle = 0.5 * end as f64;
        let turns = first.min(middle)..=(end as f64 - margin).max(middle);
        let tone = Self { tape, rate, turns, root: None, is_cut: false };
        Self { is_cut: tone.finds_cut(), ..tone }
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
