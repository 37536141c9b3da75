//! The audio thread's work: parameters and notes into the engine, and news out to the editor.

use crate::library::Worker;
use crate::midi_out::{MidiPort, Offer};
use crate::monitor::Publisher;
use crate::params::Parameters;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use untangle_engine::Event;

pub struct Processor {
    params: Arc<Parameters>,
    publisher: Publisher,
    worker: Worker,
    latency: usize,
    midi: MidiPort,
}

impl Processor {
    pub fn new(params: Arc<Parameters>, publisher: Publisher, worker: Worker) -> Self {
        Self { params, publisher, worker, latency: 0, midi: MidiPort::default() }
    }

    /// Not for the audio thread.
    pub fn activate(&mut self, channels: usize, rate: f64) {
        self.params.engine.activate(&self.params, channels, rate);
        self.reset();
    }

    pub fn reset(&mut self) {
        if let Some(mut running) = self.params.engine.borrow() {
            running.reset(&self.params);
            self.latency = running.engine.latency();
        }
        self.publisher.reset();
        self.midi.reset();
    }

    pub fn latency(&self) -> usize {
        self.latency
    }

    /// `events` come with their frames, in order. `watched` is whether the editor is open.
    pub fn process(
        &mut self,
        channels: &mut [&mut [f32]],
        stems: &mut [&mut [f32]],
        events: impl Iterator<Item = (usize, Event)>,
        watched: bool,
    ) {
        let (params, slot) = (&*self.params, &self.params.engine);
        params.edits.host_is_running();
        let Some(mut running) = slot.borrow() else {
            return channels.iter_mut().for_each(|channel| channel.fill(0.0));
        };
        running.send_changes(params);
        let frames = channels.first().map_or(0, |channel| channel.len());
        self.publisher.before(&mut running.engine, channels, watched);
        let (mut done, requests, rate) = (0, running.engine.requests(), running.rate);
        for (frame, event) in events {
            let frame = frame.clamp(done, frames);
            running.process(channels, stems, done..frame);
            running.send(event, params);
            done = frame;
        }
        running.process(channels, stems, done..frames);
        slot.note_take(&running);
        self.latency = running.engine.latency();
        if watched {
            self.publisher.after(&mut running.engine, channels, rate);
        }
        // A bounce has no deadline, and would outrun the worker.
        if slot.offline.load(SeqCst) && running.engine.requests() != requests {
            self.worker.await_round();
        }
    }

    /// Offers the host the MIDI of the block of `frames` that has just been processed.
    pub fn send_midi(&mut self, frames: usize, is_playing: bool, offer: Offer) {
        self.midi.begin_block(is_playing, offer);
        let Some(mut running) = self.params.engine.borrow() else { return };
        while let Some((ago, event)) = running.engine.take_midi() {
            self.midi.send(frames.saturating_sub(ago) as u32, event, offer);
        }
    }
}
