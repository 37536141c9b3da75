//! The editor of all the plugins. This file only lays it out.

mod alarm;
mod controls;
mod deck;
mod dialog;
mod dimensions;
mod display;
mod feed;
mod focus;
mod fonts;
mod keys_menu;
mod labels;
mod layout;
mod learning;
mod open_window;
mod presets;
mod resizing;
mod size_request;
mod sizer;
mod spelling;
mod status_bar;
mod subject;
mod system;
#[cfg(test)]
mod tests;
mod theme;
mod toolbar;
mod views;
mod widgets;
pub mod window;

pub use alarm::Alarm;
pub use system::IS_X11;

use crate::audio::monitor::Watcher;
use crate::contain::contain;
use crate::project::geometry::SMALLEST_SIZE;
use crate::session::Session;
use controls::{Controls, EditState};
use deck::{Deck, Readings};
use dialog::Dialog;
use display::{Display, Sound};
use egui::{Rect, Ui};
use feed::LiveFeed;
use layout::{GAP, Slice};
use nice_plug::context::gui::GuiContext;
use presets::PresetBar;
use size_request::SizeRequest;
use sizer::Sizer;
use status_bar::StatusBar;
use std::sync::Arc;
use std::time::Duration;
use subject::Subject;
use toolbar::DeviceMenu;
use untangle_core::Hertz;
use untangle_engine::{Setting, Source};
use widgets::keyboard::Keyboard;

const FAILED: &str = "The editor has stopped, by a fault of its own. The sound and the project are \
    safe. Close this window, and open it again.";

const DIALOG_POLL: Duration = Duration::from_millis(100);

pub struct Editor {
    session: Arc<Session>,
    watcher: Watcher,
    edit: EditState,
    feed: LiveFeed,
    presets: PresetBar,
    devices: Option<DeviceMenu>,
    dialog: Option<Dialog>,
    display: Display,
    deck: Deck,
    keyboard: Keyboard,
    status: StatusBar,
    sizer: Sizer,
    size_request: Arc<SizeRequest>,
    /// Whether it has panicked in this window.
    has_failed: bool,
}

impl Editor {
    fn new(session: Arc<Session>, watcher: Watcher) -> Self {
        Self {
            presets: PresetBar::new(session.presets.clone()),
            session,
            watcher,
            edit: EditState::default(),
            feed: LiveFeed::default(),
            devices: None,
            dialog: None,
            display: Display::default(),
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
        fonts::install(context);
        (self.display.cylinder, self.keyboard, self.sizer, self.has_failed) = Default::default();
    }

    /// Lets go of the keys and the controls, so that the host is not left in a gesture.
    fn let_go(&mut self, host: &GuiContext) {
        self.session.ask(|requests| requests.keys = 0);
        contain(|| {
            Controls { session: &self.session, host, edit: &mut self.edit }.end_step(0.0, false)
        });
    }

    fn show(&mut self, ui: &mut Ui, host: &GuiContext) {
        if !self.has_failed && contain(|| self.lay_out(ui, host)).is_none() {
            (self.has_failed, self.dialog, self.feed) = (true, None, LiveFeed::default());
            self.let_go(host);
        }
        if self.has_failed {
            ui.painter().rect_filled(ui.ctx().content_rect(), 0.0, theme::BACKDROP);
            ui.put(ui.ctx().content_rect(), egui::Label::new(FAILED));
        }
    }

    fn lay_out(&mut self, ui: &mut Ui, host: &GuiContext) {
        focus::leave_space_to_host(ui.ctx());
        focus::wait_for_tab(ui);
        let controls = &mut Controls { session: &self.session, host, edit: &mut self.edit };
        self.dialog.take_if(|dialog| dialog.poll(&self.session));
        controls.take_suggested();
        let (report, stored) = (self.watcher.report(), self.session.tone());
        if controls.edit.pedals.update(&report.status, &self.session) {
            controls.touch_project();
        }
        let [position, reference] =
            [Setting::Position, Setting::Reference].map(|it| controls.value(it));
        let sound = controls.is(Setting::Source, Source::Tone).then_some(&stored.sound);
        self.feed.receive(&mut self.watcher, report.rate, &controls.settings());
        self.display.notes.receive(&mut self.watcher, sound.map(|sound| &*sound.tone), controls);
        let (mut subject, key) = match sound {
            Some(sound) => (Subject::of_tone(sound, &report, position), stored.key),
            None => {
                let is_forgotten =
                    report.key_resets < self.session.contents.lock().requests.key_resets;
                let key = report.sung.guess(Hertz(reference.into())).filter(|_| !is_forgotten);
                (self.feed.subject(&report, position), key)
            }
        };
        subject.manual = controls.manual_frequency().map(|hertz| hertz.period(subject.rate));
        let scale = controls.scale_notes(report.status.scale);

        // Tab goes through the controls in the order that they are shown here.
        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKDROP);
        let mut rect =
            Rect::from_min_size(window.min, window.size().max(SMALLEST_SIZE)).shrink(GAP);
        toolbar::show(ui, rect.take_top(30.0), controls, &mut self.presets, self.devices.as_mut());
        let mut foot = rect.take_bottom(52.0);
        let deck = (!self.display.fills_window).then(|| rect.take_bottom(deck::HEIGHT));
        let shown =
            Sound { subject: &subject, tone: sound, feed: &self.feed, status: &report.status };
        self.display.show(ui, rect, shown, controls, &mut self.dialog);
        if let Some(deck) = deck {
            let is_frozen = report.status.is_frozen;
            let readings = Readings {
                subject: &subject,
                stored: &stored,
                key,
                is_frozen,
                watcher: &self.watcher,
            };
            self.deck.show(ui, deck, controls, readings, &mut self.dialog);
        }
        keys_menu::show(ui, foot.take_left(deck::SIDE_WIDTH), controls);
        let keys = foot.take_left(0.46 * foot.width());
        let held = self.keyboard.show(ui, keys, controls, report.status.keys, scale);
        self.session.ask(|requests| requests.keys = held);
        self.status.show(ui, foot.shrink2(egui::vec2(6.0, 4.0)), controls, &report);
        presets::take_key(controls);
        presets::follow_key(controls);
        focus::paint_ring(ui.ctx());

        let mut geometry = self.session.geometry.lock();
        self.sizer.corner(ui, window, &mut geometry);
        self.sizer.follow(ui.ctx(), &mut geometry, &self.size_request);
        drop(geometry);

        let (time, pointer) = ui.input(|input| (input.time, input.pointer.clone()));
        if !pointer.any_down() {
            controls.end_step(time, !pointer.any_released());
        }
        if self.dialog.is_some() {
            ui.ctx().request_repaint_after(DIALOG_POLL);
        }
    }
}
