//! The audio thread's work: parameters and notes into the engine, and news out to the editor.

use crate::library::Worker;
use crate::monitor::Publisher;
use crate::params::Parameters;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use untangle_engine::{Engine, Event, Setting};

pub struct Processor {
    params: Arc<Parameters>,
    /// The engine, once the host has told its channels and its rate.
    active: Option<Active>,
    publisher: Publisher,
    worker: Worker,
    /// Whether this is a bounce. The host may change it between any two blocks.
    pub offline: Arc<AtomicBool>,
}

struct Active {
    engine: Engine,
    format: (usize, f64),
    /// The value of each setting that the engine has been sent.
    sent: [f32; Setting::ALL.len()],
}

impl Processor {
    pub fn new(params: Arc<Parameters>, publisher: Publisher, worker: Worker) -> Self {
        Self { params, active: None, publisher, worker, offline: Arc::default() }
    }

    /// Not for the audio thread. An engine that already fits is kept, with any capture under way.
    pub fn activate(&mut self, channels: usize, rate: f64) {
        if self.active.as_ref().is_none_or(|active| active.format != (channels, rate)) {
            let (engine, link) = Engine::new(self.params.role, channels, rate);
            self.params.library.attach(link);
            self.active = Some(Active {
                engine,
                format: (channels, rate),
                sent: [f32::NAN; Setting::ALL.len()],
            });
        }
        self.reset();
    }

    pub fn reset(&mut self) {
        if let Some(active) = &mut self.active {
            active.engine.reset();
            active.send_changes(&self.params);
        }
        self.publisher.reset();
    }

    pub fn latency(&self) -> usize {
        self.active.as_ref().map_or(0, |active| active.engine.latency())
    }

    /// `events` come with their frames, in order. `watched` is whether the editor is open.
    pub fn process(
        &mut self,
        channels: &mut [&mut [f32]],
        events: impl Iterator<Item = (usize, Event)>,
        watched: bool,
    ) {
        let Some(active) = &mut self.active else { return };
        self.params.edits.host_is_running();
        active.send_changes(&self.params);
        let frames = channels.first().map_or(0, |channel| channel.len());
        self.publisher.before(&mut active.engine, channels, watched);
        let (mut done, requests) = (0, active.engine.requests());
        for (frame, event) in events {
            let frame = frame.clamp(done, frames);
            active.engine.process(channels, done..frame);
            active.send(event, &self.params);
            done = frame;
        }
        let engine = &mut active.engine;
        engine.process(channels, done..frames);
        if watched {
            self.publisher.after(engine, channels, active.format.1);
        }
        // A bounce has no deadline, and would outrun the worker.
        if self.offline.load(SeqCst) && engine.requests() != requests {
            self.worker.await_round();
        }
    }
}

impl Active {
    fn send_changes(&mut self, params: &Parameters) {
        for &setting in Setting::ALL {
            self.set(setting, params.value(setting), params);
        }
    }

    fn send(&mut self, event: Event, params: &Parameters) {
        match event {
            Event::Set(setting, plain) => self.set(setting, plain, params),
            _ => self.engine.send(event),
        }
    }

    fn set(&mut self, setting: Setting, plain: f32, params: &Parameters) {
        let plain = params.to_play(setting, plain);
        if std::mem::replace(&mut self.sent[setting as usize], plain) != plain {
            self.engine.send(Event::Set(setting, plain));
        }
    }
}
