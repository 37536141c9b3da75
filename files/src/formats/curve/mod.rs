//! Automation curves, which are read from CSV or similar text.

mod points;

use crate::error::{Result, about};
use crate::formats::bytes::read_small;
use crate::formats::text::decode;
use std::path::Path;

/// A piecewise-linear function of time. It is constant before its first point and after its last.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// Seconds and value, in order of time. There is at least one.
    points: Vec<(f64, f64)>,
}

impl Curve {
    /// The same value at all times.
    pub fn constant(value: f64) -> Self {
        Self { points: vec![(0.0, value)] }
    }

    /// Reads a file with a time in seconds and a value on each line.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_small(path, "a curve", 64)?;
        about(path, || Self::parse(&bytes))
    }

    /// Parses the contents of a curve file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Ok(Self { points: points::parse(&decode(bytes))? })
    }

    /// The value at a time. Two points at one time make a step.
    pub fn at(&self, seconds: f64) -> f64 {
        let after = self.points.partition_point(|point| point.0 <= seconds);
        let from = self.points[after.saturating_sub(1)];
        let to = self.points[after.min(self.points.len() - 1)];
        if from.0 == to.0 {
            from.1
        } else {
            from.1 + (to.1 - from.1) * ((seconds - from.0) / (to.0 - from.0))
        }
    }

    /// The time of the last point.
    pub fn end(&self) -> f64 {
        self.points[self.points.len() - 1].0
    }

    /// The lowest and the highest value.
    pub fn limits(&self) -> (f64, f64) {
        self.points
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point.1), high.max(point.1)))
    }

    /// Returns the first time at which the curve reaches `value`, or its closest value if it never
    /// does.
    pub(crate) fn first_near(&self, value: f64) -> f64 {
        let (lowest, highest) = self.limits();
        let value = value.clamp(lowest, highest);
        let passes = |pair: &&[(f64, f64)]| (pair[0].1 - value) * (pair[1].1 - value) <= 0.0;
        match self.points.windows(2).find(passes) {
            Some(&[from, to]) if value != self.points[0].1 => {
                from.0 + (to.0 - from.0) * (value - from.1) / (to.1 - from.1)
            }
            _ => 0.0,
        }
    }

    /// Returns the curve's largest drop below an earlier value, plus its largest rise within
    /// `seconds`.
    pub(crate) fn stride(&self, seconds: f64) -> f64 {
        let (mut highest, mut fall, mut rise) = (f64::MIN, 0.0f64, 0.0f64);
        for &(time, value) in &self.points {
            highest = highest.max(value);
            fall = fall.max(highest - value);
            rise = rise.max(self.at(time + seconds) - value).max(value - self.at(time - seconds));
        }
        fall + rise
    }
}
