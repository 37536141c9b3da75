//! The panel in which the user chooses the audio and MIDI devices.

use super::choice::{BUFFER_FRAMES, Choice, RATES};
use super::devices::Devices;
use egui::{Button, Grid, Label, ScrollArea, Ui};

/// The size of each list of devices, in points.
const LIST: egui::Vec2 = egui::vec2(220.0, 180.0);

pub struct Menu {
    choice: Choice,
    /// The devices, and the last of the editor's frames in which they were shown.
    listed: Option<(Devices, u64)>,
}

impl Menu {
    pub fn new(choice: Choice) -> Self {
        Self { choice, listed: None }
    }

    /// Returns the choice once the user has asked for it. It may be the same, for a device that is now connected.
    pub fn show(&mut self, ui: &mut Ui) -> Option<&Choice> {
        // They are listed again each time that the panel opens, as one may have been plugged in.
        let frame = ui.ctx().cumulative_frame_nr();
        self.listed.take_if(|listed| listed.1 + 1 < frame);
        let (devices, shown) = self.listed.get_or_insert_with(|| (Devices::list(), frame));
        *shown = frame;

        let Choice { input, output, midi, rate, buffer_frames } = &mut self.choice;
        ui.horizontal_top(|ui| {
            list(ui, ["Input", "None"], &devices.inputs, input);
            list(ui, ["Output", "The usual one, or JACK"], &devices.outputs, output);
            list(ui, ["MIDI", "None"], &devices.midi, midi);
        });
        ui.separator();
        Grid::new("formats").show(ui, |ui| {
            for (title, values, chosen) in
                [("Sample rate", &RATES[..], rate), ("Buffer", &BUFFER_FRAMES, buffer_frames)]
            {
                ui.label(title);
                for &value in values {
                    ui.selectable_value(chosen, value, value.to_string());
                }
                ui.end_row();
            }
        });
        ui.separator();
        let row = ui.horizontal(|ui| {
            let apply = ui.button("Use these");
            ui.label(
                "The window opens again, with the same sound. With a microphone, wear headphones.",
            );
            apply.clicked()
        });
        row.inner.then_some(&self.choice)
    }
}

fn list(ui: &mut Ui, [title, nothing]: [&str; 2], names: &[String], chosen: &mut Option<String>) {
    ui.allocate_ui_with_layout(LIST, egui::Layout::top_down_justified(egui::Align::Min), |ui| {
        ui.add(Label::new(title));
        ScrollArea::vertical().id_salt(title).max_height(LIST.y).show(ui, |ui| {
            // A device that is in use may not be listed, as it is busy.
            let unlisted = chosen.clone().filter(|name| !names.contains(name));
            for name in [None].into_iter().chain(names.iter().cloned().chain(unlisted).map(Some)) {
                let words = name.as_deref().unwrap_or(nothing);
                if ui.add(Button::selectable(*chosen == name, words).truncate()).clicked() {
                    *chosen = name;
                }
            }
        });
    });
}
