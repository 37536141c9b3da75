//! Turns one voice into a choir of four parts: the lead and three harmonies.
//!
//! This is where pitch correction, harmony intervals, Wander and Humanize are applied. Each part
//! gets a gain and a path, which is its playback position (the shape), that position's speed, and
//! its pitch. A tick is about ⅔ ms.

use super::findings::{Finding, Findings};
use super::intervals;
use super::melody::{Lead, Melody};
use super::singer::{Seat, Singer};
use super::treatment::Treatment;
use crate::analysis::notes::tuner::{Aim, Manner, Tuner};
use crate::control::part::{PARTS_PER_VOICE, Part};
use crate::control::path::{Path, Pitch};
use crate::control::playhead::wander::{Compensation, Wander};
use crate::scale::Notes;
use crate::settings::{Harmony, Interval};
use crate::tape::{Mark, Presence, Tape, TapeId};
use crate::units::{Frames, STEP_TICKS, Seconds, Ticks};
use untangle_core::render::Ramp;
use untangle_core::{Hertz, Semitones};

/// The pan of each harmony at full Spread, from −1 (left) to 1 (right), if its own Pan is centred.
const FAN: [f64; PARTS_PER_VOICE - 1] = [-1.0, 1.0, 0.4];

/// Pitch correction looks this many ticks ahead of the shape, because a change of read speed takes
/// that long to be heard.
const LOOK_AHEAD_TICKS: Ticks = Ticks(5.0);

/// A harmony is muted on unpitched sound if the lead has at least this fraction of its level. The
/// lead then plays that sound alone.
const LEADING_SHARE: f64 = 0.5;

/// A backing voice is centred on its key over at least this many seconds, which leaves a vibrato in.
const BACKING_SECONDS: Seconds = Seconds(0.15);

#[derive(Clone, Debug)]
pub(crate) struct Choir {
    /// The choir's index among all the voices, which gives its parts their slots.
    pub number: usize,
    /// The stem of its first part. That is the lead's, unless a key sings it as a harmony.
    pub stem: usize,
    pub singers: [Singer; PARTS_PER_VOICE],
    wander: Wander,
    treatment: Treatment,
    tuner: Tuner,
    findings: Findings,
    /// The time since the choir started.
    clock: Frames,
    /// The time since the previous update.
    elapsed: Frames,
}

impl Choir {
    /// `seed` seeds all of the choir's random behaviour.
    pub fn new(number: usize, seed: u64) -> Self {
        Self {
            number,
            stem: 0,
            singers: std::array::from_fn(|singer| Singer::new(seed, singer as u64)),
            wander: Wander::new(seed),
            treatment: Treatment::default(),
            tuner: Tuner::new(),
            findings: Findings::NONE,
            clock: Frames(0.0),
            elapsed: Frames(0.0),
        }
    }

    pub fn advance(&mut self, elapsed: Frames) {
        (self.clock, self.elapsed) = (self.clock + elapsed, elapsed);
        for singer in self.singers.iter_mut().filter(|singer| singer.is_sounding) {
            singer.advance(elapsed);
        }
    }

    /// Works out each part's path and gain, which [`steer`](Self::steer) then hands on.
    pub fn aim(&mut self, tape: &Tape, melody: &Melody) {
        let (settings, levels) = (melody.settings, melody.settings.levels());
        let level_of = |number: usize| if melody.harmonises { levels[number] } else { 0.0 };
        let needed: [bool; PARTS_PER_VOICE] = std::array::from_fn(|number| {
            number == 0 || level_of(number) > 0.0 || self.singers[number].is_sounding
        });
        self.treatment.update(tape, &melody.path, settings.polyphony);
        let is_tuned = settings.correction.fraction() > 0.0 || needed[1..].contains(&true);
        let is_backing = matches!(melody.lead, Lead::Backing { .. });
        if (is_tuned && !melody.notes.is_empty() || is_backing) && !self.treatment.is_chord {
            let finding = self.listen(tape, melody);
            self.findings.set(self.step(melody, Ticks(0.0)), finding);
        } else if self.tuner.has_note() {
            (self.tuner, self.findings) = (Tuner::new(), Findings::NONE);
        }

        let mut path = melody.path;
        let Compensation { gain, period: mut held } =
            self.wander.stray(tape, &mut path, settings.wander.fraction(), self.elapsed);
        if self.treatment.is_chord {
            // A chord has no pitch to keep or to replace, so Retune transposes it from Root.
            held = None;
            if let Pitch::Turns(turns) = path.pitch {
                path.pitch =
                    Pitch::Ratio(turns * melody.rate / Hertz::of_key(settings.root.into()).0);
            }
        }
        let (level, pan) = match melody.lead {
            Lead::Free => (levels[0], 0.0),
            _ => (1.0, melody.pan),
        };
        self.aim_part(0, tape, melody, Place { path, held, level: gain * level, pan }, None);
        for number in (1..PARTS_PER_VOICE).filter(|&number| needed[number]) {
            let (harmony, level, mut path) =
                (&settings.harmonies[number - 1], gain * level_of(number), path);
            let pan = harmony.pan / 100.0;
            let pan = pan + settings.spread.fraction() * FAN[number - 1] * (1.0 - pan.abs());
            if harmony.formant.0 != 0.0 {
                path.rules.formant_ratio *= harmony.formant.ratio();
            }
            self.aim_part(number, tape, melody, Place { path, held, level, pan }, Some(harmony));
        }
    }

    /// Adds the parts that sound to `parts`. `gain` is that of the whole voice.
    pub fn steer(&mut self, source: TapeId, gain: Ramp, parts: &mut Vec<Part>) {
        let at_once = self.clock == Frames(0.0);
        for (number, singer) in self.singers.iter_mut().enumerate() {
            let stem = if number == 0 { self.stem } else { number };
            let (slot, is_polyphonic) =
                (self.number * PARTS_PER_VOICE + number, self.treatment.is_polyphonic);
            singer.steer(Seat { slot, stem, source, is_polyphonic }, gain, at_once, parts);
        }
    }

    pub fn stop(&mut self) {
        self.singers.iter_mut().for_each(Singer::stop);
        self.treatment = Treatment::default();
    }

    /// The output frequency of each part in hertz, or `None` if it is silent or unpitched.
    pub fn pitches(&self, tape: &Tape, rate: f64) -> [Option<f32>; PARTS_PER_VOICE] {
        self.singers.each_ref().map(|singer| {
            let path = singer.path.as_ref().filter(|_| singer.wanted != [0.0; 2])?;
            let mark = Some(path.mark(tape)).filter(Mark::is_pitched)?;
            Some((path.phase_speed(mark) / f64::from(mark.period) * rate) as f32)
        })
    }

    fn listen(
        &mut self,
        tape: &Tape,
        Melody { settings, notes, rate, path, lead, .. }: &Melody,
    ) -> Option<Finding> {
        let mark = mark_ahead(tape, path);
        let seconds = self.elapsed.seconds(*rate);
        if !mark.is_pitched() {
            self.tuner.rest(seconds);
            return None;
        }
        let pitch = Hertz(rate * path.rules.unit / f64::from(mark.period)).key();
        let time = settings.correction_time.seconds();
        let (amount, time, notes) = match lead {
            Lead::Backing { .. } => (1.0, time.max(BACKING_SECONDS), &Notes::CHROMATIC),
            _ => (settings.correction.fraction(), time, *notes),
        };
        let Aim { note, error } = self.tuner.hear(pitch, seconds, Manner::new(amount, time), notes);
        let correction = amount * error;
        Some(Finding { period: mark.period, pitch: pitch as f32, note, correction })
    }

    /// The number of the control step that was `ticks` ago.
    fn step(&self, melody: &Melody, ticks: Ticks) -> usize {
        ((self.clock.ticks(melody.path.rules.tick) - ticks) / STEP_TICKS).max(0.0) as usize
    }

    /// Computes one part's pitch, level and delay. `harmony` is `None` for the lead.
    fn aim_part(
        &mut self,
        number: usize,
        tape: &Tape,
        melody: &Melody,
        place: Place,
        harmony: Option<&Harmony>,
    ) {
        let (Place { mut path, mut held, mut level, pan }, settings) = (place, melody.settings);
        let humanize = settings.humanize.fraction();
        let (mut semitones, mut late) = (0.0, Ticks(0.0));
        if humanize > 0.0 && (harmony.is_some() || !matches!(melody.lead, Lead::Free)) {
            let slip = self.singers[number].humanize.after(self.elapsed.seconds(melody.rate));
            (semitones, late) = (humanize * slip.semitones, humanize * slip.late);
        }
        late +=
            Frames(harmony.map_or(0.0, |it| it.delay.frames(melody.rate))).ticks(path.rules.tick);
        let finding =
            self.tuner.has_note().then(|| self.findings.get(self.step(melody, late))).flatten();
        if let Some(finding) =
            finding.filter(|_| matches!(melody.lead, Lead::Free | Lead::Transposed { .. }))
        {
            semitones += finding.correction;
            let is_hard =
                settings.correction_time.0 == 0.0 && settings.correction.fraction() == 1.0;
            held = held.or(is_hard.then_some(finding.period.into()));
        }
        let [left, right] = self.singers[0].wanted;
        let is_lead_enough = left.max(right) >= LEADING_SHARE * level || melody.notes.is_empty();
        let mark = || {
            mark_ahead(
                tape,
                &Path { shape: melody.path.shape + -tape.tick.times(late), ..melody.path },
            )
        };
        // The room's hiss and hum between phrases belong to the lead, however quiet it is.
        let is_room = || mark().presence == Presence::Background;
        // A strum has no pitch either, but every part must play it. And a fixed interval needs no scale.
        let goes_on = |harmony: &Harmony| match melody.notes.is_empty() {
            true => harmony.interval == Interval::Fixed && mark().is_pitched(),
            false => self.treatment.is_polyphonic && !is_room(),
        };
        let (singer, is_chord) = (&mut self.singers[number], self.treatment.is_chord);
        let last_interval = singer.last.map_or(0.0, |last| last.interval);
        singer.is_consonant = false;
        match (harmony, finding, melody.lead) {
            (Some(harmony), Some(finding), _) => {
                semitones += intervals::interval(singer, melody, finding, harmony)
            }
            (Some(harmony), None, _) if goes_on(harmony) => {
                semitones += intervals::interval_without_note(singer, melody, harmony, is_chord);
            }
            (Some(_), None, _) if is_lead_enough || is_room() => {
                (semitones, level) = (last_interval, 0.0)
            }
            (Some(_), None, _) => singer.is_consonant = true,
            (None, Some(finding), Lead::Backing { note: key }) => {
                semitones += intervals::interval_to_key(singer, finding, key)
            }
            (None, None, Lead::Backing { note: key }) if is_chord => {
                semitones += key - f64::from(settings.root)
            }
            (None, None, Lead::Backing { .. }) => (semitones, level) = (last_interval, 0.0),
            (None, ..) => {
                let keeps_speed =
                    path.rules.formant == 1.0 || matches!(path.pitch, Pitch::Turns(_));
                singer.is_consonant = keeps_speed
                    && !self.treatment.is_polyphonic
                    && !mark_ahead(tape, &path).is_pitched();
            }
        }
        path.pitch = shifted(&path, semitones, held);
        singer.aim(path, level, if melody.is_stereo { pan } else { 0.0 }, tape.tick.times(late));
    }
}

/// A part's path, level and pan, before its own pitch offset and delay are added.
struct Place {
    path: Path,
    /// If set, the output pitch is based on this period, whatever the period of the audio being
    /// read.
    held: Option<f64>,
    level: f64,
    pan: f64,
}

fn mark_ahead(tape: &Tape, path: &Path) -> Mark {
    let ahead = path.rules.tick.times(LOOK_AHEAD_TICKS);
    path.pitch_at(tape, (ahead * path.shape_speed) as i64, path.note(tape, ahead))
}

fn shifted(path: &Path, semitones: f64, held: Option<f64>) -> Pitch {
    let by = if semitones == 0.0 { 1.0 } else { Semitones(semitones).ratio() };
    match (path.pitch, held) {
        (Pitch::Ratio(ratio), Some(period)) => {
            Pitch::Near { ratio: ratio * by, turns: ratio * by * path.rules.unit / period }
        }
        (Pitch::Ratio(ratio) | Pitch::Near { ratio, .. }, _) => Pitch::Ratio(ratio * by),
        (Pitch::Turns(turns), _) => Pitch::Turns(turns * by),
    }
}
