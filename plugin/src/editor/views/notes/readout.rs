//! The name of what is sounding, and the key to the lines' colours.

use super::plot::Voice;
use super::staff::Staff;
use crate::editor::subject::Subject;
use crate::editor::theme::{self, BLUE, DIM, TEXT};
use crate::editor::widgets::caption;
use egui::{Align2, Color32, Rect, Ui, vec2};
use untangle_core::Period;
use untangle_engine::ChordKeys;

/// The key to the colours is left out of a header that is narrower than this, in points.
const LEGEND_NEEDS: f32 = 360.0;

pub fn show(ui: &Ui, rect: Rect, subject: &Subject, chord: Option<ChordKeys>, staff: &Staff) {
    let area = if rect.width() < LEGEND_NEEDS { rect } else { legend(ui, rect) };
    let text = |at, words: &str, size, colour: Color32| {
        theme::text(&ui.painter_at(area), at, Align2::LEFT_CENTER, words, size, colour)
    };
    let Some(hertz) = subject.pitch().filter(|_| chord.is_none()) else {
        let (words, colour) = match chord {
            None => ("No pitch".to_owned(), DIM),
            Some(ChordKeys::NONE) => ("Chord".to_owned(), TEXT),
            Some(keys) => (
                keys.iter()
                    .map(|key| staff.spelling.name(key.into()))
                    .collect::<Vec<_>>()
                    .join(" "),
                TEXT,
            ),
        };
        text(rect.left_center(), &words, 16.0, colour);
        caption(ui, area, "readout", &words);
        return;
    };
    let [note, cents] = staff.name_and_cents(hertz.key());
    text(rect.left_center(), &note, 22.0, if subject.manual.is_some() { BLUE } else { TEXT });
    let detail =
        if subject.manual.is_some() { format!("{cents}, set by hand") } else { cents.clone() };
    text(rect.left_center() + vec2(52.0, 2.0), &detail, 13.0, DIM);
    let (Period(period), sureness) =
        (hertz.period(subject.rate), subject.mark.map_or(0.0, |it| it.confidence));
    let figures = format!("{:.2} Hz, {period:.2} samples, {:.0} % sure", hertz.0, 100.0 * sureness);
    caption(ui, area, "readout", &format!("{note} {cents}, {figures}")).on_hover_text(figures);
}

/// Returns the room that is left.
fn legend(ui: &Ui, rect: Rect) -> Rect {
    let mut right = rect.right_center() - vec2(8.0, 0.0);
    for (voice, name) in [(Voice::Harmony, "Harmony"), (Voice::Lead, "Out"), (Voice::Input, "In")] {
        let words = theme::text(ui.painter(), right, Align2::RIGHT_CENTER, name, 11.0, DIM);
        ui.painter().hline(words.left() - 16.0..=words.left() - 4.0, right.y, voice.stroke());
        right.x = words.left() - 26.0;
    }
    rect.with_max_x(right.x)
}
