//! Moves each note of a chord by its own interval, within one voice's nodes.
//!
//! Each note has a cylinder of its own: a phase that turns at the rate by which its fundamental is to move. Its share
//! of a partial is turned by that phase times the number of the harmonic, and is moved to the bins of its new frequency.

use crate::analysis::finder::Finder;
use crate::analysis::notes::ringing::{Bins, MOST_RINGING, Ringing};
use crate::analysis::notes::tuner::Tuner;
use crate::analysis::spectrum::band::{HALF, LOW, SIZE};
use crate::analysis::spectrum::partials::{on_circle, whole};
use crate::analysis::spectrum::snapshot::Snapshot;
use crate::control::retuning::Retuning;
use crate::resident;
use crate::scale::Notes;
use crate::units::Seconds;
use rustfft::num_complex::Complex32;
use std::f32::consts::{PI, TAU};
use std::ops::Range;
use untangle_core::Hertz;

/// The note finder looks at one snapshot in this many, which is every 12 ms.
const GLANCE_NODES: i64 = 3;

/// A note stays as it is until it is to move by this many semitones (3 cents), which nobody hears in a chord.
const LEAST_SEMITONES: f64 = 0.03;

/// A note that no longer moves returns to the input's phase by at most this many radians in a node. That is 2 Hz.
const RETURNING_RADIANS: f32 = 0.05;

/// The most harmonics that move in one node.
const MOST_MOVES: usize = 1024;

/// The move of the bins around one harmonic of one note.
#[derive(Clone, Debug)]
struct Move {
    /// The place of the note.
    note: usize,
    bins: Range<usize>,
    /// It lands between two bins: the first of them for its own first bin, and the factor for each.
    to: usize,
    factors: [Complex32; 2],
}

/// Working memory that all voices share.
#[derive(Debug)]
pub(super) struct NoteWork {
    finder: Finder,
    samples: [Vec<f32>; 2],
    /// For the node that is being made: the moves, and each note's shares of all channels, or of each if they are split.
    moves: Vec<Move>,
    shares: Vec<[Bins; MOST_RINGING]>,
}

impl NoteWork {
    pub fn new() -> Self {
        Self {
            finder: Finder::new(SIZE as f64),
            samples: [(); _].map(|()| resident::filled(0.0, SIZE)),
            moves: resident::room(MOST_MOVES),
            shares: resident::filled([[0.0; _]; _], 2),
        }
    }

    /// Moves the notes within the `bins` of one `side`.
    #[inline(always)]
    pub fn move_notes(&self, side: usize, bins: &mut [Complex32]) {
        let Some(&before) =
            bins.first_chunk::<{ LOW.bins.end }>().filter(|_| !self.moves.is_empty())
        else {
            return;
        };
        for Move { note, bins: from, to, factors } in &self.moves {
            let own = before[from.clone()].iter().zip(&self.shares[side][*note][from.clone()]);
            for (first, factor) in
                [(from.start, -Complex32::ONE), (*to, factors[0]), (to + 1, factors[1])]
            {
                bins[first..]
                    .iter_mut()
                    .zip(own.clone())
                    .for_each(|(bin, (value, share))| *bin += factor * (value * share));
            }
        }
    }
}

/// Where a node is read, in samples of the low band.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reading {
    /// From the last node's centre to where that node has got to, and from where this one starts to its centre.
    pub left: f32,
    pub ahead: f32,
    /// The time since the last node, and the samples in a second of the tape.
    pub seconds: Seconds,
    pub rate: f64,
}

/// How one note is being moved.
#[derive(Clone, Copy, Debug, Default)]
struct Motion {
    tuner: Tuner,
    /// The fraction by which its frequencies rise.
    rise: f32,
    /// The radians that this adds to its fundamental in a sample, and has added by the newest node's centre.
    speed: f32,
    phase: f32,
}

#[derive(Debug, Default)]
pub(super) struct NoteMover {
    ringing: Ringing,
    motions: [Motion; MOST_RINGING],
    /// The centre of the snapshot that the notes were last followed in.
    centre: Option<i64>,
}

impl NoteMover {
    /// Whether any note was moved in the newest node.
    pub fn is_moving(&self) -> bool {
        self.moving().next().is_some()
    }

    /// The factor by which a partial of this `frequency` is moved, for display.
    pub fn ratio_at(&self, frequency: f32) -> f32 {
        let notes = self.ringing.notes.iter().zip(&self.motions);
        let misses = notes.filter_map(|(note, motion)| {
            let number = frequency / note.as_ref()?.frequency;
            Some(((number - whole(number).max(1.0)).abs() * number.max(1.0), motion.rise))
        });
        1.0 + misses.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |it| it.1)
    }

    /// Follows the notes into `snapshot`.
    pub fn listen(
        &mut self,
        snapshot: &mut Snapshot,
        reading: Reading,
        scale: &Notes,
        work: &mut NoteWork,
    ) {
        let last = self.centre.replace(snapshot.centre);
        let glance = |centre: i64| centre.div_euclid(GLANCE_NODES * LOW.hop() as i64);
        // The finder's keys are tuned to Reference.
        let rate =
            reading.rate * Hertz::of_key(69.0).0 / Hertz::of_key(scale.semitones().pitch(9)).0;
        let is_due = last.map(glance) != Some(glance(snapshot.centre));
        if is_due && snapshot.chances.is_none() {
            let samples = &mut work.samples[..snapshot.channels.min(2)];
            samples.iter_mut().enumerate().for_each(|(channel, out)| snapshot.latest(channel, out));
            work.finder.set_rate(rate);
            snapshot.chances = Some(work.finder.glance(samples.iter().map(Vec::as_slice)));
        }
        let a4 = TAU * (Hertz::of_key(69.0).0 / rate) as f32;
        self.ringing.hear(&snapshot.spectra[0], snapshot.chances.as_ref().filter(|_| is_due), a4);
    }

    /// Gives each note its interval, and lists the moves for the new node in `work`.
    pub fn aim(
        &mut self,
        snapshot: &Snapshot,
        reading: Reading,
        rule: Option<&Retuning>,
        scale: &Notes,
        work: &mut NoteWork,
    ) {
        for (note, motion) in self.ringing.notes.iter().zip(&mut self.motions) {
            let Some(note) = note else { continue };
            if note.age == 1 {
                *motion = Motion::default();
            }
            let semitone = scale.semitones().pitch(i64::from(note.key) - 60);
            let pitch = semitone + f64::from(note.sharp);
            let interval = rule.map_or(0.0, |rule| {
                rule.interval(semitone, pitch, reading.seconds, &mut motion.tuner, scale)
            });
            let stays = interval.abs() < if motion.rise == 0.0 { LEAST_SEMITONES } else { 1e-9 };
            motion.rise = if stays { 0.0 } else { (interval as f32 / 12.0).exp2() - 1.0 };
            let before = std::mem::replace(&mut motion.speed, motion.rise * note.frequency);
            let phase = motion.phase + before * reading.left + motion.speed * reading.ahead;
            motion.phase = phase - TAU * whole(phase / TAU);
            if stays {
                motion.phase -= motion.phase.clamp(-RETURNING_RADIANS, RETURNING_RADIANS);
            }
        }
        let spectrum = &snapshot.spectra[0];
        work.moves.clear();
        if self.is_moving() {
            for (partials, shares) in spectrum.sides().iter().zip(&mut work.shares) {
                self.ringing.share(partials, spectrum.window, shares);
            }
            self.list_moves(spectrum.kept.end, &mut work.moves);
        }
    }

    /// The place of each note that moves or is out of phase, with its fundamental and its motion.
    fn moving(&self) -> impl Iterator<Item = (usize, f32, &Motion)> {
        let notes = self.ringing.notes.iter().zip(&self.motions).enumerate();
        notes.filter_map(|(place, (note, motion))| {
            (motion.rise != 0.0 || motion.phase != 0.0).then_some((
                place,
                note.as_ref()?.frequency,
                motion,
            ))
        })
    }

    /// Lists a move for each harmonic below the bin `end`.
    fn list_moves(&self, end: usize, moves: &mut Vec<Move>) {
        for (note, fundamental, motion) in self.moving() {
            let [width, step] = [fundamental, motion.speed].map(|it| it * (SIZE as f32 / TAU));
            for number in (1u16..).map(f32::from) {
                let bins =
                    ((number - 0.5) * width) as usize..end.min(((number + 0.5) * width) as usize);
                let landing = (bins.start as f32 + number * step).max(0.0);
                let to = landing as usize;
                if bins.is_empty() || to + bins.len() >= HALF || moves.len() == MOST_MOVES {
                    break;
                }
                // The window's centre is half way through the transform, so each bin of the move turns it by half a turn.
                let turn = on_circle(number * motion.phase + PI * ((to + bins.start) % 2) as f32);
                let upper = landing - to as f32;
                moves.push(Move { note, bins, to, factors: [turn * (1.0 - upper), turn * -upper] });
            }
        }
    }
}
