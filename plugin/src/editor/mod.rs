//! The editor of both plugins. This file only lays it out.

mod controls;
mod deck;
mod dialog;
mod preset_menu;
mod status_bar;
mod subject;
#[cfg(test)]
mod tests;
mod theme;
mod toolbar;
mod views;
mod widgets;
mod window;

pub use window::{Geometry, Window};

use crate::library::PresetFolder;
use crate::monitor::Watcher;
use crate::params::Parameters;
use controls::{Controls, Touch};
use deck::Deck;
use egui::accesskit::Role;
use egui::{Event, Rect, Sense, Ui, Vec2, ViewportCommand};
use nice_plug::context::gui::GuiContext;
use status_bar::StatusBar;
use std::sync::Arc;
use std::time::Duration;
use subject::{LiveFeed, Subject};
use theme::{GAP, Slice};
use toolbar::Toolbar;
use untangle_core::Hertz;
use untangle_engine::{PeriodMode, Setting, Source};
use views::cylinder::CylinderView;
use views::overview::OverviewStrip;
use widgets::keyboard::Keyboard;

const FRAME: Duration = Duration::from_millis(33);

pub struct Editor {
    params: Arc<Parameters>,
    watcher: Watcher,
    touch: Touch,
    feed: LiveFeed,
    toolbar: Toolbar,
    cylinder: CylinderView,
    overview: OverviewStrip,
    deck: Deck,
    keyboard: Keyboard,
    status: StatusBar,
}

impl Editor {
    fn new(params: Arc<Parameters>, watcher: Watcher, presets: PresetFolder) -> Self {
        Self {
            params,
            watcher,
            touch: Touch::default(),
            feed: LiveFeed::default(),
            toolbar: Toolbar::new(presets),
            cylinder: CylinderView::default(),
            overview: OverviewStrip::default(),
            deck: Deck::default(),
            keyboard: Keyboard::default(),
            status: StatusBar::default(),
        }
    }

    /// Begins in a new window. The last one's textures, keys and gestures went with it.
    fn open(&mut self, context: &egui::Context, host: &GuiContext) {
        theme::install(context);
        (self.cylinder, self.keyboard) = Default::default();
        self.watcher.hold(0);
        Controls { params: &self.params, host, touch: &mut self.touch }.release_all();
    }

    fn show(&mut self, ui: &mut Ui, host: &GuiContext) {
        let controls = &mut Controls { params: &self.params, host, touch: &mut self.touch };
        let suggested = std::mem::take(&mut self.params.library.shelf.lock().suggested);
        controls.apply(&suggested);
        let (report, stored) = (self.watcher.report(), self.params.library.tone());
        self.feed.receive(&mut self.watcher, report.rate);
        let (position, frequency) = (
            controls.value(Setting::Position),
            Hertz(controls.value(Setting::ManualFrequency).into()),
        );
        let manual =
            |rate| controls.is(Setting::Period, PeriodMode::Manual).then(|| frequency.period(rate));
        let subject = if controls.is(Setting::Source, Source::Tone) {
            Subject::of_tone(&stored.sound, &report, manual(stored.sound.tone.rate()))
        } else {
            self.feed.subject(&report, manual)
        };

        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKDROP);
        let mut rect =
            Rect::from_min_size(window.min, window.size().max(window::SMALLEST_SIZE)).shrink(GAP);
        self.toolbar.show(ui, rect.take_top(30.0), controls, &stored);
        let mut foot = rect.take_bottom(44.0);
        let root = controls.value(Setting::Root) as u8;
        self.watcher.hold(self.keyboard.show(
            ui,
            foot.take_left(0.49 * foot.width() - 10.0),
            report.status.keys,
            root,
        ));
        self.status.show(ui, foot.shrink2(egui::vec2(6.0, 0.0)), controls, &report);
        let tone_key = stored.sound.contour.root.map(|root| root.hertz.key() as f32);
        self.deck.show(ui, rect.take_bottom(168.0), controls, self.watcher.take_peaks(), tone_key);

        let (mut side, focus) =
            (rect.take_right((0.25 * rect.width()).clamp(262.0, 380.0)), subject.focus(position));
        let ring = theme::card(ui, side.take_bottom((0.3 * side.height()).min(200.0)));
        views::cycle::cycle(ui, ring, &subject, focus);
        views::estimate::estimate(ui, theme::card(ui, side), &subject, focus, controls);
        let mut stage = theme::card(ui, rect);
        self.overview.show(ui, stage.take_bottom(42.0), &subject, &mut self.cylinder.zoom);
        self.cylinder.show(ui, stage, &subject, controls);
        resize_corner(ui, window);

        if !ui.input(|input| input.pointer.any_down()) {
            controls.release_all();
        }
        ui.ctx().request_repaint_after(FRAME);
    }
}

/// Some hosts give a plugin's window no border to pull.
fn resize_corner(ui: &Ui, window: Rect) {
    let corner = Rect::from_min_max(window.max - Vec2::splat(14.0), window.max);
    let response = widgets::sense(ui, corner, "Resize the window", Role::Splitter, Sense::drag());
    // The pointer is outside the window while that grows, where egui loses its place.
    let moved = |event: &Event| match *event {
        Event::PointerMoved(pointer) => Some(pointer),
        _ => None,
    };
    if response.dragged()
        && let Some(pointer) = ui.input(|input| input.events.iter().rev().find_map(moved))
    {
        let size = (pointer - window.min + Vec2::splat(7.0)).max(window::SMALLEST_SIZE);
        ui.send_viewport_cmd(ViewportCommand::InnerSize(size.round()));
    }
    nice_plug_egui::resizable_window::paint_resize_corner(
        ui,
        &response.on_hover_cursor(egui::CursorIcon::ResizeNwSe),
    );
}
