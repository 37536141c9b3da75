//! Runs the engine's four stages in real time, on blocks from a host.
//!
//! Control updates follow the engine's own clock, which counts ticks of about ⅔ ms, so the output
//! does not depend on the host's block size. The time between two regular updates is a step.

mod link;
mod slots;

pub use link::{Report, ToneLink};

use crate::control::event::Event;
use crate::control::part::{PARTS_PER_VOICE, Part, STEMS};
use crate::control::scale::KeyFinder;
use crate::control::settings::{Latency, MOST_VOICES};
use crate::control::status::Status;
use crate::control::{self, Activity, Control, LAYERS, SLOTS};
use crate::input::chords::{self, Verdict};
use crate::input::clip::Clip;
use crate::input::history::{HISTORY_SECONDS, History, RESTART_TICKS};
use crate::input::recorder::LONGEST_CAPTURE_SECONDS;
use crate::input::tape::{Tape, clean, copy_clean, is_silent};
use crate::input::tapes::TapeId;
use crate::output::mixer::Mixer;
use crate::output::pan;
use crate::shift::method::Method;
use crate::shift::router::Router;
use crate::tick::{HIGHEST_RATE, HOP_TICKS, STEP_TICKS, Tick};
use slots::Slots;
use std::ops::Range;
use untangle_core::render::{RUN, Run, Signal};

/// The lowest sample rate, in hertz.
const LOWEST_RATE: f64 = 1e3;

/// The interval, in ticks (11 ms), at which the input's pitch is sampled for key detection.
const COUNTING_TICKS: f64 = 16.0;

/// The most parts that are shifted by their partials at once: every key, the harmonies, and one that is
/// fading out.
const POLYPHONIC_PARTS: usize = MOST_VOICES + PARTS_PER_VOICE;

/// What an [`Engine`] is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An effect, which has an audio input.
    Effect,
    /// An instrument, which has no audio input, and so no latency, no live sound and no capture.
    Instrument,
}

/// The real-time engine. Only `new` allocates, and no other method blocks or panics.
#[derive(Debug)]
pub struct Engine {
    tick: Tick,
    /// How many of the host's channels hold input. An instrument has none.
    inputs: usize,
    /// The frames of delay for each choice of Latency.
    delays: [i64; 3],
    /// A short delay line of the input, for the dry path and for capture. The number of frames
    /// written to it is the engine's clock.
    input: Tape,
    history: History,
    tones: Slots,
    control: Control,
    shift: Router,
    mixer: Mixer,
    runs: Vec<Run>,
    /// The frames since the last control update.
    elapsed: usize,
    /// The frames until the next regular control update.
    to_step: usize,
    needs_update: bool,
    /// Whether MIDI Out has yet to hear of the newest mark. It does so with the next frame, which in short
    /// blocks keeps its work apart from the tracker's.
    has_notes_to_find: bool,
}

impl Engine {
    /// How far the playback position can fall behind the live input.
    pub const HISTORY_SECONDS: f64 = HISTORY_SECONDS;

    /// How far back Position reaches in live sound.
    pub const POSITION_SECONDS: f64 = control::POSITION_SECONDS;

    /// The number of stems: the lead's, and one for each harmony.
    pub const STEMS: usize = STEMS;

    /// The longest capture. The first capture reaches this length only if the [`ToneLink`] is
    /// polled while it records.
    pub const CAPTURE_SECONDS: f64 = LONGEST_CAPTURE_SECONDS;

    /// An engine at its default settings, and the link through which it is given tones.
    /// `rate` is held between 1 kHz and [`HIGHEST_RATE`].
    pub fn new(role: Role, channels: usize, rate: f64) -> (Self, ToneLink) {
        let channels = channels.max(1);
        let rate = if rate >= LOWEST_RATE { rate.min(HIGHEST_RATE) } else { LOWEST_RATE };
        let tick = Tick::audible(rate);
        let delays = std::array::from_fn(|choice| Latency::ALL[choice].frames(rate) as i64);
        let (inputs, delays, control) = match role {
            Role::Effect => (channels, delays, Control::for_effect(channels, rate)),
            Role::Instrument => (0, [0; 3], Control::for_instrument(channels, rate)),
        };
        let mut shift = Router::new(SLOTS);
        // A stored tone may be stereo, whatever the output is.
        shift.allow_partials(POLYPHONIC_PARTS, channels.max(2));
        let mut history = History::new(channels, rate, tick);
        history
            .clips
            .resize_with(if inputs > 0 { LAYERS } else { 0 }, || Clip::new(channels, rate, tick));
        let (tones, link) = Slots::new(&history, rate, inputs > 0);
        let engine = Self {
            tick,
            inputs,
            delays,
            input: Tape::delay_line(
                channels,
                delays[Latency::Bass as usize] as usize + tick.times(RESTART_TICKS) as usize,
                tick,
            ),
            history,
            tones,
            control,
            shift,
            mixer: Mixer::new(channels),
            runs: vec![[0.0; RUN]; channels],
            elapsed: 0,
            to_step: tick.frames(),
            needs_update: true,
            has_notes_to_find: false,
        };
        (engine, link)
    }

    /// Forgets all sound and all keys. The settings and the stored tone stay.
    pub fn reset(&mut self) {
        self.control.reset(self.input.end());
        self.input.clear();
        self.history.clear();
        self.tones.rewind();
        self.shift.forget();
        self.mixer.clear();
        (self.elapsed, self.to_step, self.needs_update) = (0, self.tick.frames(), true);
        self.has_notes_to_find = false;
    }

    /// The frames by which the output is late, at the present `Latency`.
    pub fn latency(&self) -> usize {
        self.delays[self.control.settings.latency as usize] as usize
    }

    /// Takes an event that belongs with the next frame of input.
    pub fn send(&mut self, event: Event) {
        self.needs_update |= self.control.send(event, self.input.end(), self.latency() as i64);
    }

    /// Replaces `frames` of each channel with the output. Missing channels count as silent.
    pub fn process(&mut self, channels: &mut [&mut [f32]], frames: Range<usize>) {
        self.process_with_stems(channels, &mut [], frames);
    }

    /// The same, but with Separate Outputs on, each voice goes to its stem and not to `channels`.
    /// `stems` has the channels of the lead's stem, and then those of each harmony's. Unless all of
    /// them are there, they are left alone, and every voice stays in `channels`.
    pub fn process_with_stems(
        &mut self,
        channels: &mut [&mut [f32]],
        stems: &mut [&mut [f32]],
        frames: Range<usize>,
    ) {
        let stems = stems.get_mut(..STEMS * self.runs.len()).unwrap_or_default();
        let lengths = channels.iter().map(|it| it.len()).chain(stems.iter().map(|it| it.len()));
        let end = lengths.fold(frames.end, usize::min);
        let mut at = frames.start;
        while at < end {
            let now = self.input.end();
            if std::mem::take(&mut self.has_notes_to_find) {
                let frames = [now, self.latency() as i64];
                self.control.send_notes(&self.history, self.tones.tuning.as_deref(), frames);
            }
            if self.control.apply_due(now, now) | std::mem::take(&mut self.needs_update) {
                self.update();
            }
            let to_event = self.control.next_due().map_or(RUN, |due| (due - now) as usize);
            let mut count = (end - at).min(self.to_step).min(to_event).min(RUN);
            if self.control.activity() == Activity::Silent {
                count = silent_frames(channels, at..at + count);
            }
            if count == 0 {
                // Wake the voices on the exact frame at which sound begins, so that the block size
                // makes no difference.
                (self.history.silent_from, self.needs_update) = (self.history.tape.end() + 1, true);
                continue;
            }
            self.run(channels, stems, at..at + count);
            at += count;
        }
    }

    /// Takes the next event of MIDI Out, with the number of frames that have been processed since the
    /// one that it belongs to, counting that one. Call it after processing, until it returns `None`.
    /// A [`reset`](Self::reset) ends any note without an event.
    pub fn take_midi(&mut self) -> Option<(usize, Event)> {
        self.control.sender.take(self.input.end())
    }

    /// Counts the times that the engine has left the [`ToneLink`] work that affects the sound. An
    /// offline render is repeatable if the link is polled whenever this rises.
    pub fn requests(&self) -> u64 {
        self.tones.requests
    }

    /// What is going on, for display.
    pub fn status(&self) -> Status {
        let tapes = self.tones.tapes(&self.history);
        let mut status =
            Status { captured: self.tones.captured_frames(), ..self.control.status(tapes) };
        // Each voice's lead comes before its harmonies, and the newest voice comes last.
        let is_lead = |part: &&Part| part.slot.is_multiple_of(PARTS_PER_VOICE);
        if let Some(part) = self.control.parts.iter().rfind(is_lead).or(self.control.parts.last()) {
            let tape = tapes.tape(part.source);
            let verdict = chords::judge(tape, part.path.judged_until(tape));
            status.is_chord = verdict == Verdict::Chord;
            if matches!(verdict, Verdict::Chord | Verdict::Unclear) {
                self.shift.report_partials(part, tape, self.control.rate, &mut status.partials);
            }
        }
        status
    }

    /// For the benchmark: how many parts the cylinder is playing, and how many the partials are.
    #[doc(hidden)]
    pub fn parts_by_path(&self) -> [usize; 2] {
        let paths = || self.control.parts.iter().map(|part| self.shift.paths(part));
        [0, 1].map(|path| paths().filter(|paths| paths[path]).count())
    }

    /// The pitches of the input over about the last minute of its notes, to guess its key from.
    pub fn sung(&self) -> &KeyFinder {
        &self.control.sung
    }

    /// Forgets those pitches, for a new song. A long pause does so too.
    pub fn forget_sung(&mut self) {
        self.control.sung = KeyFinder::forgetting();
    }

    /// Copies one channel of the live history from frame `first` on. Frames are numbered as in
    /// [`Status::heard`].
    pub fn copy_history(&self, channel: usize, first: i64, out: &mut [f32]) {
        self.history.tape.copy(channel.min(self.runs.len() - 1), first, out);
    }

    /// Runs a control update. This happens at each step and each event, and never merely because a
    /// block has begun.
    fn update(&mut self) {
        let (frames, delay) = (std::mem::take(&mut self.elapsed) as f64, self.latency() as i64);
        let Self { control, history, tones, input, .. } = self;
        let now = input.end();
        control.advance(frames, now, history);
        if control.take_new_settings() {
            history.analyser.finds_moments = control.settings.needs_moments();
            history.analyser.limits = control.note_limits();
            tones.set_limits(control.note_limits());
        }
        tones.keep(history, control.take_kept(history));
        let old_in_use = control.is_playing(TapeId::OldTone);
        if tones.update(control.settings.capture, input, now - delay, old_in_use) {
            control.change_tone();
            self.shift.change_tone();
        }
        if let Some((clip, frame)) = control.follow_layers(delay, history)
            && let Some(clip) = history.clips.get_mut(usize::from(clip))
        {
            clip.begin(frame);
        }
        history.follow(control.follow_freeze(delay, history), input, delay);

        let tapes = tones.tapes(history);
        control.aim(tapes, tones.tuning.as_deref(), now);
        // Steps end on odd ticks.
        let steps = (now / self.tick.frames() as i64 + 1) / STEP_TICKS as i64;
        self.shift.begin_update(frames, steps as u64);
        // Nothing has changed for so long that the mixer has come to rest too.
        if control.activity() == Activity::Steady {
            return control.parts.iter().for_each(|part| self.shift.keep_course(part));
        }
        control.parts.iter().for_each(|part| self.shift.steer(part, tapes.tape(part.source)));
        self.mixer.advance(frames);
        self.mixer.aim(&control.settings, self.tick.times(1.0), now == 0);
    }

    /// Processes `frames`, which must not cross the end of a step or be more than `RUN` long.
    fn run(&mut self, channels: &mut [&mut [f32]], stems: &mut [&mut [f32]], frames: Range<usize>) {
        let (count, is_silent) = (frames.len(), self.control.activity() == Activity::Silent);
        for (number, run) in self.runs.iter_mut().enumerate() {
            match channels.get(number).filter(|_| number < self.inputs && !is_silent) {
                Some(channel) => copy_clean(&channel[frames.clone()], run),
                None => run.fill(0.0),
            }
        }
        self.input.push(count, |channel| &self.runs[channel]);
        self.history.record(&self.runs, count);
        self.mixer.buses.sounding_mut().fill([0.0; RUN]);
        if !is_silent {
            self.render(count);
        }
        self.shift.work(count, |source| self.tones.tapes(&self.history).tape(source));
        self.mixer.buses.write(channels, stems, frames);
        if self.inputs > 0 {
            let now = self.input.end();
            self.history.catch_up(&self.input, count);
            self.history.analyse();
            self.history.fill_clips(count);
            self.tones.work(now - count as i64..now, &self.history);
        }

        self.elapsed += count;
        self.to_step -= count;
        if self.to_step == 0 {
            self.end_step();
        }
    }

    fn render(&mut self, frames: usize) {
        let tapes = self.tones.tapes(&self.history);
        for part in &self.control.parts {
            let tape = tapes.tape(part.source);
            let out = self.mixer.buses.of(part);
            pan::add_part(&mut self.shift, part, tape, out, self.elapsed, frames);
        }
        let first = self.input.end() - frames as i64;
        self.mixer.mix(self.elapsed, frames, |latency, gains, out| {
            self.input.add_to(out, 0, first - self.delays[latency as usize], gains)
        });
    }

    /// Passes on what the analysis has found, and schedules the next step. Steps end on odd ticks,
    /// which is when the tracker makes its estimates. At zero latency there is no lookahead and an
    /// attack must be noticed as early as possible, so every tick is then a step.
    fn end_step(&mut self) {
        let (now, is_listening) = (self.input.end(), self.inputs > 0);
        let is_even = (now / self.tick.frames() as i64) % 2 == 0;
        let ticks = if is_even || is_listening && self.latency() == 0 { 1.0 } else { STEP_TICKS };
        (self.to_step, self.needs_update) = (self.tick.times(ticks) as usize, true);
        if is_listening {
            self.history.finish_clips();
            self.has_notes_to_find = self.control.sender.is_needed(&self.control.settings)
                && (now / self.tick.frames() as i64) % HOP_TICKS as i64 == 1;
            let interval = self.tick.times(COUNTING_TICKS) as i64;
            if now % interval < self.to_step as i64 {
                self.control.count_pitch(&self.history, interval);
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
