//! Applies the edit of the note that is being sung, as long as that is the note which it was made for.

use crate::control::edits::{Edit, Move};
use crate::units::Seconds;

/// Between two notes that are slurred, the shift slides with this time constant. An edit is looked up as far ahead, so
/// that the slide is centred on the singer's.
pub(crate) const SLIDE_SECONDS: Seconds = Seconds(0.012);

/// A shift this close to its goal, in semitones or as a share, has arrived. Unedited sound can then pass unchanged.
const ARRIVED: f64 = 1e-3;

/// An edit begins to act once the pitch is within this many semitones of the one that was sung, as most scoops are.
const REACH_SEMITONES: f64 = 1.4;

/// From then on the distance is averaged with this time constant, which takes a vibrato out.
const AVERAGING_SECONDS: Seconds = Seconds(0.06);

/// It is the same note once that average is within this many semitones. If that has not happened in so many seconds, it
/// is another note.
const SAME_SEMITONES: f64 = 0.55;
const TRIAL_SECONDS: Seconds = Seconds(0.2);

/// A doubted edit acts once that average has stayed within this many semitones for so many seconds, which no slide or
/// vibrato of a neighbouring note does.
const PROOF_SEMITONES: f64 = 0.3;
const PROOF_SECONDS: Seconds = Seconds(0.1);

/// The same note has been left when the average is this many semitones away, which is further than a note's end falls.
const LEFT_SEMITONES: f64 = 2.5;

#[derive(Clone, Copy, Debug, Default)]
enum Fit {
    #[default]
    Unreached,
    Trying(Seconds),
    Doubted(Seconds),
    Same,
    Other,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Editing {
    edit: Option<Edit>,
    fit: Fit,
    distance: f64,
    /// The semitones that edits add now, and from 0 to 1 how far they take the place of other tuning.
    pub shift: f64,
    pub share: f64,
}

impl Editing {
    /// Takes in so many `seconds` at `pitch`, under the edit that is `due`. With `is_start`, there is no note before it to slide from.
    /// Returns the edit's target if that is being sung.
    pub fn hear(
        &mut self,
        due: Option<Move>,
        pitch: f64,
        seconds: Seconds,
        is_start: bool,
    ) -> Option<f64> {
        let edit = due.map(|it| it.edit);
        let place = |edit: Option<Edit>| edit.map(|it| (it.start, it.sung));
        if place(std::mem::replace(&mut self.edit, edit)) != place(edit) {
            (self.fit, self.distance) = match due {
                Some(Move { edit, is_doubted: true }) => {
                    (Fit::Doubted(Seconds(0.0)), pitch - edit.sung)
                }
                _ => (Fit::Unreached, 0.0),
            };
        }
        let moved = edit.filter(|edit| self.fits(pitch - edit.sung, seconds));
        let target = moved.and_then(|edit| edit.target);
        let goal = moved.zip(target).map_or([0.0; 2], |(edit, target)| [target - edit.sung, 1.0]);
        for (value, goal) in [&mut self.shift, &mut self.share].into_iter().zip(goal) {
            let is_there = is_start || (goal - *value).abs() < ARRIVED;
            *value = if is_there {
                goal
            } else {
                *value + (seconds / SLIDE_SECONDS).min(1.0) * (goal - *value)
            };
        }
        target
    }

    fn fits(&mut self, distance: f64, seconds: Seconds) -> bool {
        // A rough voice may be tracked an octave out for a moment.
        let folded = distance - 12.0 * (distance / 12.0).round();
        let heard = if matches!(self.fit, Fit::Same) { folded } else { distance };
        self.distance += (seconds / AVERAGING_SECONDS).min(1.0) * (heard - self.distance);
        self.fit = match self.fit {
            Fit::Unreached if distance.abs() < REACH_SEMITONES => {
                self.distance = distance;
                Fit::Trying(Seconds(0.0))
            }
            Fit::Trying(_) | Fit::Other if self.distance.abs() < SAME_SEMITONES => Fit::Same,
            Fit::Trying(time) if time < TRIAL_SECONDS && self.distance.abs() < LEFT_SEMITONES => {
                Fit::Trying(time + seconds)
            }
            Fit::Trying(_) => Fit::Other,
            Fit::Doubted(_) if self.distance.abs() > PROOF_SEMITONES => Fit::Doubted(Seconds(0.0)),
            Fit::Doubted(time) if time < PROOF_SECONDS => Fit::Doubted(time + seconds),
            Fit::Doubted(_) => Fit::Same,
            Fit::Same if self.distance.abs() > LEFT_SEMITONES => Fit::Other,
            fit => fit,
        };
        matches!(self.fit, Fit::Trying(_) | Fit::Same)
    }
}
