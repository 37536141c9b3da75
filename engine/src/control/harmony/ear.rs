//! Listens to a voice's line, and decides which note it is meant to be: by the scale, by a change of key, by a held
//! key, or by an edit.

use super::editing::Editing;
use super::findings::{Finding, Findings};
use super::melody::{Lead, Melody};
use crate::analysis::notes::tuner::{Aim, Manner, Tuner};
use crate::control::retuning::FIRM_CORRECTION;
use crate::scale::{Chord, Notes};
use crate::tape::Mark;
use crate::units::Seconds;
use untangle_core::Hertz;

/// A backing voice is centred on its key over at least this many seconds, which leaves a vibrato in.
const BACKING_SECONDS: Seconds = Seconds(0.15);

/// The later tuner has this many seconds more to reach the same note, so that no note is taken back only to come again.
const SECOND_THOUGHT_SECONDS: Seconds = Seconds(0.012);

#[derive(Clone, Debug)]
pub(super) struct Ear {
    /// One chooses among the notes of the scale, and the other among all semitones.
    tuner: Tuner,
    namer: Tuner,
    /// At Latency Live, this one hears the line as late as Normal does, and so chooses the same notes.
    settled: Tuner,
    editing: Editing,
    /// Whether the last step had a pitch.
    was_pitched: bool,
    /// Whether an edit has acted since the last step without a pitch.
    pub is_edited: bool,
    findings: Findings,
    /// The semitones that a change of key or an edit added to the last note.
    change: f64,
}

impl Ear {
    pub fn new() -> Self {
        Self {
            tuner: Tuner::new(),
            namer: Tuner::new(),
            settled: Tuner::new(),
            editing: Editing::default(),
            was_pitched: false,
            is_edited: false,
            findings: Findings::NONE,
            change: 0.0,
        }
    }

    pub fn forget(&mut self) {
        if self.tuner.has_note() {
            *self = Self::new();
        }
    }

    /// Takes in the `mark` of the control step with this number, `seconds` after the last.
    pub fn listen(&mut self, mark: Mark, melody: &Melody, step: usize, seconds: Seconds) {
        let is_start = !std::mem::replace(&mut self.was_pitched, mark.is_pitched());
        if !mark.is_pitched() {
            self.is_edited = false;
            self.tuner.rest(seconds);
            self.namer.rest(seconds);
            return self.findings.set(step, None);
        }
        let pitch = pitch_of(mark, melody);
        let Aim { note, error } = match melody.lead {
            Lead::Backing { .. } => {
                let time = melody.settings.correction_time.seconds().max(BACKING_SECONDS);
                self.change = 0.0;
                self.tuner.hear(pitch, seconds, Manner::new(1.0, time), &Notes::CHROMATIC)
            }
            _ => {
                let Aim { note, error } = self.aim(pitch, melody, seconds);
                let target = self.editing.hear(melody.edit, pitch, seconds, is_start);
                let Editing { shift, share, .. } = self.editing;
                self.change += shift - share * self.change;
                Aim { note: target.unwrap_or(note), error: (1.0 - share) * error }
            }
        };
        let (change, is_edited) = (self.change, self.editing.share > 0.0);
        self.is_edited |= is_edited;
        let finding =
            Finding { period: mark.period, pitch: pitch as f32, change, is_edited, note, error };
        self.findings.set(step, Some(finding));
    }

    /// Takes in the `mark` of some time `ago`, which the tracker has since revised. The first guess at a note between two of
    /// the scale would otherwise stand to its end, and the singer would monitor another note than is printed.
    pub fn reconsider(&mut self, mark: Mark, melody: &Melody, seconds: Seconds, ago: Seconds) {
        if !mark.is_pitched() || melody.target.is_some() || !melody.lead.is_tuned() {
            return self.settled.rest(seconds);
        }
        let manner = Manner::new(
            melody.settings.correction.fraction(),
            melody.settings.correction_time.seconds(),
        );
        self.settled.hear(
            pitch_of(mark, melody) + self.change,
            seconds,
            manner,
            &melody.notes.or_chromatic(),
        );
        self.tuner.defer_to(&self.settled, ago + SECOND_THOUGHT_SECONDS);
    }

    /// What was found in the control step with this number.
    pub fn finding(&self, step: usize) -> Option<Finding> {
        self.tuner.has_note().then(|| self.findings.get(step)).flatten()
    }

    /// The semitones that a change of key adds to sound with no pitch. A consonant goes with its note, unless an edit has
    /// moved that.
    pub fn change(&self, notes: &Notes) -> f64 {
        if self.tuner.has_note() && self.editing.share == 0.0 {
            self.change
        } else {
            notes.key_shift()
        }
    }

    fn aim(
        &mut self,
        pitch: f64,
        &Melody { settings, notes, target, .. }: &Melody,
        seconds: Seconds,
    ) -> Aim {
        let manner =
            Manner::new(settings.correction.fraction(), settings.correction_time.seconds());
        let needs_name = settings.changes_key() || notes.chord != Chord::NONE;
        let sung = needs_name.then(|| self.namer.hear(pitch, seconds, manner, &notes.semitones()));
        self.change = sung.map_or(0.0, |sung| notes.key_change(sung.note));
        if let Some(note) = target {
            return self.tuner.hear_as(note, pitch + self.change, seconds, manner);
        }
        let aim = self.tuner.hear(pitch + self.change, seconds, manner, &notes.or_chromatic());
        if notes.is_empty() {
            return Aim { error: 0.0, ..aim };
        }
        let changed = sung.map(|sung| Aim { note: sung.note + self.change, ..sung });
        changed
            .filter(|it| manner.amount < FIRM_CORRECTION && notes.is_accidental(it.note))
            .unwrap_or(aim)
    }
}

fn pitch_of(mark: Mark, melody: &Melody) -> f64 {
    Hertz(melody.rate * melody.path.rules.unit / f64::from(mark.period)).key()
}
