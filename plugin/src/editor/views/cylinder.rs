//! The main view: the unrolled cylinder, in which each column is one period of the sound. It also
//! shows the voices' playheads and the loop, and lets the user drag Position and the loop's ends.

use super::surface::Surface;
use super::zoom::Zoom;
use crate::editor::controls::Controls;
use crate::editor::feed::LiveFeed;
use crate::editor::subject::Subject;
use crate::editor::theme::{AMBER, BACKDROP, BLUE, DIM, TEXT};
use crate::editor::widgets::{sense, switch, wheel_notches};
use crate::editor::{theme, widgets};
use egui::accesskit::Role;
use egui::emath::inverse_lerp;
use egui::{Align2, Color32, CursorIcon, Painter, Rect, Response, Sense, Stroke, Ui, pos2, vec2};
use std::ops::Range;
use untangle_engine::{LoopMode, Setting};
use untangle_files::Analysed;

const HELP: &str = "The cylinder, cut open: each column is one period, with the phase going up and \
    the shape along. A steady note makes level stripes. A string's partials are sharp, so its stripes \
    drift apart even when the period is right.\n\nDrag to set Position; scroll to zoom. On live \
    sound that is not frozen, Position springs back.";

#[derive(Default)]
pub struct CylinderView {
    pub zoom: Zoom,
    surface: Surface,
    /// The Position to return to when a drag on live sound ends.
    springs_to: Option<f32>,
}

/// The sound that the picture is drawn from.
pub enum Displayed<'a> {
    Tone(&'a Analysed),
    Live(&'a LiveFeed),
}

/// Converts between frames and horizontal screen coordinates.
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

    /// Converts a screen coordinate to a value of Position, in percent.
    fn percent(&self, subject: &Subject, x: f32) -> f32 {
        100.0
            * inverse_lerp(subject.lane.start..=subject.lane.end, self.frame(x)).unwrap_or(0.0)
                as f32
    }
}

impl CylinderView {
    pub fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        source: Displayed,
        subject: &Subject,
        controls: &mut Controls,
    ) {
        let response = sense(ui, rect, "Cylinder", Role::Slider, Sense::CLICK | Sense::DRAG);
        let axis = Axis { frames: self.zoom.frames(subject.frames), rect };
        self.scrub(&response, &axis, subject, controls);
        if let Some(pointer) = response.hover_pos() {
            self.zoom.magnify(
                1.25f64.powf(wheel_notches(&response).into()),
                axis.frame(pointer.x) / subject.frames,
            );
        }
        response.on_hover_cursor(CursorIcon::ResizeHorizontal).on_hover_text_at_pointer(HELP);

        let painter = theme::well(ui, rect);
        let axis = Axis { frames: self.zoom.frames(subject.frames), rect };
        let (context, manual) = (ui.ctx(), subject.manual);
        let (texture, part) = match source {
            Displayed::Tone(sound) => {
                self.surface.of_tone(context, sound, manual, axis.frames.clone())
            }
            Displayed::Live(feed) => {
                self.surface.of_feed(context, feed, manual, self.zoom.frames(1.0))
            }
        };
        painter.image(texture, rect, part, Color32::WHITE);
        if subject.is_tone && !controls.is(Setting::Loop, LoopMode::Off) {
            show_loop(ui, &painter, &axis, subject, controls);
        }
        paint_heads(&painter, &axis, subject, controls);
        if subject.is_silent {
            paint_invitation(ui, rect);
        } else {
            paint_axes(&painter, &axis, subject);
        }
        self.zoom_buttons(ui, rect, subject.focus / subject.frames);
    }

    /// Sets Position from the pointer. On live sound that is not frozen, Position adds delay, so a
    /// click is ignored and a drag is undone when it ends.
    fn scrub(
        &mut self,
        response: &Response,
        axis: &Axis,
        subject: &Subject,
        controls: &mut Controls,
    ) {
        let lasts = subject.is_tone || controls.is(Setting::Freeze, true);
        if response.dragged() && !lasts {
            self.springs_to.get_or_insert(controls.value(Setting::Position));
        }
        if let Some(position) = self.springs_to.take_if(|_| !response.dragged()) {
            controls.set(Setting::Position, position);
            controls.forget_step();
        } else if let Some(pointer) =
            response.interact_pointer_pos().filter(|_| lasts || response.dragged())
        {
            controls.follow(response, Setting::Position, |_| axis.percent(subject, pointer.x));
        }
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
        .map(|end| (end, axis.x(f64::from(controls.value(end)) / 100.0 * subject.frames)));
    let (left, right) = (ends[0].1.min(ends[1].1), ends[0].1.max(ends[1].1));
    for outside in [rect.with_max_x(left), rect.with_min_x(right)] {
        painter.rect_filled(outside, 0.0, BACKDROP.gamma_multiply(0.3));
    }
    painter.hline(left..=right, rect.top() + 1.5, Stroke::new(3.0, BLUE));
    for (end, x) in ends.into_iter().filter(|&(_, x)| rect.expand(1.0).x_range().contains(x)) {
        let grip = Rect::from_x_y_ranges(x - 7.0..=x + 7.0, rect.y_range());
        let response =
            sense(ui, grip, &format!("{} handle", end.spec().name), Role::Slider, Sense::DRAG);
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
        let x = axis.x(subject.focus);
        painter.extend(egui::Shape::dashed_line(
            &[pos2(x, rect.top()), pos2(x, rect.bottom())],
            (1.0, TEXT),
            4.0,
            4.0,
        ));
    }
    for (row, head) in (0u8..).zip(&subject.heads) {
        let x = axis.x(head.frame.min(subject.frames));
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
                pos2(
                    x + side,
                    rect.top()
                        + 34.0
                        + 19.0 * f32::from(row % ((rect.height() - 54.0) / 19.0).max(1.0) as u8),
                ),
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
}

fn paint_invitation(ui: &Ui, rect: Rect) {
    let headline = "Sing or play into this track";
    let detail = "Its timbre is drawn here. A steady note makes level stripes.";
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
