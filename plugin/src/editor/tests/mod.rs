//! The editor, driven as a user drives it, with the real engine behind it and no GPU.

mod controls;
mod dialogs;
mod faults;
mod feedback;
mod first_minute;
mod notes;
mod own_presets;
mod performing;
mod presets;
mod projects;
#[cfg(feature = "screenshots")]
mod screenshots;
mod tones;
mod undo;
mod window;

use super::*;
use crate::audio::{Block, Processor, TimedEvent};
use crate::presets::PresetFolder;
use crate::product::Product;
use crate::project::geometry::USUAL_SIZE;
use crate::session::Job;
use crate::worker::Worker;
use egui::{Event as Input, Modifiers, PointerButton, Pos2, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};
use parking_lot::Mutex;
use std::path::{Path, PathBuf};
use untangle_engine::{Event, Transport};
use untangle_files::{Audio, Depth};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

const TABS: [&str; 8] = [
    "Tune tab",
    "Harmony tab",
    "Freeze tab",
    "Tone tab",
    "Keyboard tab",
    "Motion tab",
    "Pedals tab",
    "Setup tab",
];

/// A host that insists on well-formed gestures, and counts them.
#[derive(Default)]
struct Recorder {
    open: Mutex<Vec<ParamPtr>>,
    finished: Mutex<usize>,
    /// Edits that it has yet to send back, if it is slow to, as a real host is.
    held_back: Mutex<Option<Vec<(ParamPtr, f32)>>>,
}

#[expect(unsafe_code, reason = "the framework's host interface")]
impl GuiContextInner for Recorder {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        assert!(!self.open.lock().contains(&param), "a gesture began twice");
        self.open.lock().push(param);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        assert!(self.open.lock().contains(&param), "a value was set outside a gesture");
        if let Some(edits) = &mut *self.held_back.lock() {
            return edits.push((param, normalized));
        }
        // SAFETY: The pointer comes from parameters that the editor is keeping alive.
        unsafe { param._internal_set_normalized_value(normalized) };
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        assert!(self.open.lock().contains(&param), "a gesture ended that had not begun");
        self.open.lock().retain(|open| *open != param);
        *self.finished.lock() += 1;
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the editor does not read state")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("it would be decoded on the audio thread")
    }

    fn request_restart(&self) {}
}

struct Rig {
    ui: Harness<'static, Editor>,
    session: Arc<Session>,
    processor: Processor,
    host: Arc<Recorder>,
    folder: tempfile::TempDir,
}

impl Rig {
    fn new(product: Product) -> Self {
        Self::sized(product, USUAL_SIZE, 1.0)
    }

    fn sized(product: Product, size: Vec2, scale: f32) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let session = Arc::new(Session::new(product, PresetFolder(folder.path().join("presets"))));
        session.geometry.lock().size = size;
        let host = Arc::<Recorder>::default();
        let (publisher, watcher) = crate::audio::monitor::connect();
        let mut processor =
            Processor::new(session.clone(), publisher, Worker::spawn(session.clone(), || false));
        // As a bounce, since the tests run faster than the worker polls.
        session.params.is_bounce.store(true, std::sync::atomic::Ordering::SeqCst);
        processor.activate(1, RATE);
        let editor = Editor::new(session.clone(), watcher);
        let context = GuiContext::new(host.clone());
        let builder =
            Harness::builder().with_size(size).with_pixels_per_point(scale).with_step_dt(0.02);
        let mut opened = false;
        let show = move |ui: &mut Ui, editor: &mut Editor| {
            if !std::mem::replace(&mut opened, true) {
                editor.open(ui.ctx());
            }
            editor.show(ui, &context);
        };
        Self { ui: builder.build_ui_state(show, editor), session, processor, host, folder }
    }

    fn value(&self, setting: Setting) -> f32 {
        setting.spec().admit(self.session.params.value(setting))
    }

    /// As a host's automation does.
    fn automate(&mut self, setting: Setting, plain: impl Into<f32>) {
        Controls {
            session: &self.session,
            host: &GuiContext::new(self.host.clone()),
            edit: &mut EditState::default(),
        }
        .set(setting, plain);
        self.ui.step();
    }

    /// Has the host send back the edits of an `action` only when that is over.
    #[expect(unsafe_code, reason = "the framework's host interface")]
    fn slowly(&mut self, action: impl FnOnce(&mut Self)) {
        *self.host.held_back.lock() = Some(Vec::new());
        self.play(&[0.0], &[]);
        action(self);
        for (param, normalized) in self.host.held_back.lock().take().unwrap() {
            // SAFETY: The session keeps the parameters alive.
            unsafe { param._internal_set_normalized_value(normalized) };
        }
        self.ui.run_steps(2);
    }

    /// Plays `input` with the editor open, after `events`.
    fn play(&mut self, input: &[f32], events: &[Event]) -> Vec<f32> {
        self.play_from(None, input, events)
    }

    /// Plays `input` as the song from this second on, at 120 beats a minute.
    fn play_from(&mut self, mut second: Option<f64>, input: &[f32], events: &[Event]) -> Vec<f32> {
        let (mut audio, mut events) = (input.to_vec(), events.iter());
        for stretch in audio.chunks_mut(12_288) {
            for block in stretch.chunks_mut(512) {
                let events = events.by_ref().map(|&event| TimedEvent { frame: 0, event });
                let transport = Some(Transport::new(120.0, second.map(|it| 2.0 * it)).at(second));
                second = second.map(|it| it + block.len() as f64 / RATE);
                self.processor.process(Block {
                    channels: &mut [block],
                    sidechain: None,
                    events,
                    transport,
                    is_watched: true,
                });
            }
            self.ui.step();
        }
        audio
    }

    /// Where a control is. The tabs are gone through if it is not in view.
    fn find(&mut self, name: &str) -> Rect {
        for tab in TABS {
            if self.ui.query_by_label(name).is_none() {
                self.click_at(self.rect(tab).center(), PointerButton::Primary, 1);
            }
        }
        self.rect(name)
    }

    fn rect(&self, name: &str) -> Rect {
        self.ui.get_by_label(name).rect()
    }

    fn shows(&self, words: &str) -> bool {
        self.ui.query_all_by_label_contains(words).next().is_some()
    }

    #[track_caller]
    fn assert_shows(&self, words: &str) {
        let labels: Vec<_> = self
            .ui
            .query_all_by_role(egui::accesskit::Role::Label)
            .map(|node| node.value())
            .collect();
        assert!(self.shows(words), "{words:?} is not among {labels:?}");
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.ui.event(Input::PointerMoved(pos));
        self.ui.event(Input::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        self.ui.step();
    }

    fn click_at(&mut self, pos: Pos2, button: PointerButton, times: usize) {
        // A pause, or two separate clicks would make a double one.
        self.ui.input_mut().time = Some(self.ui.ctx.time() + 1.0);
        self.ui.step();
        for _ in 0..times {
            self.button(pos, button, true);
            self.button(pos, button, false);
        }
        self.ui.run_steps(2);
    }

    fn click(&mut self, name: &str) {
        let place = self.find(name).center();
        self.click_at(place, PointerButton::Primary, 1);
    }

    fn pick(&mut self, menu: &str, entry: &str) {
        self.click(menu);
        self.ui.run_steps(8);
        assert!(
            self.ui.ctx.content_rect().contains_rect(self.rect(entry)),
            "{entry} is out of view"
        );
        self.click(entry);
    }

    /// Leaves a key of the editor's keyboard down, or lets it go.
    fn latch(&mut self, key: u8) {
        let place = widgets::keyboard::outline(self.rect("Keyboard"), key).center_bottom();
        self.click_at(place - vec2(0.0, 3.0), PointerButton::Secondary, 1);
    }

    /// The frequency that a key sounds.
    fn sounded(&mut self, key: u8) -> f64 {
        self.processor.reset();
        let press = Event::NoteOn(untangle_engine::Address::new(0, key), 1.0);
        Spectrum::of(between(&self.play(&silence(0.8), &[press]), 0.2, 0.8)).strongest()
    }

    fn capture(&mut self, sound: &[f32]) {
        self.click("Capture");
        self.play(sound, &[]);
        self.click("Capture");
        self.play(&silence(0.1), &[]);
        self.session.save();
        self.ui.run_steps(2);
    }

    fn drag_with(&mut self, button: PointerButton, from: Pos2, to: Pos2) {
        self.button(from, button, true);
        for step in 1..=4u8 {
            self.ui.event(Input::PointerMoved(from.lerp(to, f32::from(step) / 4.0)));
            self.ui.step();
        }
        self.button(to, button, false);
        self.ui.step();
        assert!(self.host.open.lock().is_empty(), "a gesture was left open");
    }

    fn drag(&mut self, name: &str, by: Vec2) {
        let from = self.find(name).center();
        self.drag_with(PointerButton::Primary, from, from + by);
    }

    /// Answers the open dialog, or one for loading, with `path`.
    fn choose(&mut self, path: &Path, job: impl Fn(PathBuf) -> Job + Send + 'static) {
        self.ui.state_mut().dialog = Some(Dialog::save("", job));
        self.answer(std::future::ready(Some(path.to_owned().into())));
        self.ui.step();
        self.finish_jobs();
    }

    /// Stands in for the system's dialog.
    fn answer(&mut self, answer: impl Future<Output = Option<rfd::FileHandle>> + Send + 'static) {
        self.ui.state_mut().dialog.as_mut().unwrap().await_answer(Box::pin(answer));
    }

    /// Replaces the text of a field, or of a knob's value.
    fn type_in(&mut self, field: &str, text: &str) {
        self.click(field);
        self.ui.key_press_modifiers(Modifiers::COMMAND, egui::Key::A);
        self.ui.key_press(egui::Key::Backspace);
        self.ui.event(Input::Text(text.to_owned()));
        self.ui.key_press(egui::Key::Enter);
        self.ui.run_steps(3);
    }

    fn finish_jobs(&mut self) {
        while self.session.contents.lock().busy.is_some() {
            std::thread::sleep(Duration::from_millis(2));
        }
        self.ui.run_steps(2);
    }

    fn load(&mut self, name: &str, sound: Vec<f32>, rate: f64) -> PathBuf {
        let path = self.folder.path().join(name);
        Audio { rate, channels: vec![sound] }.save(&path, Depth::Float).unwrap();
        self.choose(&path, Job::Load);
        path
    }
}
