//! The part of the song that is in view: scrolling, zooming, and keeping up with the playhead.

use super::plot::Plot;
use crate::editor::theme::{self, AMBER, DIM, LINE, RAISED};
use crate::editor::widgets::{sense, switch, wheel_notches};
use crate::song::Bars;
use egui::accesskit::Role;
use egui::{Align2, Painter, Rect, Response, Sense, Stroke, Ui, pos2, remap, vec2};
use std::ops::Range;

/// The least, the usual and the most seconds that fill the view. The most bounds the work of a drawing.
const WIDTH_SECONDS: [f64; 3] = [0.5, 10.0, 300.0];

/// The playhead turns the page at this share of the view, and lands as far from the other side.
const TURNING_SHARE: f64 = 0.95;

/// A notch of the wheel scrolls by this share of the view, or zooms by this factor.
const NOTCH_SHARE: f64 = 0.1;
const NOTCH_FACTOR: f64 = 1.25;

/// The least distance between two numbered bars, and between two beats that are marked, in points.
const NUMBER_WIDTH: f32 = 36.0;
const BEAT_WIDTH: f32 = 24.0;

#[derive(Default)]
pub struct Span {
    /// `None` until there is something to show.
    start: Option<f64>,
    zoom: f64,
    /// Whether the user has looked elsewhere while the song plays.
    is_detached: bool,
}

impl Span {
    pub fn seconds(&self) -> Range<f64> {
        let start = self.start.unwrap_or(0.0);
        start..start + self.width()
    }

    /// Keeps the `playhead` in view. A song that has just been opened is shown from its `first` second.
    pub fn follow(&mut self, playhead: Option<f64>, first: f64) {
        let (start, width) = (*self.start.get_or_insert(first), self.width());
        let is_inside = |time: &f64| (start..start + TURNING_SHARE * width).contains(time);
        self.is_detached &= playhead.is_some_and(|time| !is_inside(&time));
        if let Some(time) = playhead.filter(|time| !is_inside(time) && !self.is_detached) {
            self.start = Some((time - (1.0 - TURNING_SHARE) * width).max(0.0));
        }
    }

    pub fn centre_on(&mut self, time: f64) {
        self.scroll_to(time - 0.5 * self.width());
    }

    /// The wheel scrolls, and with Ctrl or Cmd it zooms.
    pub fn turn(&mut self, response: &Response, plot: &Plot) {
        let notches = f64::from(wheel_notches(response));
        match response.hover_pos().filter(|_| notches != 0.0) {
            Some(at) if response.ctx.input(|it| it.modifiers.command) => {
                self.magnify(NOTCH_FACTOR.powf(notches), plot.time(at.x))
            }
            Some(_) => self.scroll_to(plot.seconds.start - notches * NOTCH_SHARE * self.width()),
            None => {}
        }
    }

    /// The buttons that zoom around a `focus`, or else around the middle.
    pub fn buttons(&mut self, ui: &Ui, rect: Rect, focus: Option<f64>) {
        let seconds = self.seconds();
        let focus =
            focus.filter(|it| seconds.contains(it)).unwrap_or(seconds.start.midpoint(seconds.end));
        let (left, right) = rect.split_left_right_at_fraction(0.5);
        for (cell, names, factor) in [
            (left, ["Show more of the song", "−"], 0.5),
            (right, ["Show less of the song", "+"], 2.0),
        ] {
            let help = "Zooms. So does the wheel with Ctrl or Cmd; alone, it scrolls.";
            if switch::selector(ui, cell.shrink2(vec2(1.0, 0.0)), names, help, false) {
                self.magnify(factor, focus);
            }
        }
    }

    /// The scroll bar, for a song that lasts until `end`.
    pub fn scroll_bar(&mut self, ui: &Ui, rect: Rect, end: f64, playhead: Option<f64>) {
        let whole = 0.0..=end.max(self.width());
        let across = f64::from(rect.left())..=f64::from(rect.right());
        let response =
            sense(ui, rect, "Place in the song", Role::ScrollBar, Sense::CLICK | Sense::DRAG);
        if let Some(at) = response.interact_pointer_pos() {
            self.centre_on(remap(rect.x_range().clamp(at.x).into(), across.clone(), whole.clone()));
        }
        let x = |time: f64| rect.x_range().clamp(remap(time, whole.clone(), across.clone()) as f32);
        let (painter, seconds) = (theme::well(ui, rect), self.seconds());
        let thumb = Rect::from_x_y_ranges(x(seconds.start)..=x(seconds.end), rect.y_range())
            .expand2(vec2(2.0, -1.0));
        painter.rect_filled(thumb, 3.0, if response.hovered() { DIM } else { LINE });
        playhead.inspect(|&time| _ = painter.vline(x(time), rect.y_range(), (1.0, AMBER)));
    }

    fn width(&self) -> f64 {
        WIDTH_SECONDS[1] / self.zoom.exp2()
    }

    fn scroll_to(&mut self, start: f64) {
        (self.start, self.is_detached) = (Some(start.max(0.0)), true);
    }

    fn magnify(&mut self, factor: f64, fixed: f64) {
        let ([least, usual, most], old) = (WIDTH_SECONDS, self.width());
        self.zoom = (usual / (old / factor).clamp(least, most)).log2();
        self.start = Some((fixed - (fixed - self.seconds().start) * self.width() / old).max(0.0));
    }
}

/// Draws the bar lines across `plot`, with their numbers above it.
pub fn paint_bars(painter: &Painter, plot: &Plot, bars: &Bars) {
    let top = painter.clip_rect().top();
    for (number, bar) in bars.within(plot.seconds.clone()) {
        let (x, width) = (plot.x(bar.start), plot.x(bar.start + bar.length) - plot.x(bar.start));
        let every = ((NUMBER_WIDTH / width).ceil() as u32).clamp(1, 1 << 16).next_power_of_two();
        if (number - 1) % i64::from(every) == 0 {
            painter.vline(x, top..=plot.rect.bottom(), Stroke::new(1.0, LINE));
            theme::text(painter, pos2(x + 4.0, top + 2.0), Align2::LEFT_TOP, number, 10.0, DIM);
        }
        let beat_width = width / bar.beats as f32;
        for beat in (1..bar.beats.ceil() as u16).take_while(|_| beat_width > BEAT_WIDTH) {
            painter.vline(
                x + f32::from(beat) * beat_width,
                plot.rect.y_range(),
                Stroke::new(1.0, theme::faded(RAISED, true)),
            );
        }
    }
}
