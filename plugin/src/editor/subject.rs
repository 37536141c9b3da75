//! The sound on show: the stored tone, or the latest stretch of the live input.

use crate::monitor::Report;
use std::ops::Range;
use untangle_core::{Knots, Period};
use untangle_engine::Mark;
use untangle_files::Analysed;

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

/// The voices, counted from the frame `origin`.
pub fn heads(report: &Report, origin: i64) -> Vec<Head> {
    let voices = report.status.voices.iter().flatten();
    voices
        .map(|voice| Head {
            frame: (voice.frame - origin) as f64,
            key: voice.key,
            gain: voice.gain,
        })
        .collect()
}
