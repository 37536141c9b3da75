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

/// A change that concerns other channels too.
pub(super) enum Registration {
    BendRange,
    /// An MPE zone of this many members.
    Zone(u8),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Registered {
    /// The parameter that data entry goes to.
    selected: [u8; 2],
    /// `None` until a controller has set it.
    pub bend_cents: Option<i32>,
    fine: i32,
    coarse: i32,
}

impl Registered {
    pub const UNSET: Self =
        Self { selected: NULL, bend_cents: None, fine: FINE_CENTRE, coarse: CENTRE };

    /// The channel's own transposition, in semitones.
    pub fn tuning(&self) -> f64 {
        f64::from(self.coarse - CENTRE)
            + f64::from(self.fine - FINE_CENTRE) / f64::from(FINE_CENTRE)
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
        match self.selected {
            BEND_RANGE => {
                // Only a data entry MSB can override the Bend Range setting. The other messages
                // adjust a range that has already been sent.
                let cents = self.bend_cents.or((number == DATA_MSB).then_some(0))?;
                self.bend_cents = Some(entered(cents, 100).clamp(0, WIDEST_BEND));
                return Some(Registration::BendRange);
            }
            FINE_TUNING => self.fine = entered(self.fine, 128).clamp(0, 2 * FINE_CENTRE - 1),
            COARSE_TUNING => self.coarse = entered(self.coarse, 1).clamp(0, 2 * CENTRE - 1),
            MPE_CONFIGURATION if number == DATA_MSB => return Some(Registration::Zone(byte)),
            _ => {}
        }
        None
    }
}
