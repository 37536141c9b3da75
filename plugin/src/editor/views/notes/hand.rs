//! Turns the pointer's clicks and drags on the song's notes into a selection, and into changes of the sheet.

use super::plot::Plot;
use crate::editor::widgets::arrow_presses;
use crate::song::{Change, End, Kind, Ladder, Note, Sheet};
use egui::{CursorIcon, Pos2, Rect, Response, vec2};
use untangle_engine::Edit;

/// A note's bar is this many semitones high, and within these heights in points.
const BAR_SEMITONES: f64 = 0.8;
const BAR_HEIGHTS: [f32; 2] = [11.0, 24.0];

/// A note's end is grabbed within this many points of it, and within this share of the note's length.
const END_WIDTH: f32 = 6.0;
const END_SHARE: f32 = 0.25;

/// What a drag has taken hold of.
enum Grip {
    /// The selection, by one of its notes.
    Pitch(Note),
    Time,
    End(Note, End),
    /// Nothing, so it draws a frame around notes to select.
    Frame,
}

struct Drag {
    grip: Grip,
    from: Pos2,
    notes: Vec<Note>,
}

#[derive(Default)]
pub struct Hand {
    /// In the order of their starts.
    pub selection: Vec<Edit>,
    /// The time that was last clicked, at which a note is split.
    pub mark: f64,
    drag: Option<Drag>,
    /// What the drag would do if it ended now.
    pub draft: Option<Change>,
    pub frame: Option<Rect>,
}

/// Where `note` is drawn.
pub fn bar(plot: &Plot, note: &Note) -> Rect {
    let height = (plot.y(0.0) - plot.y(BAR_SEMITONES)).clamp(BAR_HEIGHTS[0], BAR_HEIGHTS[1]);
    let [left, right] = [note.edit.start, note.edit.end].map(|time| plot.place(time, note.pitch()));
    Rect::from_two_pos(left, right).expand2(vec2(0.0, 0.5 * height))
}

impl Hand {
    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    /// Takes in what the user does to the `notes` in view. Returns a change once it is complete.
    pub fn work(
        &mut self,
        response: &Response,
        plot: &Plot,
        sheet: Sheet,
        notes: &[Note],
        ladder: &Ladder,
    ) -> Option<Change> {
        let (origin, modifiers) =
            response.ctx.input(|it| (it.pointer.press_origin(), it.modifiers));
        let under = |at: Pos2| {
            let near =
                notes.iter().filter(|note| bar(plot, note).expand2(vec2(0.0, 3.0)).contains(at));
            near.min_by_key(|note| (plot.y(note.pitch()) - at.y).abs() as u32).copied()
        };
        if let Some((note, at)) = response.hover_pos().and_then(|at| Some((under(at)?, at))) {
            let is_at_end = end_at(plot, &note, at).is_some();
            response.ctx.set_cursor_icon(if is_at_end {
                CursorIcon::ResizeHorizontal
            } else {
                CursorIcon::Grab
            });
        }
        let steps = arrow_presses(response) as isize;
        if steps != 0 {
            return Some(sheet.step(&sheet.find(&self.selection), ladder, steps));
        }
        let at = response.interact_pointer_pos();
        if let Some(at) = at.filter(|_| response.clicked()) {
            self.mark = plot.time(at.x);
            self.select(under(at).as_slice(), modifiers.shift || modifiers.command);
            return under(at)
                .filter(|_| response.double_clicked())
                .and_then(|note| sheet.split(note, self.mark));
        }
        if let Some((from, at)) = origin.zip(at).filter(|_| response.drag_started()) {
            self.drag = Some(self.grab(under(from), [from, at], plot, sheet));
        }
        if let Some(at) = at {
            self.pull(at, modifiers.shift, plot, sheet, ladder);
        }
        if response.dragged() {
            return None;
        }
        if let Some(frame) = self.frame.take() {
            let inside: Vec<_> =
                notes.iter().filter(|it| frame.intersects(bar(plot, it))).copied().collect();
            self.select(&inside, modifiers.shift || modifiers.command);
        }
        self.drag = None;
        self.draft.take()
    }

    /// Selects `notes`. If that `adds`, each joins the selection or leaves it.
    pub fn select(&mut self, notes: &[Note], adds: bool) {
        self.selection.retain(|_| adds);
        let (old, new): (Vec<&Note>, Vec<_>) =
            notes.iter().partition(|note| note.is_among(&self.selection));
        self.selection.retain(|edit| !old.iter().any(|note| note.is_among(&[*edit])));
        self.selection.extend(new.iter().map(|note| note.edit));
        self.selection.sort_by(|a, b| a.start.total_cmp(&b.start));
    }

    fn grab(
        &mut self,
        note: Option<Note>,
        [from, at]: [Pos2; 2],
        plot: &Plot,
        sheet: Sheet,
    ) -> Drag {
        let Some(note) = note else { return Drag { grip: Grip::Frame, from, notes: Vec::new() } };
        if !note.is_among(&self.selection) {
            self.select(&[note], false);
        }
        let is_sideways = (at.x - from.x).abs() > (at.y - from.y).abs();
        let grip = match end_at(plot, &note, from) {
            _ if note.kind == Kind::Misfit => Grip::Time,
            Some(end) if is_sideways => Grip::End(note, end),
            _ if is_sideways && note.kind == Kind::Edited => Grip::Time,
            _ => Grip::Pitch(note),
        };
        Drag { grip, from, notes: sheet.find(&self.selection) }
    }

    /// A pull to where nothing can be done leaves the last draft.
    fn pull(&mut self, at: Pos2, is_free: bool, plot: &Plot, sheet: Sheet, ladder: &Ladder) {
        let Some(Drag { grip, from, notes }) = &self.drag else { return };
        let (later, higher) =
            (plot.time(at.x) - plot.time(from.x), plot.key(at.y) - plot.key(from.y));
        let change = match *grip {
            Grip::Frame => return self.frame = Some(Rect::from_two_pos(*from, at)),
            Grip::Pitch(_) if is_free => Some(sheet.raise(notes, higher)),
            Grip::Pitch(note) => Some(sheet.step(
                notes,
                ladder,
                ladder.degree(note.pitch() + higher) - ladder.degree(note.pitch()),
            )),
            Grip::Time => sheet.delay(notes, later),
            Grip::End(note, End::Start) => {
                sheet.move_end(note, End::Start, note.edit.start + later)
            }
            Grip::End(note, End::Finish) => {
                sheet.move_end(note, End::Finish, note.edit.end + later)
            }
        };
        self.draft = change.or(self.draft.take());
    }
}

fn end_at(plot: &Plot, note: &Note, at: Pos2) -> Option<End> {
    let bar = bar(plot, note);
    let is_near = |x: f32| (at.x - x).abs() < END_WIDTH.min(END_SHARE * bar.width());
    [(bar.left(), End::Start), (bar.right(), End::Finish)]
        .into_iter()
        .find(|it| is_near(it.0))
        .map(|it| it.1)
}
