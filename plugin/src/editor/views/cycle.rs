//! The single cycle under the playhead, and its harmonics.

use crate::editor::layout::{GAP, Slice, columns};
use crate::editor::subject::Subject;
use crate::editor::theme::{self, AMBER, BLUE, DIM, RAISED};
use crate::editor::widgets::caption;
use egui::{Align2, Rect, Stroke, Ui, pos2, remap_clamp, vec2};
use realfft::RealFftPlanner;
use untangle_core::{Cylinder, Kernel, Phase, PhaseMap, Shape};

const POINTS: usize = 256;
const HARMONICS: usize = 20;

/// How far below the strongest harmonic the bars reach, in decibels.
const DEPTH: f32 = 54.0;

pub fn cycle(ui: &Ui, mut rect: Rect, subject: &Subject, frame: f64) {
    let cylinder = Cylinder::new(&subject.map, Kernel::Cubic, Kernel::Linear);
    let shape = Shape(subject.map.turns(frame));
    let at =
        |point| cylinder.sample(subject.signal, shape, Phase::new(point as f64 / POINTS as f64));
    let mut ring: Vec<f32> = (0..POINTS).map(at).collect();
    let peak = ring.iter().fold(1e-4, |peak, x| x.abs().max(peak));

    let wave = rect.take_left(0.5 * (rect.width() - GAP));
    let (painter, plot) = (theme::well(ui, wave), wave.shrink(5.0).with_min_y(wave.top() + 19.0));
    painter.hline(wave.x_range(), plot.center().y, Stroke::new(1.0, RAISED));
    let point = |(index, value): (usize, &f32)| {
        plot.lerp_inside([index as f32 / (POINTS - 1) as f32, 0.5 - 0.5 * value / peak])
    };
    painter.line(ring.iter().enumerate().map(point).collect(), Stroke::new(1.5, BLUE));

    let fft = RealFftPlanner::new().plan_fft_forward(POINTS);
    let mut spectrum = fft.make_output_vec();
    fft.process(&mut ring, &mut spectrum).expect("the buffers are the plan's own size");
    let harmonics = &spectrum[1..=HARMONICS];
    let strongest =
        harmonics.iter().fold(1e-4 * POINTS as f32, |peak, value| value.norm().max(peak));
    let (painter, plot) = (theme::well(ui, rect), rect.shrink(5.0).with_min_y(rect.top() + 19.0));
    for (bar, value) in columns(plot, HARMONICS).zip(harmonics) {
        let top = remap_clamp(
            20.0 * (value.norm() / strongest + 1e-9).log10(),
            -DEPTH..=0.0,
            plot.bottom() - 1.0..=plot.top(),
        );
        painter.rect_filled(
            Rect::from_min_max(pos2(bar.left() + 1.0, top), bar.max - vec2(1.0, 0.0)),
            1.0,
            AMBER,
        );
    }

    for (area, name, help) in [
        (wave, "One cycle", "The waveshape under the playhead."),
        (rect, "Harmonics", "Its first twenty harmonics, in decibels."),
    ] {
        theme::text(
            ui.painter(),
            area.left_top() + vec2(6.0, 4.0),
            Align2::LEFT_TOP,
            name,
            11.0,
            DIM,
        );
        caption(ui, area, name, name).on_hover_text(help);
    }
}
