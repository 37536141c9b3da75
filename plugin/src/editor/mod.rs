//! The editor of both plugins. This file only lays it out.

mod controls;
mod deck;
mod dialog;
mod feed;
mod layout;
mod preset_menu;
mod resizing;
mod sizer;
mod status_bar;
mod subject;
#[cfg(test)]
mod tests;
mod theme;
mod toolbar;
mod views;
mod widgets;
mod window;

pub use resizing::IS_X11;
pub use window::Window;

use crate::contain::contain;
use crate::geometry::SMALLEST_SIZE;
use crate::library::PresetFolder;
use crate::monitor::Watcher;
use crate::params::Parameters;
use controls::{Controls, Touch};
use deck::Deck;
use egui::{Rect, Ui};
use feed::LiveFeed;
use layout::{GAP, Slice};
use nice_plug::context::gui::GuiContext;
use resizing::SizeRequest;
use sizer::Sizer;
use status_bar::StatusBar;
use std::sync::Arc;
use std::time::Duration;
use subject::Subject;
use toolbar::Toolbar;
use untangle_engine::{Setting, Source};
use views::cylinder::CylinderView;
use views::overview::OverviewStrip;
use widgets::keyboard::Keyboard;

const FAILED: &str = "The editor has stopped, by a fault of its own. The sound and the project are \
    safe. Close this window, and open it again.";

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
    sizer: Sizer,
    size_request: Arc<SizeRequest>,
    /// Whether it has panicked in this window.
    has_failed: bool,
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
            sizer: Sizer::default(),
            size_request: Arc::default(),
            has_failed: false,
        }
    }

    /// Begins in a new window. The last one's textures went with it.
    fn open(&mut self, context: &egui::Context) {
        theme::install(context);
        (self.cylinder, self.keyboard, self.sizer, self.has_failed) = Default::default();
    }

    /// Lets go of the keys and the controls, so that the host is not left in a gesture.
    fn let_go(&mut self, host: &GuiContext) {
        self.watcher.hold(0);
        contain(|| Controls { params: &self.params, host, touch: &mut self.touch }.release_all());
    }

    fn show(&mut self, ui: &mut Ui, host: &GuiContext) {
        if !self.has_failed && contain(|| self.lay_out(ui, host)).is_none() {
            (self.has_failed, self.toolbar.dialog, self.feed) = (true, None, LiveFeed::default());
            self.let_go(host);
        }
        if self.has_failed {
            ui.painter().rect_filled(ui.ctx().content_rect(), 0.0, theme::BACKDROP);
            ui.put(ui.ctx().content_rect(), egui::Label::new(FAILED));
        }
    }

    fn lay_out(&mut self, ui: &mut Ui, host: &GuiContext) {
        let controls = &mut Controls { params: &self.params, host, touch: &mut self.touch };
        let suggested = std::mem::take(&mut self.params.library.shelf.lock().suggested);
        controls.apply(&suggested);
        let (report, stored) = (self.watcher.report(), self.params.library.tone());
        self.feed.receive(&mut self.watcher, report.rate);
        let manual = |rate| controls.manual_frequency().map(|hertz| hertz.period(rate));
        let subject = if controls.is(Setting::Source, Source::Tone) {
            Subject::of_tone(&stored.sound, &report, manual(stored.sound.tone.rate()))
        } else {
            self.feed.subject(&report, manual)
        };

        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKDROP);
        let mut rect =
            Rect::from_min_size(window.min, window.size().max(SMALLEST_SIZE)).shrink(GAP);
        self.toolbar.show(ui, rect.take_top(30.0), controls, &stored);
        let mut foot = rect.take_bottom(44.0);
        let root = controls.value(Setting::Root) as u8;
        let keys = foot.take_left(0.49 * foot.width() - 10.0);
        self.watcher.hold(self.keyboard.show(ui, keys, report.status.keys, root));
        self.status.show(ui, foot.shrink2(egui::vec2(6.0, 0.0)), controls, &report);
        let tone_key = stored.sound.contour.root.map(|root| root.hertz.key() as f32);
        self.deck.show(ui, rect.take_bottom(168.0), controls, self.watcher.take_peaks(), tone_key);

        let focus = subject.focus(controls.value(Setting::Position));
        let mut side = rect.take_right((0.25 * rect.width()).clamp(262.0, 380.0));
        let ring = theme::card(ui, side.take_bottom((0.3 * side.height()).min(200.0)));
        views::cycle::cycle(ui, ring, &subject, focus);
        views::estimate::estimate(ui, theme::card(ui, side), &subject, focus, controls);
        let mut stage = theme::card(ui, rect);
        self.overview.show(ui, stage.take_bottom(42.0), &subject, &mut self.cylinder.zoom);
        self.cylinder.show(ui, stage, &subject, controls);

        let mut geometry = self.params.geometry.lock();
        self.sizer.corner(ui, window, &mut geometry);
        self.sizer.follow(ui.ctx(), &mut geometry, &self.size_request);
        drop(geometry);

        if !ui.input(|input| input.pointer.any_down()) {
            controls.release_all();
        }
        ui.ctx().request_repaint_after(FRAME);
    }
}
