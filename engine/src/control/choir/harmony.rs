//! Computes the interval from the lead to a harmony.
//!
//! The interval is measured between two notes of the scale: the one nearest to the lead, and the
//! one a set number of steps away. The harmony therefore keeps the lead's vibrato and bends, and
//! moves in parallel with it through a note outside the scale.

use super::melody::{Finding, Lead, Melody};
use super::singer::Singer;
use untangle_core::render::Ramp;

/// A difference between intervals below this many semitones is only rounding error.
const SAME_INTERVAL: f64 = 1e-6;

/// The interval from the lead to a harmony in semitones, including the remainder of any glide.
pub(super) fn interval(singer: &mut Singer, melody: &Melody, finding: Finding, steps: i8) -> f64 {
    let corrected = f64::from(finding.pitch) + finding.correction;
    let (note, pitch) = match melody.lead {
        Lead::Free => (finding.note, corrected),
        Lead::Transposed(interval, _) => (finding.note + interval, corrected),
        Lead::Retuned(note, _) => (note, 0.0),
    };
    let degree = melody.notes.nearest(note);
    let interval = melody.notes.pitch(degree + i64::from(steps)) - melody.notes.pitch(degree);
    let frames = melody.settings.glide.frames(melody.rate);
    if let Some([last, from]) = singer.last.filter(|_| frames >= 1.0 && singer.sounding.is_some())
        && (last - interval).abs() > SAME_INTERVAL
    {
        let value = singer.glide.value + from - (pitch + interval);
        singer.glide = Ramp { value, slope: -value / frames };
    }
    singer.last = Some([interval, pitch + interval]);
    interval + singer.glide.value
}

/// The same where the tuner has no note. A chord is moved by the interval that the key's first note would
/// be, and a moment between two notes keeps the interval that it had.
pub(super) fn interval_without_note(
    singer: &mut Singer,
    melody: &Melody,
    steps: i8,
    is_chord: bool,
) -> f64 {
    singer.last.take_if(|_| is_chord);
    singer.last.map_or_else(|| melody.notes.interval_from_tonic(steps), |[interval, _]| interval)
}
