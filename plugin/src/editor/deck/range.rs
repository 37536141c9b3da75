//! The menu of voice types and instruments, each of which sets Lowest Note and Highest Note.

use crate::editor::controls::Controls;
use crate::editor::theme;
use crate::editor::widgets::menu::chevron;
use crate::editor::widgets::switch;
use egui::{Popup, Rect, Ui};
use untangle_engine::Setting::{HighestNote, LowestNote};

/// Each name, with its lowest and its highest MIDI key. They reach a few semitones past the ranges in
/// the textbooks, because a note outside them is neither tuned nor harmonised.
const RANGES: [(&str, [u8; 2]); 9] = [
    ("Any range", [0, 127]),
    ("Soprano", [55, 89]),
    ("Alto", [50, 81]),
    ("Tenor", [43, 76]),
    ("Baritone", [39, 71]),
    ("Bass voice", [35, 67]),
    ("Speech", [36, 72]),
    ("Guitar", [35, 90]),
    ("Bass guitar", [22, 69]),
];

const HELP: &str =
    "Who is playing. A range keeps hum and errors of an octave from passing for notes.";

pub fn menu(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let present = [LowestNote, HighestNote].map(|setting| controls.value(setting) as u8);
    let name = RANGES.iter().find(|range| range.1 == present).map_or("Own range", |range| range.0);
    let idle = controls.why_idle(LowestNote);
    let look = switch::Look { lit: None, is_faded: idle.is_some(), indent: 6.0 };
    let response = switch::paint(ui, rect, "Voice type", name, look, true);
    chevron(ui, &response);
    Popup::menu(&response).width(rect.width()).show(|ui| {
        for (name, keys @ [lowest, highest]) in RANGES {
            if ui.selectable_label(keys == present, name).clicked() {
                controls.apply(&[(LowestNote, lowest.into()), (HighestNote, highest.into())]);
            }
        }
    });
    response.on_hover_text(theme::with_reason(HELP, idle));
}
