//! Splits a line at its gaps and its attacks.
//!
//! Level alone cannot find an attack. A bowed note swells by more than a restruck string gains. But
//! a swell keeps the shape of its wave, and an attack breaks it, which shows as a mismatch between
//! one period and the next.

use super::reading::Reading;
use std::ops::Range;

/// A rise in level of this many decibels after a dip is a new note, if the wave broke in the dip.
const DIP_DECIBELS: f32 = 7.0;
/// The wave has broken if its mismatch is above this.
const BROKEN_MISMATCH: f32 = 0.1;
/// A rise of this many decibels is more than any swell, and needs no break.
const GAP_DECIBELS: f32 = 12.0;

/// The time within which that rise must happen, in seconds.
const DIP_SECONDS: f64 = 0.06;

/// A note is struck again while it rings if its mismatch suddenly grows by this factor.
const STRIKE_FACTOR: f32 = 2.5;
/// At a strike the mismatch must also grow by this much, since a very clean note's mismatch varies widely.
const STRIKE_MARGIN: f32 = 0.035;
/// At a strike the level must rise by this many decibels, since a consonant or a damper breaks the wave too.
const STRIKE_DECIBELS: f32 = 1.0;
/// A note that rings does not grow. One that has just gained this many decibels is still beginning.
const RINGING_DECIBELS: f32 = 0.5;
/// A ringing note's pitch stays within this many semitones, which a voice's seldom does before a consonant.
const RINGING_SEMITONES: f64 = 0.2;
/// The time on each side of a strike that is compared, in seconds.
const STRIKE_SECONDS: f64 = 0.03;

/// Returns the ranges of `readings`, which are `step` seconds apart, that are pitched throughout and
/// contain no new attack.
pub(super) fn split(readings: &[Reading], step: f64) -> Vec<Range<usize>> {
    let [dip, strike] = [DIP_SECONDS, STRIKE_SECONDS].map(|it| (it / step).ceil() as usize);
    let (mut phrases, mut start) = (Vec::new(), 0);
    for at in 0..=readings.len() {
        let is_pitched = readings.get(at).is_some_and(|reading| reading.key.is_some());
        let is_settled = at >= start + dip;
        if !is_pitched || is_dip(readings, at, dip) || is_settled && is_strike(readings, at, strike)
        {
            phrases.extend((at > start).then_some(start..at));
            start = at + usize::from(!is_pitched);
        }
    }
    phrases
}

/// The `reach` readings before `at`, and as many from `at` on.
fn around(readings: &[Reading], at: usize, reach: usize) -> [&[Reading]; 2] {
    [&readings[at.saturating_sub(reach)..at], &readings[at..readings.len().min(at + reach + 1)]]
}

fn most(readings: &[Reading], of: impl Fn(&Reading) -> f32) -> f32 {
    readings.iter().map(of).fold(f32::MIN, f32::max)
}

fn is_dip(readings: &[Reading], at: usize, reach: usize) -> bool {
    let (level, [before, after]) = (readings[at].decibels, around(readings, at, reach));
    let has_broken = || {
        around(readings, at, reach / 2)
            .iter()
            .any(|side| most(side, |it| it.mismatch) > BROKEN_MISMATCH)
    };
    let rise = most(after, |it| it.decibels) - level;
    before.iter().chain(after).all(|other| other.decibels >= level)
        && (rise > GAP_DECIBELS || rise > DIP_DECIBELS && has_broken())
}

fn is_strike(readings: &[Reading], at: usize, reach: usize) -> bool {
    let [before, after] = around(readings, at, reach);
    // The break may have begun in the reading just before.
    let before = &before[..before.len().saturating_sub(1)];
    let (usual, now) = (most(before, |it| it.mismatch), readings[at].mismatch);
    is_ringing(&readings[at.saturating_sub(2 * reach)..at.saturating_sub(1)])
        && now > STRIKE_FACTOR * usual + STRIKE_MARGIN
        && most(after, |it| it.decibels) > most(before, |it| it.decibels) + STRIKE_DECIBELS
}

fn is_ringing(readings: &[Reading]) -> bool {
    let [first, .., last] = readings else { return false };
    let keys = || readings.iter().filter_map(|reading| reading.key);
    let spread = keys().fold(f64::MIN, f64::max) - keys().fold(f64::MAX, f64::min);
    last.decibels < first.decibels + RINGING_DECIBELS && spread < RINGING_SEMITONES
}
