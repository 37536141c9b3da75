//! The rule that gives each note of a chord its own interval. The notes are found only when a part is shifted, so the
//! part carries the rule to that stage.

use crate::analysis::notes::tuner::{Manner, Tuner};
use crate::scale::Notes;
use crate::units::Seconds;

/// A chord's note is centred over at least this many seconds. Its pitch wavers as its partials beat with those of
/// other notes, and quicker tuning would put that into the sound.
const CENTRING_SECONDS: Seconds = Seconds(0.3);

/// A note is the lead's if it is within this many semitones of the tracker's pitch.
const LEAD_SEMITONES: f64 = 1.2;

/// With less Correction than this, a note of the chord that the scale lacks stays the note that it is.
pub(super) const FIRM_CORRECTION: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Retuning {
    /// The tape's frames in a second.
    pub rate: f64,
    /// From 0 to 1: how far each note is tuned.
    pub correction: f64,
    pub time: Seconds,
    /// A harmony's steps, or 0, and the semitones by which a key has moved the note that they count from.
    pub steps: i8,
    pub transposition: f64,
    /// The semitones of all this by which the whole part is already shifted.
    pub shared: f64,
    /// The pitch of a note that leads, which the shift of the whole part suits.
    pub lead: Option<f64>,
}

impl Retuning {
    /// The semitones by which a note must move within the part. It has had this `pitch` for the last `seconds`, and is
    /// taken for the `semitone`. It needs a `tuner` of its own.
    pub fn interval(
        &self,
        semitone: f64,
        pitch: f64,
        seconds: Seconds,
        tuner: &mut Tuner,
        notes: &Notes,
    ) -> f64 {
        let change = notes.key_change(semitone);
        let is_kept = self.correction < FIRM_CORRECTION && notes.is_accidental(semitone + change);
        let manner = Manner::new(self.correction, self.time.max(CENTRING_SECONDS));
        let aim = tuner.hear(
            pitch + change,
            seconds,
            manner,
            &if is_kept { notes.semitones() } else { *notes },
        );
        if self.lead.is_some_and(|lead| (lead - pitch).abs() < LEAD_SEMITONES) {
            return 0.0;
        }
        change
            + self.correction * aim.error
            + notes.harmony(aim.note + self.transposition, self.steps)
            - self.shared
    }
}
