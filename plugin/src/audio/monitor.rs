//! What the audio thread shows the editor, without waiting: its status, peak levels, pitches, and a copy of the
//! live input for the views.

use atomic_float::AtomicF32;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use untangle_engine::{
    Captured, Chord, ChordKeys, Engine, KeyFinder, Seconds, ShiftedPartial, Status, Touched,
};

/// The frames in each block of input that is sent to the editor. It is also the least number of
/// frames between two reports.
pub const PIECE: usize = 256;

/// The editor's copy of the input starts this many seconds before the playback position.
const LOOK_BACK_SECONDS: f64 = 2.5;

/// While the editor's copy is behind, it is sent at up to this many times real time.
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
    /// The time of the song, while that plays.
    pub song_time: Option<Seconds>,
    pub input: Option<f32>,
    /// The frame that the newest voice is playing.
    pub frame: Option<i64>,
    /// The newest voice's lead and harmonies, followed by the leads of the other voices.
    pub outputs: [Option<f32>; TRACED],
    /// The strongest partials of a chord, in the input and in the output.
    pub partials: [Option<ShiftedPartial>; Status::PARTIALS],
    pub chord: ChordKeys,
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
    /// How many of the user's requests to forget the key `sung` has followed.
    pub key_resets: u64,
}

/// What wakes the editor when it changes, even in silence.
#[derive(Clone, Copy, Default, PartialEq)]
struct Shown {
    keys: u128,
    notes_received: u64,
    captured: Option<Captured>,
    latency: usize,
    controller: Option<Touched>,
    followed: Chord,
    song_time: Option<Seconds>,
}

struct SharedAtomics {
    /// The audio thread raises both peaks, and the editor reads and resets them.
    input_peak: AtomicF32,
    output_peak: AtomicF32,
    /// Set by the audio thread when there is something new to draw.
    needs_repaint: Arc<AtomicBool>,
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
    shown: Shown,
    /// The next frame of the history to send.
    cursor: Option<i64>,
    unreported: usize,
    /// The engine's [`Status::recalls`] when the cursor was placed.
    recalls: u64,
    /// How many of the keys that the engine has had were the editor's.
    pub(super) own_presses: u64,
    pub(super) key_resets: u64,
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
    let shared = Arc::new(SharedAtomics { input_peak, output_peak, needs_repaint: Arc::default() });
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
            recalls: 0,
            own_presses: 0,
            key_resets: 0,
        },
        watcher,
    )
}

impl Publisher {
    pub fn reset(&mut self) {
        self.cursor = None;
    }

    /// Call this before processing a block. It meters the input.
    pub fn before(&mut self, input: &[&mut [f32]], is_watched: bool) {
        if !is_watched {
            return (self.cursor, self.idle) = (None, 0.0);
        }
        let peak = peak(input);
        self.shared.input_peak.fetch_max(peak, Relaxed);
        if peak > WAKE_THRESHOLD {
            (self.silent, self.idle) = (0.0, 0.0);
        }
    }

    pub fn after(&mut self, engine: &Engine, output: &[&mut [f32]], rate: f64) {
        let peak = peak(output);
        self.shared.output_peak.fetch_max(peak, Relaxed);
        self.idle = if peak > WAKE_THRESHOLD { 0.0 } else { self.idle };
        self.unreported += output.first().map_or(0, |channel| channel.len());
        if self.unreported < PIECE {
            return;
        }
        let status = engine.status();
        let notes_received = status.presses.saturating_sub(self.own_presses);
        let (latency, sung, key_resets) = (engine.latency(), *engine.sung(), self.key_resets);
        self.reports.write(StatusReport {
            status,
            rate,
            latency,
            notes_received,
            sung,
            key_resets,
        });

        let Status { keys, captured, controller, followed, song_time, .. } = status;
        let shown =
            Shown { keys, notes_received, captured, latency, controller, followed, song_time };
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
        // A freeze may have taken the view to other sound, or back in time.
        let is_recalled = std::mem::replace(&mut self.recalls, status.recalls) != status.recalls;
        self.cursor.take_if(|cursor| is_recalled || *cursor > status.heard);
        let cursor = self.cursor.get_or_insert(earliest);
        for _ in 0..CATCH_UP_SPEED * frames / PIECE {
            if *cursor + PIECE as i64 > status.heard || self.pieces.is_full() {
                break;
            }
            let mut piece = Piece { first: *cursor, samples: [[0.0; PIECE]; 2] };
            for (channel, samples) in piece.samples.iter_mut().enumerate() {
                engine.copy_heard(channel, *cursor, samples);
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
        let pitches = newest
            .iter()
            .flat_map(|voice| voice.pitches)
            .chain(voices.map(|it| it.pitches.into_iter().flatten().next()));
        if self.idle <= seconds + MOMENT_SECONDS {
            outputs.iter_mut().zip(pitches).for_each(|(output, pitch)| *output = pitch);
        }
        let mark = status.mark.filter(|mark| mark.is_pitched() && is_heard);
        // If the queue is full because the editor has stalled, the moment is dropped.
        let _ = self.moments.push(Moment {
            seconds: std::mem::take(&mut self.untraced) as f32,
            song_time: status.song_time,
            input: mark.map(|mark| rate as f32 / mark.period),
            frame: newest.map(|voice| voice.frame),
            outputs,
            partials: status.partials,
            chord: status.chord,
        });
    }
}

impl Watcher {
    /// Returns a flag that is set whenever there is something new to draw.
    pub fn liveliness(&self) -> Arc<AtomicBool> {
        self.shared.needs_repaint.clone()
    }

    pub fn report(&mut self) -> StatusReport {
        *self.reports.read()
    }

    /// The input's and the output's peak since the last call.
    pub fn take_peaks(&self) -> [f32; 2] {
        [&self.shared.input_peak, &self.shared.output_peak].map(|peak| peak.swap(0.0, Relaxed))
    }
}

fn peak(channels: &[&mut [f32]]) -> f32 {
    let samples = channels.iter().flat_map(|channel| channel.iter());
    samples.fold(0.0, |peak, &x| untangle_engine::clean(x).abs().max(peak))
}
