//! The one menu for a harmony's interval: its steps, whether they count in the scale, and its octave.

use crate::editor::controls::Controls;
use crate::editor::labels;
use crate::editor::widgets::{arrow_presses, menu, wheel_notches};
use egui::{Popup, PopupCloseBehavior, Rect, Ui};
use untangle_engine::{HarmonySettings, Interval};

pub fn menu(ui: &Ui, rect: Rect, controls: &mut Controls, own: HarmonySettings) {
    let scale = (!controls.is(own.interval, Interval::Fixed)).then(|| controls.scale());
    let [steps, octaves] = [own.steps, own.octave].map(|it| controls.value(it) as i32);
    let response =
        menu::button(ui, rect, controls, own.steps, &labels::interval(steps, octaves, scale));
    let turned = (arrow_presses(&response) + wheel_notches(&response)).round();
    if turned != 0.0 {
        controls.set(own.steps, steps as f32 + turned);
    }
    // An octave of steps is offered, and the row of octaves reaches the rest.
    let most = if scale.is_some() { 7 } else { 12 };
    Popup::menu(&response).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        ui.horizontal_top(|ui| {
            for values in [0..=most, -most..=-1] {
                menu::column(ui, 110.0, |ui| {
                    let mut values: Vec<i32> = values.collect();
                    values.sort_by_key(|it| -it.abs());
                    for value in values {
                        if ui
                            .selectable_label(value == steps, labels::interval(value, 0, scale))
                            .clicked()
                        {
                            controls.set(own.steps, value as f32);
                            ui.close();
                        }
                    }
                });
            }
        });
        ui.separator();
        ui.horizontal(|ui| {
            ui.label("Octaves");
            for value in -2i8..=2 {
                if ui
                    .selectable_label(
                        i32::from(value) == octaves,
                        format!("{value:+}").replace("+0", "0"),
                    )
                    .clicked()
                {
                    controls.set(own.octave, value);
                }
            }
        });
        let mut is_fixed = scale.is_none();
        if ui
            .checkbox(&mut is_fixed, "Count in semitones")
            .on_hover_text("Keeps one interval, whatever the scale.")
            .changed()
        {
            controls.set(own.interval, if is_fixed { Interval::Fixed } else { Interval::Scale });
        }
    });
}
