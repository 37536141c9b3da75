//! The song's notes on its own bars, with the sung line, the result and each note's target.

use super::commands;
use super::hand::{Hand, bar};
use super::plot::{KeyRange, Plot, Voice};
use super::span::{Span, paint_bars};
use super::staff::{NAMES_WIDTH, Staff};
use super::trail::Trail;
use crate::audio::monitor::Moment;
use crate::editor::controls::Controls;
use crate::editor::layout::Slice;
use crate::editor::theme::{self, AMBER, DIM, PROBLEM, TEXT};
use crate::editor::widgets::{sense, switch};
use crate::song::{Kind, Note, Sheet, Song};
use egui::accesskit::Role;
use egui::{Painter, Rect, Sense, Stroke, StrokeKind, Ui, vec2};
use untangle_core::Hertz;
use untangle_engine::{Edit, Seconds, Setting, Sung};
use untangle_files::SungLine;

/// The height of the bars' numbers and of the scroll bar, in points.
const RULER_HEIGHT: f32 = 15.0;
const SCROLL_HEIGHT: f32 = 8.0;

/// At each end of the vertical range, one pitch of the trail in so many may be out of view.
pub const OUTLIER_RARITY: usize = 50;

/// A note of fewer seconds than this may be a creak that is heard an octave low, so it does not widen the range.
const BLIP_SECONDS: f64 = 0.085;

const HELP: &str = "Drag a note to another note of the scale, or freely with Shift. Drag an end to move it, and an edited \
    note sideways to move its edit. Double-click to split. Drag around notes to select them.";

#[derive(Default)]
pub struct Roll {
    span: Span,
    keys: KeyRange,
    pub hand: Hand,
    /// The lead's pitch when the window last saw it played, where no edit moved it.
    heard: SungLine,
    /// The edits that no longer fit, and what they were found from: the rows, and the song's edition.
    misfits: Vec<Edit>,
    checked: (Vec<Edit>, u64),
    /// The axes of the last drawing.
    pub plot: Option<Plot>,
}

impl Roll {
    pub fn receive(&mut self, moment: &Moment, rows: &[Edit]) {
        let Some(end) = moment.song_time else { return };
        let row = rows[..rows.partition_point(|it| it.start <= end.0)].last();
        let is_edited = row.is_some_and(|it| end.0 < it.end && it.target.is_some());
        let key =
            moment.outputs[0].filter(|_| !is_edited).map(|hertz| Hertz(hertz.into()).key() as f32);
        let length = Seconds(moment.seconds.into());
        self.heard.write(Sung { time: end - 0.5 * length, length, key, start: None });
    }

    pub fn show(&mut self, ui: &Ui, mut rect: Rect, controls: &mut Controls, scene: Scene) {
        let Scene { sheet, staff, trail, playhead } = scene;
        let mut foot = rect.take_bottom(switch::HEIGHT);
        let (rect, scroll_bar) = rect.split_top_bottom_at_y(rect.bottom() - SCROLL_HEIGHT);
        if !self.hand.is_dragging() {
            let first = sheet
                .song
                .line
                .extent()
                .map(|it| it.start)
                .or(sheet.rows.first().map(|it| it.start));
            self.span.follow(playhead, first.unwrap_or(0.0));
        }
        let (seconds, area) = (self.span.seconds(), rect.with_min_x(rect.left() + NAMES_WIDTH));
        let mut notes = sheet.notes(seconds.clone());
        if !self.hand.is_dragging() {
            self.keys.follow(ui, pitches(&notes, trail.keys(Some(&seconds))), 0);
        }
        let plot = Plot {
            rect: area.with_min_y(area.top() + RULER_HEIGHT),
            seconds,
            keys: self.keys.0.clone(),
        };
        let response = sense(ui, rect, "Notes of the song", Role::Group, Sense::click_and_drag());
        let dragged = self.hand.work(&response, &plot, sheet, &notes, &staff.ladder);
        if !self.hand.is_dragging() {
            self.span.turn(&response, &plot);
        }
        if self.hand.selection.is_empty() {
            response.on_hover_text_at_pointer(HELP);
        }

        let draft = dragged.as_ref().or(self.hand.draft.as_ref());
        if let Some(draft) = draft {
            notes = Sheet { rows: draft.edits.all(), ..sheet }.notes(plot.seconds.clone());
        }
        staff.paint(&theme::well(ui, rect), &plot);
        let painter = &ui.painter_at(area);
        paint_bars(painter, &plot, &sheet.song.bars);
        let selection = draft.map_or(&self.hand.selection, |draft| &draft.made);
        notes.iter().for_each(|note| paint_note(painter, &plot, note, note.is_among(selection)));
        self.paint_lines(painter, &plot, sheet, &notes, controls.value(Setting::Pitch).into());
        trail.paint(painter, &plot, true);
        playhead.inspect(|&time| _ = painter.vline(plot.x(time), area.y_range(), (1.0, TEXT)));
        self.hand
            .frame
            .inspect(|&frame| _ = painter.rect_stroke(frame, 0.0, (1.0, TEXT), StrokeKind::Inside));

        self.span.scroll_bar(ui, scroll_bar, sheet.end(), playhead);
        self.offer_misfits(ui, plot.rect, sheet, playhead.is_some());
        let zoom = foot.take_right(52.0);
        let commanded =
            commands::for_notes(ui, foot, sheet, &self.hand, staff, !self.misfits.is_empty());
        self.span.buttons(ui, zoom, self.hand.selection.first().map(|it| it.start));
        if let Some(change) = dragged.or(commanded) {
            self.hand.selection = change.made;
            controls.session.edit_notes(change.edits);
            controls.touch_project();
            ui.ctx().request_repaint();
        }
        self.plot = Some(plot);
    }

    /// Draws the sung line and the result. An edit's is worked out, so that it shows before it is played.
    fn paint_lines(
        &self,
        painter: &Painter,
        plot: &Plot,
        sheet: Sheet,
        notes: &[Note],
        transposition: f64,
    ) {
        let sung = || sheet.song.line.points(plot.seconds.clone());
        plot.line(painter, Voice::Input, sung().map(|(time, key)| Some((time, key?))));
        let moved = notes.iter().filter(|it| it.kind == Kind::Edited && it.edit.target.is_some());
        let mut moved = moved.peekable();
        let result = |((time, key), (_, heard)): ((f64, Option<f64>), (f64, Option<f64>))| {
            while moved.next_if(|note| note.edit.end <= time).is_some() {}
            let shift =
                moved.peek().filter(|it| it.edit.start <= time).map(|it| it.pitch() - it.edit.sung);
            Some((
                time,
                heard
                    .filter(|_| shift.is_none())
                    .unwrap_or(key? + shift.unwrap_or(0.0) + transposition),
            ))
        };
        plot.line(
            painter,
            Voice::Lead,
            sung().zip(self.heard.points(plot.seconds.clone())).map(result),
        );
    }

    fn offer_misfits(&mut self, ui: &Ui, plot: Rect, sheet: Sheet, is_playing: bool) {
        let news = sheet.song.edition.abs_diff(self.checked.1);
        if self.checked.0 != sheet.rows || news > if is_playing { Song::RECHECK_POINTS } else { 0 }
        {
            (self.misfits, self.checked) =
                (sheet.misfits(), (sheet.rows.to_vec(), sheet.song.edition));
            // An undo or a new pass may have replaced selected notes.
            self.hand.selection =
                sheet.find(&self.hand.selection).iter().map(|it| it.edit).collect();
        }
        let Some(first) = self.misfits.first() else { return };
        let words = match self.misfits.len() {
            1 => "1 edit no longer fits".to_owned(),
            count => format!("{count} edits no longer fit"),
        };
        let place =
            Rect::from_min_size(plot.right_top() + vec2(-150.0, 2.0), vec2(144.0, switch::HEIGHT));
        let help = "They were made for notes that are no longer sung there. Click to select them, and then drag them \
            sideways to their notes, or clear them.";
        if switch::button(ui, place, &words, &words, Some(PROBLEM), true)
            .on_hover_text(help)
            .clicked()
        {
            self.span.centre_on(first.start);
            self.hand.selection.clone_from(&self.misfits);
        }
    }
}

/// What the roll shows.
pub struct Scene<'a> {
    pub sheet: Sheet<'a>,
    pub staff: &'a Staff,
    pub trail: &'a Trail,
    pub playhead: Option<f64>,
}

/// The pitches that must be in view: each note's, and all but the outliers of the `trail`.
fn pitches(notes: &[Note], mut trail: Vec<f64>) -> Vec<f64> {
    trail.sort_by(f64::total_cmp);
    let outliers = trail.len() / OUTLIER_RARITY;
    let counts =
        |note: &&Note| note.kind != Kind::Sung || note.edit.end - note.edit.start > BLIP_SECONDS;
    let own = notes.iter().filter(counts).flat_map(|note| [note.edit.sung, note.pitch()]);
    own.chain(trail[outliers..trail.len() - outliers].iter().copied()).collect()
}

fn paint_note(painter: &Painter, plot: &Plot, note: &Note, is_selected: bool) {
    let (fill, edge) = match note.kind {
        Kind::Misfit => (PROBLEM.gamma_multiply(0.1), PROBLEM),
        _ if note.is_left_untuned() => (egui::Color32::TRANSPARENT, DIM),
        _ if note.edit.target.is_some() => (AMBER.gamma_multiply(0.3), AMBER.gamma_multiply(0.6)),
        _ => (DIM.gamma_multiply(0.25), DIM.gamma_multiply(0.6)),
    };
    let edge = if is_selected { Stroke::new(2.0, TEXT) } else { Stroke::new(1.0, edge) };
    let bar = bar(plot, note);
    painter.rect(bar, 3.0, fill, edge, StrokeKind::Inside);
    if note.kind == Kind::Misfit {
        painter.line_segment([bar.left_bottom(), bar.right_top()], (1.0, PROBLEM));
    }
}
