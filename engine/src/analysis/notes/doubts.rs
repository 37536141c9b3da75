//! Finds the pitches that the tracker reports, but that nobody played: hum, and the common period of a
//! chord. A wrong note from a synthesiser is far worse than a wrong leap in a shift, so MIDI Out asks
//! more of a pitch than the rest of the engine does. A mark is one of the tracker's estimates, and a hop
//! (2.7 ms) is the time from one to the next.

use super::chords;
use super::chords::Verdict;
use super::recent::Recent;
use crate::analysis::pitch::Analyser;
use crate::analysis::pitch::{LEVEL_HOPS, LOUDEST_FLOOR};
use crate::tape::{Mark, Presence, Tape};
use crate::units::Tick;
use realfft::num_complex::Complex32;
use std::f32::consts::TAU;

/// The frequencies of the mains, in hertz. None of their first three harmonics is within 35 cents of a
/// note.
const MAINS_HERTZ: [f32; 2] = [50.0, 60.0];
const MAINS_HARMONICS: [f32; 3] = [1.0, 2.0, 3.0];

/// A pitch within this fraction (14 cents) of a harmonic of the mains may be hum.
const MAINS_TOLERANCE: f32 = 0.008;
/// Hiss makes the pitch less exact. This fraction is added for hiss that is as loud as the hum.
const HISS_TOLERANCE: f32 = 0.1;

/// A pitch is still doubted for this many hops (43 ms) after it last looked like hum.
const HUM_HOPS: usize = 16;

/// Hum is always there, so it never has this many times (10 dB) the power of the quietest moment.
const ABOVE_HUM: f32 = 10.0;
/// A power below this (−120 dB) is digital silence.
const SILENT_POWER: f32 = 1e-12;

/// After a chord, a pitch is doubted for this many hops (0.11 s).
const CHORD_HOPS: usize = 40;
/// A pitch with less than this mismatch from period to period is one note even then.
const ONE_NOTE_MISMATCH: f32 = 0.02;

/// A note has at least this share (−30 dB) of its power in its fundamental.
const LEAST_FUNDAMENTAL: f32 = 1e-3;
/// This share of what does not repeat is added to `LEAST_FUNDAMENTAL`, since the thump of an attack lies there too.
const THUMP_SHARE: f32 = 0.5;

/// The points at which each period is read, to measure its fundamental.
const POINTS: f32 = 64.0;

#[derive(Debug, Default)]
pub(super) struct Doubts {
    /// The hops for which the sound is still suspected of being hum, and of being a chord.
    hum: usize,
    chord: usize,
    /// The lowest level since there was digital silence.
    quietest: Option<f32>,
}

impl Doubts {
    /// Takes in the newest mark of `tape`, which `recent` has too.
    pub fn hear(&mut self, tape: &Tape, recent: &Recent, rate: f64) {
        let mark = tape.track.newest();
        let quietest = self.quietest.map_or(mark.level, |level| level.min(mark.level));
        // A level is a mean over some hops, so just after digital silence it is too low.
        self.quietest = (recent.ago(LEVEL_HOPS).level > SILENT_POWER).then_some(quietest);
        self.hum = match mark.is_pitched() {
            _ if mark.level > ABOVE_HUM * quietest => 0,
            true if may_be_hum(tape, mark, rate) => HUM_HOPS,
            _ if mark.level > LOUDEST_FLOOR => 0,
            true => self.hum.saturating_sub(1),
            // The first estimates of a pitch are too rough to tell.
            false => HUM_HOPS,
        };
        let is_chord = chords::judge(tape, tape.track.newest_at()) == Verdict::Chord;
        self.chord = if is_chord { CHORD_HOPS } else { self.chord.saturating_sub(1) };
    }

    /// Whether a note may begin at the pitch of `mark`, the newest that `analyser` has made.
    pub fn allow(&self, analyser: &Analyser, mark: Mark, tick: Tick) -> bool {
        let mismatch = 1.0 - mark.correlation;
        (self.hum == 0 || mark.presence == Presence::HighNote)
            && (self.chord == 0 || mismatch < ONE_NOTE_MISMATCH)
            && fundamental_share(analyser, mark.period, tick)
                > LEAST_FUNDAMENTAL + THUMP_SHARE * mismatch
    }
}

/// Whether `mark` may be the room's hum. Until the noise floor is known, only its pitch can tell.
fn may_be_hum(tape: &Tape, mark: Mark, rate: f64) -> bool {
    let is_harmonic = |mains: &f32| {
        let hertz = rate as f32 / mark.period;
        let tolerance = MAINS_TOLERANCE + HISS_TOLERANCE * (1.0 - mark.correlation).max(0.0).sqrt();
        MAINS_HARMONICS.iter().any(|it| (hertz / (it * mains) - 1.0).abs() < tolerance)
    };
    mark.presence < Presence::Sound
        || tape.track.first_floor.is_none()
            && mark.level < LOUDEST_FLOOR
            && MAINS_HERTZ.iter().any(is_harmonic)
}

/// The share of the power of the last two periods that is in their fundamental. The notes of a chord
/// have a common period too, but nothing sounds at its frequency.
fn fundamental_share(analyser: &Analyser, period: f32, tick: Tick) -> f32 {
    let (channels, scale) = analyser.filtered(tick);
    let (mut fundamental, mut whole) = (0.0, f32::MIN_POSITIVE);
    let (step, interval) = (Complex32::cis(0.5 * TAU / POINTS), scale * period / POINTS);
    for samples in channels {
        let (mut turn, mut sum) = (Complex32::ONE, Complex32::ZERO);
        for point in 0..2 * POINTS as i32 {
            let place = point as f32 * interval;
            let Some(&[newer, older, ..]) = samples.get(place as i32 as usize..) else { break };
            let sample = newer + (place - place as i32 as f32) * (older - newer);
            // A Hann window of two periods lets no other harmonic leak into this one.
            let window = 0.5 - 0.5 * turn.re;
            sum += turn * turn * (window * sample);
            whole += window * sample * sample;
            turn *= step;
        }
        fundamental += 2.0 * sum.norm_sqr() / POINTS;
    }
    fundamental / whole
}
