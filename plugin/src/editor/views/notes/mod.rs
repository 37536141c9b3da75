//! The display of notes. It shows the song once that has been played, and otherwise the last seconds.

mod commands;
mod hand;
mod plot;
mod readout;
mod roll;
mod span;
mod staff;
mod trail;

use crate::audio::monitor::Watcher;
use crate::editor::controls::Controls;
use crate::editor::dialog::Dialog;
use crate::editor::layout::{Slice, columns};
use crate::editor::subject::Subject;
use crate::editor::theme::{BLUE, DIM};
use crate::editor::widgets::{caption, switch};
use crate::editor::{labels, theme};
use crate::song::Sheet;
use egui::{Align2, Rect, Ui, vec2};
use nice_plug::prelude::PluginApi;
use plot::{KeyRange, Plot};
use roll::{OUTLIER_RARITY, Roll, Scene};
use staff::{NAMES_WIDTH, Staff};
use trail::Trail;
use untangle_engine::{Chord, Role, Status, Tone};

#[derive(Default)]
pub struct NotesView {
    trail: Trail,
    keys: KeyRange,
    pub roll: Roll,
    /// Whether the last seconds are shown, although there is a song to show.
    shows_now: bool,
    /// Whether the user has chosen that. Until then, chords get the last seconds, since they have no notes to edit.
    is_chosen: bool,
}

impl NotesView {
    /// Collects new pitches from the audio thread. `tone` is the stored tone, if that is playing.
    pub fn receive(&mut self, watcher: &mut Watcher, tone: Option<&Tone>, controls: &Controls) {
        let edits = controls.session.contents.lock().project.edits.clone();
        while let Ok(moment) = watcher.moments.pop() {
            self.trail.receive(&moment, tone);
            if tone.is_none() {
                self.roll.receive(&moment, edits.all());
            }
        }
    }

    /// Draws the view in `rect`, with its readout and its switches in `header`.
    pub fn show(
        &mut self,
        ui: &Ui,
        [mut header, rect]: [Rect; 2],
        subject: &Subject,
        controls: &mut Controls,
        status: &Status,
        dialog: &mut Option<Dialog>,
    ) {
        let staff = &Staff::new(controls, controls.scale_notes(status.scale));
        let has_song = controls.host.plugin_api() != PluginApi::Standalone;
        let can_edit = has_song && controls.session.params.role == Role::Effect && !subject.is_tone;
        let shown = can_edit.then(|| controls.session.song_to_show());
        let sheet = shown.as_ref().map(|(song, edits)| Sheet { song, rows: edits.all() });
        let sheet = sheet.filter(|sheet| sheet.end() > 0.0);
        if can_edit {
            let song = sheet.map(|sheet| (sheet, &mut self.roll.hand));
            commands::menu(ui, header.take_right(72.0), controls, song, dialog);
        }
        if !self.is_chosen {
            self.shows_now = self.trail.is_of_chords().unwrap_or(self.shows_now);
        }
        if sheet.is_some() {
            self.choose(ui, header.take_right(92.0));
        }
        readout::show(ui, header, subject, self.trail.chord(), staff);
        match sheet.filter(|_| !self.shows_now) {
            Some(sheet) => {
                let playhead = status.song_time.map(|time| time.0);
                self.roll.show(
                    ui,
                    rect,
                    controls,
                    Scene { sheet, staff, trail: &self.trail, playhead },
                )
            }
            None => self.show_now(ui, rect, staff, can_edit),
        }
        if status.followed != Chord::NONE {
            let (words, corner) =
                (format!("Chord: {}", labels::chord(status.followed)), rect.min + vec2(40.0, 18.0));
            theme::tag(ui.painter(), corner, Align2::LEFT_TOP, &words, BLUE);
            caption(ui, Rect::from_min_size(corner, vec2(90.0, 18.0)), "followed chord", &words);
        }
    }

    fn choose(&mut self, ui: &Ui, rect: Rect) {
        let views = [
            (["Show the song", "Song"], "Shows the song's notes, to edit them."),
            (["Show the present", "Now"], "Shows the last five seconds."),
        ];
        for (((names, help), is_now), cell) in
            views.into_iter().zip([false, true]).zip(columns(rect, 2))
        {
            if switch::selector(
                ui,
                cell.shrink2(vec2(1.0, 0.0)),
                names,
                help,
                self.shows_now == is_now,
            ) {
                (self.shows_now, self.is_chosen) = (is_now, true);
            }
        }
    }

    fn show_now(&mut self, ui: &Ui, rect: Rect, staff: &Staff, can_edit: bool) {
        let keys = self.trail.keys(None);
        let (is_empty, outliers) = (keys.is_empty(), keys.len() / OUTLIER_RARITY);
        self.keys.follow(ui, keys, outliers);
        let (painter, area) =
            (theme::well(ui, rect), rect.with_min_x(rect.left() + NAMES_WIDTH).shrink(2.0));
        let plot = Plot { rect: area, seconds: self.trail.seconds(), keys: self.keys.0.clone() };
        staff.paint(&painter, &plot);
        let voices = self.trail.paint(&painter, &plot, false);
        if is_empty {
            let words = if can_edit {
                "Sing or play. Play the song once, and its notes stay here to be edited."
            } else {
                "Each voice's pitch is drawn here."
            };
            theme::tag(&painter, area.center(), Align2::CENTER_CENTER, words, DIM);
            caption(ui, area, "notes invitation", words);
        }
        caption(ui, rect, "pitch view", &format!("Pitch view, with {voices} voices"))
            .on_hover_text("The last five seconds. The level lines are the notes of the scale.");
    }
}
