//! The axes of a plot of pitch over time, and the lines that are drawn on it.

use crate::editor::theme::{AMBER, BLUE, DIM, FRAME};
use egui::{Painter, Pos2, Rect, Stroke, Ui, lerp, pos2, remap};
use std::ops::Range;

/// The smallest vertical range that is shown, and the space that is kept clear above and below, in semitones.
const LEAST_RANGE_SEMITONES: f64 = 10.0;
const MARGIN_SEMITONES: f64 = 2.0;

/// The time constant with which the vertical range follows the voices, in seconds.
const FOLLOWING_SECONDS: f64 = 0.25;

/// The range has come to rest within this many semitones of its goal.
const RESTING_SEMITONES: f64 = 0.02;

/// A line is broken where the pitch jumps by this many semitones or more.
const BREAK_SEMITONES: f64 = 3.0;

/// A line that lasts fewer seconds than this is not drawn, because the tracker may briefly mistake a consonant for a note.
const SHORTEST_LINE_SECONDS: f64 = 0.03;

/// Two points of a line are at most this many seconds apart, even with a host's longest blocks.
const LONGEST_STEP_SECONDS: f64 = 0.25;

#[derive(Clone, Copy)]
pub enum Voice {
    Input,
    Lead,
    Harmony,
}

impl Voice {
    pub fn stroke(self) -> Stroke {
        match self {
            Self::Input => Stroke::new(3.5, DIM.gamma_multiply(0.55)),
            Self::Lead => Stroke::new(1.6, AMBER),
            Self::Harmony => Stroke::new(1.6, BLUE),
        }
    }
}

#[derive(Clone)]
pub struct Plot {
    pub rect: Rect,
    pub seconds: Range<f64>,
    pub keys: Range<f64>,
}

impl Plot {
    pub fn x(&self, time: f64) -> f32 {
        remap(
            time,
            self.seconds.start..=self.seconds.end,
            self.rect.left().into()..=self.rect.right().into(),
        ) as f32
    }

    pub fn y(&self, key: f64) -> f32 {
        remap(
            key,
            self.keys.start..=self.keys.end,
            self.rect.bottom().into()..=self.rect.top().into(),
        ) as f32
    }

    pub fn place(&self, time: f64, key: f64) -> Pos2 {
        pos2(self.x(time), self.y(key))
    }

    pub fn time(&self, x: f32) -> f64 {
        lerp(
            self.seconds.start..=self.seconds.end,
            f64::from((x - self.rect.left()) / self.rect.width()),
        )
    }

    pub fn key(&self, y: f32) -> f64 {
        lerp(
            self.keys.start..=self.keys.end,
            f64::from((self.rect.bottom() - y) / self.rect.height()),
        )
    }

    /// Draws a voice through `points` of time and pitch, at most one for each point of the width. Returns whether there
    /// was anything to draw.
    pub fn line(
        &self,
        painter: &Painter,
        voice: Voice,
        points: impl Iterator<Item = Option<(f64, f64)>>,
    ) -> bool {
        let is_joined = |(a, b): ((f64, f64), (f64, f64))| {
            (a.1 - b.1).abs() < BREAK_SEMITONES
                && (0.0..LONGEST_STEP_SECONDS).contains(&(b.0 - a.0))
        };
        let lasts =
            |(first, last): ((f64, f64), (f64, f64))| last.0 - first.0 >= SHORTEST_LINE_SECONDS;
        let (points, mut is_drawn): (Vec<_>, _) = (points.collect(), false);
        let runs = points.chunk_by(|a, b| a.zip(*b).is_some_and(is_joined));
        for run in runs.filter(|run| run[0].zip(run[run.len() - 1]).is_some_and(lasts)) {
            let mut places: Vec<_> =
                run.iter().flatten().map(|&(time, key)| self.place(time, key)).collect();
            places.dedup_by(|next, kept| next.x - kept.x < 1.0);
            painter.line(places, voice.stroke());
            is_drawn = true;
        }
        is_drawn
    }
}

/// The vertical range, which follows what is shown.
pub struct KeyRange(pub Range<f64>);

impl Default for KeyRange {
    fn default() -> Self {
        Self(55.0..72.0)
    }
}

impl KeyRange {
    /// Moves towards the range of `keys`. So many of them at each end may be `outliers`.
    pub fn follow(&mut self, ui: &Ui, mut keys: Vec<f64>, outliers: usize) {
        let Some(last) = keys.len().checked_sub(1 + outliers) else { return };
        let [low, high] =
            [outliers, last].map(|it| *keys.select_nth_unstable_by(it, f64::total_cmp).1);
        let margin = MARGIN_SEMITONES.max(0.5 * (LEAST_RANGE_SEMITONES - (high - low)));
        let share = (f64::from(ui.input(|it| it.stable_dt)) / FOLLOWING_SECONDS).min(1.0);
        for (end, wanted) in [(&mut self.0.start, low - margin), (&mut self.0.end, high + margin)] {
            if (wanted - *end).abs() > RESTING_SEMITONES {
                *end += share * (wanted - *end);
                ui.ctx().request_repaint_after(FRAME);
            }
        }
    }
}
