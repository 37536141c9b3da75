//! Leaves out the edits that were made for another take.

use super::request::Shift;
use crate::analysis::sung::SungLine;
use crate::error::{Error, Result};
use crate::formats::decode::Decoder;
use std::path::Path;
use untangle_engine::{Edit, Edits};

/// A row is for another note if what is sung there is further than this from its own pitch. A pitch that was typed as a
/// whole key is never that far.
const OTHER_NOTE_SEMITONES: f64 = 0.55;

/// The edits of `shift` that suit what is sung in `input`, and a warning if there are others.
pub(super) fn fitting(shift: &Shift, input: &Path) -> Result<(Edits, Option<Error>)> {
    if shift.edits.all().is_empty() {
        return Ok(Default::default());
    }
    let line = SungLine::of_file(&mut Decoder::open(input, shift.input_rate)?, |_| {})?;
    let other_note = |edit: &Edit| {
        let centre = edit.target.and(line.centre(edit.start..edit.end))?;
        // The engine has the last word on the octave, since it heeds Lowest Note and Highest Note.
        let distance = (centre - edit.sung + 6.0).rem_euclid(12.0) - 6.0;
        (distance.abs() > OTHER_NOTE_SEMITONES).then_some(centre)
    };
    let (kept, others): (Vec<_>, Vec<_>) =
        shift.edits.all().iter().partition(|edit| other_note(edit).is_none());
    let warning = others.first().and_then(|first @ Edit { start, sung, .. }| {
        Some(Error::new(format_args!(
            "{} of the rows did nothing, since another note is sung there: the first at {start:.2} s, where that is {:.2} and not {sung:.2}",
            others.len(),
            other_note(first)?
        )))
    });
    Ok((Edits::new(kept), warning.map(|it| it.in_file(input))))
}
