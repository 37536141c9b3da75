//! Follows the host's tempo and position, and runs on freely while the host is stopped. A beat is a
//! quarter note.

use crate::settings::NoteLength;
use crate::units::Seconds;

/// The tempo until a host has told its own, in beats a minute.
const USUAL_TEMPO: f64 = 120.0;

/// A tempo is kept within these beats a minute.
const TEMPOS: [f64; 2] = [1.0, 2000.0];

/// A position that is within this many seconds of the expected one is no jump. Hosts round theirs, and
/// following that would make the sound depend on the block size.
const JITTER_SECONDS: Seconds = Seconds(5e-4);

/// Bar lines are on a grid if they are within this many beats of it.
const ON_GRID_BEATS: f64 = 1e-3;

/// One bar of a song.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bar {
    /// The quarter notes before it.
    pub beat: f64,
    /// The quarter notes in it.
    pub beats: f64,
    /// The seconds before it.
    pub start: f64,
    /// The seconds in it.
    pub length: f64,
}

/// Where the host's song is, and how fast it goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    tempo: f64,
    beat: Option<f64>,
    pub(crate) seconds: Option<f64>,
    bar_beats: f32,
    /// The beats by which the bar lines are off the multiples of a bar, after a change of metre.
    bar_offset: f32,
}

impl Transport {
    /// A song in 4/4 at `tempo` beats a minute. `beat` is its position in quarter notes, or `None` while
    /// it is stopped.
    pub fn new(tempo: f64, beat: Option<f64>) -> Self {
        let tempo = if tempo > 0.0 { tempo.clamp(TEMPOS[0], TEMPOS[1]) } else { USUAL_TEMPO };
        Self {
            tempo,
            beat: beat.filter(|beat| beat.is_finite()),
            seconds: None,
            bar_beats: 4.0,
            bar_offset: 0.0,
        }
    }

    /// This transport, playing at so many `seconds` of the song.
    pub fn at(self, seconds: Option<f64>) -> Self {
        Self { seconds: seconds.filter(|seconds| seconds.is_finite()), ..self }
    }

    /// The time of the song, while it plays.
    pub fn seconds(&self) -> Option<f64> {
        self.seconds
    }

    /// The bar that is playing, if its time is known.
    pub(crate) fn bar(&self) -> Option<Bar> {
        let (beats, offset, pace) =
            (f64::from(self.bar_beats), f64::from(self.bar_offset), 60.0 / self.tempo);
        let beat = offset + beats * ((self.beat? - offset) / beats).floor();
        Some(Bar {
            beat,
            beats,
            start: self.seconds? - pace * (self.beat? - beat),
            length: pace * beats,
        })
    }

    /// This transport with bars of so many quarter notes, of which one begins at the beat `bar_start`.
    pub fn in_bars(self, beats: f64, bar_start: f64) -> Self {
        if !(beats > 0.0 && beats.is_finite() && bar_start.is_finite()) {
            return self;
        }
        let offset = bar_start - (bar_start / beats).round() * beats;
        Self { bar_beats: beats as f32, bar_offset: offset as f32, ..self }
    }
}

/// The transport from some frame on, and the beat at that frame.
#[derive(Clone, Copy, Debug)]
struct Anchor {
    transport: Transport,
    frame: i64,
    beat: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    rate: f64,
    present: Anchor,
    /// A change that waits for the plugin's latency.
    next: Option<Anchor>,
}

impl Clock {
    pub fn new(rate: f64) -> Self {
        let present = Anchor { transport: Transport::new(USUAL_TEMPO, None), frame: 0, beat: 0.0 };
        Self { rate, present, next: None }
    }

    /// Takes in the transport as it is at frame `due`.
    pub fn expect(&mut self, transport: Transport, due: i64) {
        let (transport, latest) = (transport.at(None), self.next.unwrap_or(self.present));
        let (expected, known) = (self.beat(&latest, due), latest.transport);
        let is_jump = |beat: &f64| {
            known.beat.is_none() || (beat - expected).abs() > JITTER_SECONDS.0 * known.tempo / 60.0
        };
        let jump = transport.beat.filter(is_jump);
        let has_stopped = known.beat.is_some() && transport.beat.is_none();
        if jump.is_some() || has_stopped || (Transport { beat: known.beat, ..transport }) != known {
            let next = Anchor { transport, frame: due, beat: jump.unwrap_or(expected) };
            (self.present, self.next) = (latest, Some(next));
        }
    }

    /// Returns whether the song has just started to play.
    pub fn advance(&mut self, now: i64) -> bool {
        let Some(next) = self.next.take_if(|next| next.frame <= now) else { return false };
        let last = std::mem::replace(&mut self.present, next);
        last.transport.beat.is_none() && next.transport.beat.is_some()
    }

    /// The song's position at frame `now`, counted in `length`s. `None` if that is Off.
    pub fn cycles(&self, length: NoteLength, now: i64) -> Option<f64> {
        let Transport { bar_beats, bar_offset, .. } = self.present.transport;
        let (bar, offset) = (f64::from(bar_beats), f64::from(bar_offset));
        let (beats, beat) = (length.beats(bar)?, self.beat(&self.present, now) - offset);
        let is_whole = |count: f64| (count - count.round()).abs() < ON_GRID_BEATS;
        if offset.abs() < ON_GRID_BEATS || is_whole(bar / beats) || is_whole(beats / bar) {
            return Some(beat / beats);
        }
        // After a change of metre, a length that does not fit the bars has nothing to go by but the last bar line. The
        // bar's last cycle takes up the difference, as seven eighths are counted in two, two and three.
        let (bars, whole) = ((beat / bar).floor(), bar / beats);
        let (within, last) =
            ((beat - bars * bar) / beats, (whole - 0.5 - ON_GRID_BEATS).floor().max(0.0));
        Some(bars * (last + 1.0) + within.min(last) + (within - last).max(0.0) / (whole - last))
    }

    /// The time that a `length` takes at the present tempo.
    pub fn seconds(&self, length: NoteLength) -> Option<Seconds> {
        let Transport { tempo, bar_beats, .. } = self.present.transport;
        Some(Seconds(length.beats(bar_beats.into())? * 60.0 / tempo))
    }

    fn beat(&self, anchor: &Anchor, frame: i64) -> f64 {
        anchor.beat + (frame - anchor.frame) as f64 / self.rate * anchor.transport.tempo / 60.0
    }
}
