//! A harmony's distance from the lead.
//!
//! It is that between two notes of the scale: the lead's, and the one so many steps away. So the
//! harmony keeps the lead's inflection, and moves in parallel through a note outside the scale.

use super::{Cue, Finding, Lead, Part};
use untangle_core::render::Ramp;

/// Intervals that differ by fewer semitones than this differ by rounding.
const SAME_INTERVAL: f64 = 1e-6;

/// The semitones from the lead to a harmony, with what is left of its glide.
pub(super) fn interval(part: &mut Part, cue: &Cue, finding: Finding, steps: i8) -> f64 {
    let corrected = f64::from(finding.pitch) + finding.correction;
    let (note, pitch) = match cue.lead {
        Lead::Free => (finding.note, corrected),
        Lead::Transposed(interval, _) => (finding.note + interval, corrected),
        Lead::Retuned(note, _) => (note, 0.0),
    };
    let degree = cue.notes.nearest(note);
    let interval = cue.notes.pitch(degree + i64::from(steps)) - cue.notes.pitch(degree);
    let frames = cue.settings.glide.frames(cue.rate);
    if let Some([last, from]) = part.last.filter(|_| frames >= 1.0 && part.player.is_some())
        && (last - interval).abs() > SAME_INTERVAL
    {
        let value = part.glide.value + from - (pitch + interval);
        part.glide = Ramp { value, slope: -value / frames };
    }
    part.last = Some([interval, pitch + interval]);
    interval + part.glide.value
}
