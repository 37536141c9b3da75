//! Translates a host's transport, and finds its bar lines where it misstates them.
//!
//! Ardour gives a bar's start as four beats for each bar, in any metre. The bars are counted here for it, and for any
//! host that has given a start that cannot be true. Each change of its figure is taken only as the news of a bar line.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use untangle_engine::Transport;

/// The hosts that are built on Ardour. Their figures for some bars could be true, so only the name tells.
const ARDOURS: [&str; 3] = ["Ardour", "Mixbus", "LiveTrax"];

/// Hosts round their positions by up to this many beats.
const ROUNDING_BEATS: f64 = 1e-3;

/// A position that has advanced by more beats than this since the last block has jumped.
const JUMP_BEATS: f64 = 1.0;

/// A bar line lies on one of these fractions of a beat, the likeliest first.
const GRID_BEATS: [f64; 4] = [1.0, 0.5, 0.25, 0.125];

/// What a host says of one block.
#[derive(Clone, Copy)]
struct Position {
    beat: f64,
    bar_beats: f64,
    /// `None` if the host did not say.
    bar_start: Option<f64>,
}

/// Whether the host is known to misstate its bars. The VST3 component, which learns the host's name, shares it.
#[derive(Clone, Default)]
pub struct Distrust(Arc<AtomicBool>);

impl Distrust {
    /// Starts afresh with a host of this `name`.
    pub fn meet_host(&self, name: &str) {
        self.0.store(ARDOURS.iter().any(|ardour| name.starts_with(ardour)), Relaxed);
    }
}

/// Follows the host's bars from block to block.
#[derive(Default)]
pub struct Conductor {
    pub distrust: Distrust,
    /// The last position, and the true start of its bar.
    last: Option<(Position, f64)>,
    /// The beat at which the host last gave a bar's start.
    stated_at: f64,
}

impl Conductor {
    /// The framework works out a bar's start afresh where it splits a block, as if the song had always had this metre.
    /// So that is heeded only at the `start_of_block`.
    pub fn follow(
        &mut self,
        host: &nice_plug::prelude::Transport,
        start_of_block: bool,
    ) -> Transport {
        let metre = host
            .time_sig_numerator
            .zip(host.time_sig_denominator)
            .filter(|it| it.0 > 0 && it.1 > 0);
        let bar_beats = metre.map_or(4.0, |(count, note)| 4.0 * f64::from(count) / f64::from(note));
        let beat = host.tempo.and_then(|_| host.pos_beats()).filter(|beat| beat.is_finite());
        let bar_start =
            host.bar_start_pos_beats.filter(|start| start_of_block && start.is_finite());
        let start =
            beat.map_or(0.0, |beat| self.bar_start(Position { beat, bar_beats, bar_start }));
        Transport::new(host.tempo.unwrap_or(0.0), beat.filter(|_| host.playing))
            .in_bars(bar_beats, start)
            .at(host.pos_seconds().filter(|_| host.playing))
    }

    fn bar_start(&mut self, now: Position) -> f64 {
        let Position { beat, bar_beats, bar_start } = now;
        let is_within =
            |start: &f64| (-ROUNDING_BEATS..bar_beats + ROUNDING_BEATS).contains(&(beat - start));
        let last =
            self.last.filter(|last| (-ROUNDING_BEATS..JUMP_BEATS).contains(&(beat - last.0.beat)));
        if let Some(start) = bar_start {
            // A new bar cannot have begun while the host still gave the old one, unless the user has edited the metre.
            let is_new = last.is_some_and(|last| {
                last.0.bar_beats == bar_beats
                    && last.0.bar_start.is_some_and(|old| start > old + ROUNDING_BEATS)
            });
            let is_late = is_new && start < self.stated_at - ROUNDING_BEATS;
            // Hosts disagree on the bars before the song's start.
            self.distrust.0.fetch_or(beat >= 0.0 && (is_late || !is_within(&start)), Relaxed);
            self.stated_at = beat;
        }
        let known = match (bar_start, last) {
            (Some(start), _) if !self.distrust.0.load(Relaxed) => start,
            (Some(start), Some((last, known))) if last.bar_start.is_some_and(|it| it != start) => {
                line_between(last, known, beat)
            }
            (_, Some((last, known))) if last.bar_beats != bar_beats => {
                line_between(last, known, beat)
            }
            (_, Some((_, known))) => known,
            (_, None) => 0.0,
        };
        let start = known + bar_beats * ((beat - known + ROUNDING_BEATS) / bar_beats).floor();
        let bar_start = bar_start.or(last.and_then(|last| last.0.bar_start));
        self.last = Some((Position { bar_start, ..now }, start));
        start
    }
}

/// The bar line that has been passed on the way from `last`, whose bar began at `start`, to `beat`.
fn line_between(last: Position, start: f64, beat: f64) -> f64 {
    let passed = last.beat - ROUNDING_BEATS..=beat + ROUNDING_BEATS;
    let on_grid = GRID_BEATS.map(|grid| grid * (passed.end() / grid).floor());
    [start + last.bar_beats]
        .into_iter()
        .chain(on_grid)
        .find(|line| passed.contains(line))
        .unwrap_or(start)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bars' starts that are found when a song with bars of these lengths is played `from` a beat. `stated` gives
    /// the host's figure, from the bar's index, its true start and the block's number.
    fn found(bars: &[f64], from: f64, stated: fn(usize, f64, usize) -> Option<f64>) -> Vec<f64> {
        let (mut conductor, mut start, mut starts) = (Conductor::default(), 0.0, Vec::new());
        let mut blocks = (0..).map(|block| (block, from + 0.043 * block as f64)).peekable();
        for (index, &bar_beats) in bars.iter().enumerate() {
            while let Some((block, beat)) = blocks.next_if(|it| it.1 < start + bar_beats) {
                starts.push(conductor.bar_start(Position {
                    beat,
                    bar_beats,
                    bar_start: stated(index, start, block),
                }));
            }
            start += bar_beats;
        }
        starts.dedup();
        starts
    }

    #[test]
    fn bars_are_found_where_a_host_counts_four_beats_for_each() {
        let in_fours = |index, _, _| Some(4.0 * index as f64);
        assert_eq!(found(&[3.0; 4], 0.0, in_fours), [0.0, 3.0, 6.0, 9.0]);
        assert_eq!(found(&[3.0; 6], 10.0, in_fours), [9.0, 12.0, 15.0]);
        assert_eq!(found(&[4.0, 3.5, 4.0, 5.0, 5.0], 0.0, in_fours), [0.0, 4.0, 7.5, 11.5, 16.5]);
        assert_eq!(found(&[5.0; 3], 0.0, in_fours), [0.0, 5.0, 10.0]);
        assert_eq!(found(&[4.5; 3], 0.0, in_fours), [0.0, 4.5, 9.0]);
        // After a jump past a change of metre, the next bar line puts it right.
        assert_eq!(found(&[3.5, 3.0, 3.0, 3.0, 3.0], 7.0, in_fours)[2..], [9.5, 12.5]);
    }

    #[test]
    fn a_host_is_still_believed_after_its_metre_is_edited() {
        let mut conductor = Conductor::default();
        let mut start_at = |beat, bar_beats, start| {
            conductor.bar_start(Position { beat, bar_beats, bar_start: Some(start) })
        };
        start_at(10.0, 4.0, 8.0);
        assert_eq!([start_at(10.0, 3.0, 9.0), start_at(20.0, 3.0, 19.0)], [9.0, 19.0]);
    }

    #[test]
    fn a_pickup_is_kept_through_split_blocks() {
        let in_pieces = |_, start, block| (block % 3 == 0).then_some(start);
        assert_eq!(found(&[1.0, 4.0, 4.0, 4.0], 1.5, in_pieces), [1.0, 5.0, 9.0]);
    }
}
