//! MPE zones: a master channel, and member channels that carry one note each.

/// The master channels of the lower and the upper zone.
const MASTERS: [u8; 2] = [0, 15];

/// The most member channels in one zone. Two zones have one fewer in total, because each needs a
/// master channel.
const MOST_MEMBERS: u8 = 15;

/// The number of member channels in the lower and in the upper zone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Zones(pub [u8; 2]);

impl Zones {
    /// What MPE controllers assume until they say otherwise.
    pub const WHOLE_LOWER: Self = Self([MOST_MEMBERS, 0]);

    /// The nearest zones to these numbers of members that MIDI can set up.
    pub fn admitted([lower, upper]: [u8; 2]) -> Self {
        let zones = Self([lower.min(MOST_MEMBERS), 0]);
        zones.configured(MASTERS[1], upper).unwrap_or(zones)
    }

    /// The zones after an MPE configuration message, unless `channel` may not send one.
    pub fn configured(mut self, channel: u8, members: u8) -> Option<Self> {
        let zone = MASTERS.iter().position(|&master| master == channel)?;
        self.0[zone] = members.min(MOST_MEMBERS);
        if members > 0 {
            self.0[1 - zone] = self.0[1 - zone].min((MOST_MEMBERS - 1).saturating_sub(members));
        }
        Some(self)
    }

    /// The master of the zone that `channel` is in, which may be itself.
    pub fn master(self, channel: u8) -> Option<u8> {
        let holds =
            |&(master, members): &(u8, u8)| members > 0 && master.abs_diff(channel) <= members;
        MASTERS.into_iter().zip(self.0).find(holds).map(|(master, _)| master)
    }

    pub fn is_member(self, channel: u8) -> bool {
        self.master(channel).is_some_and(|master| master != channel)
    }

    /// Whether a message on `sender` applies to `channel`. It does if `sender` is that channel or
    /// the master of its zone.
    pub fn reaches(self, sender: u8, channel: u8) -> bool {
        sender == channel || self.master(channel) == Some(sender)
    }
}
