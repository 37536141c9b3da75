//! The song's bar lines, as far as the host has played them. Elsewhere the nearest tempo and metre go on.

use std::ops::Range;
use untangle_engine::Bar;

/// A bar that begins and ends within this many seconds of the expected times tells nothing new.
const SAME_SECONDS: f64 = 0.005;

/// Two bars that begin within this many beats are one.
const SAME_BEATS: f64 = 0.01;

/// The most changes of tempo or metre that are kept, which is one in each bar of two hours.
const MOST_CHANGES: usize = 4000;

/// A bar that lasts fewer seconds than this is a host's mistake.
const SHORTEST_SECONDS: f64 = 0.02;

/// The bars at which the tempo or the metre changes, in order.
#[derive(Clone, Debug, Default)]
pub struct Bars(Vec<Bar>);

impl Bars {
    pub fn changes(&self) -> &[Bar] {
        &self.0
    }

    /// Takes in a `bar` that has been played. It replaces those that contradict it.
    pub fn hear(&mut self, bar: Bar) {
        let is_expected =
            self.0.iter().rfind(|it| it.beat < bar.beat + SAME_BEATS).is_some_and(|it| {
                let count = ((bar.beat - it.beat) / it.beats).round();
                let misses = [it.start + count * it.length - bar.start, it.length - bar.length];
                it.beats == bar.beats && misses.iter().all(|miss| miss.abs() < SAME_SECONDS)
            });
        if is_expected || !(bar.length >= SHORTEST_SECONDS && bar.beats > 0.0) {
            return;
        }
        self.0.retain(|it| {
            it.beat < bar.beat - SAME_BEATS && it.start < bar.start
                || it.beat > bar.beat + bar.beats - SAME_BEATS && it.start > bar.start
        });
        if self.0.len() < MOST_CHANGES {
            self.0.insert(self.0.partition_point(|it| it.beat < bar.beat), bar);
        }
    }

    /// The bars that reach into some `seconds`, each with its number from 1.
    pub fn within(&self, seconds: Range<f64>) -> Vec<(i64, Bar)> {
        let count = |beats: f64, bar: &Bar| (beats / bar.beats - SAME_BEATS).ceil();
        let mut number = self.0.first().map_or(0.0, |first| 1.0 + count(first.beat, first));
        let mut bars = Vec::new();
        for (index, change) in self.0.iter().enumerate() {
            let next = self.0.get(index + 1);
            let length = next.map_or(f64::MAX, |next| count(next.beat - change.beat, change));
            let [first, last] =
                [seconds.start, seconds.end].map(|it| (it - change.start) / change.length);
            let first = first.floor().max(if index == 0 { 1.0 - number } else { 0.0 });
            for later in first as i64..last.ceil().min(length) as i64 {
                let (beat, start) = (later as f64 * change.beats, later as f64 * change.length);
                let bar = Bar { beat: change.beat + beat, start: change.start + start, ..*change };
                if next.is_none_or(|next| bar.start < next.start) {
                    bars.push((later.saturating_add(number as i64), bar));
                }
            }
            number += length;
        }
        bars
    }
}
