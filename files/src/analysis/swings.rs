//! What hindsight can tell of a note from its pitches, which are fractional keys about 10 ms apart.

/// A swing of a vibrato lasts at most this many pitches (0.22 s).
const LONGEST_SWING: usize = 22;

/// A vibrato swings through a pitch if it passes that so many times within this many pitches (0.6 s).
const PASSES: usize = 4;
const VIBRATO_PITCHES: usize = 60;

/// The pitch that is passed is this share of the way from the note's centre to the swing's, since no crest is the same.
const CREST_SHARE: f64 = 0.7;

/// The median of `pitches`, of which there must be one.
pub(super) fn median(pitches: &[f64]) -> f64 {
    *pitches.to_vec().select_nth_unstable_by(pitches.len() / 2, f64::total_cmp).1
}

/// Whether a short `piece` is one swing of the vibrato of the `note` that follows it.
pub(super) fn is_swing_of(piece: &[f64], note: &[f64]) -> bool {
    let note = &note[..note.len().min(VIBRATO_PITCHES)];
    let passes = || {
        let crest = median(note) + CREST_SHARE * (median(piece) - median(note));
        note.windows(2).filter(|pair| (pair[0] < crest) != (pair[1] < crest)).count()
    };
    piece.len() <= LONGEST_SWING && passes() >= PASSES
}
