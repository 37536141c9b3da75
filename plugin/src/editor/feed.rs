//! The editor's own copy of the recent live input, for the cylinder view. The audio thread sends
//! only samples, and the editor runs the engine's pitch tracker on them again.

use super::subject::Subject;
use crate::audio::monitor::{PIECE, StatusReport, Watcher};
use untangle_core::Period;
use untangle_engine::{Engine, Follower, Settings, Tick};

/// How far the view extends past the point where Position is 0, in seconds.
const AHEAD_SECONDS: f64 = 0.25;

/// The length of the view, in seconds.
const LIVE_VIEW_SECONDS: f64 = Engine::POSITION_RANGE.0 + AHEAD_SECONDS;

/// The length of input that is kept, in seconds. The view may lie anywhere in the engine's history.
const KEPT_SECONDS: f64 = Engine::HISTORY.0 + LIVE_VIEW_SECONDS + 0.5;

/// The tracker's hops per column of the picture.
const COLUMN_HOPS: usize = 2;

/// How many hops must follow a column before the tracker's period for it is final.
const SETTLING_HOPS: usize = 14;

/// A peak below this amplitude, which is −100 dB, counts as silence.
const SILENT_PEAK: f32 = 1e-5;

#[derive(Default)]
pub struct LiveFeed {
    follower: Option<Follower>,
    rate: f64,
    /// The engine's frame at which the follower started. `edition` counts the restarts, so that
    /// cached pictures can be discarded.
    origin: i64,
    pub edition: u64,
    /// A ring buffer of the phase at each column, in turns. `columns` counts all the columns so
    /// far.
    phases: Vec<f32>,
    columns: i64,
    /// The smoothed power of each channel. `heard` is the frame just after the last piece that was
    /// not silent.
    powers: [f32; 2],
    heard: i64,
    /// The range of columns that is visible.
    pub view: std::ops::Range<i64>,
}

impl LiveFeed {
    /// The `settings` make this tracker find the same notes as the engine's.
    pub fn receive(&mut self, watcher: &mut Watcher, rate: f64, settings: &Settings) {
        while let Ok(piece) = watcher.pieces.pop() {
            let end = self.follower.as_ref().map(|follower| self.origin + follower.end());
            if end != Some(piece.first) || self.rate != rate {
                let frames = (KEPT_SECONDS * rate) as usize + PIECE;
                let follower = Follower::new(
                    2,
                    frames,
                    rate,
                    Tick::audible(rate),
                    &Settings::for_pitch_alone(),
                );
                let phases = vec![0.0; frames / (COLUMN_HOPS * follower.hop())];
                let (follower, origin, edition) = (Some(follower), piece.first, self.edition + 1);
                *self = Self {
                    follower,
                    rate,
                    origin,
                    edition,
                    phases,
                    heard: i64::MIN,
                    ..Self::default()
                };
            }
            for (power, samples) in self.powers.iter_mut().zip(&piece.samples) {
                *power = 0.99 * *power
                    + samples.iter().map(|x| x * x).sum::<f32>()
                    + SILENT_PEAK * SILENT_PEAK;
            }
            if piece.samples.as_flattened().iter().any(|x| x.abs() > SILENT_PEAK) {
                self.heard = piece.first + PIECE as i64 - self.origin;
            }
            if let Some(follower) = &mut self.follower {
                follower.set_limits(settings);
                follower.push(&piece.samples);
            }
        }
        let Some(follower) = &self.follower else { return };
        let (step, ring) = (self.column_frames(), self.phases.len());
        while self.columns * step + ((SETTLING_HOPS * follower.hop()) as i64) < follower.end() {
            let last = self.phases[(self.columns as usize + ring - 1) % ring];
            let period = follower.mark(self.columns * step - step / 2).period;
            self.phases[self.columns as usize % ring] = (last + step as f32 / period).fract();
            self.columns += 1;
        }
    }

    /// Scrolls the view to follow playback, and returns a description of what it shows. `position`
    /// is the Position setting, in percent.
    pub fn subject(&mut self, report: &StatusReport, position: f32) -> Subject {
        // The sample rate is unknown until input arrives, so assume 48 kHz.
        let (rate, step) = (if self.rate > 0.0 { self.rate } else { 48e3 }, self.column_frames());
        let status = &report.status;
        let zero = (status.heard - report.latency as i64 - self.origin) as f64 - status.lag
            + status.scrubbed;
        let end = self.columns.min((zero + AHEAD_SECONDS * rate) as i64 / step);
        self.view = end - (LIVE_VIEW_SECONDS * rate) as i64 / step..end;
        let (first, frames) = (self.view.start * step, ((end - self.view.start) * step) as f64);
        let zero = zero - first as f64;
        let lane = zero..zero - Engine::POSITION_RANGE.frames(rate);
        let subject = Subject::new(frames, rate, lane, report, self.origin + first, position);
        let mark =
            self.follower.as_ref().map(|follower| follower.mark(first + subject.focus as i64));
        let is_silent = self.follower.is_none() || self.heard <= first;
        Subject { mark: mark.filter(|mark| mark.is_pitched() && !is_silent), is_silent, ..subject }
    }

    /// Fills `values` with the one period that a column shows, from top to bottom. It reads the
    /// left channel, unless the right is clearly louder.
    pub fn ring(&self, column: i64, manual: Option<Period>, values: &mut [f32]) {
        let is_kept = (self.columns - self.phases.len() as i64).max(0) <= column;
        let Some(follower) = self.follower.as_ref().filter(|_| is_kept) else {
            return values.fill(0.0);
        };
        let frame = column * self.column_frames();
        let (period, phase) = match manual {
            Some(Period(period)) => (period as f32, (frame as f64 / period).fract() as f32),
            None => (follower.mark(frame).period, self.phases[column as usize % self.phases.len()]),
        };
        let reach = period as usize + 2;
        let mut samples = vec![0.0; 2 * reach + 1];
        let channel = usize::from(self.powers[1] > 2.0 * self.powers[0]);
        follower.copy(channel, frame - reach as i64, &mut samples);
        let read = |turns: f32| {
            let at = reach as f32 + turns * period;
            egui::lerp(samples[at as usize]..=samples[at as usize + 1], at.fract())
        };
        let rows = values.len() as f32;
        for (row, value) in (0u16..).zip(values) {
            let ahead = (2.0 - (f32::from(row) + 0.5) / rows - phase).fract();
            *value = egui::lerp(read(ahead)..=read(ahead - 1.0), ahead);
        }
    }

    fn column_frames(&self) -> i64 {
        (COLUMN_HOPS * self.follower.as_ref().map_or(PIECE / COLUMN_HOPS, Follower::hop)) as i64
    }
}
