//! A channel's registered parameters (RPNs), which are set by a sequence of controllers.

const DATA_MSB: u8 = 6;
const DATA_LSB: u8 = 38;
const INCREMENT: u8 = 96;
const DECREMENT: u8 = 97;
const NRPN_LSB: u8 = 98;
const NRPN_MSB: u8 = 99;
const RPN_LSB: u8 = 100;
const RPN_MSB: u8 = 101;

const BEND_RANGE: [u8; 2] = [0, 0];
const FINE_TUNING: [u8; 2] = [0, 1];
const COARSE_TUNING: [u8; 2] = [0, 2];
const MPE_CONFIGURATION: [u8; 2] = [0, 6];
const NULL: [u8; 2] = [127, 127];

/// The widest bend that MPE allows, in cents.
const WIDEST_BEND: i32 = 9600;

/// The middle of a 7-bit and of a 14-bit value.
const CENTRE: i32 = 64;
const FINE_CENTRE: i32 = CENTRE << 7;

/// The parameter that a message has changed.
pub(super) enum Registration {
    BendRange,
    Tuning,
    /// An MPE zone of this many members.
    Zone(u8),
}

/// The values of a channel's registered parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ChannelSetup {
    /// The bend range, unless it is left to the setting or to MPE's default.
    pub bend_cents: Option<i32>,
    /// The transposition in semitones, from −64 to 63.
    pub coarse: i32,
    /// The tuning in 8192ths of a semitone, from −8192 to 8191.
    pub fine: i32,
}

impl ChannelSetup {
    /// The nearest values that MIDI can send.
    pub(super) fn admitted(self) -> Self {
        Self {
            bend_cents: self.bend_cents.map(|cents| cents.clamp(0, WIDEST_BEND)),
            coarse: self.coarse.clamp(-CENTRE, CENTRE - 1),
            fine: self.fine.clamp(-FINE_CENTRE, FINE_CENTRE - 1),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Registered {
    /// The parameter that data entry goes to.
    selected: [u8; 2],
    pub setup: ChannelSetup,
}

impl Registered {
    pub const UNSET: Self =
        Self { selected: NULL, setup: ChannelSetup { bend_cents: None, coarse: 0, fine: 0 } };

    /// The channel's own transposition, in semitones.
    pub fn tuning(&self) -> f64 {
        f64::from(self.setup.coarse) + f64::from(self.setup.fine) / f64::from(FINE_CENTRE)
    }

    pub fn deselect(&mut self) {
        self.selected = NULL;
    }

    /// Handles a controller message with a value from 0 to 127. Controllers that have nothing to do
    /// with RPNs are ignored.
    pub fn control(&mut self, number: u8, byte: u8) -> Option<Registration> {
        match number {
            RPN_MSB => self.selected[0] = byte,
            RPN_LSB => self.selected[1] = byte,
            NRPN_MSB | NRPN_LSB => self.deselect(),
            DATA_MSB | DATA_LSB | INCREMENT | DECREMENT => return self.enter(number, byte),
            _ => {}
        }
        None
    }

    fn enter(&mut self, number: u8, byte: u8) -> Option<Registration> {
        // `steps` is how many of the low byte's steps make one of the high byte's.
        let entered = |value: i32, steps: i32| match number {
            DATA_MSB => i32::from(byte) * steps,
            DATA_LSB => value / steps * steps + i32::from(byte).min(steps - 1),
            INCREMENT => value + 1,
            _ => value - 1,
        };
        let ChannelSetup { bend_cents, coarse, fine } = &mut self.setup;
        match self.selected {
            BEND_RANGE => {
                // Only a data entry MSB can override the Bend Range setting. The other messages
                // adjust a range that has already been sent.
                *bend_cents = Some(entered(bend_cents.or((number == DATA_MSB).then_some(0))?, 100));
            }
            FINE_TUNING => *fine = entered(*fine + FINE_CENTRE, 128) - FINE_CENTRE,
            COARSE_TUNING => *coarse = entered(*coarse + CENTRE, 1) - CENTRE,
            MPE_CONFIGURATION if number == DATA_MSB => return Some(Registration::Zone(byte)),
            _ => return None,
        }
        self.setup = self.setup.admitted();
        Some(if self.selected == BEND_RANGE {
            Registration::BendRange
        } else {
            Registration::Tuning
        })
    }
}
