//! Follows the chords that a guitar or a piano plays: the triad that best fits the notes of the last moments.

use super::finder::{Finder, KEYS, Row};
use super::pitch::Band;
use crate::scale::{Chord, Classes};
use crate::settings::Settings;
use crate::tape::{Tape, copy_clean, peak};
use crate::units::Tick;
use untangle_core::Hertz;
use untangle_core::render::RUN;

/// The note finder has a glance once in this many ticks (21 ms).
const GLANCE_TICKS: i64 = 32;

/// Sound with a lower peak than this (−66 dB) is a rest.
const QUIETEST_PEAK: f32 = 5e-4;

/// Each glance has this weight in the smoothed chance of each note.
const GLANCE_WEIGHT: f32 = 0.4;

/// The major, minor and diminished triads on C, each with its handicap. A diminished one is mostly part of a seventh.
const TRIADS: [(Chord, f32); 3] = [(Chord(0x091), 0.0), (Chord(0x089), 0.0), (Chord(0x049), 0.35)];

/// A triad's fit is the sum of its notes' chances. It gains this share of the chance that its root is the lowest note,
/// and this much for being in the key, which settles a power chord.
const BASS_WEIGHT: f32 = 0.3;
const KEY_BONUS: f32 = 0.2;

/// A triad takes over once it has fitted this well, and this much better than the last, in so many glances in a row.
/// One note alone never fits well enough.
const LEAST_FIT: f32 = 1.7;
const MARGIN: f32 = 0.35;
const PROVING_GLANCES: u8 = 2;

/// Finds the chords of a stream of sound. The last chord holds through mutes and rests. Only `new` allocates.
#[derive(Debug)]
pub struct Accompaniment {
    tape: Tape,
    band: Band,
    finder: Finder,
    /// The rate of the samples that the finder is given.
    rate: f64,
    ticks: i64,
    /// For each note from C, the smoothed chance that it sounds, and that it is the lowest.
    notes: [f32; 12],
    basses: [f32; 12],
    chord: Chord,
    /// The triad that may take over, and the glances in which it could have.
    rival: Chord,
    glances: u8,
}

impl Accompaniment {
    /// For one or two `channels` at `rate` frames a second.
    pub fn new(channels: usize, rate: f64) -> Self {
        let tick = Tick::audible(rate);
        let rate = Band::coarse_rate(rate, tick);
        Self {
            tape: Tape::new(channels, RUN, tick),
            band: Band::new(channels, tick),
            finder: Finder::new(rate),
            rate,
            ticks: 0,
            notes: [0.0; _],
            basses: [0.0; _],
            chord: Chord::NONE,
            rival: Chord::NONE,
            glances: 0,
        }
    }

    /// Forgets all that it has heard.
    pub fn clear(&mut self) {
        self.tape.clear();
        self.band.clear();
        (self.ticks, self.notes, self.basses, self.chord, self.rival, self.glances) =
            Default::default();
    }

    /// Takes in so many `frames`, which `source` gives by channel, and returns the chord so far. The key and the
    /// Reference of `settings` help to find it.
    pub fn push<'a>(
        &mut self,
        frames: usize,
        source: impl Fn(usize) -> &'a [f32],
        settings: &Settings,
    ) -> Chord {
        let tick = self.tape.tick.frames() as i64;
        for first in (0..frames).step_by(RUN) {
            let mut runs = [[0.0; RUN]; 2];
            for (channel, run) in runs.iter_mut().enumerate().take(self.tape.channels()) {
                copy_clean(&source(channel)[first..frames], run);
            }
            self.tape.push(RUN.min(frames - first), |channel| &runs[channel % 2]);
            while (self.ticks + 1) * tick <= self.tape.end() {
                self.ticks += 1;
                self.band.push(&self.tape, self.ticks * tick);
                if self.ticks % GLANCE_TICKS == 0 {
                    self.glance(settings.reference);
                    self.choose(Chord(Classes::new(settings, 0).bits()));
                }
            }
        }
        self.chord
    }

    fn glance(&mut self, reference: Hertz) {
        let mut chances: Row = [0.0; _];
        if self.band.coarse().any(|channel| peak(channel) > QUIETEST_PEAK) {
            self.finder.set_rate(self.rate * Hertz::of_key(69.0).0 / reference.0);
            chances = self.finder.glance(self.band.coarse());
        }
        let (mut notes, mut basses, mut none_below) = ([0.0_f32; 12], [0.0; 12], 1.0);
        for (key, chance) in KEYS.zip(chances) {
            notes[key % 12] = notes[key % 12].max(chance);
            basses[key % 12] += none_below * chance;
            none_below *= 1.0 - chance;
        }
        for (smoothed, now) in
            self.notes.iter_mut().zip(notes).chain(self.basses.iter_mut().zip(basses))
        {
            *smoothed += GLANCE_WEIGHT * (now - *smoothed);
        }
    }

    fn choose(&mut self, scale: Chord) {
        let (mut best, mut best_fit, mut present_fit) = (self.chord, LEAST_FIT, 0.0);
        for (root, (shape, handicap)) in (0..12).flat_map(|root| TRIADS.map(|triad| (root, triad)))
        {
            let triad = shape.raised(root);
            let heard: f32 =
                (0..).zip(self.notes).filter(|it| triad.has(it.0)).map(|it| it.1).sum();
            let bonus = if triad.0 & !scale.0 == 0 { KEY_BONUS } else { 0.0 };
            let fit = heard + BASS_WEIGHT * self.basses[usize::from(root)] + bonus - handicap;
            if fit > best_fit {
                (best, best_fit) = (triad, fit);
            }
            if triad == self.chord {
                present_fit = fit;
            }
        }
        let is_better = best_fit > present_fit + MARGIN;
        let is_same = std::mem::replace(&mut self.rival, best) == best;
        self.glances =
            if is_better && is_same { self.glances.saturating_add(1) } else { is_better.into() };
        if self.glances >= PROVING_GLANCES {
            self.chord = best;
        }
    }
}
