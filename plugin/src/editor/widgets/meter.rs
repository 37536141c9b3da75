//! Peak meters for the input and the output.

use crate::editor::layout::columns;
use crate::editor::theme;
use crate::editor::theme::{BLUE, DIM, FRAME, PROBLEM, TEXT};
use egui::{Align2, Rect, Stroke, Ui, remap_clamp, vec2};

const DECIBELS: std::ops::RangeInclusive<f32> = -60.0..=6.0;

/// How fast the meters fall after a peak, in decibels per second.
const FALL_PER_SECOND: f32 = 30.0;

pub struct Meters {
    decibels: [f32; 2],
}

impl Default for Meters {
    fn default() -> Self {
        Self { decibels: [*DECIBELS.start(); 2] }
    }
}

impl Meters {
    pub fn show(&mut self, ui: &Ui, rect: Rect, peaks: [f32; 2], has_input: bool) {
        let fall = FALL_PER_SECOND * ui.input(|input| input.stable_dt);
        for (index, (cell, name)) in
            columns(rect, 2).zip(["In", "Out"]).enumerate().skip((!has_input).into())
        {
            let level = (20.0 * peaks[index].log10())
                .max(self.decibels[index] - fall)
                .max(*DECIBELS.start());
            self.decibels[index] = level;
            // Sound triggers repaints by itself, but the meter's fall after the sound has to
            // request them.
            if level > *DECIBELS.start() && peaks[index] == 0.0 {
                ui.ctx().request_repaint_after(FRAME);
            }
            let bar =
                cell.shrink2(vec2(0.5 * cell.width() - 4.0, 0.0)).with_max_y(cell.max.y - 16.0);
            let height = |decibels| remap_clamp(decibels, DECIBELS, bar.bottom()..=bar.top());
            let painter = theme::well(ui, bar);
            painter.rect_filled(
                bar.with_min_y(height(level)),
                2.0,
                if level > 0.0 { PROBLEM } else { BLUE },
            );
            painter.hline(bar.x_range(), height(0.0), Stroke::new(1.0, TEXT));
            theme::text(ui.painter(), cell.center_bottom(), Align2::CENTER_BOTTOM, name, 11.0, DIM);
            let words = format!("{name}put peak: {level:.0} dB");
            super::caption(ui, cell, name, &words).on_hover_text(words);
        }
    }
}
