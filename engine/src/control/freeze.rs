//! Waiting for a note, when Freeze has nothing to hold.

use crate::input::tape::Tape;

/// The mean power below which there is silence: −70 dB for a tone, and −48 dB for noise, which may
/// be the room's.
const FAINTEST_TONE: f32 = 1e-7;
const FAINTEST_NOISE: f32 = 1.6e-5;

/// The ticks over which that is measured.
const WINDOW_TICKS: f64 = 16.0;

/// The ticks for which a pitch must have lasted, so that its attack and its scoop are over; and a
/// noise, so that it is no breath or consonant before the note.
const TONE_TICKS: f64 = 150.0;
const NOISE_TICKS: f64 = 600.0;

/// The last frames at which there was no sound, and no pitch.
#[derive(Clone, Copy, Debug)]
pub(super) struct NoteWaiter {
    silent: i64,
    unpitched: i64,
}

impl NoteWaiter {
    pub fn new(frame: i64) -> Self {
        Self { silent: frame, unpitched: frame }
    }

    /// Whether the sound at `frame` is fit to hold. Call it as the frame moves on.
    pub fn has_note(&mut self, tape: &Tape, frame: i64) -> bool {
        if is_silent(tape, frame) {
            *self = Self::new(frame);
        } else if !is_pitched(tape, frame) {
            self.unpitched = frame;
        }
        let has_lasted = |since: i64, ticks| (frame - since) as f64 > tape.tick.times(ticks);
        has_lasted(self.unpitched, TONE_TICKS) || has_lasted(self.silent, NOISE_TICKS)
    }
}

pub(super) fn is_silent(tape: &Tape, frame: i64) -> bool {
    let length = tape.tick.times(WINDOW_TICKS) as usize;
    let faintest = if is_pitched(tape, frame) { FAINTEST_TONE } else { FAINTEST_NOISE };
    tape.power(frame - length as i64, length) < faintest
}

fn is_pitched(tape: &Tape, frame: i64) -> bool {
    tape.track.mark(frame, tape.track.note(frame)).is_pitched()
}
