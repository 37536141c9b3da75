//! Finds the tail of a take: the time between its last sound and the release of Capture.
//!
//! A take has a mark (an estimate of its pitch and level) for every 2.7 ms. They are judged a few at a
//! time while it is recorded, so that little is left to do when it ends.

use super::tape::{Mark, Tape, Track, UNSETTLED_MARKS, without_silence};

/// The end of a take is dropped where its power stays below this fraction (−60 dB) of the highest.
const TAIL_POWER_RATIO: f32 = 1e-6;

/// This many ticks (20 ms) are kept after the last sound, which is the window of its level.
const RELEASE_TICKS: f64 = 30.0;

/// At most this many marks are judged in one call. The longest take needs 0.25 s of calls.
const MARKS_AT_ONCE: usize = 64;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TailFinder {
    /// How many marks have been judged, and whether the noise floor was known by then.
    judged: usize,
    knows_floor: bool,
    /// The highest level among them.
    loudest: f32,
    /// The index of the last one that was part of the performance.
    last_heard: Option<usize>,
}

impl TailFinder {
    /// Call it as the take grows.
    pub fn follow(&mut self, track: &mut Track) {
        self.judge(track, UNSETTLED_MARKS, MARKS_AT_ONCE);
    }

    /// Whether [`end_of_sound`](Self::end_of_sound) would have much to judge. That is so for a while after the
    /// noise floor of a long take has become known.
    pub fn is_behind(&self, track: &Track) -> bool {
        let judged = if self.must_start_again(track) { 0 } else { self.judged };
        track.marks().len() > judged + UNSETTLED_MARKS + MARKS_AT_ONCE
    }

    /// The frame after which the take holds only the room, or 0 if it holds nothing else.
    pub fn end_of_sound(mut self, tape: &mut Tape) -> i64 {
        self.judge(&mut tape.track, 0, usize::MAX);
        if self.is_heard(&tape.track.newest()) {
            // The level lags, so the take may have ended in digital silence a moment ago.
            let length = |channel| without_silence(tape.whole(channel));
            return (0..tape.channels()).map(length).max().unwrap_or(0) as i64;
        }
        let end = |last: usize| last * tape.tick.hop() + tape.tick.times(RELEASE_TICKS) as usize;
        self.last_heard.map_or(0, |last| tape.end().min(end(last) as i64))
    }

    /// Judges at `most` so many more marks, but not so many of the `latest`.
    fn judge(&mut self, track: &mut Track, latest: usize, most: usize) {
        if self.must_start_again(track) {
            *self = Self { knows_floor: true, ..Self::default() };
        }
        let end = track.marks().len().saturating_sub(latest).min(self.judged.saturating_add(most));
        track.revise(end);
        for (index, mark) in track.marks()[..end].iter().enumerate().skip(self.judged) {
            self.loudest = self.loudest.max(mark.level);
            self.last_heard = self.is_heard(mark).then_some(index).or(self.last_heard);
        }
        self.judged = self.judged.max(end);
    }

    /// What passed for sound before the floor was known may turn out to be the floor.
    fn must_start_again(&self, track: &Track) -> bool {
        track.first_floor.is_some() && !self.knows_floor
    }

    fn is_heard(&self, mark: &Mark) -> bool {
        mark.is_sound() && mark.level > TAIL_POWER_RATIO * self.loudest
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::tape::Presence;
    use crate::tick::Tick;

    /// A take with a mark for each of `levels`, whose tail is followed after every so many `marks`.
    fn end(levels: &[f32], floor: Option<f32>, marks: usize) -> i64 {
        let (tick, mut tail) = (Tick::new(32), TailFinder::default());
        let mut tape = Tape::new(1, levels.len() * tick.hop(), tick);
        for (index, &level) in levels.iter().enumerate() {
            let (at, judged) = (tape.end(), tail.judged);
            tape.push(tick.hop(), |_| &[0.1; 128]);
            let presence = if level > 0.0 { Presence::Sound } else { Presence::Background };
            tape.track.add(Mark { level, presence, ..Mark::exact(100.0) }, at, at);
            tape.track.first_floor = floor.filter(|_| index >= 900).map(|floor| (floor, 900 * 128));
            if index % marks == 0 {
                tail.follow(&mut tape.track);
                assert!(tail.judged <= judged + MARKS_AT_ONCE);
            }
        }
        assert!(marks > 1 || levels.len() - tail.judged <= UNSETTLED_MARKS, "much is left to do");
        tail.end_of_sound(&mut tape)
    }

    #[test]
    fn the_tail_is_found_a_little_at_a_time_and_again_once_the_floor_is_known() {
        let levels = [&[0.1; 300][..], &[1e-4; 300], &[1e-8; 300], &[0.0; 100]].concat();
        for marks in [1, 500] {
            assert_eq!(end(&levels, None, marks), 599 * 128 + 960);
            assert_eq!(end(&levels, Some(1e-4), marks), 299 * 128 + 960);
        }
    }
}
