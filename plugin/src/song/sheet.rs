//! The song's notes as the user sees them, and all that can be done to them.
//!
//! Only a note that the user has touched is a row of the edits. The others are cut from the sung line whenever they
//! are needed, so they follow a new take, while the rows stay.

use super::heard::{MISFIT_SEMITONES, Song};
use super::ladder::Ladder;
use std::ops::Range;
use untangle_engine::{Edit, Edits};
use untangle_files::{HeardNote, WIDEST_EDIT};

/// Two notes that share fewer seconds than this only touch. Stored times are rounded to that.
const TOUCHING_SECONDS: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It is as it was cut from the line.
    Sung,
    Edited,
    /// An edit that was made for a note which is no longer sung there.
    Misfit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Note {
    pub edit: Edit,
    pub kind: Kind,
}

impl Note {
    /// The pitch at which it is drawn and grabbed.
    pub fn pitch(&self) -> f64 {
        self.edit.target.unwrap_or(self.edit.sung)
    }

    pub fn is_left_untuned(&self) -> bool {
        self.edit.target == Some(self.edit.sung)
    }

    /// Whether it is among `edits`, which are in order, whatever its target is.
    pub fn is_among(&self, edits: &[Edit]) -> bool {
        is_among(&self.edit, edits)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Start,
    Finish,
}

/// All the edits after a change, and those that it has made.
pub struct Change {
    pub edits: Edits,
    pub made: Vec<Edit>,
}

#[derive(Clone, Copy)]
pub struct Sheet<'a> {
    pub song: &'a Song,
    pub rows: &'a [Edit],
}

impl Sheet<'_> {
    /// The notes that reach into some `seconds`, in the order of their starts.
    pub fn notes(&self, seconds: Range<f64>) -> Vec<Note> {
        let sung = self.song.line.notes(seconds.clone());
        let start = sung.first().map_or(seconds.start, |it| it.start.min(seconds.start));
        let reach = start..sung.last().map_or(seconds.end, |it| it.end.max(seconds.end));
        let rows = self.rows.iter().filter(|row| overlaps(row, &reach));
        let (edited, misfits): (Vec<_>, Vec<_>) = rows.partition(|row| self.song.fits(row));
        let sung = sung.iter().flat_map(|note| self.uncovered(note, &edited));
        let mut notes: Vec<_> = (sung.map(|edit| Note { edit, kind: Kind::Sung }))
            .chain(edited.iter().map(|&edit| Note { edit, kind: Kind::Edited }))
            .chain(
                misfits
                    .into_iter()
                    .filter(|it| it.target.is_some())
                    .map(|edit| Note { edit, kind: Kind::Misfit }),
            )
            .filter(|note| overlaps(&note.edit, &seconds))
            .collect();
        notes.sort_by(|a, b| a.edit.start.total_cmp(&b.edit.start));
        notes
    }

    pub fn all(&self) -> Vec<Note> {
        self.notes(0.0..self.end())
    }

    /// The second by which all singing and all edits have ended.
    pub fn end(&self) -> f64 {
        let sung = self.song.line.extent().map_or(0.0, |it| it.end);
        self.rows.last().map_or(sung, |row| row.end.max(sung))
    }

    /// The notes of a `selection` as they are now.
    pub fn find(&self, selection: &[Edit]) -> Vec<Note> {
        let seconds = selection.first().zip(selection.last()).map(|(a, b)| a.start..b.end);
        let mut notes = seconds.map(|seconds| self.notes(seconds)).unwrap_or_default();
        notes.retain(|note| note.is_among(selection));
        notes
    }

    pub fn misfits(&self) -> Vec<Edit> {
        self.rows
            .iter()
            .filter(|row| row.target.is_some() && !self.song.fits(row))
            .copied()
            .collect()
    }

    /// Moves `notes` by so many `steps` of the scale, from the note that each is nearest to.
    pub fn step(&self, notes: &[Note], ladder: &Ladder, steps: isize) -> Change {
        self.aim(notes, |note| ladder.step(note.pitch(), steps))
    }

    pub fn raise(&self, notes: &[Note], semitones: f64) -> Change {
        self.aim(notes, |note| note.pitch() + semitones)
    }

    pub fn leave_untuned(&self, notes: &[Note]) -> Change {
        self.aim(notes, |note| note.edit.sung)
    }

    /// Centres every note on the scale, except those that have been left untuned, and those that would replace a misfit.
    pub fn tune_all(&self, ladder: &Ladder) -> Change {
        let (misfits, mut notes) = (self.misfits(), self.all());
        notes.retain(|it| !it.is_left_untuned() && overlapping(&misfits, &it.edit).is_empty());
        Change { made: Vec::new(), ..self.step(&notes, ladder, 0) }
    }

    pub fn clear(&self, notes: &[Note]) -> Change {
        self.replace(notes, Vec::new())
    }

    /// Cuts `note` in two at a `time`, unless that would leave a piece that is too short.
    pub fn split(&self, note: Note, time: f64) -> Option<Change> {
        let halves = [note.edit.start..time, time..note.edit.end];
        let halves: Option<Vec<_>> =
            halves.into_iter().map(|it| self.fitted(note.edit, it)).collect();
        Some(self.replace(&[note], halves.filter(|_| note.kind != Kind::Misfit)?))
    }

    /// Makes one note of `notes` and of all between them. It has the target of the longest.
    pub fn join(&self, notes: &[Note]) -> Option<Change> {
        let length = |note: &&Note| note.edit.end - note.edit.start;
        let longest = notes.iter().max_by(|a, b| length(a).total_cmp(&length(b)))?;
        let joined =
            self.fitted(longest.edit, notes.first()?.edit.start..notes.last()?.edit.end)?;
        Some(self.replace(notes, vec![joined]))
    }

    /// Moves one `end` of `note` to a `time`. A neighbour gives way.
    pub fn move_end(&self, note: Note, end: End, time: f64) -> Option<Change> {
        let seconds =
            if end == End::Start { time.max(0.0)..note.edit.end } else { note.edit.start..time };
        Some(self.replace(&[note], vec![self.fitted(note.edit, seconds)?]))
    }

    /// Makes the edits among `notes` later by so many `seconds`, unless one would land on another edit.
    pub fn delay(&self, notes: &[Note], seconds: f64) -> Option<Change> {
        let rows: Vec<_> =
            notes.iter().filter(|it| it.kind != Kind::Sung).map(|it| it.edit).collect();
        let seconds = seconds.max(-rows.first()?.start);
        let made: Vec<_> = rows
            .iter()
            .map(|it| Edit { start: it.start + seconds, end: it.end + seconds, ..*it })
            .collect();
        let mut others =
            self.rows.iter().filter(|row| row.target.is_some() && !is_among(row, &rows));
        others
            .all(|row| overlapping(&made, row).is_empty())
            .then(|| self.replace(notes, made.clone()))
    }

    fn aim(&self, notes: &[Note], target: impl Fn(&Note) -> f64) -> Change {
        let notes: Vec<_> = notes.iter().filter(|it| it.kind != Kind::Misfit).copied().collect();
        let aimed = |note: &Note| {
            let centre = self.song.line.centre(note.edit.start..note.edit.end);
            let sung = centre
                .filter(|it| (it - note.edit.sung).abs() < MISFIT_SEMITONES)
                .unwrap_or(note.edit.sung);
            within_reach(Edit {
                sung,
                target: Some(target(&Note { edit: Edit { sung, ..note.edit }, ..*note })),
                ..note.edit
            })
        };
        self.replace(&notes, notes.iter().map(aimed).collect())
    }

    /// `note` with other `seconds`, and the centre of what is sung in them.
    fn fitted(&self, note: Edit, seconds: Range<f64>) -> Option<Edit> {
        let (start, end) = (seconds.start, seconds.end);
        let sung = self.song.line.centre(seconds).unwrap_or(note.sung);
        let target = note.target.map(|target| if target == note.sung { sung } else { target });
        let is_long_enough = end - start > HeardNote::SHORTEST_SECONDS - TOUCHING_SECONDS;
        is_long_enough.then(|| within_reach(Edit { start, end, sung, target }))
    }

    /// What `covers` leave of `note`.
    fn uncovered(&self, note: &Edit, covers: &[Edit]) -> Vec<Edit> {
        let covers = overlapping(covers, note);
        if covers.is_empty() {
            return vec![*note];
        }
        let starts = [note.start].into_iter().chain(covers.iter().map(|it| it.end));
        let ends = covers.iter().map(|it| it.start).chain([note.end]);
        starts.zip(ends).filter_map(|(start, end)| self.fitted(*note, start..end)).collect()
    }

    /// Takes out the rows of `old` and puts in `made`, which also take the place of any misfit that they lie on.
    fn replace(&self, old: &[Note], made: Vec<Edit>) -> Change {
        let old: Vec<_> = old.iter().map(|note| note.edit).collect();
        let stays = |row: &&Edit| {
            !is_among(row, &old) && (overlapping(&made, row).is_empty() || self.song.fits(row))
        };
        let kept = self.rows.iter().filter(stays).flat_map(|row| self.uncovered(row, &made));
        Change { edits: Edits::new(kept.chain(made.iter().copied()).collect()), made }
    }
}

/// `edit` with a target that a table can hold.
fn within_reach(edit: Edit) -> Edit {
    // Rounding must not take a stored target past the limit.
    let [lowest, highest] = [-1.0, 1.0].map(|way| edit.sung + way * (WIDEST_EDIT - 1.0));
    Edit { target: edit.target.map(|it| it.clamp(lowest, highest).clamp(0.0, 127.0)), ..edit }
}

fn overlaps(edit: &Edit, seconds: &Range<f64>) -> bool {
    edit.start < seconds.end && edit.end > seconds.start
}

/// Those of `edits`, which are in order, that share time with `note`.
fn overlapping<'a>(edits: &'a [Edit], note: &Edit) -> &'a [Edit] {
    let begun = &edits[..edits.partition_point(|it| it.start < note.end - TOUCHING_SECONDS)];
    &begun[begun.partition_point(|it| it.end <= note.start + TOUCHING_SECONDS)..]
}

fn is_among(edit: &Edit, edits: &[Edit]) -> bool {
    let later = edits[edits.partition_point(|it| it.start < edit.start)..].iter();
    later.take_while(|it| it.start == edit.start).any(|it| it.sung == edit.sung)
}
