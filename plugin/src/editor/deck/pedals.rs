//! The Pedals tab, which lists each MIDI controller that moves a setting.

use crate::editor::controls::Controls;
use crate::editor::widgets;
use egui::{DragValue, Grid, Rect, ScrollArea, Ui, UiBuilder};
use untangle_engine::{Pedal, Setting};

/// A drag of this many points covers a setting's whole range.
const DRAG_POINTS: f32 = 300.0;

pub fn page(ui: &mut Ui, rect: Rect, controls: &mut Controls) {
    let mappings = controls.session.contents.lock().project.pedals.clone();
    if mappings.is_empty() {
        widgets::line(
            ui,
            rect,
            "no pedals",
            "Right-click any control to give it a pedal or a MIDI knob.",
        );
        return;
    }
    ui.scope_builder(UiBuilder::new().max_rect(rect), |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            Grid::new("pedals").show(ui, |ui| {
                for (setting, pedal) in mappings {
                    row(ui, controls, setting, pedal);
                    ui.end_row();
                }
            })
        })
    });
}

fn row(ui: &mut Ui, controls: &mut Controls, setting: Setting, old: Pedal) {
    let (spec, mut pedal, mut is_mid_drag) = (setting.spec(), old, false);
    let (low, high) = spec.limits();
    ui.label(format!("CC {}: {}", pedal.controller, spec.name));
    for (end, name) in pedal.range.iter_mut().zip(["heel", "toe"]) {
        let shown = |plain: f64, _| {
            spec.format(plain as f32).split(" (").next().unwrap_or_default().to_owned()
        };
        let field = DragValue::new(end)
            .range(low..=high)
            .speed((high - low) / DRAG_POINTS)
            .update_while_editing(false)
            .custom_formatter(shown)
            .custom_parser(|text| controls.read(setting, text).map(f64::from));
        let response = ui
            .add(field)
            .on_hover_text(format!("The value at the {name}. Drag it, or click to type."));
        ui.ctx().accesskit_node_builder(response.id, |node| {
            node.set_label(format!("{} at the {name}", spec.name))
        });
        if response.drag_started() {
            controls.session.contents.lock().remember(Vec::new());
        }
        is_mid_drag |= response.dragged();
        *end = spec.admit(*end);
    }
    if ui.button("Swap").on_hover_text("Swaps the heel and the toe.").clicked() {
        pedal.range.reverse();
    }
    ui.checkbox(&mut pedal.latches, "Latch")
        .on_hover_text("Each press changes over, and a release does nothing.");
    if ui.button("Remove").clicked() {
        controls.map(setting, None);
    } else if pedal != old && is_mid_drag {
        controls.session.amend(|project| project.map(setting, Some(pedal)));
    } else if pedal != old {
        controls.map(setting, Some(pedal));
    }
}
