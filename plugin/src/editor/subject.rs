//! The sound on show: the stored tone, or the latest stretch of the live input.

use crate::monitor::Report;
use std::ops::Range;
use untangle_core::{Hertz, Period};
use untangle_engine::Mark;
use untangle_files::Analysed;

/// A tone's first marks are its attack, which belongs to the note that follows.
const ATTACK_MARKS: usize = 24;

/// Frames count from the start of what is on show.
pub struct Subject {
    pub frames: f64,
    pub rate: f64,
    pub manual: Option<Period>,
    /// The frames at which Position is 0 % and 100 %.
    pub lane: Range<f64>,
    /// The voices, the newest first.
    pub heads: Vec<Head>,
    /// The place that the readout describes: the newest voice's, or else where one would start.
    pub focus: f64,
    /// The tracker's estimate, if there is a pitch there.
    pub mark: Option<Mark>,
    pub is_tone: bool,
    pub is_silent: bool,
}

#[derive(Clone, Copy)]
pub struct Head {
    pub frame: f64,
    pub key: Option<u8>,
    pub gain: f32,
}

impl Subject {
    /// `origin` is the engine's frame for the start, and `position` is in percent.
    pub fn new(
        frames: f64,
        rate: f64,
        lane: Range<f64>,
        report: &Report,
        origin: i64,
        position: f32,
    ) -> Self {
        let voices = report.status.voices.iter().flatten();
        let heads: Vec<_> = voices
            .map(|it| Head { frame: (it.frame - origin) as f64, key: it.key, gain: it.gain })
            .collect();
        let start = lane.start + f64::from(position) / 100.0 * (lane.end - lane.start);
        let focus = heads.first().map_or(start, |head| head.frame).clamp(0.0, frames);
        Self {
            frames,
            rate,
            manual: None,
            lane,
            heads,
            focus,
            mark: None,
            is_tone: false,
            is_silent: false,
        }
    }

    pub fn of_tone(sound: &Analysed, report: &Report, position: f32) -> Self {
        let (frames, marks) = (sound.tone.frames() as f64, &sound.contour.marks);
        let subject = Self::new(frames, sound.tone.rate(), 0.0..frames, report, 0, position);
        let index = (subject.focus as usize / sound.contour.hop).min(marks.len().saturating_sub(1));
        let near = marks.iter().skip(index).take(ATTACK_MARKS.saturating_sub(index).max(1));
        Self { mark: near.copied().rfind(Mark::is_pitched), is_tone: true, ..subject }
    }

    /// The pitch that the engine takes it to have.
    pub fn pitch(&self) -> Option<Hertz> {
        let period = self.manual.or(self.mark.map(|mark| Period(mark.period.into())));
        period.map(|period| period.hertz(self.rate))
    }
}
