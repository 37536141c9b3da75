//! Follows whether a voice is playing one note or a chord, and decides what Polyphony Auto does.
//!
//! The shape is the position in the audio (the tape) that should be heard now. Times are in ticks, of
//! about ⅔ ms each.

use crate::analysis::notes::chords::{INTERVAL_TICKS, SPAN_TICKS, Verdict, judge};
use crate::analysis::pitch::FAR_LOUDER;
use crate::control::path::Path;
use crate::settings::Polyphony;
use crate::tape::{ATTACK_TICKS, Tape};
use crate::units::{Frames, Ticks};

/// A chord is taken to go on for this many ticks (1 s) after it was last recognised, unless one note or
/// nothing is heard. Much of a strum is too unsteady to recognise.
const CHORD_TICKS: Ticks = Ticks(1500.0);

/// Auto stays with the partials for this many ticks (0.6 s) after a chord, so that the next strum has
/// them from its start.
const EXPECTING_TICKS: Ticks = Ticks(900.0);

/// A level is a mean over the past, so it is read this many ticks ahead of the shape.
const LEVEL_LAG_TICKS: Ticks = Ticks(8.0);

#[derive(Clone, Copy, Debug)]
pub(super) struct Texture {
    /// Whether there is no single pitch to tune or to harmonise.
    pub is_chord: bool,
    /// Whether each partial should be shifted by itself.
    pub is_polyphonic: bool,
    /// The ticks since the sound was last judged, since it was recognised as a chord, and since it was
    /// last taken for one.
    unjudged: Ticks,
    unrecognised: Ticks,
    since_chord: Ticks,
    /// The highest level of the present or the last chord.
    loudest: f32,
}

impl Texture {
    pub const NEW: Self = Self {
        is_chord: false,
        is_polyphonic: false,
        unjudged: Ticks(f64::INFINITY),
        unrecognised: Ticks(f64::INFINITY),
        since_chord: Ticks(f64::INFINITY),
        loudest: 0.0,
    };

    /// Call it at each update, with the time since the last one.
    pub fn update(&mut self, tape: &Tape, path: &Path, polyphony: Polyphony, elapsed: Frames) {
        if polyphony == Polyphony::Off {
            return *self = Self::NEW;
        }
        for ticks in [&mut self.unjudged, &mut self.unrecognised, &mut self.since_chord] {
            *ticks += elapsed.ticks(path.rules.tick);
        }
        // Hum with hiss passes for a chord until the noise floor is known. A far louder attack ends that.
        let level = tape.mark(path.shape.frame + tape.tick.times(LEVEL_LAG_TICKS) as i64).level;
        if self.loudest > 0.0 && level > FAR_LOUDER * self.loudest {
            *self = Self { unjudged: -1.0 * SPAN_TICKS, ..Self::NEW };
        }
        if self.unjudged >= INTERVAL_TICKS {
            self.unjudged = Ticks(0.0);
            match judge(tape, path.judged_until(tape)) {
                Verdict::Chord => {
                    self.loudest = if self.is_chord { self.loudest.max(level) } else { level };
                    (self.is_chord, self.unrecognised) = (true, Ticks(0.0));
                }
                Verdict::OneNote | Verdict::Nothing => self.is_chord = false,
                Verdict::Unclear => self.is_chord &= self.unrecognised < CHORD_TICKS,
            }
        }
        self.since_chord = if self.is_chord { Ticks(0.0) } else { self.since_chord };
        self.loudest = if self.since_chord < EXPECTING_TICKS { self.loudest } else { 0.0 };

        // The cylinder cannot take over in phase, so it waits for a moment at which phase does not matter.
        let is_at_break = || {
            let is_attack =
                |onset| ((path.shape.frame - onset) as f64) < tape.tick.times(ATTACK_TICKS);
            !path.mark(tape).is_pitched() || path.note(tape, 0.0).onset.is_some_and(is_attack)
        };
        // FM and a manual period are the cylinder's, so Auto leaves it to play them.
        let needs_cylinder = path.rules.fm_depth > 0.0 || path.rules.fixed_period.is_some();
        let goes_on = self.is_polyphonic && (self.since_chord < EXPECTING_TICKS || !is_at_break());
        self.is_polyphonic =
            polyphony == Polyphony::On || (self.is_chord || goes_on) && !needs_cylinder;
    }
}
