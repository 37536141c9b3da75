//! One MIDI channel's controllers, and what they do to a note.

use super::registered::Registered;

/// The reach of a bend on an MPE member channel until RPN 0 changes it, in semitones.
const MEMBER_BEND: f64 = 48.0;

/// The gain at no pressure: −9 dB. Controllers send 0 before and after every note, so it must
/// leave the note heard, and room for it to swell.
const LIGHTEST_TOUCH: f64 = 0.35;

/// The controllers that MPE gives to each note apart. Those that have not been sent are `None`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Touch {
    /// From −1 to 1.
    pub wheel: f64,
    pub pressure: Option<f64>,
    pub slide: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Channel {
    pub touch: Touch,
    pub sustain: bool,
    pub sostenuto: bool,
    pub volume: f64,
    pub expression: f64,
    pub registered: Registered,
}

/// What the controllers do to one voice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expression {
    /// In semitones.
    pub bend: f64,
    pub gain: f64,
    /// From 0 to 1.
    pub slide: f64,
}

impl Channel {
    pub const NEW: Self = Self {
        touch: Touch { wheel: 0.0, pressure: None, slide: None },
        sustain: false,
        sostenuto: false,
        volume: 1.0,
        expression: 1.0,
        registered: Registered::UNSET,
    };

    /// Reset All Controllers, which by MIDI's RP-015 leaves the volume and the registered values.
    pub fn reset_controllers(&mut self) {
        *self = Self { volume: self.volume, registered: self.registered, ..Self::NEW };
        self.registered.deselect();
    }

    /// In semitones, for a wheel at `wheel` that reaches `usual` semitones unless RPN 0 has said.
    pub fn bend(&self, wheel: f64, usual: f64) -> f64 {
        let range = self.registered.bend_cents.map_or(usual, |cents| f64::from(cents) / 100.0);
        wheel * range + self.registered.tuning()
    }

    pub fn member_bend(&self, wheel: f64) -> f64 {
        self.bend(wheel, MEMBER_BEND)
    }

    /// Volume and expression, each on General MIDI's curve of `40 log₁₀` decibels.
    pub fn gain(&self) -> f64 {
        (self.volume * self.expression).powi(2)
    }
}

impl Touch {
    /// A note's gain and slide under its zone's `master`. The firmer pressure counts, and so does
    /// the further slide.
    pub fn under(self, master: Self) -> (f64, f64) {
        let most = |a: Option<f64>, b| a.into_iter().chain(b).reduce(f64::max);
        let pressure = most(self.pressure, master.pressure).unwrap_or(1.0);
        (
            1.0 - (1.0 - LIGHTEST_TOUCH) * (1.0 - pressure),
            most(self.slide, master.slide).unwrap_or(0.0),
        )
    }
}
