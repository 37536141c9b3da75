//! The pitch over time. Where there is none, the line breaks.

use crate::editor::subject::Subject;
use crate::editor::theme::{self, AMBER, BLUE, DIM, RAISED, TEXT};
use crate::editor::widgets::caption;
use egui::{Align2, Rect, Shape, Stroke, Ui, pos2, remap, vec2};
use untangle_core::Period;
use untangle_engine::Setting;

/// The most marks that are drawn.
const POINTS: usize = 500;

pub fn trace(ui: &Ui, rect: Rect, subject: &Subject, focus: f64) {
    let painter = theme::well(ui, rect);
    caption(ui, rect, "trace", "Pitch trace")
        .on_hover_text("The tracked pitch, over the same time as the waveform.");
    let key_of = |period: Period| period.hertz(subject.rate).key() as f32;
    let marks = subject.marks.iter().step_by(subject.marks.len().div_ceil(POINTS).max(1));
    let keys: Vec<Option<f32>> =
        marks.map(|mark| mark.is_pitched().then(|| key_of(Period(mark.period.into())))).collect();
    let mut sorted: Vec<f32> = keys.iter().flatten().copied().collect();
    sorted.sort_by(f32::total_cmp);
    if sorted.is_empty() {
        theme::text(&painter, rect.center(), Align2::CENTER_CENTER, "No pitch to trace", 12.0, DIM);
        return;
    }

    // A few stray marks must not set the scale.
    let manual = subject.manual.map(key_of);
    let (low, high) = (sorted[sorted.len() / 25], sorted[sorted.len() - 1 - sorted.len() / 25]);
    let low = manual.unwrap_or(low).min(low).floor() - 1.0;
    let high = manual.unwrap_or(high).max(high).ceil() + 1.0;
    let y = |key: f32| remap(key, low..=high, rect.bottom() - 2.0..=rect.top() + 2.0);
    let step =
        [1, 2, 3, 6, 12].into_iter().find(|&step| y(0.0) - y(step as f32) >= 15.0).unwrap_or(24);
    for key in (low as i32 + 1..high as i32).filter(|key| key % step == 0) {
        painter.hline(rect.left() + 28.0..=rect.right(), y(key as f32), Stroke::new(1.0, RAISED));
        if (0..128).contains(&key) {
            theme::text(
                &painter,
                pos2(rect.left() + 4.0, y(key as f32)),
                Align2::LEFT_CENTER,
                Setting::Root.spec().format(key as f32),
                10.0,
                DIM,
            );
        }
    }

    let plot = rect.with_min_x(rect.left() + 28.0).shrink2(vec2(2.0, 0.0));
    let x = |share: f32| plot.left() + share * plot.width();
    let points: Vec<_> = keys
        .iter()
        .enumerate()
        .map(|(index, key)| key.map(|key| (index as f32 / keys.len() as f32, key)))
        .collect();
    for run in points
        .chunk_by(|a, b| a.zip(*b).is_some_and(|(a, b)| (a.1 - b.1).abs() < 3.0))
        .filter(|run| run.len() > 1)
    {
        painter.line(
            run.iter().flatten().map(|&(share, key)| pos2(x(share), y(key))).collect(),
            Stroke::new(1.5, AMBER),
        );
    }
    if let Some(key) = manual {
        painter.extend(Shape::dashed_line(
            &[pos2(plot.left(), y(key)), pos2(plot.right(), y(key))],
            (1.5, BLUE),
            5.0,
            3.0,
        ));
    }
    painter.vline(
        x((focus / subject.frames()) as f32),
        rect.y_range(),
        Stroke::new(1.0, TEXT.gamma_multiply(0.6)),
    );
}
