//! Keeps count of the notes that last from one of the note finder's glances to the next, and says whether the pitch
//! tracker's one note explains them. A glance is the finder's chance that each key is sounding.

use crate::analysis::finder::{KEYS, Row, chance_at};
use crate::tape::{ChordKeys, Mark};
use untangle_core::Semitones;

/// A note has lasted once it has had this chance in so many glances in a row.
const LASTING_CHANCE: f32 = 0.5;
const LASTING_GLANCES: u8 = 2;

/// Two notes need not last if they have this chance. The two ends of a singer's slur reach 0.8.
const SURE_CHANCE: f32 = 0.85;

/// Notes that are all below this key (G3) must last however sure they are, since a bass's strings ring into each other.
const BASS_KEY: usize = 55;

/// A glance has a note at this chance. The note leads if the tracker has it too, with less than this mismatch.
const NOTE_CHANCE: f32 = 0.3;
const LEADING_MISMATCH: f32 = 0.25;

/// A period is clear if it has less than this mismatch.
pub(super) const CLEAR_MISMATCH: f32 = 0.1;

/// A pitch is a harmonic of another if it is within this share of one, which allows for a stiff string.
const HARMONIC_SHARE: f64 = 0.04;

/// The hum of the mains is heard as a key below this one (C♯2).
const HUM_KEY: usize = 37;

/// What one glance has shown.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Seen {
    pub has_note: bool,
    /// Whether there is a note that cannot be hum.
    pub has_high_note: bool,
    /// Whether the tracker follows one of the notes.
    pub leads: bool,
    /// Whether several notes have lasted, which are not just the harmonics of the one that leads.
    pub has_several: bool,
    /// Whether there is no doubt of several notes, not all in the bass, and the tracker follows none of them.
    pub is_sure: bool,
    /// The notes that have lasted, if there is more than one.
    pub keys: ChordKeys,
}

/// For each key, the glances in a row in which it has sounded.
#[derive(Clone, Debug)]
pub(super) struct Lasting([u8; KEYS.end - KEYS.start]);

impl Default for Lasting {
    fn default() -> Self {
        Self([0; _])
    }
}

impl Lasting {
    /// Takes in a glance, and the tracker's `mark` at that time. The lowest keys are left out if they `may_hum`.
    pub fn see(&mut self, glance: &Row, mark: Mark, rate: f64, may_hum: bool) -> Seen {
        let chance = |key: usize| glance[key - KEYS.start];
        for (glances, key) in self.0.iter_mut().zip(KEYS) {
            let sounds = chance(key) > LASTING_CHANCE && !(may_hum && key < HUM_KEY);
            *glances = if sounds { glances.saturating_add(1) } else { 0 };
        }
        let glances = |key: usize| self.0[key - KEYS.start];
        let has_lasted = |key: &usize| glances(*key) >= LASTING_GLANCES;
        let lasted = KEYS.filter(has_lasted);
        let sure = KEYS.filter(|&key| glances(key) > 0 && chance(key) > SURE_CHANCE);

        let pitch = mark.key(rate);
        let leads = mark.mismatch() < LEADING_MISMATCH && chance_at(glance, pitch) > NOTE_CHANCE;
        let is_harmonic = |key: usize| {
            let ratio = Semitones(key as f64 - pitch).ratio();
            (ratio / ratio.round().max(1.0) - 1.0).abs() < HARMONIC_SHARE
        };
        let is_one_note =
            leads && mark.mismatch() < CLEAR_MISMATCH && lasted.clone().all(is_harmonic);

        let mut keys = ChordKeys::NONE;
        let is_spread = top_of_several(lasted).is_some();
        if is_spread {
            let mut likeliest: [usize; KEYS.end - KEYS.start] =
                std::array::from_fn(|it| KEYS.start + it);
            likeliest.sort_unstable_by(|&a, &b| chance(b).total_cmp(&chance(a)));
            keys = likeliest.into_iter().filter(has_lasted).map(|key| key as u8).collect();
        }
        Seen {
            has_note: glance.iter().any(|&chance| chance > NOTE_CHANCE),
            has_high_note: (HUM_KEY..KEYS.end).any(|key| chance(key) > LASTING_CHANCE),
            leads,
            has_several: is_spread && !is_one_note,
            is_sure: !leads && top_of_several(sure).is_some_and(|top| top >= BASS_KEY),
            keys,
        }
    }
}

/// The highest of these rising `keys`, if they are more than one note. Neighbouring keys are one note that lies between
/// them.
fn top_of_several(mut keys: impl DoubleEndedIterator<Item = usize>) -> Option<usize> {
    let (low, high) = (keys.next()?, keys.next_back()?);
    (high - low > 1).then_some(high)
}
