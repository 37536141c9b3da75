//! Works out the interval from the lead to a harmony, with its glide.

use super::findings::Finding;
use super::melody::{Lead, Melody};
use super::singer::{Singer, Sung};
use crate::settings::{Harmony, Interval};
use untangle_core::render::Ramp;

/// The furthest that a backing voice follows the singer from its key, in semitones. It is a wide vibrato.
const WIDEST_INFLECTION: f64 = 1.5;

/// A difference between intervals below this many semitones is only rounding error.
const SAME_INTERVAL: f64 = 1e-6;

/// The interval from the lead to a harmony in semitones, including the remainder of any glide.
pub(super) fn interval(
    singer: &mut Singer,
    melody: &Melody,
    finding: Finding,
    harmony: &Harmony,
) -> f64 {
    let corrected = f64::from(finding.pitch) + finding.shift(melody.settings.harmony_correction());
    let (note, pitch) = match melody.lead {
        Lead::Free | Lead::Backing { .. } => (finding.note, corrected),
        Lead::Transposed { interval } => (finding.note + interval, corrected),
        Lead::Retuned { note } => (note, 0.0),
    };
    let interval = harmony.offset()
        + match harmony.interval {
            Interval::Fixed => f64::from(harmony.steps),
            Interval::Scale => melody.notes.harmony(note, harmony.steps),
        };
    let frames = melody.settings.glide.frames(melody.rate);
    if let Some(last) = singer.last.filter(|_| frames >= 1.0 && singer.is_sounding)
        && (last.interval - interval).abs() > SAME_INTERVAL
    {
        let value = singer.glide.value + last.pitch - (pitch + interval);
        singer.glide = Ramp { value, slope: -value / frames };
    }
    singer.last = Some(Sung { interval, pitch: pitch + interval });
    interval + singer.glide.value
}

/// The interval from the lead to a harmony where the tuner has no note. A chord as a whole is moved by the scale's
/// usual interval, and a moment between two notes keeps the interval that it had.
pub(super) fn interval_without_note(
    singer: &mut Singer,
    melody: &Melody,
    harmony: &Harmony,
    is_chord: bool,
) -> f64 {
    singer.last.take_if(|_| is_chord || harmony.interval == Interval::Fixed);
    let usual = || match harmony.interval {
        Interval::Fixed => f64::from(harmony.steps),
        Interval::Scale => melody.notes.usual_harmony(harmony.steps),
    };
    singer.last.map_or_else(|| usual() + harmony.offset(), |last| last.interval)
}

/// The interval from the sung pitch to a backing voice on the key whose pitch is `key`. The singer's
/// inflections are kept, but not their way to another note.
pub(super) fn interval_to_key(singer: &mut Singer, finding: Finding, key: f64) -> f64 {
    let inflection = f64::from(finding.pitch) + finding.error - finding.note;
    let interval =
        key + inflection.clamp(-WIDEST_INFLECTION, WIDEST_INFLECTION) - f64::from(finding.pitch);
    singer.last = Some(Sung { interval, pitch: key });
    interval
}
