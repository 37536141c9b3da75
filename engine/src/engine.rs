//! The whole effect: input and events in, sound out.

use crate::automation::Automation;
use crate::economy::{Economy, Effort};
use crate::event::Event;
use crate::history::{self, History};
use crate::mixer::Mixer;
use crate::player;
use crate::scale::KeyFinder;
use crate::schedule::Schedule;
use crate::settings::{Latency, Setting, Settings};
use crate::status::Status;
use crate::steer::{self, Context, LiveShape, TapeId, Voices};
use crate::tape::{Tape, clean, is_silent};
use crate::tick::{HIGHEST_RATE, STEP_TICKS, Tick};
use crate::tone::{self, Slots, ToneLink};
use std::ops::Range;
use untangle_core::Hertz;
use untangle_core::render::{RUN, Run};

/// The lowest sample rate, in hertz.
const LOWEST_RATE: f64 = 1e3;

/// The input's pitch is counted towards its key once in this many ticks, if its mean power is over
/// this: −60 dB, which leaves out hum.
const COUNTING_TICKS: f64 = 16.0;
const FAINTEST_NOTE: f32 = 1e-6;

/// What an [`Engine`] is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It has an input.
    Effect,
    /// It has none, and so no latency, no live sound and no capture.
    Instrument,
}

/// Untangle's sound. It allocates only when built, and no method but `new` blocks or panics.
#[derive(Debug)]
pub struct Engine {
    role: Role,
    rate: f64,
    tick: Tick,
    settings: Settings,
    schedule: Schedule,
    automation: Automation,
    /// The last moments of the input, for the dry path and for capture. Its end is the clock.
    input: Tape,
    history: History,
    live_shape: LiveShape,
    tones: Slots,
    voices: Voices,
    mixer: Mixer,
    /// What has been sung. It outlasts a reset, which every start of the transport is.
    sung: KeyFinder,
    runs: Vec<Run>,
    /// The frames since the last control update, and until the next one that the clock calls for.
    elapsed: usize,
    to_step: usize,
    needs_update: bool,
    economy: Economy,
}

impl Engine {
    /// How far back the live shape can go.
    pub const HISTORY_SECONDS: f64 = history::SECONDS;

    /// How far back Position reaches in live sound.
    pub const POSITION_SECONDS: f64 = steer::POSITION_SECONDS;

    /// The longest capture. The first one needs its [`ToneLink`] polled to last this long.
    pub const CAPTURE_SECONDS: f64 = tone::LONGEST_CAPTURE_SECONDS;

    /// An engine at its default settings, and the link through which it is given tones.
    /// `rate` is held between 1 kHz and [`HIGHEST_RATE`].
    pub fn new(role: Role, channels: usize, rate: f64) -> (Self, ToneLink) {
        player::prepare();
        let channels = channels.max(1);
        let rate = if rate >= LOWEST_RATE { rate.min(HIGHEST_RATE) } else { LOWEST_RATE };
        let tick = Tick::audible(rate);
        let (tones, link) = Slots::new(channels, rate, tick, role == Role::Effect);
        let mixer = Mixer::new(if role == Role::Effect { rate } else { 0.0 });
        let mut history = History::new(channels, rate, tick);
        history.analyser.finds_moments = Settings::default().needs_moments();
        let engine = Self {
            role,
            rate,
            tick,
            settings: Settings::default(),
            schedule: Schedule::new(),
            automation: Automation::new(),
            input: Tape::delay_line(channels, mixer.delays[Latency::Bass as usize] as usize, tick),
            history,
            live_shape: LiveShape::new(rate),
            tones,
            voices: Voices::new(role == Role::Instrument),
            mixer,
            sung: KeyFinder::forgetting(),
            runs: vec![[0.0; RUN]; channels],
            elapsed: 0,
            to_step: tick.frames(),
            needs_update: true,
            economy: Economy::default(),
        };
        (engine, link)
    }

    /// Forgets all sound and all keys. The settings and the stored tone stay.
    pub fn reset(&mut self) {
        while let Some(event) = self.schedule.take_due(i64::MAX) {
            self.apply(event);
        }
        self.follow_automation(i64::MAX);
        self.input.clear();
        self.history.clear();
        self.live_shape = LiveShape::new(self.rate);
        self.tones.rewind();
        self.voices.clear();
        self.economy = Economy::default();
        (self.elapsed, self.to_step, self.needs_update) = (0, self.tick.frames(), true);
    }

    /// The frames by which the output is late, at the present `Latency`.
    pub fn latency(&self) -> usize {
        self.mixer.delays[self.settings.latency as usize] as usize
    }

    /// Takes an event that belongs with the next frame of input.
    pub fn send(&mut self, event: Event) {
        let now = self.input.end();
        let at_once =
            matches!(event, Event::Set(setting, _) if now == 0 || setting == Setting::Latency);
        let due = if at_once {
            Some(event)
        } else {
            self.schedule.add(now + self.latency() as i64, event)
        };
        if let Some(event) = due {
            self.apply(event);
        }
    }

    /// Replaces `frames` of each channel with the output. Missing channels count as silent.
    pub fn process(&mut self, channels: &mut [&mut [f32]], frames: Range<usize>) {
        let end = channels.iter().map(|channel| channel.len()).fold(frames.end, usize::min);
        let mut at = frames.start;
        while at < end {
            while let Some(event) = self.schedule.take_due(self.input.end()) {
                self.apply(event);
            }
            if std::mem::take(&mut self.needs_update) {
                self.update();
            }
            let to_event =
                self.schedule.next_due().map_or(RUN, |due| (due - self.input.end()) as usize);
            let mut count = (end - at).min(self.to_step).min(to_event).min(RUN);
            if self.is_resting() {
                count = silent_frames(channels, at..at + count);
            }
            if count == 0 {
                // The voices wake on the very frame, so the length of a block makes no difference.
                (self.history.silent_from, self.needs_update) = (self.history.tape.end() + 1, true);
                continue;
            }
            self.run(channels, at..at + count);
            at += count;
        }
    }

    /// How often the [`ToneLink`] has been left work that the sound depends on. An offline render
    /// is repeatable if the link is polled whenever this rises.
    pub fn requests(&self) -> u64 {
        self.tones.requests
    }

    /// What is going on, for display.
    pub fn status(&self) -> Status {
        let mut status = Status {
            heard: self.history.tape.end(),
            lag: self.live_shape.behind(),
            scrubbed: self.live_shape.position.value,
            captured: self.tones.captured_frames(),
            mark: Some(self.history.tape.track.newest()),
            ..Status::default()
        };
        self.voices.report(&context!(self), &mut status);
        status
    }

    /// The pitches of the input over about the last minute of its notes, to guess its key from.
    pub fn sung(&self) -> &KeyFinder {
        &self.sung
    }

    /// Copies one channel of the live history from frame `first`, which [`Status::heard`] counts.
    pub fn copy_history(&self, channel: usize, first: i64, out: &mut [f32]) {
        self.history.tape.copy(channel.min(self.runs.len() - 1), first, out);
    }

    /// With no latency to hide in, an attack must be noticed as soon as can be. Otherwise steps end
    /// on odd ticks, which is when marks are made.
    fn step(&self) -> usize {
        let hurried = self.role == Role::Effect && self.latency() == 0;
        let is_even = (self.input.end() / self.tick.frames() as i64) % 2 == 0;
        self.tick.times(if hurried || is_even { 1.0 } else { STEP_TICKS }) as usize
    }

    fn count_pitch(&mut self) {
        let (tape, interval) = (&self.history.tape, self.tick.times(COUNTING_TICKS) as i64);
        if self.input.end() % interval >= self.to_step as i64 || self.history.stopped {
            return;
        }
        let mark = tape.track.newest();
        if mark.is_pitched() && tape.power(tape.end() - RUN as i64, RUN) > FAINTEST_NOTE {
            self.sung.add(
                Hertz(self.rate / f64::from(mark.period)),
                (interval as f64 / self.rate) as f32,
            );
        }
    }

    fn apply(&mut self, event: Event) {
        match event {
            Event::Set(setting, plain) => {
                self.automation.jump(setting, plain);
                if self.settings.set(setting, plain) {
                    self.history.analyser.finds_moments = self.settings.needs_moments();
                    self.voices.follow(setting, &self.settings)
                }
            }
            Event::Ramp(setting, plain, frames) => {
                self.automation.start(setting, plain, self.input.end(), frames)
            }
            Event::NoteOn(..) => self.live_shape.key_pressed(&self.settings),
            _ => {}
        }
        self.voices.handle(event);
        self.needs_update = true;
    }

    fn follow_automation(&mut self, now: i64) {
        self.automation.follow(now, |setting, plain| {
            if self.settings.set(setting, plain) {
                self.history.analyser.finds_moments = self.settings.needs_moments();
                self.voices.follow(setting, &self.settings);
                self.voices.unsettled = true;
            }
        });
    }

    /// Control work. It happens at each step and each event, never at a block's boundary.
    fn update(&mut self) {
        self.follow_automation(self.input.end());
        let (frames, delay) = (std::mem::take(&mut self.elapsed) as f64, self.latency() as i64);
        self.live_shape.advance(frames, &self.history);
        self.economy.advance(frames, &mut self.voices);
        self.mixer.advance(frames);

        let (heard, old_in_use) =
            (self.input.end() - delay, self.voices.are_playing(TapeId::OldTone));
        if self.tones.update(self.settings.capture, &self.input, heard, old_in_use) {
            self.voices.change_tone();
        }
        self.live_shape.aim(&self.settings, delay, &mut self.history, &self.input);
        match self.role {
            Role::Effect => self.economy.steer(&mut self.voices, &context!(self)),
            Role::Instrument => self.voices.steer(&context!(self)),
        }
        self.mixer.aim(&self.settings, self.tick.times(1.0), self.input.end() == 0);
    }

    fn is_resting(&self) -> bool {
        self.economy.effort == Effort::Rest
    }

    fn run(&mut self, channels: &mut [&mut [f32]], frames: Range<usize>) {
        let (count, is_heard) = (frames.len(), self.role == Role::Effect && !self.is_resting());
        for (number, run) in self.runs.iter_mut().enumerate() {
            match channels.get(number).filter(|_| is_heard) {
                Some(channel) => run
                    .iter_mut()
                    .zip(&channel[frames.clone()])
                    .for_each(|(out, x)| *out = clean(*x)),
                None => run.fill(0.0),
            }
        }
        self.input.push(count, |channel| &self.runs[channel]);
        self.history.record(&self.runs, count);

        if !self.is_resting() {
            self.runs.fill([0.0; RUN]);
            self.voices.render(&context!(self), &mut self.runs, count);
            self.mixer.mix(&self.input, &mut self.runs, self.elapsed, count);
        }
        for (channel, run) in channels.iter_mut().zip(&self.runs) {
            channel[frames.clone()].copy_from_slice(&run[..count]);
        }

        self.elapsed += count;
        self.to_step -= count;
        if self.to_step == 0 {
            (self.to_step, self.needs_update) = (self.step(), true);
            if self.role == Role::Effect {
                self.history.analyse();
                self.count_pitch();
            }
        }
    }
}

/// How many of `frames` come before the first sound.
fn silent_frames(channels: &[&mut [f32]], frames: Range<usize>) -> usize {
    let runs =
        channels.iter().map(|channel| &channel[frames.clone()]).filter(|run| !is_silent(run));
    let firsts = runs.filter_map(|run| run.iter().position(|&sample| clean(sample) != 0.0));
    firsts.min().unwrap_or(frames.len())
}

/// Borrows field by field, which leaves the voices free to be changed.
macro_rules! context {
    ($engine:ident) => {
        Context {
            settings: &$engine.settings,
            rate: $engine.rate,
            tick: $engine.tick.times(1.0),
            history: &$engine.history,
            live_shape: &$engine.live_shape,
            tones: &$engine.tones,
            is_fresh: $engine.input.end() == 0,
            is_stereo: $engine.runs.len() == 2,
        }
    };
}
use context;
