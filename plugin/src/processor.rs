//! The audio thread's work: parameters and notes into the engine, and news out to the editor.

use crate::library::Worker;
use crate::monitor::Publisher;
use crate::params::Parameters;
use std::sync::Arc;
use untangle_engine::{Engine, Event, Setting};

pub struct Processor {
    params: Arc<Parameters>,
    /// The engine, once the host has told its channels and its rate.
    active: Option<Active>,
    publisher: Publisher,
    worker: Worker,
    offline: bool,
}

struct Active {
    engine: Engine,
    format: (usize, f64),
    /// The value of each setting that the engine has been sent.
    sent: [f32; Setting::ALL.len()],
}

impl Processor {
    pub fn new(params: Arc<Parameters>, publisher: Publisher, worker: Worker) -> Self {
        Self { params, active: None, publisher, worker, offline: false }
    }

    /// Not for the audio thread. An engine that already fits is kept, with any capture under way.
    pub fn activate(&mut self, channels: usize, rate: f64, offline: bool) {
        self.offline = offline;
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
        active.send_changes(&self.params);
        let engine = &mut active.engine;
        let frames = channels.first().map_or(0, |channel| channel.len());
        self.publisher.before(engine, channels, watched);
        let (mut done, requests) = (0, engine.requests());
        for (frame, event) in events {
            let frame = frame.clamp(done, frames);
            engine.process(channels, done..frame);
            engine.send(event);
            done = frame;
        }
        engine.process(channels, done..frames);
        if watched {
            self.publisher.after(engine, channels, active.format.1);
        }
        // A bounce has no deadline, and would outrun the worker.
        if self.offline && engine.requests() != requests {
            self.worker.await_round();
        }
    }
}

impl Active {
    fn send_changes(&mut self, params: &Parameters) {
        for (&setting, sent) in Setting::ALL.iter().zip(&mut self.sent) {
            let value = params.value_to_play(setting);
            if std::mem::replace(sent, value) != value {
                self.engine.send(Event::Set(setting, value));
            }
        }
    }
}
