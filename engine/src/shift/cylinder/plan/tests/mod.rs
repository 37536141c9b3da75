//! The planner's decisions as tables: this situation, that move.
//!
//! A tick is 32 frames. Places are in frames from the shape.

mod bounds;
mod crossing;
mod cycle;
mod leap;
mod psola;
mod splice;
mod timing;
mod unison;

use super::{Bounds, Move, Situation};
use crate::control::path::{Path, Pitch};
use crate::control::rules::{Rules, TapeKind};
use crate::settings::{Quality, Settings};
use crate::tape::{Mark, NoteSpan, Tape};
use crate::units::Tick;
use std::f64::consts::TAU;
use untangle_core::render::{Crossing, Node, Position};

const SHAPE: i64 = 12_800;
const NEVER: f64 = f64::INFINITY;

const CLEAR: Mark = Mark::exact(200.0);
/// A chord, say: it repeats a little, but has no pitch.
const MURKY: Mark = Mark { confidence: 0.3, correlation: 0.5, ..CLEAR };
const NOISE: Mark = Mark { confidence: 0.0, correlation: 0.0, ..CLEAR };

/// A situation, on a tape that has a pulse at the shape and every 200 frames from it.
#[derive(Clone, Copy, Debug)]
struct Case {
    mark: Mark,
    /// The estimate from 64 frames past the shape, if it is another.
    later: Option<Mark>,
    speed: f64,
    /// The phase speed, if formants are moved.
    phase_speed: Option<f64>,
    shape_speed: f64,
    /// The readable frames past the shape. With no end to them, the input is a file.
    ahead: f64,
    onset: Option<i64>,
    next: Option<i64>,
    quality: Quality,
    fixed_period: Option<f64>,
    chance: f64,
}

const UP: Case = Case {
    mark: CLEAR,
    later: None,
    speed: 1.5,
    phase_speed: None,
    shape_speed: 1.0,
    ahead: 700.0,
    onset: None,
    next: None,
    quality: Quality::Standard,
    fixed_period: None,
    chance: 0.5,
};
const DOWN: Case = Case { speed: 0.5, ..UP };
const UNISON: Case = Case { speed: 1.0, ..UP };
const FILE: Case = Case { ahead: NEVER, ..UP };

impl Case {
    fn decide<T>(self, decide: impl FnOnce(&Situation) -> T) -> T {
        let (tick, mut tape) = (Tick::new(32), pulses());
        tape.track.add(self.mark, SHAPE, 0);
        if let Some(later) = self.later {
            tape.track.add(later, SHAPE + 128, SHAPE + 128);
        }
        let input = if self.ahead.is_finite() { TapeKind::Live } else { TapeKind::File };
        let settings =
            Settings::from_iter([(crate::settings::Setting::Quality, self.quality.into())]);
        let phase_speed = self.phase_speed.unwrap_or(self.speed);
        let path = Path {
            shape: at(0.0),
            shape_speed: self.shape_speed,
            pitch: Pitch::Ratio(phase_speed),
            present: None,
            rules: Rules::new(&settings, input, [48e3; 2], tick, self.fixed_period),
        };
        let [onset, next] = [self.onset, self.next].map(|place| place.map(|place| SHAPE + place));
        let (note, limit) =
            (NoteSpan { onset, next }, self.ahead.is_finite().then(|| at(self.ahead)));
        decide(&Situation {
            tape: &tape,
            path: &path,
            note,
            bounds: Bounds::new(&path, &tape, note, limit, 0.0),
            limit,
            mark: self.mark,
            speed: self.speed,
            phase_speed,
            is_unison: [self.speed, phase_speed, self.shape_speed] == [1.0; 3],
            chance: self.chance,
        })
    }
}

fn pulses() -> Tape {
    let wave = |frame: i64| -> f64 {
        (1..=8).map(|k| 0.1 * (TAU * (k * (frame - SHAPE)) as f64 / 200.0).cos()).sum()
    };
    let samples: Vec<f32> = (0..2 * SHAPE).map(|frame| wave(frame) as f32).collect();
    let mut tape = Tape::new(1, samples.len(), Tick::new(32));
    tape.push(samples.len(), |_| &samples);
    tape
}

fn of_period(period: f32) -> Mark {
    Mark { period, leap: period, ..CLEAR }
}

fn at(place: f64) -> Position {
    Position::from(SHAPE) + place
}

fn node(place: f64) -> Node {
    Node::at(at(place))
}

fn place(node: &Node) -> f64 {
    node.position - at(0.0)
}

#[track_caller]
fn crossing(next: Move) -> Crossing {
    let Move::Cross(crossing, _) = next else { panic!("{next:?} is no crossing") };
    crossing
}

/// Equal to a thousandth.
#[track_caller]
fn assert_near(found: f64, wanted: f64, case: &str) {
    let is_near = found == wanted || (found - wanted).abs() <= 1e-3 * wanted.abs().min(1e6) + 1e-9;
    assert!(is_near, "{case}: {found}, not {wanted}");
}

/// Long enough not to click, and short enough not to be heard as two sounds: 2 to 10 ms.
#[track_caller]
fn assert_brief(frames: f64, case: &str) {
    assert!((96.0..=480.0).contains(&frames), "{case}: {frames} frames");
}

/// As quick as a crossfade may be: more than a cut, and at most a millisecond.
#[track_caller]
fn assert_hurried(frames: f64, case: &str) {
    assert!((8.0..=48.0).contains(&frames), "{case}: {frames} frames");
}
