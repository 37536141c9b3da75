//! The sound on show: the stored tone, or the latest stretch of the live input.

use crate::monitor::{PIECE, Report, Watcher};
use std::ops::Range;
use untangle_core::{Knots, Period, PhaseMap};
use untangle_engine::{Follower, Mark, Tick};
use untangle_files::{Analysed, phase_map};

/// How much of the live input is on show, and how much of that Position can reach.
const LIVE_SECONDS: f64 = 2.25;
const LANE_SECONDS: f64 = 2.0;

/// Frames count from the start of `signal`.
pub struct Subject<'a> {
    pub signal: &'a [f32],
    pub rate: f64,
    pub marks: &'a [Mark],
    pub hop: usize,
    pub map: Knots<Vec<f64>>,
    pub manual: Option<Period>,
    /// The frames at which Position is 0 % and 100 %.
    pub lane: Range<f64>,
    /// The voices, the newest first.
    pub heads: Vec<Head>,
    pub is_tone: bool,
    /// Changes whenever `signal` does.
    pub edition: u64,
}

#[derive(Clone, Copy)]
pub struct Head {
    pub frame: f64,
    pub key: Option<u8>,
    pub gain: f32,
}

impl<'a> Subject<'a> {
    pub fn of_tone(sound: &'a Analysed, report: &Report, manual: Option<Period>) -> Self {
        Self {
            signal: sound.loudest_channel(),
            rate: sound.tone.rate(),
            marks: &sound.contour.marks,
            hop: sound.contour.hop,
            map: sound.phase_map(manual),
            manual,
            lane: 0.0..sound.tone.frames() as f64,
            heads: heads(report, 0),
            is_tone: true,
            edition: std::sync::Arc::as_ptr(&sound.tone) as u64 ^ u64::from(sound.peak.to_bits()),
        }
    }

    pub fn frames(&self) -> f64 {
        self.signal.len() as f64
    }

    /// The place that the readouts describe: the newest voice's, or else where one would start.
    pub fn focus(&self, position: f32) -> f64 {
        let start =
            self.lane.start + f64::from(position) / 100.0 * (self.lane.end - self.lane.start);
        self.heads.first().map_or(start, |head| head.frame).clamp(0.0, self.frames())
    }

    /// The tracker's estimate, if there is a pitch at `frame` or just beside it.
    pub fn pitched(&self, frame: f64) -> Option<Mark> {
        let index = ((frame / self.hop as f64) as usize).min(self.marks.len().saturating_sub(1));
        // A tone's first moments are its attack, which belongs to the note that follows.
        let reach = if self.is_tone { 24usize.saturating_sub(index).max(1) } else { 1 };
        self.marks.iter().skip(index).take(reach).copied().rfind(Mark::is_pitched)
    }
}

fn heads(report: &Report, origin: i64) -> Vec<Head> {
    let voices = report.status.voices.iter().flatten();
    voices
        .map(|voice| Head {
            frame: (voice.frame - origin) as f64,
            key: voice.key,
            gain: voice.gain,
        })
        .collect()
}

/// The editor's own copy of the live history, tracked as the engine tracks it.
#[derive(Default)]
pub struct LiveFeed {
    follower: Option<Follower>,
    rate: f64,
    /// The engine's frame at which the follower began.
    origin: i64,
    signal: Vec<f32>,
    marks: Vec<Mark>,
    /// A frame of the follower's and the phase given to it, so that stripes hold still.
    anchor: (i64, f64),
}

impl LiveFeed {
    pub fn receive(&mut self, watcher: &mut Watcher, rate: f64) {
        while let Ok(piece) = watcher.pieces.pop() {
            let continues = self
                .follower
                .as_ref()
                .is_some_and(|follower| self.origin + follower.end() == piece.first);
            if !continues || self.rate != rate {
                self.follower =
                    Some(Follower::new(2, (13.0 * rate) as usize + PIECE, Tick::audible(rate)));
                (self.origin, self.rate, self.anchor) = (piece.first, rate, (0, 0.0));
            }
            self.follower.iter_mut().for_each(|follower| follower.push(&piece.samples));
        }
    }

    /// The view ends just after the place where Position is 0.
    pub fn subject(
        &mut self,
        report: &Report,
        manual: impl Fn(f64) -> Option<Period>,
    ) -> Subject<'_> {
        // Before any input there is no rate, and an empty follower stands in.
        let rate = if self.rate > 0.0 { self.rate } else { 48e3 };
        let follower =
            self.follower.get_or_insert_with(|| Follower::new(2, 0, Tick::audible(rate)));
        let (hop, lane) = (follower.hop(), report.status.scrubbed);
        let zero = (report.status.heard - report.latency as i64 - self.origin) as f64
            - report.status.lag
            + lane;
        let hops = (LIVE_SECONDS * rate) as usize / hop;
        let end = follower.end().min((zero + (LIVE_SECONDS - LANE_SECONDS) * rate) as i64);
        let first = (end.div_euclid(hop as i64) - hops as i64) * hop as i64;

        let channels = [0, 1].map(|channel| {
            let mut samples = vec![0.0; hops * hop];
            follower.copy(channel, first, &mut samples);
            samples
        });
        let energy = |samples: &[f32]| samples.iter().map(|x| x * x).sum::<f32>();
        let [left, right] = channels;
        self.signal = if energy(&right) > 2.0 * energy(&left) { right } else { left };
        self.marks = (0..hops).map(|index| follower.mark(first + (index * hop) as i64)).collect();

        let manual = manual(rate);
        let map = phase_map(
            hop,
            self.marks.iter().map(|mark| manual.unwrap_or(Period(mark.period.into()))),
        );
        let shift = self.anchor.1 - map.turns((self.anchor.0 - first) as f64);
        let middle = hops / 2 * hop;
        self.anchor = (first + middle as i64, (map.turns(middle as f64) + shift).fract());
        let shifted = Knots::new(
            map.spacing(),
            map.knots().iter().map(|turns| turns + shift.fract()).collect(),
        );
        let zero = zero - first as f64;
        Subject {
            signal: &self.signal,
            rate,
            marks: &self.marks,
            hop,
            map: shifted.unwrap_or(map),
            manual,
            lane: zero..zero - LANE_SECONDS * rate,
            heads: heads(report, self.origin + first),
            is_tone: false,
            edition: (self.origin + first) as u64,
        }
    }
}
