//! What a track keeps of the notes that sound together.

/// How many things are sounding. It decides what Polyphony Auto does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Texture {
    /// One note at a time, or speech.
    #[default]
    Line,
    /// Several notes, of which the tracker follows the one that leads, as in a singer's echo.
    Accompanied,
    /// Several notes or a whole mix, with no one pitch to tune.
    Chord,
}

/// The MIDI keys of a chord's clearest notes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ChordKeys([u8; Self::MOST]);

impl ChordKeys {
    /// The most keys that are kept, which is a guitar's.
    pub const MOST: usize = 6;

    /// No chord.
    pub const NONE: Self = Self([0; _]);

    /// The keys, from the lowest.
    pub fn iter(self) -> impl Iterator<Item = u8> {
        self.0.into_iter().filter(|&key| key > 0)
    }
}

impl FromIterator<u8> for ChordKeys {
    fn from_iter<Keys: IntoIterator<Item = u8>>(keys: Keys) -> Self {
        let mut kept = [0; Self::MOST];
        kept.iter_mut().zip(keys).for_each(|(slot, key)| *slot = key);
        kept.sort_unstable();
        Self(kept)
    }
}
