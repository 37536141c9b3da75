//! Runs the engine's stages in real time, on blocks from a host.
//!
//! Control updates follow the engine's own clock, which counts ticks of about ⅔ ms, so the output
//! does not depend on the host's block size. The time between two regular updates is a step.

mod exporter;
mod link;
mod recorder;
mod stream;
#[cfg(test)]
mod tests;
mod tracer;

pub use exporter::FreezeNews;
pub use link::Link;
pub use recorder::TakeNews;
pub use tracer::Traced;

use crate::analysis::accompaniment::Accompaniment;
use crate::analysis::listener::{HISTORY_SECONDS, Listener};
use crate::analysis::notes::key_finder::KeyFinder;
use crate::analysis::notes::trace::SETTLING_HOPS;
use crate::analysis::spectrum::cache::Spectra;
use crate::control::context::Format;
use crate::control::edits::Edits;
use crate::control::events::event::Event;
use crate::control::freeze::{LAYERS, Pin};
use crate::control::idle::Activity;
use crate::control::inbox::Controllers;
use crate::control::midi_out::{NoteSender, Sent};
use crate::control::part::{PARTS_PER_VOICE, Part, STEMS};
use crate::control::playhead::live::POSITION_SECONDS;
use crate::control::status::Status;
use crate::control::{Control, Input, SLOTS};
use crate::output::mixer::Mixer;
use crate::output::pan;
use crate::scale::{Chord, Tuning};
use crate::settings::{ChordsFrom, MOST_VOICES};
use crate::shift::router::Router;
use crate::tape::{
    Clip, Frozen, Tape, TapeId, Tapes, Texture, Tone, copy_clean, first_sound, without_silence,
};
use crate::units::{Frames, HIGHEST_RATE, STEP_TICKS, Seconds, Tick, Ticks};
use exporter::Exporter;
use recorder::Recorder;
use std::ops::Range;
use std::sync::Arc;
use tracer::Tracer;
use untangle_core::render::{RUN, Run, Signal};

/// The lowest sample rate, in hertz.
const LOWEST_RATE: f64 = 1e3;

/// The interval (11 ms) at which the input's pitch is sampled for key detection.
const COUNTING_TICKS: Ticks = Ticks(16.0);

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

/// The sound that is kept beside the history.
#[derive(Debug)]
struct Store {
    clips: Vec<Clip>,
    tone: Option<Arc<Tone>>,
    /// The last tone, for as long as voices are fading out on it.
    old_tone: Option<Arc<Tone>>,
    /// The next tone, and the frame from which it is due.
    next_tone: Option<Arc<Tone>>,
    next_tone_due: i64,
}

impl Store {
    fn tapes<'a>(&'a self, input: &'a Tape) -> Tapes<'a> {
        Tapes {
            input,
            clips: &self.clips,
            tone: self.tone.as_deref(),
            old_tone: self.old_tone.as_deref(),
        }
    }
}

/// The real-time engine. Only `new` allocates, and no other method blocks or panics.
///
/// The engine drops each tone, tuning and set of edits that it has finished with. So that this frees nothing on the audio
/// thread, another thread must keep a reference to each, until that is the last one.
#[derive(Debug)]
pub struct Engine {
    format: Format,
    has_input: bool,
    store: Store,
    tuning: Option<Arc<Tuning>>,
    listener: Listener,
    sidechain: Accompaniment,
    spectra: Spectra,
    control: Control,
    shift: Router,
    mixer: Mixer,
    sender: NoteSender,
    recorder: Recorder,
    exporter: Exporter,
    tracer: Tracer,
    recalls: u64,
    /// One run of each channel of the input.
    runs: Vec<Run>,
    /// The frames since the last control update.
    elapsed: usize,
    /// The frames until the next regular control update.
    to_step: usize,
    needs_update: bool,
}

impl Engine {
    /// How far the playback position can fall behind the live input.
    pub const HISTORY: Seconds = HISTORY_SECONDS;

    /// How far back Position reaches in live sound.
    pub const POSITION_RANGE: Seconds = POSITION_SECONDS;

    /// The most by which Humanize makes a harmony late, at any sample rate.
    pub const HUMANIZE_DELAY: Seconds = Seconds(0.021);
    /// The number of stems: the lead's, and one for each harmony.
    pub const STEMS: usize = STEMS;

    /// An engine at its default settings, and the link through which its takes and frozen sounds come out.
    /// `rate` is held between 1 kHz and [`HIGHEST_RATE`].
    pub fn new(role: Role, channels: usize, rate: f64) -> (Self, Link) {
        let channels = channels.max(1);
        let rate = if rate >= LOWEST_RATE { rate.min(HIGHEST_RATE) } else { LOWEST_RATE };
        let format @ Format { tick, .. } =
            Format { rate, tick: Tick::audible(rate), is_stereo: channels == 2 };
        let (input, inputs, layers) = match role {
            Role::Effect => (Input::Live, channels, LAYERS),
            Role::Instrument => (Input::None, 0, 0),
        };
        let clips = (0..layers).map(|_| Clip::new(channels, rate, tick)).collect();
        let ((recorder, takes), (exporter, freezes)) =
            (Recorder::new(inputs, rate), Exporter::new(inputs, rate));
        let (tracer, traces) = Tracer::new();
        // A stored tone may be stereo, whatever the output is.
        let widest = channels.max(2);
        let engine = Self {
            format,
            has_input: role == Role::Effect,
            store: Store { clips, tone: None, old_tone: None, next_tone: None, next_tone_due: 0 },
            tuning: None,
            listener: Listener::new(channels, rate, tick),
            sidechain: Accompaniment::new(2, rate),
            spectra: Spectra::new(POLYPHONIC_PARTS, widest),
            control: Control::new(input, format),
            shift: Router::new(SLOTS, POLYPHONIC_PARTS, widest),
            mixer: Mixer::new(channels),
            sender: NoteSender::new(),
            recorder,
            exporter,
            tracer,
            recalls: 0,
            runs: vec![[0.0; RUN]; channels],
            elapsed: 0,
            to_step: tick.frames(),
            needs_update: true,
        };
        (engine, Link { rate, takes, freezes, traces })
    }

    /// Forgets the input, the keys and any momentary pedal. The settings, the stored tone, a frozen sound and
    /// a capture stay.
    pub fn reset(&mut self) {
        self.tracer.send(&mut self.listener, &self.control.timeline, 0);
        self.control.reset(self.now());
        self.store.clips.iter_mut().for_each(|clip| clip.finish_early(&self.listener.history));
        self.exporter.write(&self.store.clips);
        self.switch_capture();
        self.recorder.rewind();
        self.listener.clear();
        self.sidechain.clear();
        self.spectra.clear();
        self.mixer.clear();
        self.sender.clear();
        (self.store.next_tone_due, self.elapsed) = (0, 0);
        (self.to_step, self.needs_update) = (self.format.tick.frames(), true);
    }

    /// The frames by which the output is late, at the present `Latency`.
    pub fn latency(&self) -> usize {
        self.control.latency() as usize
    }

    /// Takes an event that belongs with the next frame of input.
    pub fn send(&mut self, event: Event) {
        if let (Event::Transport(transport), true) = (event, self.has_input) {
            self.tracer.follow(transport);
        }
        self.needs_update |= self.control.send(event, self.now());
        self.switch_capture();
    }

    /// Makes `tone` the stored tone, in time with the events that are sent with it. Voices that play the
    /// previous one fade out, and their keys start again.
    pub fn play(&mut self, tone: Arc<Tone>) {
        let wait = if self.now() == 0 { 0 } else { self.control.latency() };
        (self.store.next_tone, self.store.next_tone_due) = (Some(tone), self.now() + wait);
    }

    /// Sets or removes the tuning that is used when Scale is "Scala File".
    pub fn tune(&mut self, tuning: Option<Arc<Tuning>>) {
        self.tuning = tuning;
    }

    /// Replaces the edits of the song's notes. They act on the input while a [`Transport`](crate::Transport) gives the time.
    pub fn edit(&mut self, edits: Arc<Edits>) {
        self.control.edit(edits);
    }

    /// Gives the harmonies a `chord` in the sidechain's place.
    pub fn follow(&mut self, chord: Chord) {
        self.control.heard_chord = chord;
    }

    /// Makes Freeze hold a stored sound, or with `None` catch the next note. Switch Freeze on first.
    pub fn recall(&mut self, frozen: Option<Frozen>) {
        self.control.recall(frozen);
        self.exporter.forget();
        self.exporter.tell(self.control.holding(), &self.store.clips);
    }

    /// Moves the stored tone to a [`Controllers::tone_place`]. Switch Freeze on first.
    pub fn stop_tone_at(&mut self, place: f64) {
        self.control.stop_tone_at(place);
    }

    /// What MIDI controllers have set, if that may have changed since the last call.
    pub fn take_controllers(&mut self) -> Option<Controllers> {
        self.control.take_controllers()
    }

    /// Goes on as if MIDI controllers had set this. Send the settings and map the pedals first.
    pub fn restore_controllers(&mut self, controllers: &Controllers) {
        self.needs_update |= self.control.restore_controllers(controllers, self.now());
        self.switch_capture();
    }

    /// Whether the [`Link`] has had news since the last call, or is half full. An offline render is the same
    /// at any block size if it asks after each event and at least once a second, and waits for the worker.
    pub fn take_urgency(&mut self) -> bool {
        self.recorder.stream.take_urgency()
            | self.exporter.stream.take_urgency()
            | self.tracer.is_half_full()
    }

    /// Replaces `frames` of the main channels with the output. Missing ones count as silent.
    ///
    /// The main channels may be followed by those of the lead's stem, and then of each harmony's. If all of
    /// those are there and Separate Outputs is on, each voice goes to its stem and not to the main channels.
    pub fn process(&mut self, channels: &mut [&mut [f32]], frames: Range<usize>) {
        self.process_beside(None, channels, frames);
    }

    /// Does the same, and takes the chords from the same `frames` of a stereo `sidechain` if Chords From asks for that.
    pub fn process_beside(
        &mut self,
        sidechain: Option<[&[f32]; 2]>,
        channels: &mut [&mut [f32]],
        frames: Range<usize>,
    ) {
        let (main, stems) = channels.split_at_mut(self.runs.len().min(channels.len()));
        let stems = stems.get_mut(..STEMS * self.runs.len()).unwrap_or_default();
        let end = main.iter().chain(&*stems).map(|it| it.len()).fold(frames.end, usize::min);
        let mut at = frames.start;
        while at < end {
            let now = self.now();
            if self.control.apply_due(now, now) | std::mem::take(&mut self.needs_update) {
                self.update();
            }
            let to_event = self.control.next_due().map_or(RUN, |due| (due - now) as usize);
            let mut count = (end - at).min(self.to_step).min(to_event).min(RUN);
            if self.control.activity() == Activity::Silent {
                count = first_sound(main.iter().map(|it| &it[at..at + count])).unwrap_or(count);
            }
            if count == 0 {
                // Wake the voices on the exact frame at which sound begins, so that the block size
                // makes no difference.
                self.control.hear_sound_until(now + 1);
                self.needs_update = true;
                continue;
            }
            self.run(main, stems, at..at + count);
            if let Some([Some(left), Some(right)]) =
                sidechain.map(|it| it.map(|side| side.get(at..at + count)))
            {
                self.hear_chords([left, right]);
            }
            at += count;
        }
    }

    /// Takes the next event of MIDI Out. Call it after processing, until it returns `None`. A
    /// [`reset`](Self::reset) ends any note without an event.
    pub fn take_midi(&mut self) -> Option<Sent> {
        self.sender.take(self.now())
    }

    /// What is going on, for display.
    pub fn status(&self) -> Status {
        let (tapes, rate) = (self.store.tapes(&self.listener.history), self.format.rate);
        let (captured, recalls) = (self.recorder.progress(rate), self.recalls);
        let mut status = Status { captured, recalls, ..self.control.status(tapes) };
        // Each voice's lead comes before its harmonies, and the newest voice comes last.
        let is_lead = |part: &&Part| part.slot.is_multiple_of(PARTS_PER_VOICE);
        if let Some(part) = self.control.parts.iter().rfind(is_lead).or(self.control.parts.last()) {
            let tape = tapes.tape(part.source);
            let mark = part.path.judged_mark(tape);
            status.chord = mark.chord;
            if mark.texture == Texture::Chord {
                let strongest = self.shift.strongest(part, tape, rate, &self.spectra);
                status.partials.iter_mut().zip(strongest).for_each(|(slot, it)| *slot = Some(it));
            }
        }
        status
    }

    /// The pitches of the input over about the last minute of its notes, to guess its key from.
    pub fn sung(&self) -> &KeyFinder {
        &self.listener.sung
    }

    /// Forgets the pitches that were sung, for a new song. A long pause does so too.
    pub fn forget_sung(&mut self) {
        self.listener.sung = KeyFinder::forgetting();
    }

    /// Copies one channel of the live sound that is being played, from frame `first` on. Frames are numbered
    /// as in [`Status::heard`].
    pub fn copy_heard(&self, channel: usize, first: i64, out: &mut [f32]) {
        let source =
            self.control.replacing_hold().map_or(TapeId::Input, |hold| TapeId::Frozen(hold.clip));
        let tape = self.store.tapes(&self.listener.history).tape(source);
        tape.copy(channel.min(tape.channels() - 1), first, out);
    }

    /// The engine's clock: the frames of input since the last reset.
    fn now(&self) -> i64 {
        self.listener.history.end()
    }

    /// Capture does not wait out the latency, since it records the input as it arrives.
    fn switch_capture(&mut self) {
        let is_on = self.has_input && self.control.coming_settings().capture;
        self.recorder.switch(is_on, &self.listener.history);
    }

    /// Runs a control update. This happens at each step and each event, and never merely because a
    /// block has begun.
    fn update(&mut self) {
        let (elapsed, now) = (Frames(std::mem::take(&mut self.elapsed) as f64), self.now());
        self.control.advance(elapsed, now);
        if self.control.take_new_settings() {
            self.listener.pipeline.configure(&self.control.settings, false);
        }
        self.update_tone();
        if self.has_input {
            self.switch_capture();
            self.update_freeze();
        }
        let Self { format: Format { tick, .. }, control, shift, spectra, mixer, .. } = self;
        let tapes = self.store.tapes(&self.listener.history);
        control.aim(tapes, self.tuning.as_deref(), None, now);

        // Steps end on odd ticks.
        let steps = (now / tick.frames() as i64 + 1) / STEP_TICKS.0 as i64;
        shift.begin_update(elapsed, steps as u64, spectra);
        // Nothing has changed for so long that the mixer has come to rest too.
        if control.activity() == Activity::Steady {
            return control.parts.iter().for_each(|part| shift.keep_course(part));
        }
        control.parts.iter().for_each(|part| shift.steer(part, tapes.tape(part.source), spectra));
        mixer.advance(elapsed);
        mixer.aim(&control.settings, *tick, now == 0);
    }

    /// Swaps in the next tone once it is due, and the voices on the one before last have faded out.
    fn update_tone(&mut self) {
        let (now, store) = (self.now(), &mut self.store);
        store.old_tone.take_if(|_| !self.control.plays_old_tone());
        if let Some(tone) =
            store.next_tone.take_if(|_| store.old_tone.is_none() && now >= store.next_tone_due)
        {
            store.old_tone = store.tone.replace(tone);
            self.control.change_tone();
            self.spectra.rename(TapeId::OldTone, None);
            self.spectra.rename(TapeId::Tone, Some(TapeId::OldTone));
        }
    }

    fn update_freeze(&mut self) {
        if let Some(Pin { hold, recalled }) = self.control.update_freeze(&self.listener.history) {
            let clip = &mut self.store.clips[usize::from(hold.clip)];
            self.recalls += u64::from(recalled.is_some());
            match recalled {
                Some(tone) => clip.recall(tone),
                None => clip.pin(hold.frame),
            }
            self.spectra.rename(TapeId::Frozen(hold.clip), None);
        }
        self.exporter.tell(self.control.holding(), &self.store.clips);
    }

    /// Processes `frames`, which must not cross the end of a step or be more than `RUN` long.
    fn run(&mut self, main: &mut [&mut [f32]], stems: &mut [&mut [f32]], frames: Range<usize>) {
        let (count, is_silent) = (frames.len(), self.control.activity() == Activity::Silent);
        self.take_in(if self.has_input && !is_silent { main } else { &[] }, frames.clone());
        self.mixer.buses.sounding_mut().fill([0.0; RUN]);
        if !is_silent {
            self.render(count);
        }
        self.mixer.buses.write(main, stems, frames);
        self.do_sliced_work(count);
        if self.has_input {
            self.analyse();
        }
        self.elapsed += count;
        self.to_step -= count;
        if self.to_step == 0 {
            self.end_step();
        }
    }

    /// Adds these `frames` of the input to the history, and to a take.
    fn take_in(&mut self, channels: &[&mut [f32]], frames: Range<usize>) {
        let (first, count) = (self.now(), frames.len());
        for (number, run) in self.runs.iter_mut().enumerate() {
            match channels.get(number) {
                Some(channel) => copy_clean(&channel[frames.clone()], run),
                None => run.fill(0.0),
            }
        }
        let sounding =
            self.runs.iter().map(|run| without_silence(&run[..count])).fold(0, usize::max);
        if sounding > 0 {
            self.control.hear_sound_until(first + sounding as i64);
        }
        self.listener.history.push(count, |channel| &self.runs[channel]);
        self.recorder.record(&self.listener.history, first..first + count as i64);
    }

    fn hear_chords(&mut self, sides: [&[f32]; 2]) {
        let settings = &self.control.settings;
        if settings.chords_from == ChordsFrom::Sidechain {
            self.control.heard_chord =
                self.sidechain.push(sides[0].len(), |side| sides[side], settings);
        }
    }

    fn render(&mut self, frames: usize) {
        let history = &self.listener.history;
        let tapes = self.store.tapes(history);
        for part in &self.control.parts {
            let out = self.mixer.buses.of(part);
            pan::add_part(
                &mut self.shift,
                part,
                tapes.tape(part.source),
                out,
                self.elapsed,
                frames,
            );
        }
        let first = history.end() - frames as i64;
        self.mixer.mix(self.elapsed, frames, |latency, gains, out| {
            history.add_to(out, 0, first - latency.frames(self.format.rate) as i64, gains)
        });
    }

    /// Does the share of the work that is too long for one short block: the partials' next nodes, and the copy
    /// of a frozen sound.
    fn do_sliced_work(&mut self, frames: usize) {
        let history = &self.listener.history;
        let tapes = self.store.tapes(history);
        if self.shift.is_making_nodes() {
            let scale = self.control.notes(self.tuning.as_deref());
            self.shift.make_nodes(
                Frames(frames as f64),
                self.format.tick,
                &mut self.spectra,
                tapes,
                &scale,
            );
        }
        self.store.clips.iter_mut().for_each(|clip| clip.work(history, frames));
        self.exporter.write(&self.store.clips);
    }

    /// Passes on what the analysis has found, and schedules the next step. Steps end on odd ticks,
    /// which is when the tracker makes its estimates. At zero latency there is no lookahead and an
    /// attack must be noticed as early as possible, so every tick is then a step.
    fn end_step(&mut self) {
        let (now, tick) = (self.now(), self.format.tick);
        let ticks = now / tick.frames() as i64;
        let is_short = ticks % 2 == 0 || self.has_input && self.latency() == 0;
        self.to_step = if is_short { tick.frames() } else { tick.times(STEP_TICKS) as usize };
        self.needs_update = true;
        if !self.has_input {
            return;
        }
        self.store.clips.iter_mut().for_each(|clip| clip.finish(&self.listener.history));
        let interval = tick.times(COUNTING_TICKS);
        if now % (interval as i64) < self.to_step as i64 {
            self.listener.count_pitch(Frames(interval));
            self.tracer.send(&mut self.listener, &self.control.timeline, SETTLING_HOPS);
        }
    }

    /// Analyses the new input, and gives its notes to MIDI Out.
    fn analyse(&mut self) {
        let Self { control, listener: Listener { pipeline, history, .. }, sender, .. } = self;
        let (settings, is_sending) = (&control.settings, sender.is_listening(&control.settings));
        let scale = is_sending.then(|| control.notes(self.tuning.as_deref()).or_chromatic());
        while pipeline.next_hop(history, scale.as_ref().map(|scale| (settings, scale))) {
            if is_sending {
                sender.send(pipeline.notes(), settings, history, control.latency());
            } else if sender.fall_silent(history.end()) {
                pipeline.forget_notes();
            }
        }
    }
}
