//! The quantities of the model, as types that cannot be mistaken for each other.

/// A place around the cylinder, in turns from 0 up to 1: the paper's `φ`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Phase(f64);

impl Phase {
    /// Wraps any number of turns onto the circle.
    pub fn new(turns: f64) -> Self {
        let wrapped = turns - libm::floor(turns);
        // For a tiny negative input, the subtraction rounds to exactly 1.
        Self(if wrapped < 1.0 { wrapped } else { 0.0 })
    }

    /// The phase in turns, in `[0, 1)`.
    pub fn turns(self) -> f64 {
        self.0
    }

    /// The phase `turns` further around.
    pub fn turned(self, turns: f64) -> Self {
        Self::new(self.0 + turns)
    }
}

/// A place along the cylinder, in periods from the start of the tone: the paper's `t`.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Shape(pub f64);

/// The length of one wave in frames, not necessarily whole: the paper's `T`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Period(pub f64);

impl Period {
    /// The frequency of this period at `rate` frames a second.
    pub fn hertz(self, rate: f64) -> Hertz {
        Hertz(rate / self.0)
    }
}

/// A frequency.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Hertz(pub f64);

impl Hertz {
    /// The pitch of a MIDI key, which may be fractional; key 69 is 440 Hz.
    pub fn of_key(key: f64) -> Self {
        Self(440.0 * Semitones(key - 69.0).ratio())
    }

    /// The fractional MIDI key of this pitch.
    pub fn key(self) -> f64 {
        69.0 + Semitones::of_ratio(self.0 / 440.0).0
    }

    /// The period of this frequency at `rate` frames a second.
    pub fn period(self, rate: f64) -> Period {
        Period(rate / self.0)
    }
}

/// An equal-tempered interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Semitones(pub f64);

impl Semitones {
    /// The interval between two frequencies in this ratio.
    pub fn of_ratio(ratio: f64) -> Self {
        Self(12.0 * libm::log2(ratio))
    }

    /// The ratio of frequencies: the paper's `α`.
    pub fn ratio(self) -> f64 {
        libm::exp2(self.0 / 12.0)
    }
}
