//! One MIDI channel's controllers, and what they do to a note.

use super::registered::Registered;

/// The pitch bend range of an MPE member channel until RPN 0 changes it, in semitones.
const MEMBER_BEND: f64 = 48.0;

/// The gain at zero pressure, which is −9 dB. Controllers send 0 before and after every note, so
/// the note must still be audible at this gain, and yet have room to swell.
const LIGHTEST_TOUCH: f64 = 0.35;

/// The controllers that MPE sends separately for each note. Those that have not been sent are
/// `None`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct MpeControls {
    /// The pitch bend, from −1 to 1.
    pub wheel: f64,
    pub pressure: Option<f64>,
    pub slide: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct MidiChannel {
    pub touch: MpeControls,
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

impl MidiChannel {
    pub const NEW: Self = Self {
        touch: MpeControls { wheel: 0.0, pressure: None, slide: None },
        sustain: false,
        sostenuto: false,
        volume: 1.0,
        expression: 1.0,
        registered: Registered::UNSET,
    };

    /// Handles Reset All Controllers. As MIDI's RP-015 specifies, it keeps the volume and the
    /// values of the registered parameters.
    pub fn reset_controllers(&mut self) {
        *self = Self { volume: self.volume, registered: self.registered, ..Self::NEW };
    }

    /// The pitch bend plus the channel's tuning, in semitones. The bend range is `usual` semitones,
    /// unless RPN 0 has set another.
    pub fn bend(&self, wheel: f64, usual: f64) -> f64 {
        let range =
            self.registered.setup.bend_cents.map_or(usual, |cents| f64::from(cents) / 100.0);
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

impl MpeControls {
    /// Combines a note's controllers with those of its zone's `master` channel, and returns the
    /// gain and the slide. For both pressure and slide, the higher of the two values is used.
    pub fn under(self, master: Self) -> (f64, f64) {
        let most = |a: Option<f64>, b| a.into_iter().chain(b).reduce(f64::max);
        let pressure = most(self.pressure, master.pressure).unwrap_or(1.0);
        (
            1.0 - (1.0 - LIGHTEST_TOUCH) * (1.0 - pressure),
            most(self.slide, master.slide).unwrap_or(0.0),
        )
    }
}
