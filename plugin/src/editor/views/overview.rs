//! A strip that shows the stored tone's whole waveform, and acts as the scroll bar of the cylinder
//! view.

use super::surface::edition;
use super::zoom::Zoom;
use crate::editor::subject::Subject;
use crate::editor::theme;
use crate::editor::theme::{BLUE, DIM, LINE, TEXT};
use crate::editor::widgets::sense;
use egui::accesskit::Role;
use egui::{Rect, Sense, Stroke, StrokeKind, Ui};
use untangle_files::Analysed;

/// The waveform's horizontal resolution.
const COLUMNS: usize = 450;

#[derive(Default)]
pub struct OverviewStrip {
    edition: Option<u64>,
    /// The lowest and highest sample of each column, as shares of the peak.
    extremes: Vec<(f32, f32)>,
}

impl OverviewStrip {
    pub fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        sound: &Analysed,
        subject: &Subject,
        zoom: &mut Zoom,
    ) {
        if self.edition.replace(edition(sound)) != Some(edition(sound)) {
            self.extremes = extremes(sound.loudest_channel());
        }
        let response = sense(ui, rect, "Waveform", Role::ScrollBar, Sense::CLICK | Sense::DRAG);
        if response.double_clicked() {
            *zoom = Zoom::default();
        } else if let Some(pointer) = response.interact_pointer_pos() {
            zoom.centre_on(((pointer.x - rect.left()) / rect.width()).into());
        }
        response.on_hover_text(
            "The whole sound. Drag to move a zoomed view; double-click to see it all.",
        );

        let (painter, shown) = (theme::well(ui, rect), zoom.frames(1.0));
        let x = |share: f64| rect.left() + share as f32 * rect.width();
        let y = |value: f32| rect.center().y - value * (0.5 * rect.height() - 3.0);
        let mut mesh = egui::Mesh::default();
        for (index, &(low, high)) in self.extremes.iter().enumerate() {
            let [left, right] = [index, index + 1].map(|edge| edge as f64 / COLUMNS as f64);
            let colour = if shown.contains(&left) { DIM.gamma_multiply(0.75) } else { LINE };
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(x(left)..=x(right), y(high) - 0.5..=y(low) + 0.5),
                colour,
            );
        }
        painter.add(mesh);
        if !zoom.is_whole() {
            let window = Rect::from_x_y_ranges(x(shown.start)..=x(shown.end), rect.y_range());
            painter.rect_stroke(window, 3.0, Stroke::new(1.0, BLUE), StrokeKind::Inside);
        }
        for head in &subject.heads {
            painter.vline(x(head.frame / subject.frames), rect.y_range(), Stroke::new(1.5, TEXT));
        }
    }
}

fn extremes(signal: &[f32]) -> Vec<(f32, f32)> {
    let peak = signal.iter().fold(1e-3, |peak, x| x.abs().max(peak));
    let column = |index: usize| {
        &signal[index * signal.len() / COLUMNS..(index + 1) * signal.len() / COLUMNS]
    };
    let range = |index| {
        column(index)
            .iter()
            .fold((0.0, 0.0), |(low, high), x| ((x / peak).min(low), (x / peak).max(high)))
    };
    (0..COLUMNS).map(range).collect()
}
