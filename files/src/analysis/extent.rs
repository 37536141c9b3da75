//! Finds the part of a recording that is worth playing: where its sound begins and ends, and where
//! it is steady enough to loop.

use super::{Analysed, Contour};
use crate::formats::audio::Audio;
use std::ops::Range;
use untangle_engine::Setting;

/// The hops (21 ms) over which a level is averaged, which is a whole cycle of mains hum.
const AVERAGED_HOPS: usize = 8;

/// Any sound with this fraction of the highest power (−15 dB) is part of the performance.
const LOUD_SHARE: f32 = 0.03;
/// A note with this fraction of the highest power (−40 dB) is kept, since a player may be quiet.
const QUIET_NOTE_SHARE: f32 = 1e-4;
/// A quiet pitch is a note if it lasts this many hops (0.2 s). A finger on a string makes a shorter one.
const NOTE_HOPS: usize = 75;

/// The attack before the first note reaches back until the level is less than this many times the room's (6 dB).
const OVER_ROOM: f32 = 4.0;
/// An attack reaches back by at most this many hops (0.4 s).
const LONGEST_RISE_HOPS: usize = 150;

/// The sound has ended where its power stays below this fraction (−60 dB) of the highest.
const TAIL_SHARE: f32 = 1e-6;

/// A wait or a tail of fewer hops than this (50 ms) is left, as in a sample that someone has trimmed.
const SHORTEST_WAIT_HOPS: usize = 19;

impl Analysed {
    /// The sound without the silence, hiss or hum before and after it. `None` if it has none.
    pub fn without_wait(&self) -> Option<Audio> {
        let (hops, Contour { hop, powers, .. }) = (self.contour.sounding()?, &self.contour);
        let start = if hops.start < SHORTEST_WAIT_HOPS { 0 } else { hops.start * hop };
        let is_tidy = hops.end + SHORTEST_WAIT_HOPS > powers.len();
        let end = if is_tidy { self.tone.frames() } else { hops.end * hop };
        (end - start < self.tone.frames()).then(|| Audio::of(&self.tone).cut(start..end))
    }

    /// Loop Start and Loop End, around the steadiest part of the sound.
    pub fn steady_loop(&self) -> [(Setting, f32); 2] {
        let frames = self.contour.steadiest(self.tone.rate());
        let percent =
            |frame: usize| (100.0 * frame as f32 / self.tone.frames().max(1) as f32).min(100.0);
        [(Setting::LoopStart, percent(frames.start)), (Setting::LoopEnd, percent(frames.end))]
    }
}

impl Contour {
    /// The hops from the start of the first attack to the end of the last sound.
    fn sounding(&self) -> Option<Range<usize>> {
        // Each level is of the hops that end at its own, so that it rises no earlier than the sound.
        let level = |at: usize| {
            let powers = &self.powers[(at + 1).saturating_sub(AVERAGED_HOPS)..=at];
            powers.iter().sum::<f32>() / powers.len() as f32
        };
        let levels: Vec<f32> = (0..self.powers.len()).map(level).collect();
        let loudest = levels.iter().copied().fold(0.0, f32::max);
        let room = levels.iter().skip(AVERAGED_HOPS).copied().fold(loudest, f32::min);
        let is_note = |at: usize| {
            self.marks[at].is_pitched()
                && levels[at] > (QUIET_NOTE_SHARE * loudest).max(OVER_ROOM * room)
        };
        let begins = |&at: &usize| {
            levels[at] > LOUD_SHARE * loudest
                || (at..at + NOTE_HOPS).all(|at| at < levels.len() && is_note(at))
        };
        let first = (0..levels.len()).find(begins)?;
        let rise = first.saturating_sub(LONGEST_RISE_HOPS)..first;
        let before = levels[rise.clone()].iter().copied().fold(loudest, f32::min);
        let start = rise.rev().find(|&at| levels[at] <= OVER_ROOM * before).unwrap_or(0);
        let is_heard = |&at: &usize| {
            self.marks[at].is_sound() && levels[at] > TAIL_SHARE * loudest
                || levels[at] > LOUD_SHARE * loudest
        };
        let last = (first..levels.len()).rev().find(is_heard)?;
        Some(start.saturating_sub(1)..last + 1)
    }

    /// Finds the range of frames after the attack that is best to loop: loud, steady in level and
    /// pitch, and clearly periodic.
    pub(crate) fn steadiest(&self, rate: f64) -> Range<usize> {
        // Average the power over up to 16 hops, which smooths out the pulses of the lowest note.
        let group = 16.min(self.powers.len() / 16).max(1);
        let decibels = |powers: &[f32]| {
            10.0 * (powers.iter().sum::<f32>() / powers.len() as f32 + 1e-20).log10()
        };
        let levels: Vec<f32> = self.powers.chunks(group).map(decibels).collect();
        let loudest = levels.iter().copied().fold(f32::MIN, f32::max);
        let risen = levels.iter().position(|&level| level > loudest - 3.0).unwrap_or(0);
        let sounding = levels.iter().filter(|&&level| level > loudest - 20.0).count();
        let frames = group * self.hop;
        let width =
            (sounding * 3 / 10).min((0.75 * rate) as usize / frames).max(2).min(levels.len());
        let cost = |&first: &usize| {
            let stretch = &levels[first..first + width];
            let (low, high) = stretch.iter().fold((f32::MAX, f32::MIN), |(low, high), &level| {
                (low.min(level), high.max(level))
            });
            let marks = self.marks.iter().skip(first * group).take(width * group);
            let (mut doubt, mut shortest, mut longest) = (0.0, f32::MAX, 0.0f32);
            for mark in marks {
                doubt += (1.0 - mark.confidence) / (width * group) as f32;
                (shortest, longest) = (shortest.min(mark.period), longest.max(mark.period));
            }
            ((high - low
                + 0.4 * (loudest - low)
                + 30.0 * doubt
                + 12.0 * (longest / shortest).log2())
                * 1e3) as i64
        };
        let last = levels.len() - width;
        let first = ((risen + 3).min(last / 2)..=last).min_by_key(cost).unwrap_or(0);
        first * frames..(first + width) * frames
    }
}
