//! Plays blocks through the engine: parameters, commands and events go in, and news goes out to the editor.

use super::block::{Block, TimedEvent};
use super::midi_out::{MidiPort, Offer};
use super::monitor::Publisher;
use crate::session::{Command, Commands, Session};
use crate::worker::Worker;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use untangle_engine::{Address, Controllers, Engine, Event, Pedal, Setting};

/// In a bounce, the worker is given the chance to catch up after at most this many frames.
const BOUNCE_FRAMES: usize = 4096;

/// The velocity of the editor's keys.
const OWN_VELOCITY: f32 = 0.8;

pub struct Processor {
    /// `None` until the host has told its channels and its rate.
    running: Option<Running>,
    session: Arc<Session>,
    worker: Worker,
    publisher: Publisher,
    midi: MidiPort,
}

/// An engine, its connections to the session, and what it has been sent.
struct Running {
    engine: Engine,
    channels: usize,
    rate: f64,
    commands: Commands,
    controllers: triple_buffer::Input<Controllers>,
    values: [f32; Setting::ALL.len()],
    pedals: [Option<Pedal>; Setting::ALL.len()],
    /// The editor's keys that are down, and those of them that the engine has. Each has a bit.
    keys_down: u128,
    keys_sent: u128,
}

impl Processor {
    pub fn new(session: Arc<Session>, publisher: Publisher, worker: Worker) -> Self {
        Self { running: None, session, worker, publisher, midi: MidiPort::default() }
    }

    /// Not for the audio thread. An engine that already fits is kept.
    pub fn activate(&mut self, channels: usize, rate: f64) {
        if self.running.as_ref().is_none_or(|old| (old.channels, old.rate) != (channels, rate)) {
            // The old engine must hand over all of a sound that it has only just frozen.
            self.reset();
            let (engine, link) = Engine::new(self.session.params.role, channels, rate);
            let (controllers, controllers_out) =
                triple_buffer::triple_buffer(&Controllers::default());
            self.running = Some(Running {
                engine,
                channels,
                rate,
                commands: self.session.attach(link, controllers_out),
                controllers,
                values: [f32::NAN; _],
                pedals: [None; _],
                keys_down: 0,
                keys_sent: 0,
            });
        }
        // A take that has just ended must be the tone before the first block.
        self.session.serve(false);
        self.reset();
    }

    pub fn reset(&mut self) {
        if let Some(running) = &mut self.running {
            running.engine.reset();
            running.keys_sent = 0;
            running.catch_up(&self.session, &mut self.publisher);
            running.report_controllers();
        }
        self.publisher.reset();
        self.midi.reset();
    }

    pub fn latency(&self) -> usize {
        self.running.as_ref().map_or(0, |running| running.engine.latency())
    }

    pub fn process(&mut self, block: Block<impl Iterator<Item = TimedEvent>>) {
        let Block { channels, sidechain, events, transport, is_watched } = block;
        let Self { session, worker, publisher, .. } = self;
        session.params.edits.host_is_running();
        let Some(running) = &mut self.running else {
            return channels.iter_mut().for_each(|channel| channel.fill(0.0));
        };
        // A bounce has no deadline. It waits for the worker at fixed frames, so that it always sounds the same.
        let is_bounce = session.params.is_bounce.load(SeqCst);
        let was_crowded = running.commands.is_crowded();
        running.catch_up(session, publisher);
        if is_bounce && was_crowded {
            worker.await_round();
            running.catch_up(session, publisher);
        }
        running.play_own_keys(is_watched, publisher);
        transport
            .into_iter()
            .for_each(|transport| running.engine.send(Event::Transport(transport)));
        let (frames, main) =
            (channels.first().map_or(0, |it| it.len()), ..running.channels.min(channels.len()));
        self.midi.follow_song(transport.and_then(|it| it.seconds()), frames as f64 / running.rate);
        publisher.before(&channels[main], is_watched);

        let mut play = |running: &mut Running, frames: Range<usize>| {
            let step = if is_bounce { BOUNCE_FRAMES } else { usize::MAX };
            for first in frames.clone().step_by(step) {
                if is_bounce && running.engine.take_urgency() {
                    running.report_controllers();
                    worker.await_round();
                    running.take_commands(running.commands.waiting(), publisher);
                }
                running.engine.process_beside(
                    sidechain,
                    channels,
                    first..frames.end.min(first.saturating_add(step)),
                );
            }
        };
        let mut done = 0;
        for TimedEvent { frame, event } in events {
            let frame = frame.clamp(done, frames);
            play(running, done..frame);
            running.send(event, session);
            done = frame;
        }
        play(running, done..frames);
        running.report_controllers();
        if is_watched {
            publisher.after(&running.engine, &channels[main], running.rate);
        }
    }

    /// Offers the host the MIDI of the block of `frames` that has just been processed.
    pub fn send_midi(&mut self, frames: usize, is_playing: bool, offer: Offer) {
        self.midi.begin_block(is_playing, offer);
        while let Some(sent) = self.running.as_mut().and_then(|running| running.engine.take_midi())
        {
            self.midi.send(frames.saturating_sub(sent.ago) as u32, sent.event, offer);
        }
    }
}

impl Running {
    /// Sends the engine every parameter that has changed, and then the commands.
    fn catch_up(&mut self, session: &Session, publisher: &mut Publisher) {
        // The commands are counted first, so that none is taken before the parameters that it came with.
        let waiting = self.commands.waiting();
        for &setting in Setting::ALL {
            self.send(Event::Set(setting, session.params.value(setting)), session);
        }
        self.take_commands(waiting, publisher);
    }

    fn take_commands(&mut self, count: usize, publisher: &mut Publisher) {
        let Self { engine, commands, values, pedals, keys_down, .. } = self;
        for command in std::iter::from_fn(|| commands.take()).take(count) {
            match command {
                Command::Play(tone) => engine.play(tone),
                Command::Tune(tuning) => engine.tune(tuning),
                Command::Edit(edits) => engine.edit(edits),
                Command::Map(mappings) => {
                    for (&setting, sent) in Setting::ALL.iter().zip(&mut *pedals) {
                        let pedal = mappings.iter().find(|it| it.0 == setting).map(|it| it.1);
                        if std::mem::replace(sent, pedal) != pedal {
                            engine.send(Event::Map(setting, pedal));
                        }
                    }
                }
                Command::Restore(controllers) => engine.restore_controllers(&controllers),
                Command::Recall(frozen) => engine.recall(frozen),
                Command::StopToneAt(place) => engine.stop_tone_at(place),
                Command::Hold(keys) => *keys_down = keys,
                Command::ForgetKey(count) => {
                    engine.forget_sung();
                    publisher.key_resets = count;
                }
                Command::Reclaim(setting) => {
                    engine.send(Event::Set(setting, values[setting as usize]))
                }
            }
        }
    }

    /// Leaves out an event that would give a setting the value that it already has, since that would take the
    /// setting back from its pedal.
    fn send(&mut self, mut event: Event, session: &Session) {
        if let Event::Set(setting, plain) | Event::Ramp(setting, plain, _) = &mut event {
            *plain = session.params.to_play(*setting, *plain);
            if std::mem::replace(&mut self.values[*setting as usize], *plain) == *plain {
                return;
            }
        }
        self.engine.send(event);
    }

    /// Presses and releases the editor's keys. They are all released when it closes.
    fn play_own_keys(&mut self, is_watched: bool, publisher: &mut Publisher) {
        let keys = if is_watched { self.keys_down } else { 0 };
        let mut changed = keys ^ std::mem::replace(&mut self.keys_sent, keys);
        while changed != 0 {
            let key = changed.trailing_zeros() as u8;
            changed &= changed - 1;
            let (address, is_down) = (Address::new(0, key), keys >> key & 1 == 1);
            self.engine.send(if is_down {
                Event::NoteOn(address, OWN_VELOCITY)
            } else {
                Event::NoteOff(address)
            });
            publisher.own_presses += u64::from(is_down);
        }
    }

    fn report_controllers(&mut self) {
        self.engine.take_controllers().into_iter().for_each(|it| self.controllers.write(it));
    }
}
