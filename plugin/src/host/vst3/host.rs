//! Tells a VST3 host about parameter edits, latency changes and changes to the project. VST3
//! expects these calls on the host's UI thread, so they are queued and delivered there if possible.
//!
//! On Linux that thread is reached through the host's run loop, and elsewhere through the
//! framework. If the host offers no way to it, the calls are made from the editor's thread, or else
//! from the worker.

use super::lanes::ParameterIds;
use super::run_loop::{Listener, Waker};
use crate::audio::TimedEvent;
use crate::editor::IS_X11;
use crate::host::outbox::Outbox;
use crate::host::plugin::Detour;
use crate::session::Session;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::{Linux::IRunLoop, Vst::*, kResultOk};
use parking_lot::Mutex;
use rtrb::Consumer;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

enum Gesture {
    Begin,
    Move(f32),
    End,
}

/// The callback that an open editor needs to have run on the UI thread.
#[derive(Clone)]
pub(super) struct EditorTask(pub Rc<dyn Fn()>);

// SAFETY: The view sets it and takes it away on the UI thread, and only that thread runs it.
unsafe impl Send for EditorTask {}

pub struct Vst3Host {
    pub(super) session: Arc<Session>,
    pub(super) outbox: Arc<Outbox>,
    pub(super) ids: OnceLock<ParameterIds>,
    pub(super) handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    gestures: Mutex<VecDeque<(ParamID, Gesture)>>,
    pub(super) editor_task: Mutex<Option<EditorTask>>,
    /// The id of the UI thread: the one that created the instance, or the one that has since called
    /// it from a run loop.
    ui_thread: AtomicUsize,
    /// One for each run loop that the host has given.
    wakers: Mutex<Vec<Arc<Waker>>>,
    /// Whether a callback on the UI thread has been requested from the framework, and has not yet
    /// finished.
    is_task_requested: AtomicBool,
    /// Whether the host has called the plugin since a notification became pending. If not, it may
    /// have abandoned the instance and freed its handler, so the worker does not call it.
    pub(super) is_calling: AtomicBool,
}

impl Vst3Host {
    pub(super) fn new(session: Arc<Session>, outbox: Arc<Outbox>) -> Arc<Self> {
        let (ids, handler, gestures, editor_task, wakers, is_task_requested, is_calling) =
            Default::default();
        let ui_thread = thread_id::get().into();
        Arc::new(Self {
            session,
            outbox,
            ids,
            handler,
            gestures,
            editor_task,
            ui_thread,
            wakers,
            is_task_requested,
            is_calling,
        })
    }

    /// Does all the work that is waiting for the UI thread.
    fn serve(&self) {
        self.outbox.clear_editor_waiting();
        self.deliver();
        let task = self.editor_task.lock().clone();
        task.inspect(|task| task.0());
    }

    /// Requests a callback on the UI thread for the editor. Returns false if the host offers no way
    /// to get one.
    ///
    /// On Windows and macOS the editor already draws on that thread, but must not call the host
    /// while drawing. The host might handle window messages during the call, and so re-enter the
    /// drawing code, which crashes the window library.
    pub(super) fn call_back_editor(&self) -> bool {
        if !IS_X11 {
            self.outbox.mark_editor_waiting();
        }
        !IS_X11 || self.wake()
    }

    pub(super) fn is_on_ui_thread(&self) -> bool {
        self.ui_thread.load(SeqCst) == thread_id::get()
    }

    /// Sends the queued edits and notifications to the host. No lock is held during the calls,
    /// because the host may call back into the plugin from any of them.
    pub(super) fn deliver(&self) {
        self.is_calling.store(false, SeqCst);
        let Some(handler) = self.handler.lock().clone() else { return };
        // SAFETY: The module's contract.
        unsafe {
            while let Some((id, gesture)) = self.next_gesture() {
                match gesture {
                    Gesture::Begin => handler.beginEdit(id),
                    Gesture::Move(normalized) => handler.performEdit(id, normalized.into()),
                    Gesture::End => handler.endEdit(id),
                };
            }
            if self.outbox.take_latency_change() {
                handler.restartComponent(RestartFlags_::kLatencyChanged);
            }
            if self.outbox.take_project_change() {
                let marked = handler.cast::<IComponentHandler2>().map(|host| host.setDirty(1));
                if marked != Some(kResultOk) {
                    handler.restartComponent(RestartFlags_::kParamValuesChanged);
                }
            }
        }
    }

    fn next_gesture(&self) -> Option<(ParamID, Gesture)> {
        self.gestures.lock().pop_front()
    }

    /// Asks the host's run loops for a delivery. Returns false if it has none.
    fn wake(&self) -> bool {
        let wakers = self.wakers.lock();
        wakers.iter().for_each(|waker| waker.wake());
        !wakers.is_empty()
    }

    fn gesture(&self, param: ParamPtr, gesture: Gesture) {
        let known =
            self.session.params.setting_of(param).and_then(|setting| self.ids.get()?.of(setting));
        if let Some(id) = known.filter(|_| self.handler.lock().is_some()) {
            self.gestures.lock().push_back((id, gesture));
            if !self.call_back_editor() {
                self.deliver();
            }
        }
    }
}

/// Takes a VST3 host's events and notifications past the framework.
pub(super) struct Vst3Detour {
    pub host: Arc<Vst3Host>,
    pub events: Consumer<TimedEvent>,
}

impl Detour for Vst3Detour {
    fn next_event(&mut self) -> Option<TimedEvent> {
        self.events.pop().ok()
    }

    /// The framework's task is not used on Linux, where it would run on the framework's shared thread.
    fn connect(&self, request_ui_task: Box<dyn Fn() + Send>) {
        let host = self.host.clone();
        self.host.outbox.connect(move || {
            if IS_X11 {
                if !host.wake() && host.is_calling.swap(false, SeqCst) {
                    host.deliver();
                }
            } else if !host.is_task_requested.swap(true, SeqCst) {
                request_ui_task();
            }
        });
    }

    fn ui_task(&self) -> Box<dyn Fn() + Send> {
        let host = self.host.clone();
        Box::new(move || {
            host.serve();
            host.is_task_requested.store(false, SeqCst);
        })
    }
}

impl GuiContextInner for Vst3Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Vst3
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.gesture(param, Gesture::Begin);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.gesture(param, Gesture::Move(normalized));
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.gesture(param, Gesture::End);
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the editor reads parameters, and never whole states")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("the editor sets parameters, so that the host can record it")
    }

    fn request_restart(&self) {}
}

/// Serves a [`Vst3Host`] on a host's run loop, until it is dropped.
pub(super) struct RunLoopLink {
    host: Arc<Vst3Host>,
    listener: Listener,
}

impl RunLoopLink {
    pub fn start(host: &Arc<Vst3Host>, run_loop: ComPtr<IRunLoop>) -> Option<Self> {
        let own = host.clone();
        let listener = Listener::start(run_loop, move || {
            own.ui_thread.store(thread_id::get(), SeqCst);
            own.serve();
        })?;
        host.wakers.lock().push(listener.waker.clone());
        listener.waker.wake();
        Some(Self { host: host.clone(), listener })
    }
}

impl Drop for RunLoopLink {
    fn drop(&mut self) {
        self.host.wakers.lock().retain(|waker| !Arc::ptr_eq(waker, &self.listener.waker));
    }
}
