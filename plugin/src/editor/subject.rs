//! Describes the sound that the views display, so that they can treat the stored tone and the
//! recent live input alike.

use crate::audio::monitor::StatusReport;
use std::ops::Range;
use untangle_core::{Hertz, Period};
use untangle_engine::Mark;
use untangle_files::Analysed;

/// The number of pitch estimates at the start of a tone that count as its attack. Within it, the
/// readout shows the pitch of the note that follows.
const ATTACK_MARKS: usize = 24;

/// The displayed sound and the voices that play it. Frames count from the start of the displayed
/// sound.
pub struct Subject {
    pub frames: f64,
    pub rate: f64,
    pub manual: Option<Period>,
    /// The frames at which Position is 0 % and 100 %.
    pub lane: Range<f64>,
    /// The playhead of each voice, the newest first.
    pub heads: Vec<Head>,
    /// The frame that the pitch readout describes: the newest voice's playhead, or else where a
    /// voice would start.
    pub focus: f64,
    /// The tracker's estimate at `focus`, if the sound is pitched there.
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
    /// `origin` is the engine's frame number for the start of the displayed sound, and `position`
    /// is the Position setting in percent.
    pub fn new(
        frames: f64,
        rate: f64,
        lane: Range<f64>,
        report: &StatusReport,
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

    pub fn of_tone(sound: &Analysed, report: &StatusReport, position: f32) -> Self {
        let (frames, marks) = (sound.tone.frames() as f64, &sound.contour.marks);
        let subject = Self::new(frames, sound.tone.rate(), 0.0..frames, report, 0, position);
        let index = (subject.focus as usize / sound.contour.hop).min(marks.len().saturating_sub(1));
        let near = marks.iter().skip(index).take(ATTACK_MARKS.saturating_sub(index).max(1));
        Self { mark: near.copied().rfind(Mark::is_pitched), is_tone: true, ..subject }
    }

    /// The pitch that the engine uses at `focus`: the manual one if it is set, and otherwise the
    /// tracked one.
    pub fn pitch(&self) -> Option<Hertz> {
        let period = self.manual.or(self.mark.map(|mark| Period(mark.period.into())));
        period.map(|period| period.hertz(self.rate))
    }
}
