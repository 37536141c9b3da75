//! The engine of an activated plugin.
//!
//! It belongs to the audio thread, with one exception. A take is recorded inside the engine, and
//! ends only when the engine plays on. If the host has stopped sending blocks, another thread
//! borrows the engine and plays it silence, so that the take can still be saved.

use crate::params::Parameters;
use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use untangle_engine::{Engine, Event, Pedal, Setting};
use untangle_files::Audio;

/// A take has left the engine this many seconds after Capture was turned off. That covers the
/// longest latency, any work on it that is left (0.25 s), and the fade of the tone that it replaces.
const HANDOVER_SECONDS: f64 = 0.35;

pub struct Running {
    pub engine: Engine,
    pub channels: usize,
    pub rate: f64,
    /// The value of each setting that the engine has been sent.
    sent: [f32; Setting::ALL.len()],
    /// The same for each setting's pedal, and the edition of the board that they were read from.
    pedals: [Option<Pedal>; Setting::ALL.len()],
    edition: Option<u64>,
    /// The frames that must still be played before the last take is sure to have left the engine.
    frames_to_handover: usize,
}

impl Running {
    fn new(params: &Parameters, channels: usize, rate: f64) -> Self {
        let (engine, link) = Engine::new(params.role, channels, rate);
        params.library.attach(link);
        Self {
            engine,
            channels,
            rate,
            sent: [f32::NAN; _],
            pedals: [None; _],
            edition: None,
            frames_to_handover: 0,
        }
    }

    /// Sends the engine every parameter that has changed since it last heard.
    pub fn send_changes(&mut self, params: &Parameters) {
        let (board, edition) = (&params.library.board, Some(params.library.board.edition()));
        if std::mem::replace(&mut self.edition, edition) != edition {
            for &setting in Setting::ALL {
                let (pedal, index) = (board.pedal(setting), setting as usize);
                let is_new = std::mem::replace(&mut self.pedals[index], pedal) != pedal;
                if is_new {
                    self.engine.send(Event::Map(setting, pedal));
                }
                if is_new | (board.take_reclaimed(setting) && pedal.is_some()) {
                    self.sent[index] = f32::NAN;
                }
            }
        }
        for &setting in Setting::ALL {
            self.send(Event::Set(setting, params.value(setting)), params);
        }
    }

    /// Resets the engine. What pedals have done is undone, so that each bounce starts alike.
    pub fn reset(&mut self, params: &Parameters) {
        self.engine.reset();
        for (sent, _) in self.sent.iter_mut().zip(&self.pedals).filter(|(_, it)| it.is_some()) {
            *sent = f32::NAN;
        }
        self.send_changes(params);
    }

    /// Leaves out an event that would give a setting the value that it already has.
    pub fn send(&mut self, mut event: Event, params: &Parameters) {
        if let Event::Set(setting, plain) | Event::Ramp(setting, plain, _) = &mut event {
            *plain = params.to_play(*setting, *plain);
            if std::mem::replace(&mut self.sent[*setting as usize], *plain) == *plain {
                return;
            }
        }
        self.engine.send(event);
    }

    pub fn process(
        &mut self,
        channels: &mut [&mut [f32]],
        stems: &mut [&mut [f32]],
        frames: std::ops::Range<usize>,
    ) {
        self.frames_to_handover = match self.sent[Setting::Capture as usize] > 0.5 {
            true => (HANDOVER_SECONDS * self.rate) as usize,
            false => self.frames_to_handover.saturating_sub(frames.len()),
        };
        self.engine.process_with_stems(channels, stems, frames);
    }

    fn end_take(&mut self, params: &Parameters) {
        self.send(Event::Set(Setting::Capture, 0.0), params);
        self.process(&mut [], &mut [], 0..self.frames_to_handover);
    }

    /// Records `take` again, so that a capture goes on from where another engine left it.
    fn resume_take(&mut self, take: &Audio, params: &Parameters) {
        let mut sound = take.resampled(self.rate).channels;
        if let (1, [left, right]) = (self.channels, &mut sound[..]) {
            left.iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + *right));
        }
        sound.resize(self.channels, sound[0].clone());
        self.send_changes(params);
        // The recorder runs as far behind the input as the output does.
        let frames = sound[0].len() + self.engine.latency();
        sound.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        let mut channels: Vec<_> = sound.iter_mut().map(Vec::as_mut_slice).collect();
        let second = self.rate as usize;
        for first in (0..frames).step_by(second) {
            self.process(&mut channels, &mut [], first..frames.min(first + second));
            params.library.serve();
        }
    }
}

#[derive(Default)]
pub struct EngineSlot {
    /// `None` until the host has told its channels and its rate.
    running: Mutex<Option<Running>>,
    holds_take: AtomicBool,
    /// Whether this is a bounce. The host may change it between any two blocks.
    pub offline: AtomicBool,
}

impl EngineSlot {
    /// Not for the audio thread. An engine that already fits is kept. Otherwise a capture that is
    /// under way moves to the new one.
    pub fn activate(&self, params: &Parameters, channels: usize, rate: f64) {
        let mut slot = self.running.lock();
        if slot.as_ref().is_some_and(|old| (old.channels, old.rate) == (channels, rate)) {
            return;
        }
        params.library.serve();
        let earlier = params.library.tone();
        slot.iter_mut().for_each(|old| old.end_take(params));
        let running = slot.insert(Running::new(params, channels, rate));
        let take = params.library.tone();
        if params.value(Setting::Capture) > 0.5 && !Arc::ptr_eq(&take, &earlier) {
            running.resume_take(&Audio::of(&take.sound.tone), params);
        }
        self.note_take(running);
    }

    /// Never waits. It gives `None` before activation, and while another thread ends a take.
    pub fn borrow(&self) -> Option<MappedMutexGuard<'_, Running>> {
        MutexGuard::try_map(self.running.try_lock()?, Option::as_mut).ok()
    }

    /// Call it after playing, so that other threads know whether a take is still in the engine.
    pub fn note_take(&self, running: &Running) {
        self.holds_take.store(running.frames_to_handover > 0, SeqCst);
    }

    pub fn holds_take(&self) -> bool {
        self.holds_take.load(SeqCst)
    }

    /// Ends a take that the host has left in the engine: Capture is off, but no blocks are coming.
    pub fn end_stranded_take(&self, params: &Parameters) {
        let is_off = params.value(Setting::Capture) < 0.5;
        if self.holds_take()
            && is_off
            && params.edits.is_host_stalled()
            && let Some(mut running) = self.borrow()
        {
            running.end_take(params);
            self.note_take(&running);
        }
    }
}
