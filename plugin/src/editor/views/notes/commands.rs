//! The buttons that act on the song's notes.

use super::hand::Hand;
use super::staff::Staff;
use crate::editor::controls::Controls;
use crate::editor::dialog::Dialog;
use crate::editor::layout::Slice;
use crate::editor::widgets::{self, switch};
use crate::session::Suggestion;
use crate::song::{Change, Kind, Sheet};
use egui::{Popup, Rect, Ui};
use untangle_files::SungLine;

/// Shows the buttons that suit the selection, and returns what one of them has done.
pub fn for_notes(
    ui: &Ui,
    mut row: Rect,
    sheet: Sheet,
    hand: &Hand,
    staff: &Staff,
    has_misfits: bool,
) -> Option<Change> {
    let mut button = |width, words, help, enabled| {
        switch::action(ui, row.take_left(width), words, help, enabled)
    };
    let (count, notes) = (hand.selection.len(), || sheet.find(&hand.selection));
    let change = if count == 0 {
        let help = "Centres every note of the song on the scale, except those that you have left untuned, or that lie under an edit which no longer fits.";
        button(66.0, "Tune all", help, true).then(|| sheet.tune_all(&staff.ladder))
    } else {
        let can_split =
            matches!(hand.selection[..], [note] if (note.start..note.end).contains(&hand.mark));
        let clicked = [
            button(44.0, "Tune", "Centres the selected notes on the scale.", true),
            button(
                92.0,
                "Leave untuned",
                "Keeps them as they were sung, whatever Correction is.",
                true,
            ),
            button(
                42.0,
                "Split",
                "Cuts the note where you clicked it. So does a double click.",
                can_split,
            ),
            button(38.0, "Join", "Makes one note of the selected ones.", count > 1),
            button(72.0, "Clear edits", "Takes your edits off the selected notes.", true),
        ];
        clicked.iter().position(|&is_clicked| is_clicked).and_then(|index| match index {
            0 => Some(sheet.step(&notes(), &staff.ladder, 0)),
            1 => Some(sheet.leave_untuned(&notes())),
            2 => sheet.split(*notes().first()?, hand.mark),
            3 => sheet.join(&notes()),
            _ => Some(sheet.clear(&notes())),
        })
    };
    widgets::line(ui, row, "selection", &describe(sheet, hand, staff, has_misfits));
    change
}

fn describe(sheet: Sheet, hand: &Hand, staff: &Staff, has_misfits: bool) -> String {
    let name = |pitch| staff.name_and_cents(pitch).join(" ").replace(" +0 cents", "");
    let selection = hand.draft.as_ref().map_or(&hand.selection, |draft| &draft.made);
    match selection[..] {
        [] if sheet.song.line.is_full() => {
            format!("Only {} hours of singing are kept.", SungLine::MOST_HOURS)
        }
        [] if has_misfits => {
            "Tune all skips the notes under a red edit. Move or clear those.".to_owned()
        }
        [] => "Drag a note up or down to fix it.".to_owned(),
        [edit] => match sheet
            .find(selection)
            .first()
            .filter(|_| hand.draft.is_none())
            .map_or((edit, false), |it| (it.edit, it.kind == Kind::Misfit))
        {
            (edit, true) => format!("Made for {}, which is not sung here", name(edit.sung)),
            (edit, _) => match edit.target {
                None => format!("Sung {}", name(edit.sung)),
                Some(target) if target == edit.sung => {
                    format!("Sung {}, left untuned", name(edit.sung))
                }
                Some(target) => format!("Sung {}, moved to {}", name(edit.sung), name(target)),
            },
        },
        _ => format!("{} notes", selection.len()),
    }
}

/// The menu of what is done to the song as a whole. `sheet` is `None` while there are no notes.
pub fn menu(
    ui: &Ui,
    rect: Rect,
    controls: &mut Controls,
    sheet: Option<(Sheet, &mut Hand)>,
    dialog: &mut Option<Dialog>,
) {
    let button = switch::button(ui, rect, "Notes menu", "Notes", None, dialog.is_none());
    widgets::menu::chevron(ui, &button);
    Popup::menu(&button).show(|ui| {
        if ui.button("Import a table of notes").clicked() {
            *dialog = Some(Dialog::import_notes());
        }
        let Some((sheet, hand)) = sheet else { return };
        if ui.button("Export the table of notes").clicked() {
            *dialog = Some(Dialog::export_notes());
        }
        if ui.button("Select all").clicked() {
            hand.select(&sheet.all(), false);
        }
        let later = hand.selection.first().map(|first| first.start);
        if let Some(start) = later.filter(|_| ui.button("Select all from here on").clicked()) {
            hand.select(&sheet.notes(start..sheet.end()), false);
        }
        if ui
            .button("Forget the singing")
            .on_hover_text("Empties the display. Your edits stay.")
            .clicked()
        {
            hand.selection.clear();
            controls.session.edit(|project| {
                project.song = Default::default();
                Suggestion::default()
            });
            controls.touch_project();
        }
    });
}
