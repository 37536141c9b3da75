//! Turns one voice into a choir of four parts: the lead and three harmonies.
//!
//! This is where pitch correction, harmony intervals, Wander and Humanize are applied. Each part
//! gets a gain and a path, which is its playback position (the shape), that position's speed, and
//! its pitch. A tick is about ⅔ ms.

use super::ear::Ear;
use super::findings::Finding;
use super::intervals;
use super::melody::{Lead, Melody};
use super::singer::{Seat, Singer};
use super::treatment::Treatment;
use crate::control::part::{PARTS_PER_VOICE, Part};
use crate::control::path::{Path, Pitch};
use crate::control::playhead::wander::{Compensation, Wander};
use crate::control::retuning::Retuning;
use crate::settings::{Harmony, Interval, Latency};
use crate::tape::{Mark, Presence, Tape, TapeId};
use crate::units::{Frames, STEP_TICKS, Ticks};
use untangle_core::render::Ramp;
use untangle_core::{Hertz, Semitones};

/// The pan of each harmony at full Spread, from −1 (left) to 1 (right), if its own Pan is centred.
const FAN: [f64; PARTS_PER_VOICE - 1] = [-1.0, 1.0, 0.4];

/// Pitch correction looks this many ticks ahead of the shape, because a change of read speed takes
/// that long to be heard.
const LOOK_AHEAD_TICKS: Ticks = Ticks(5.0);

/// A harmony leaves unpitched sound to the lead if that has at least this fraction of its level.
const LEADING_SHARE: f64 = 0.5;

#[derive(Clone, Debug)]
pub(crate) struct Choir {
    /// The choir's index among all the voices, which gives its parts their slots.
    pub number: usize,
    /// The number of the harmony, from 1, that sings it if it is a backing voice. Otherwise it is 0.
    pub strip: usize,
    pub singers: [Singer; PARTS_PER_VOICE],
    wander: Wander,
    treatment: Treatment,
    ear: Ear,
    /// Whether Solo lets each part be heard.
    soloed: [bool; PARTS_PER_VOICE],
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
            strip: 0,
            singers: std::array::from_fn(|singer| Singer::new(seed, singer as u64)),
            wander: Wander::new(seed),
            treatment: Treatment::default(),
            ear: Ear::new(),
            soloed: [true; _],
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
        let (settings, mut levels) = (melody.settings, melody.settings.levels());
        let is_backing = matches!(melody.lead, Lead::Backing { .. });
        self.soloed = settings.soloed();
        if !matches!(melody.lead, Lead::Free) {
            (levels[0], self.soloed[0]) = (1.0, true);
        }
        for (number, level) in levels.iter_mut().enumerate() {
            let sings =
                if is_backing { number == self.strip } else { number == 0 || melody.harmonises };
            *level = if sings { *level } else { 0.0 };
        }
        let needed: [bool; PARTS_PER_VOICE] = std::array::from_fn(|number| {
            number == 0 && !is_backing || levels[number] > 0.0 || self.singers[number].is_sounding
        });
        self.treatment.update(tape, &melody.path, settings.polyphony);
        let is_tuned = settings.correction.fraction() > 0.0 || needed[1..].contains(&true);
        let is_moved = is_backing || settings.changes_key() || melody.has_edits;
        if (is_tuned && !melody.notes.is_empty() || is_moved) && !self.treatment.is_chord {
            let (step, seconds) =
                (self.step(melody, Ticks(0.0)), self.elapsed.seconds(melody.rate));
            if settings.latency == Latency::Live && melody.path.present.is_some() {
                let late = Frames(
                    (Latency::Normal.frames(melody.rate) - Latency::Live.frames(melody.rate))
                        as f64,
                );
                let mark =
                    mark_ahead(tape, &Path { shape: melody.path.shape + -late.0, ..melody.path });
                self.ear.reconsider(mark, melody, seconds, late.seconds(melody.rate));
            }
            self.ear.listen(mark_ahead(tape, &melody.path), melody, step, seconds);
        } else {
            self.ear.forget();
        }

        let mut path = melody.path;
        // The way back to an exact copy of the input is a few cents out of tune, so it waits for a breath or a consonant.
        path.rules.rejoins_input &= !self.ear.is_edited;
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
        for number in (0..PARTS_PER_VOICE).filter(|&number| needed[number]) {
            let harmony = number.checked_sub(1).map(|index| &settings.harmonies[index]);
            let mut place = Place { path, held, level: gain * levels[number], pan: melody.pan };
            match harmony {
                Some(harmony) => {
                    let fanned = if is_backing {
                        melody.pan
                    } else {
                        settings.spread.fraction() * FAN[number - 1]
                    };
                    place.pan = harmony.pan / 100.0 + fanned * (1.0 - harmony.pan.abs() / 100.0);
                    if harmony.formant.0 != 0.0 {
                        place.path.rules.formant_ratio *= harmony.formant.ratio();
                    }
                }
                None if matches!(melody.lead, Lead::Free) => place.pan = 0.0,
                None => {}
            }
            self.aim_part(number, tape, melody, place, harmony);
        }
    }

    /// Adds the parts that sound to `parts`. `gain` is that of the whole voice.
    pub fn steer(&mut self, source: TapeId, gain: Ramp, parts: &mut Vec<Part>) {
        let at_once = self.clock == Frames(0.0);
        for (number, singer) in self.singers.iter_mut().enumerate() {
            // Solo acts last, so that a soloed part sounds as it does in the mix.
            if !self.soloed[number] {
                singer.wanted = [0.0; 2];
            }
            let (slot, is_polyphonic) =
                (self.number * PARTS_PER_VOICE + number, self.treatment.is_polyphonic);
            singer.steer(Seat { slot, stem: number, source, is_polyphonic }, gain, at_once, parts);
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
        let (humanize, is_backing) =
            (settings.humanize.fraction(), matches!(melody.lead, Lead::Backing { .. }));
        let (mut semitones, mut late) = (0.0, Ticks(0.0));
        if humanize > 0.0 && (harmony.is_some() || !matches!(melody.lead, Lead::Free)) {
            let slip = self.singers[number].humanize.after(self.elapsed.seconds(melody.rate));
            (semitones, late) = (humanize * slip.semitones, humanize * slip.late);
        }
        late +=
            Frames(harmony.map_or(0.0, |it| it.delay.frames(melody.rate))).ticks(path.rules.tick);
        let finding = self.ear.finding(self.step(melody, late));
        let amount = if harmony.is_some() {
            settings.harmony_correction()
        } else {
            settings.correction.fraction()
        };
        let mut tuning = 0.0;
        if melody.lead.is_tuned() {
            tuning = finding.map_or_else(|| self.ear.change(melody.notes), |it| it.shift(amount));
            let is_hard = settings.correction_time.0 == 0.0 && amount == 1.0;
            held = held.or(finding
                .filter(|it| is_hard && !it.is_edited && !melody.notes.is_empty())
                .map(|it| it.period.into()));
        }
        let [left, right] = self.singers[0].wanted;
        let is_lead_enough = left.max(right) >= LEADING_SHARE * level;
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
        let (last, consonants) =
            (singer.last.map_or(0.0, |it| it.interval), settings.harmony_consonants.fraction());
        (singer.is_consonant, singer.consonant_share) = (false, 0.0);
        let interval = match (harmony, finding, melody.lead) {
            (Some(harmony), Some(finding), Lead::Backing { note }) => {
                intervals::interval_to_key(singer, finding, note + harmony.offset())
            }
            (Some(harmony), None, Lead::Backing { note }) if is_chord => {
                note + harmony.offset() - f64::from(settings.root)
            }
            (Some(harmony), Some(finding), _) if !melody.notes.is_empty() => {
                intervals::interval(singer, melody, finding, harmony)
            }
            (Some(harmony), ..) if !is_backing && goes_on(harmony) => {
                intervals::interval_without_note(singer, melody, harmony, is_chord)
            }
            (Some(_), ..) if melody.notes.is_empty() && !is_backing || is_room() => {
                level = 0.0;
                last
            }
            (Some(_), ..) if is_lead_enough || is_backing => {
                level *= consonants;
                last
            }
            (Some(_), ..) => {
                (singer.is_consonant, singer.consonant_share) = (true, consonants);
                0.0
            }
            (None, ..) => {
                let keeps_speed =
                    path.rules.formant == 1.0 || matches!(path.pitch, Pitch::Turns(_));
                singer.is_consonant = keeps_speed
                    && !self.treatment.is_polyphonic
                    && !mark_ahead(tape, &path).is_pitched();
                0.0
            }
        };
        singer.retuning = (self.treatment.has_notes && melody.lead.is_tuned())
            .then(|| {
                retuning(melody, harmony, amount, finding, tuning, interval - singer.glide.value)
            })
            .flatten();
        path.pitch = shifted(&path, semitones + tuning + interval, held);
        singer.aim(path, level, if melody.is_stereo { pan } else { 0.0 }, tape.tick.times(late));
    }
}

/// The rule for the notes of a chord, unless they all move alike. The whole part has the semitones of `tuning` and of
/// its `interval`.
fn retuning(
    Melody { settings, notes, rate, path, lead, .. }: &Melody,
    harmony: Option<&Harmony>,
    correction: f64,
    finding: Option<Finding>,
    tuning: f64,
    interval: f64,
) -> Option<Retuning> {
    let harmony =
        harmony.filter(|it| it.interval == Interval::Scale && notes.bends_harmony(it.steps));
    let is_needed = harmony.is_some() || correction > 0.0 || settings.changes_key();
    (is_needed && !notes.is_empty()).then(|| Retuning {
        rate: rate * path.rules.unit,
        correction,
        time: settings.correction_time.seconds(),
        steps: harmony.map_or(0, |it| it.steps),
        transposition: if let Lead::Transposed { interval } = lead { *interval } else { 0.0 },
        shared: tuning + harmony.map_or(0.0, |it| interval - it.offset()),
        lead: finding.map(|it| it.pitch.into()),
    })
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
