//! A chord that harmonies follow.

/// The fewest notes that stand for a chord of their own when they are left over from another.
const TRIAD_NOTES: u32 = 3;

/// A set of notes, whatever their octaves, with a bit for each from C.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Chord(pub u16);

impl Chord {
    /// No chord.
    pub const NONE: Self = Self(0);

    /// Whether it has the note of a MIDI `key`.
    pub fn has(self, key: i32) -> bool {
        self.0 >> key.rem_euclid(12) & 1 == 1
    }

    /// The chord so many `semitones` higher.
    pub fn raised(self, semitones: u8) -> Self {
        let bits = u32::from(self.0) << (semitones % 12);
        Self((bits | bits >> 12) as u16 & 0xfff)
    }

    /// The chord that follows this one when a keyboard is left with the `held` notes. A hand that lets go finger by
    /// finger, or altogether, does not change the chord.
    pub fn followed_by(self, held: Self) -> Self {
        if held.0 & !self.0 == 0 && held.0.count_ones() < TRIAD_NOTES { self } else { held }
    }
}

impl FromIterator<u8> for Chord {
    fn from_iter<Keys: IntoIterator<Item = u8>>(keys: Keys) -> Self {
        Self(keys.into_iter().fold(0, |bits, key| bits | 1 << (key % 12)))
    }
}
