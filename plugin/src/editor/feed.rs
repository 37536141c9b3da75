//! The editor's own copy of the live history, tracked as the engine tracks it.

use super::subject::{Subject, heads};
use crate::monitor::{PIECE, Report, Watcher};
use untangle_core::{Knots, Period, PhaseMap};
use untangle_engine::{Engine, Follower, Mark, Tick};
use untangle_files::phase_map;

/// How far the view goes on beyond the place where Position is 0.
const AHEAD_SECONDS: f64 = 0.25;

/// The length of the view, and of the history that it may be taken from.
const VIEW_SECONDS: f64 = Engine::POSITION_SECONDS + AHEAD_SECONDS;
const KEPT_SECONDS: f64 = Engine::HISTORY_SECONDS + VIEW_SECONDS + 0.5;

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
                self.follower = Some(Follower::new(
                    2,
                    (KEPT_SECONDS * rate) as usize + PIECE,
                    Tick::audible(rate),
                ));
                (self.origin, self.rate, self.anchor) = (piece.first, rate, (0, 0.0));
            }
            self.follower.iter_mut().for_each(|follower| follower.push(&piece.samples));
        }
    }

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
        let hops = (VIEW_SECONDS * rate) as usize / hop;
        let end = follower.end().min((zero + AHEAD_SECONDS * rate) as i64);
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
            lane: zero..zero - Engine::POSITION_SECONDS * rate,
            heads: heads(report, self.origin + first),
            is_tone: false,
            edition: (self.origin + first) as u64,
        }
    }
}
