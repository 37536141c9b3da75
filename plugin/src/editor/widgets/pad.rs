//! Pitch against Speed: every point is a helix on the cylinder.

use super::{is_fine, sense};
use crate::editor::controls::Controls;
use crate::editor::theme::{self, AMBER, BLUE, DIM, LINE, RAISED, TEXT};
use egui::accesskit::Role;
use egui::{Align2, CursorIcon, Rect, Sense, Shape, Stroke, Ui, pos2, remap_clamp, vec2};
use untangle_core::Semitones;
use untangle_engine::Setting::{Pitch, Speed};

/// The pad covers the playable middle of each range; the knobs go further.
const SPEEDS: std::ops::RangeInclusive<f32> = -1.0..=3.0;
const PITCHES: std::ops::RangeInclusive<f32> = -24.0..=24.0;

const HELP: &str = "Up and down is Pitch; left and right is Speed. A tape machine could only move along the dotted line. Double-click to return to the centre.";

pub fn pad(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let (painter, field) = (theme::well(ui, rect), rect.shrink(8.0));
    let (across, up) = (field.left()..=field.right(), field.bottom()..=field.top());
    let at = |speed: f32, pitch: f32| {
        pos2(remap_clamp(speed, SPEEDS, across.clone()), remap_clamp(pitch, PITCHES, up.clone()))
    };

    let response = sense(ui, rect, "Pitch and Speed pad", Role::Slider, Sense::click_and_drag());
    if response.double_clicked() {
        [Pitch, Speed]
            .into_iter()
            .for_each(|setting| controls.set(setting, controls.default(setting)));
    } else if let Some(pointer) = response.interact_pointer_pos() {
        let (speed, fine) = (remap_clamp(pointer.x, across.clone(), SPEEDS), is_fine(&response));
        let detent = !fine && (speed - speed.round()).abs() < 0.1;
        controls.follow(&response, Speed, |_| if detent { speed.round() } else { speed });
        controls.follow(&response, Pitch, |controls| {
            controls.snapped(Pitch, remap_clamp(pointer.y, up.clone(), PITCHES), fine)
        });
    }
    response.on_hover_cursor(CursorIcon::Crosshair).on_hover_text(HELP);

    for (speed, pitch) in [(0.0, -12.0), (2.0, 12.0), (1.0, 0.0)] {
        let cross = at(speed, pitch);
        let stroke = Stroke::new(1.0, if pitch == 0.0 { LINE } else { RAISED });
        painter.vline(cross.x, rect.y_range(), stroke);
        painter.hline(rect.x_range(), cross.y, stroke);
    }
    let tape: Vec<_> =
        (-24..=19).map(|pitch| at(Semitones(pitch.into()).ratio() as f32, pitch as f32)).collect();
    painter.extend(Shape::dotted_line(&tape, DIM.gamma_multiply(0.6), 6.0, 0.8));
    theme::text(&painter, rect.left_top() + vec2(6.0, 4.0), Align2::LEFT_TOP, "Pitch", 11.0, AMBER);
    theme::text(
        &painter,
        rect.right_bottom() - vec2(6.0, 4.0),
        Align2::RIGHT_BOTTOM,
        "Speed",
        11.0,
        BLUE,
    );

    let (puck, centre) = (at(controls.value(Speed), controls.value(Pitch)), at(1.0, 0.0));
    painter.line_segment([pos2(puck.x, centre.y), puck], Stroke::new(2.0, AMBER));
    painter.line_segment([centre, pos2(puck.x, centre.y)], Stroke::new(2.0, BLUE));
    painter.circle(puck, 6.0, TEXT, Stroke::new(2.0, theme::BACKDROP));
}
