//! Updates an `acid` chunk, from which DAWs take a loop's root note and its tempo.

use super::change::Change;
use crate::formats::bytes::{set_word, word};

/// The byte offsets of the flags, the root note and the tempo.
const FLAGS: usize = 0;
const ROOT: usize = 4;
const TEMPO: usize = 20;

/// The flag which says that the root note is set.
const HAS_ROOT: u32 = 2;

/// A shift is a whole number of keys if it is within this many semitones of one, as a ratio of 3:2 is.
const IN_TUNE_SEMITONES: f64 = 0.1;

/// Returns `None` if the chunk can no longer be true, since the sound has no steady tempo.
pub(super) fn update(chunk: &mut [u8], change: &Change) -> Option<()> {
    let tempo = f32::from_bits(word(chunk, TEMPO)?) * change.speed?.abs() as f32;
    set_word(chunk, TEMPO, tempo.to_bits());
    let keys = change
        .shift_of(chunk[ROOT].into())
        .filter(|it| (it.0 - it.0.round()).abs() <= IN_TUNE_SEMITONES);
    let root = keys.map(|keys| f64::from(chunk[ROOT]) + keys.0.round());
    match root.filter(|root| (0.0..128.0).contains(root)) {
        Some(root) => chunk[ROOT] = root as u8,
        None => set_word(chunk, FLAGS, word(chunk, FLAGS)? & !HAS_ROOT),
    }
    Some(())
}
