//! Stores the analysis of a tape (an audio buffer): its onsets, and a mark (period estimate) for
//! every hop. A hop is four ticks, and a tick is about ⅔ ms.
//!
//! Each mark gives the local distance to the same phase in another cycle. This takes the place of a
//! map of the running phase, which could not be revised and extended while voices are reading it.
//! That distance is the leap: how far a node (read head) jumps when it has to.

use super::texture::{ChordKeys, Texture};
use crate::resident;
use crate::units::{Tick, Ticks};
use std::collections::VecDeque;
use std::ops::Range;
use untangle_core::Hertz;

/// The length of an attack in ticks, about that of a pick's noise. No leap lands inside an attack,
/// so it is heard only once.
pub(crate) const ATTACK_TICKS: Ticks = Ticks(7.0);

/// The least time between two onsets, in ticks.
pub(crate) const SHORTEST_NOTE: usize = 9;

/// If a stored tone has an onset within this many ticks of its start, the audio before the onset
/// belongs to that note, and is not a note of its own.
pub(crate) const LEAD_IN_TICKS: Ticks = Ticks(30.0);

/// The confidence threshold for pitched sound. Breathy singing stays above it, and an "s" below.
pub(crate) const PITCHED: f32 = 0.6;

/// Sound whose best correlation is below this is noise, since a short window of noise matches this
/// well by chance. A higher threshold takes some buzz out of dark noise, but damages more changes
/// of note.
const NOISE_CORRELATION: f32 = 0.1;

/// A leap counts as a whole number of periods if it is off by less than this fraction of a period.
const WHOLE: f32 = 0.1;

/// The shortest leap, in periods, that counts as one period. It allows for rounding errors.
const ONE_PERIOD: f32 = 0.99;

/// The period until a pitch is heard, in ticks: about that of middle C.
const FIRST_PERIOD_TICKS: Ticks = Ticks(5.73);

/// The largest relative change of the period that is extrapolated from a glide.
const MOST_GROWTH: f64 = 0.03;

/// Two periods belong to the same note if they differ by less than this fraction. Only then does
/// the instantaneous period replace a mark's.
const INSTANT_PERIOD_TOLERANCE: f32 = 0.06;

/// The tracker may still rewrite this many of the latest marks (85 ms), when it finds that a pitch has begun.
pub(crate) const UNSETTLED_MARKS: usize = 32;

/// The most hops that are filled in from one instantaneous period. A longer gap was a silence,
/// whose hops belong to no note.
const MOST_HOPS: i64 = 16;

/// Sound is part of the room's noise unless it has this many times the power of the noise floor
/// (6 dB). That is more than the level of hiss or hum varies by.
pub(crate) const FLOOR_MARGIN: f32 = 4.0;

/// The one answer to "is this a note?". Everything that must tell a performance from hiss and hum
/// goes by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Presence {
    /// Silence, the noise floor, or input below Threshold. It never has a pitch.
    Background,
    /// Quiet sound with no pitch, before the noise floor is known. It may be hiss or a breath.
    Faint,
    /// A quiet, steady noise that has been there from the start. It counts as sound, until a far
    /// louder one shows that it was the noise floor.
    Provisional,
    /// Sound above the noise floor, as far as that is known.
    Sound,
    /// A pitch that cannot be hum, and so is a note at any noise floor.
    Note,
}

/// The period estimate at one place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mark {
    /// The period in frames. Unpitched sound keeps the last one that was heard.
    pub period: f32,
    /// How far to trust the period, from 0 to 1.
    pub confidence: f32,
    /// The distance at which the sound repeats best; for a tone, a whole number of periods.
    pub(crate) leap: f32,
    /// The correlation of the sound with itself one leap away.
    pub(crate) correlation: f32,
    /// The relative change of the period per frame.
    pub(crate) glide: f32,
    /// The fraction of the power that is DC offset or rumble.
    pub(crate) offset: f32,
    /// The mean power of a channel, over about 20 ms.
    pub(crate) level: f32,
    pub(crate) presence: Presence,
    pub(crate) texture: Texture,
    pub(crate) chord: ChordKeys,
}

impl Mark {
    /// Whether the sound has a pitch here.
    pub fn is_pitched(&self) -> bool {
        self.confidence >= PITCHED
    }

    /// Whether anything is being played here, with or without a pitch. Silence, hiss and hum are not.
    pub fn is_sound(&self) -> bool {
        self.presence > Presence::Faint
    }

    /// The notes that sound here, if they are a chord with no one pitch.
    pub fn chord_keys(&self) -> Option<ChordKeys> {
        (self.texture == Texture::Chord && self.is_sound()).then_some(self.chord)
    }

    /// The same estimate, with no pitch if its presence says that it can have none.
    pub(crate) fn with_presence(self, presence: Presence) -> Self {
        let most = if presence == Presence::Background { PITCHED.next_down() } else { 1.0 };
        Self { presence, confidence: self.confidence.min(most), ..self }
    }

    /// Makes it background if it is not clearly above a noise `floor` of this power.
    fn apply_floor(&mut self, floor: f32) {
        if self.presence != Presence::Note && self.level < FLOOR_MARGIN * floor {
            *self = self.with_presence(Presence::Background);
        }
    }

    /// The same estimate with another period, which must be a multiple or submultiple of this one.
    pub fn with_period(self, period: f32) -> Self {
        let whole =
            self.leap > ONE_PERIOD * period && (self.leap / period + WHOLE).fract() < 2.0 * WHOLE;
        Self { period, leap: if whole || !self.is_pitched() { self.leap } else { period }, ..self }
    }

    /// From 0 to 1: how much the wave differs from itself one leap away.
    pub(crate) fn mismatch(&self) -> f32 {
        1.0 - self.correlation
    }

    /// The pitch as a fractional MIDI key, on a tape of `rate` frames a second.
    pub fn key(&self, rate: f64) -> f64 {
        Hertz(rate / f64::from(self.period)).key()
    }

    /// Whether no lag suits the sound much better than any other.
    pub(crate) fn is_noise(&self) -> bool {
        self.correlation < NOISE_CORRELATION
    }

    /// The correlation between two read heads, given that of the sound without its DC offset. The
    /// offset is the same at both, so a crossfade that boosted it like uncorrelated sound would
    /// modulate it into a hum.
    pub(crate) fn likeness(&self, correlation: f32) -> f32 {
        correlation + self.offset * (1.0 - correlation)
    }

    pub(crate) const fn exact(period: f32) -> Self {
        Self {
            period,
            confidence: 1.0,
            leap: period,
            correlation: 1.0,
            glide: 0.0,
            offset: 0.0,
            level: 0.0,
            presence: Presence::Sound,
            texture: Texture::Line,
            chord: ChordKeys::NONE,
        }
    }

    pub(crate) fn silent(tick: Tick) -> Self {
        Self {
            confidence: 0.0,
            correlation: 0.0,
            presence: Presence::Background,
            ..Self::exact(tick.times(FIRST_PERIOD_TICKS) as f32)
        }
    }

    /// The relative change of the period over `frames`, if the glide continues.
    pub(crate) fn growth(&self, frames: f64) -> f64 {
        (f64::from(self.glide) * frames).clamp(-MOST_GROWTH, MOST_GROWTH)
    }

    /// The estimate `frames` later, if the glide goes on.
    pub(crate) fn moved(self, frames: f32) -> Self {
        let growth = 1.0 + self.growth(frames.into()) as f32;
        Self { period: self.period * growth, leap: self.leap * growth, ..self }
    }
}

/// The stretch between two onsets.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct NoteSpan {
    pub onset: Option<i64>,
    pub next: Option<i64>,
}

/// The noise floor as it was first found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FirstFloor {
    pub power: f32,
    pub found_at: i64,
}

impl FirstFloor {
    /// Takes the pitch from those of `marks`, one for each hop from the start, that lie on the floor and were
    /// made before it was known.
    pub fn apply(self, tick: Tick, marks: &mut [Mark]) {
        let count = self.found_at as usize / tick.hop() + 1;
        marks.iter_mut().take(count).for_each(|mark| mark.apply_floor(self.power));
    }
}

/// An instantaneous period, and the frame that it was measured around.
#[derive(Clone, Copy, Debug, Default)]
struct Moment {
    period: f32,
    at: i64,
}

#[derive(Clone, Debug)]
pub(crate) struct Track {
    tick: Tick,
    hop: i64,
    /// A ring of the estimates at each multiple of `hop`.
    marks: Vec<Mark>,
    /// How many marks are written. Later places are extrapolated from `newest`.
    settled: i64,
    newest: Mark,
    newest_at: i64,
    /// A ring of instantaneous periods, at the same places as the marks but measured over a shorter
    /// window. The marks are more reliable for leaping, but to hit a given pitch the shifter must
    /// cancel every small inflection of the input.
    moments: Vec<f32>,
    newest_moment: Moment,
    onsets: VecDeque<i64>,
    /// Frames before this one count as part of the note that contains it.
    pub lead_in: i64,
    pub first_floor: Option<FirstFloor>,
    /// The frame at which the latest note without an attack began.
    pub legato_began: Option<i64>,
}

impl Track {
    pub fn new(frames: usize, tick: Tick) -> Self {
        let hop = tick.hop();
        Self {
            tick,
            hop: hop as i64,
            marks: vec![Mark::silent(tick); frames / hop + 2],
            settled: 0,
            newest: Mark::silent(tick),
            newest_at: 0,
            moments: resident::filled(0.0, frames / hop + 2),
            newest_moment: Moment::default(),
            lead_in: i64::MIN,
            first_floor: None,
            legato_began: None,
            onsets: resident::room(frames / (SHORTEST_NOTE * tick.frames()) + 2).into(),
        }
    }

    pub fn clear(&mut self) {
        (self.settled, self.newest, self.newest_at) = (0, Mark::silent(self.tick), 0);
        (self.newest_moment, self.first_floor, self.legato_began) = Default::default();
        self.moments.fill(0.0);
        self.onsets.clear();
    }

    /// Goes on copying another track's marks for these `frames`, which must fit in this one.
    pub fn copy_marks(&mut self, other: &Self, frames: Range<i64>) {
        let first = self.settled.max(frames.start / self.hop);
        self.settled = other.settled.min(frames.end / self.hop).max(0);
        for index in (first..self.settled).map(|index| index as usize) {
            let (to, from) = (index % self.marks.len(), index % other.marks.len());
            (self.marks[to], self.moments[to]) = (other.marks[from], other.moments[from]);
        }
    }

    /// Ends a copy of another track's `frames`, with the last marks and the onsets.
    pub fn finish_copy(&mut self, other: &Self, frames: Range<i64>) {
        self.copy_marks(other, frames.clone());
        self.newest_at = (self.settled - 1).max(0) * self.hop;
        self.newest = other.mark(self.newest_at, NoteSpan::default());
        self.newest_moment = Moment { period: self.newest.period, at: self.newest_at };
        let within = other.onsets().filter(|onset| *onset > frames.start && *onset < frames.end);
        let onsets = other.note(frames.start).onset.into_iter().chain(within);
        self.onsets.clear();
        self.onsets.extend(onsets.take(self.onsets.capacity()));
    }

    /// Adds the estimate for frame `at`. It replaces those from frame `since` on.
    pub fn add(&mut self, mark: Mark, at: i64, since: i64) {
        let since = since.max(self.onsets.back().map_or(0, |onset| onset + self.hop - 1));
        self.settled = self.settled.min(since / self.hop);
        (self.newest, self.newest_at) = (mark, at);
        self.settle(at);
    }

    /// Gives the newest estimate its texture. The tracker hands that on to the estimates that follow.
    pub fn set_texture(&mut self, texture: Texture, chord: ChordKeys) {
        (self.newest.texture, self.newest.chord) = (texture, chord);
    }

    /// Adds the instantaneous period around frame `at`, which is later than the newest mark's
    /// frame.
    pub fn add_moment(&mut self, period: f32, at: i64) {
        let Moment { period: last, at: last_at } =
            std::mem::replace(&mut self.newest_moment, Moment { period, at });
        let slope = if at > last_at && is_same_note(last, period) {
            (period - last) / (at - last_at) as f32
        } else {
            0.0
        };
        for index in
            last_at.min(at).max(at - MOST_HOPS * self.hop).max(0) / self.hop + 1..=at / self.hop
        {
            let slot = index as usize % self.moments.len();
            self.moments[slot] = period + slope * (index * self.hop - at) as f32;
        }
    }

    /// Begins a note, about which nothing is known yet.
    pub fn add_onset(&mut self, frame: i64) {
        self.settle(frame - 1);
        self.newest = Mark { confidence: 0.0, correlation: 0.0, glide: 0.0, ..self.newest };
        if self.onsets.len() == self.onsets.capacity() {
            self.onsets.pop_front();
        }
        self.onsets.push_back(frame);
    }

    /// Ends a track that has not wrapped at `frame`.
    pub fn close(&mut self, frame: i64) {
        self.settle(frame + self.hop);
        self.settled = frame / self.hop + 2;
        self.onsets.retain(|&onset| onset < frame);
        let early =
            self.onsets().take_while(|&onset| (onset as f64) < self.tick.times(LEAD_IN_TICKS));
        self.lead_in = early.last().unwrap_or(0);
        if let Some(floor) = self.first_floor {
            floor.apply(self.tick, self.marks_mut());
        }
    }

    /// Writes the marks up to `frame` from the newest estimate.
    fn settle(&mut self, frame: i64) {
        while self.settled * self.hop <= frame {
            let slot = self.settled as usize % self.marks.len();
            self.marks[slot] = self.newest.moved((self.settled * self.hop - self.newest_at) as f32);
            self.settled += 1;
        }
    }

    /// The estimate at `frame`, taken from within `note`.
    pub fn mark(&self, frame: i64, note: NoteSpan) -> Mark {
        let first = note.onset.map_or(0, |onset| onset + self.hop / 2).max(0);
        let last = note.next.map_or(i64::MAX / 2, |next| next - self.hop / 2 - 1);
        let frame = frame.min(last).max(first);
        let index = (frame + self.hop / 2) / self.hop;
        if index >= self.settled {
            return self.newest.moved((frame - self.newest_at) as f32);
        }
        self.marks[index as usize % self.marks.len()].moved((frame - index * self.hop) as f32)
    }

    /// Returns `mark`, the estimate at `frame`, with the instantaneous period if the two are close.
    pub fn sharpened(&self, mark: Mark, frame: i64) -> Mark {
        let (Moment { period: newest, at: newest_at }, index) =
            (self.newest_moment, frame.max(0) / self.hop);
        let period = if index < newest_at / self.hop {
            let [from, to] =
                [index, index + 1].map(|it| self.moments[it as usize % self.moments.len()]);
            from + (to - from) * (frame - index * self.hop) as f32 / self.hop as f32
        } else {
            newest * (1.0 + mark.growth((frame - newest_at) as f64) as f32)
        };
        if is_same_note(mark.period, period) { Mark { period, ..mark } } else { mark }
    }

    pub fn newest(&self) -> Mark {
        self.newest
    }

    /// The frame that the newest estimate describes.
    pub fn newest_at(&self) -> i64 {
        self.newest_at
    }

    /// The note that `frame` belongs to.
    pub fn note(&self, frame: i64) -> NoteSpan {
        let frame = frame.max(self.lead_in);
        let after = match self.onsets.back() {
            Some(&last) if last > frame => self.onsets.partition_point(|&onset| onset <= frame),
            _ => self.onsets.len(),
        };
        let onset = after.checked_sub(1).and_then(|index| self.onsets.get(index));
        NoteSpan { onset: onset.copied(), next: self.onsets.get(after).copied() }
    }

    pub fn onsets(&self) -> impl Iterator<Item = i64> {
        self.onsets.iter().copied()
    }

    /// The marks of a tape that has not wrapped.
    pub fn marks(&self) -> &[Mark] {
        &self.marks[..(self.settled as usize).min(self.marks.len())]
    }

    pub fn marks_mut(&mut self) -> &mut [Mark] {
        let count = self.marks().len();
        &mut self.marks[..count]
    }
}

fn is_same_note(period: f32, other: f32) -> bool {
    (other - period).abs() < INSTANT_PERIOD_TOLERANCE * period
}
