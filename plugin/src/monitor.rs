//! Wait-free communication between the audio thread and the editor.
//!
//! The audio thread sends status, peak levels, pitches and a copy of the live input for the views.
//! The editor sends back the keys that are held on its on-screen keyboard.

use atomic_float::AtomicF32;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::{
    AtomicBool,
    Ordering::{Acquire, Relaxed, Release},
};
use untangle_engine::{Address, Engine, Event, KeyFinder, Status};

/// The frames in each block of input that is sent to the editor. It is also the least number of
/// frames between two reports.
pub const PIECE: usize = 256;

/// The editor's copy of the input starts this many seconds before the playback position.
const LOOK_BACK_SECONDS: f64 = 2.5;

/// While that copy is behind, it is sent at up to this many times real time.
const CATCH_UP_SPEED: usize = 6;

/// The least time between two points of the pitch view, in seconds.
const MOMENT_SECONDS: f64 = 0.01;

/// The most output pitches that the pitch view plots.
pub const TRACED: usize = 12;

/// Sound with a peak below this amplitude, which is −66 dB, is too quiet to be worth drawing.
const WAKE_THRESHOLD: f32 = 5e-4;

/// The length of the pitch view, in seconds. After this much quiet the last note has scrolled out
/// of the views, so the editor is no longer woken to repaint.
pub const VIEW_SECONDS: f64 = 5.0;

/// The pitches at one time, in hertz.
#[derive(Clone, Copy)]
pub struct Moment {
    /// The time since the previous moment.
    pub seconds: f32,
    pub input: Option<f32>,
    /// The frame that the newest voice is playing.
    pub frame: Option<i64>,
    /// The newest voice's lead and harmonies, followed by the leads of the other voices.
    pub outputs: [Option<f32>; TRACED],
    /// The strongest partials of a chord, in the input and in the output.
    pub partials: [Option<[f32; 2]>; Status::PARTIALS],
}

/// A block of the live input, starting at the engine's frame `first`.
pub struct Piece {
    pub first: i64,
    pub samples: [[f32; PIECE]; 2],
}

#[derive(Clone, Copy, Default)]
pub struct StatusReport {
    pub status: Status,
    /// The sample rate, which is zero until the host has played something.
    pub rate: f64,
    pub latency: usize,
    /// The number of note-ons from the host, not counting the editor's own keyboard.
    pub notes_received: u64,
    pub sung: KeyFinder,
}

struct SharedAtomics {
    /// The audio thread raises both peaks, and the editor reads and resets them.
    input_peak: AtomicF32,
    output_peak: AtomicF32,
    /// Set by the audio thread when there is something new to draw.
    needs_repaint: Arc<AtomicBool>,
    /// Which keys of the on-screen keyboard are down. The editor writes them.
    keys: [AtomicBool; 128],
    /// Set by the editor when the user asks to keep the frozen sound.
    keeps: AtomicBool,
    /// Set by the editor when the user asks to forget the suggested key. It stays set until the engine
    /// has reported without it.
    forgets_key: AtomicBool,
}

/// The audio thread's end.
pub struct Publisher {
    shared: Arc<SharedAtomics>,
    reports: triple_buffer::Input<StatusReport>,
    pieces: Producer<Piece>,
    moments: Producer<Moment>,
    /// The seconds since the last moment was sent. `silent` is the seconds since there was input,
    /// and `idle` the seconds since there was any sound or change of status.
    untraced: f64,
    silent: f64,
    idle: f64,
    /// The last report's keys, note count, capture progress, latency and controller. A change in these wakes
    /// the editor even in silence.
    shown: (u128, u64, Option<usize>, usize, Option<(u8, u64)>),
    /// The next frame of the history to send.
    cursor: Option<i64>,
    unreported: usize,
    /// The editor's keys that the engine has been told are down.
    keys: u128,
    own_presses: u64,
}

/// The editor's end.
pub struct Watcher {
    shared: Arc<SharedAtomics>,
    reports: triple_buffer::Output<StatusReport>,
    pub pieces: Consumer<Piece>,
    pub moments: Consumer<Moment>,
}

pub fn connect() -> (Publisher, Watcher) {
    let [input_peak, output_peak] = [0.0; 2].map(AtomicF32::new);
    let shared = Arc::new(SharedAtomics {
        input_peak,
        output_peak,
        needs_repaint: Arc::default(),
        keys: [false; 128].map(AtomicBool::new),
        keeps: AtomicBool::new(false),
        forgets_key: AtomicBool::new(false),
    });
    let (reports, reports_out) = triple_buffer::triple_buffer(&StatusReport::default());
    let (pieces, pieces_out) = RingBuffer::new(128);
    let (moments, moments_out) = RingBuffer::new(128);
    let watcher = Watcher {
        shared: shared.clone(),
        reports: reports_out,
        pieces: pieces_out,
        moments: moments_out,
    };
    (
        Publisher {
            shared,
            reports,
            pieces,
            moments,
            untraced: 0.0,
            silent: 0.0,
            idle: 0.0,
            shown: Default::default(),
            cursor: None,
            unreported: 0,
            keys: 0,
            own_presses: 0,
        },
        watcher,
    )
}

impl Publisher {
    pub fn reset(&mut self) {
        (self.cursor, self.keys) = (None, 0);
    }

    /// Call this before processing a block. It meters the input, and sends the engine the on-screen
    /// keyboard's notes. Those are released when the editor closes and `watched` becomes false.
    pub fn before(&mut self, engine: &mut Engine, input: &[&mut [f32]], watched: bool) {
        let mut keys = 0;
        if watched {
            if self.shared.keeps.swap(false, Relaxed) {
                engine.send(Event::Keep);
            }
            let peak = peak(input);
            self.shared.input_peak.fetch_max(peak, Relaxed);
            if peak > WAKE_THRESHOLD {
                (self.silent, self.idle) = (0.0, 0.0);
            }
            keys = self
                .shared
                .keys
                .iter()
                .rev()
                .fold(0, |keys, key| keys << 1 | u128::from(key.load(Relaxed)));
        } else {
            (self.cursor, self.idle) = (None, 0.0);
        }
        let mut changed = keys ^ std::mem::replace(&mut self.keys, keys);
        while changed != 0 {
            let key = changed.trailing_zeros() as u8;
            changed &= changed - 1;
            let (address, down) = (Address::new(0, key), keys >> key & 1 == 1);
            engine.send(if down { Event::NoteOn(address, 0.8) } else { Event::NoteOff(address) });
            self.own_presses += u64::from(down);
        }
    }

    pub fn after(&mut self, engine: &mut Engine, output: &[&mut [f32]], rate: f64) {
        let peak = peak(output);
        self.shared.output_peak.fetch_max(peak, Relaxed);
        self.idle = if peak > WAKE_THRESHOLD { 0.0 } else { self.idle };
        self.unreported += output.first().map_or(0, |channel| channel.len());
        if self.unreported < PIECE {
            return;
        }
        let status = engine.status();
        let notes_received = status.presses.saturating_sub(self.own_presses);
        let forgets_key = self.shared.forgets_key.load(Relaxed);
        if forgets_key {
            engine.forget_sung();
        }
        let (latency, sung) = (engine.latency(), *engine.sung());
        self.reports.write(StatusReport { status, rate, latency, notes_received, sung });
        self.shared.forgets_key.fetch_and(!forgets_key, Release);

        let shown = (status.keys, notes_received, status.captured, latency, status.controller);
        if std::mem::replace(&mut self.shown, shown) != shown {
            self.idle = 0.0;
        }
        let frames = std::mem::take(&mut self.unreported);
        if self.idle > VIEW_SECONDS {
            self.cursor = Some(status.heard);
            return;
        }
        self.shared.needs_repaint.store(true, Relaxed);
        self.send_moment(&status, frames as f64 / rate, rate);

        let earliest = (status.heard - (status.lag + LOOK_BACK_SECONDS * rate) as i64).max(0);
        let cursor = self.cursor.get_or_insert(earliest);
        for _ in 0..CATCH_UP_SPEED * frames / PIECE {
            if *cursor + PIECE as i64 > status.heard || self.pieces.is_full() {
                break;
            }
            let mut piece = Piece { first: *cursor, samples: [[0.0; PIECE]; 2] };
            for (channel, samples) in piece.samples.iter_mut().enumerate() {
                engine.copy_history(channel, *cursor, samples);
            }
            *cursor += if self.pieces.push(piece).is_ok() { PIECE as i64 } else { 0 };
        }
        // If the editor has stalled and fallen over a second further behind, restart the copy from
        // recent input.
        self.cursor.take_if(|cursor| *cursor < earliest - rate as i64);
    }

    fn send_moment(&mut self, status: &Status, seconds: f64, rate: f64) {
        let is_heard = self.silent <= seconds + MOMENT_SECONDS;
        [&mut self.untraced, &mut self.silent, &mut self.idle]
            .into_iter()
            .for_each(|it| *it += seconds);
        if self.untraced < MOMENT_SECONDS {
            return;
        }
        let mut voices = status.voices.iter().flatten();
        let (newest, mut outputs) = (voices.next(), [None; TRACED]);
        let pitches =
            newest.iter().flat_map(|voice| voice.pitches).chain(voices.map(|it| it.pitches[0]));
        if self.idle <= seconds + MOMENT_SECONDS {
            outputs.iter_mut().zip(pitches).for_each(|(output, pitch)| *output = pitch);
        }
        let mark = status.mark.filter(|mark| mark.is_pitched() && is_heard);
        // If the queue is full because the editor has stalled, the moment is dropped.
        let _ = self.moments.push(Moment {
            seconds: std::mem::take(&mut self.untraced) as f32,
            input: mark.map(|mark| rate as f32 / mark.period),
            frame: newest.map(|voice| voice.frame),
            outputs,
            partials: status.partials,
        });
    }
}

impl Watcher {
    /// Returns a flag that is set whenever there is something new to draw.
    pub fn liveliness(&self) -> Arc<AtomicBool> {
        self.shared.needs_repaint.clone()
    }

    pub fn report(&mut self) -> StatusReport {
        let forgets_key = self.shared.forgets_key.load(Acquire);
        let report = *self.reports.read();
        if forgets_key { StatusReport { sung: KeyFinder::default(), ..report } } else { report }
    }

    /// The input's and the output's peak since the last call.
    pub fn take_peaks(&self) -> [f32; 2] {
        [&self.shared.input_peak, &self.shared.output_peak].map(|peak| peak.swap(0.0, Relaxed))
    }

    /// Asks the engine to make the frozen sound the stored tone.
    pub fn keep(&self) {
        self.shared.keeps.store(true, Relaxed);
    }

    /// Asks the engine to forget the notes from which it guesses the key.
    pub fn forget_key(&self) {
        self.shared.forgets_key.store(true, Relaxed);
    }

    /// Sets which of the editor's keys are down, a bit for each.
    pub fn hold(&self, keys: u128) {
        self.shared
            .keys
            .iter()
            .enumerate()
            .for_each(|(key, down)| down.store(keys >> key & 1 == 1, Relaxed));
    }
}

fn peak(channels: &[&mut [f32]]) -> f32 {
    let samples = channels.iter().flat_map(|channel| channel.iter());
    samples.fold(0.0, |peak, &x| untangle_engine::clean(x).abs().max(peak))
}
