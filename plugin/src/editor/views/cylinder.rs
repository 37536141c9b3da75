//! The cylinder, unrolled, with the voices and the loop on it.

use super::zoom::Zoom;
use crate::editor::controls::Controls;
use crate::editor::subject::Subject;
use crate::editor::theme::{self, AMBER, BACKDROP, BLUE, DIM, TEXT};
use crate::editor::widgets::{self, sense, switch, wheel_notches};
use egui::accesskit::Role;
use egui::emath::inverse_lerp;
use egui::{
    Align2, Color32, ColorImage, CursorIcon, Painter, Rect, Sense, Stroke, TextureHandle, Ui, pos2,
    vec2,
};
use std::ops::Range;
use untangle_core::Period;
use untangle_engine::{LoopMode, Setting};
use untangle_files::Picture;

/// The picture's pixels. The live one is drawn many times a second, and so has fewer.
const TONE_SIZE: [usize; 2] = [900, 200];
const LIVE_SIZE: [usize; 2] = [422, 96];

const HELP: &str = "Each column is one period of the sound. Level stripes mean that the period is right. Drag to set Position; scroll to zoom.";

/// What a picture was made from.
type Recipe = (u64, Option<Period>, Zoom);

#[derive(Default)]
pub struct CylinderView {
    pub zoom: Zoom,
    picture: Option<(Recipe, TextureHandle)>,
}

/// From frames to the screen and back.
struct Axis {
    frames: Range<f64>,
    rect: Rect,
}

impl Axis {
    fn x(&self, frame: f64) -> f32 {
        let share = inverse_lerp(self.frames.start..=self.frames.end, frame).unwrap_or(0.0);
        self.rect.left() + share as f32 * self.rect.width()
    }

    fn frame(&self, x: f32) -> f64 {
        egui::lerp(
            self.frames.start..=self.frames.end,
            f64::from((x - self.rect.left()) / self.rect.width()),
        )
    }

    /// The place at `x`, in percent of Position's range.
    fn percent(&self, subject: &Subject, x: f32) -> f32 {
        100.0
            * inverse_lerp(subject.lane.start..=subject.lane.end, self.frame(x)).unwrap_or(0.0)
                as f32
    }
}

impl CylinderView {
    pub fn show(&mut self, ui: &Ui, rect: Rect, subject: &Subject, controls: &mut Controls) {
        let response = sense(ui, rect, "Cylinder", Role::Slider, Sense::click_and_drag());
        let axis = Axis { frames: self.zoom.frames(subject.frames()), rect };
        if let Some(pointer) = response.interact_pointer_pos() {
            controls.follow(&response, Setting::Position, |_| axis.percent(subject, pointer.x));
        }
        if let Some(pointer) = response.hover_pos() {
            self.zoom.magnify(
                1.25f64.powf(wheel_notches(&response).into()),
                axis.frame(pointer.x) / subject.frames(),
            );
        }
        response.on_hover_cursor(CursorIcon::ResizeHorizontal).on_hover_text_at_pointer(HELP);

        let painter = theme::well(ui, rect);
        let axis = Axis { frames: self.zoom.frames(subject.frames()), rect };
        let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
        painter.image(self.texture(ui, subject, &axis), rect, whole, Color32::WHITE);
        if subject.is_tone && !controls.is(Setting::Loop, LoopMode::Off) {
            show_loop(ui, &painter, &axis, subject, controls);
        }
        paint_heads(&painter, &axis, subject, controls);
        paint_axes(&painter, &axis, subject);
        if subject.signal.iter().all(|x| x.abs() < 1e-5) {
            paint_invitation(ui, rect);
        }
        self.zoom_buttons(
            ui,
            rect,
            subject.focus(controls.value(Setting::Position)) / subject.frames(),
        );
    }

    fn texture(&mut self, ui: &Ui, subject: &Subject, axis: &Axis) -> egui::TextureId {
        let recipe = (subject.edition, subject.manual, self.zoom);
        if let Some((_, texture)) = self.picture.as_ref().filter(|picture| picture.0 == recipe) {
            return texture.id();
        }
        let size = if subject.is_tone { TONE_SIZE } else { LIVE_SIZE };
        let image = ColorImage::from_rgb(
            size,
            &Picture::new(subject.signal, &subject.map, axis.frames.clone(), size).rgb(),
        );
        self.picture
            .insert((recipe, ui.ctx().load_texture("cylinder", image, Default::default())))
            .1
            .id()
    }

    fn zoom_buttons(&mut self, ui: &Ui, rect: Rect, focus: f64) {
        let buttons = [("Zoom in", "+", 2.0, true), ("Zoom out", "−", 0.5, !self.zoom.is_whole())];
        for (place, (name, words, factor, enabled)) in (1u8..).zip(buttons) {
            let cell = Rect::from_min_size(
                rect.right_top() + vec2(-3.0 - 25.0 * f32::from(place), 6.0),
                vec2(22.0, 22.0),
            );
            if switch::button(ui, cell, name, words, None, enabled).on_hover_text(name).clicked() {
                self.zoom.magnify(factor, focus);
                self.zoom.centre_on(focus);
            }
        }
    }
}

fn show_loop(ui: &Ui, painter: &Painter, axis: &Axis, subject: &Subject, controls: &mut Controls) {
    let rect = axis.rect;
    let ends = [Setting::LoopStart, Setting::LoopEnd]
        .map(|end| (end, axis.x(f64::from(controls.value(end)) / 100.0 * subject.frames())));
    let (left, right) = (ends[0].1.min(ends[1].1), ends[0].1.max(ends[1].1));
    for outside in [rect.with_max_x(left), rect.with_min_x(right)] {
        painter.rect_filled(outside, 0.0, BACKDROP.gamma_multiply(0.3));
    }
    painter.hline(left..=right, rect.top() + 1.5, Stroke::new(3.0, BLUE));
    for (end, x) in ends.into_iter().filter(|&(_, x)| rect.expand(1.0).x_range().contains(x)) {
        let grip = Rect::from_x_y_ranges(x - 7.0..=x + 7.0, rect.y_range());
        let response =
            sense(ui, grip, &format!("{} handle", end.spec().name), Role::Slider, Sense::drag());
        if let Some(pointer) = response.interact_pointer_pos() {
            controls.follow(&response, end, |_| axis.percent(subject, pointer.x));
        }
        let colour = if response.hovered() || response.dragged() { TEXT } else { BLUE };
        painter.vline(x, rect.y_range(), Stroke::new(3.5, BACKDROP.gamma_multiply(0.7)));
        painter.vline(x, rect.y_range(), Stroke::new(1.5, colour));
        painter.rect(
            Rect::from_center_size(pos2(x, rect.top() + 11.0), vec2(11.0, 22.0)),
            3.0,
            colour,
            (1.0, BACKDROP),
            egui::StrokeKind::Outside,
        );
        response.on_hover_cursor(CursorIcon::Grab).on_hover_text_at_pointer(end.spec().name);
    }
}

fn paint_heads(painter: &Painter, axis: &Axis, subject: &Subject, controls: &Controls) {
    let (rect, frozen) = (axis.rect, controls.is(Setting::Freeze, true));
    if subject.heads.is_empty() {
        let x = axis.x(subject.focus(controls.value(Setting::Position)));
        painter.extend(egui::Shape::dashed_line(
            &[pos2(x, rect.top()), pos2(x, rect.bottom())],
            (1.0, TEXT),
            4.0,
            4.0,
        ));
    }
    for (row, head) in (0u8..).zip(&subject.heads) {
        let x = axis.x(head.frame.min(subject.frames()));
        let strength = (0.25 + head.gain.sqrt()).min(1.0);
        painter.vline(x, rect.y_range(), Stroke::new(5.0, BACKDROP.gamma_multiply(0.6 * strength)));
        painter.vline(x, rect.y_range(), Stroke::new(2.0, TEXT.gamma_multiply(strength)));
        let name = head
            .key
            .map(|key| Setting::Root.spec().format(key.into()))
            .or(frozen.then(|| "Frozen".to_owned()));
        let (side, anchor) = if x > rect.right() - 60.0 {
            (-4.0, Align2::RIGHT_TOP)
        } else {
            (4.0, Align2::LEFT_TOP)
        };
        if let Some(name) = name {
            let colour = if head.key.is_some() { AMBER } else { BLUE };
            theme::tag(
                painter,
                pos2(x + side, rect.top() + 34.0 + 19.0 * f32::from(row % 8)),
                anchor,
                name,
                colour,
            );
        }
    }
}

fn paint_axes(painter: &Painter, axis: &Axis, subject: &Subject) {
    let rect = axis.rect;
    let zero = if subject.is_tone { 0.0 } else { subject.lane.start };
    let seconds = [axis.frames.start, axis.frames.end].map(|frame| (frame - zero) / subject.rate);
    let rough = (seconds[1] - seconds[0]) / 7.0;
    let decade = 10f64.powf(rough.log10().floor());
    let step =
        decade * [1.0, 2.0, 5.0].into_iter().find(|&step| step * decade >= rough).unwrap_or(10.0);
    let places = (-step.log10()).ceil().clamp(0.0, 9.0) as usize;
    for time in (0..10).map(|index| ((seconds[0] / step).ceil() + f64::from(index)) * step) {
        let x = axis.x(zero + time * subject.rate);
        if x > rect.left() + 24.0 && x < rect.right() - 24.0 {
            theme::tag(
                painter,
                pos2(x, rect.bottom() - 4.0),
                Align2::CENTER_BOTTOM,
                format!("{time:.places$} s"),
                DIM,
            );
        }
    }
    theme::tag(
        painter,
        rect.left_top() + vec2(6.0, 8.0),
        Align2::LEFT_TOP,
        "Phase goes up, shape goes along",
        DIM,
    );
}

fn paint_invitation(ui: &Ui, rect: Rect) {
    let headline = "Play something into this track";
    let detail = "Each period is drawn as one column, so a steady note becomes level stripes.";
    let area = theme::text(
        ui.painter(),
        rect.center() - vec2(0.0, 4.0),
        Align2::CENTER_BOTTOM,
        headline,
        20.0,
        TEXT,
    );
    theme::text(
        ui.painter(),
        rect.center() + vec2(0.0, 4.0),
        Align2::CENTER_TOP,
        detail,
        13.0,
        DIM,
    );
    widgets::caption(ui, area, "invitation", headline);
}
