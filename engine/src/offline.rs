//! Runs the engine's four stages on a file. Unlike the live driver it can look ahead, so every
//! period estimate is final and every onset is known before it is played.
//!
//! The caller moves the shape (the input position that should be heard now) one step at a time, and
//! supplies more input whenever the shifter asks for it.

use crate::control::choir::{Choir, Findings, Lead, Melody};
use crate::control::consonants::Consonant;
use crate::control::part::{PARTS_PER_VOICE, Part};
use crate::control::path::{Path, Pitch};
use crate::control::rules::{Rules, TapeKind};
use crate::control::scale::{Classes, Notes, Tuning};
use crate::control::settings::{Polyphony, Setting, Settings};
use crate::input::chords::Judge;
use crate::input::follower::Follower;
use crate::input::tapes::TapeId;
use crate::output::leveller::Leveller;
use crate::output::mixer::Mixer;
use crate::output::pan;
use crate::shift::method::Method;
use crate::shift::router::Router;
use crate::tick::{STEP_TICKS, Tick};
use untangle_core::Period;
use untangle_core::render::{Position, RUN, Ramp, Run};

/// The lookahead beyond the shape, in ticks (267 ms), which gives the analysis time to settle.
const AHEAD_TICKS: f64 = 400.0;
/// Extra lookahead, in periods, when the period is given manually, since it may be very long.
const AHEAD_PERIODS: f64 = 6.0;

/// Extra lookahead, in frames, for the longest interpolation kernel and for the furthest that a
/// read head moves in one step.
const AHEAD_FRAMES: f64 = 16_384.0;

/// The dry sound is time-stretched but not pitch-shifted. It is rendered as an extra part, in the
/// slot after the lead and the harmonies.
const DRY_SLOT: usize = PARTS_PER_VOICE;

/// The fixed configuration of a [`Shifter`].
#[derive(Clone, Copy, Debug)]
pub struct ShifterSetup {
    /// The number of channels.
    pub channels: usize,
    /// The input's sample rate, in hertz.
    pub input_rate: f64,
    /// The output's sample rate, in hertz.
    pub output_rate: f64,
    /// The input's tick, which sets the range of pitches that are tracked.
    pub tick: Tick,
    /// A known period, in input frames, in place of the tracker's.
    pub period: Option<Period>,
    /// How many input frames the shape may go back from the furthest that it has been.
    pub memory: usize,
}

/// Shifts one melodic line and adds its harmonies. It streams its input, in constant memory.
#[derive(Debug)]
pub struct Shifter {
    setup: ShifterSetup,
    settings: Settings,
    input: Follower,
    classes: Classes,
    tuning: Option<Tuning>,
    choir: Choir,
    findings: Findings,
    parts: Vec<Part>,
    shift: Router,
    /// The output frames so far.
    clock: usize,
    leveller: Leveller,
    mixer: Mixer,
    has_mixed: bool,
    ahead: f64,
    /// No input is asked for from this frame on.
    end: f64,
    dry: Vec<Run>,
    was_dry_heard: bool,
}

/// Where a [`Shifter`] is to go in its next step.
#[derive(Clone, Copy, Debug)]
pub struct Heading {
    /// The shape at the start of the step, in input frames.
    pub shape: f64,
    /// The input frames that the shape moves in each output frame.
    pub shape_speed: f64,
    /// The ratio of the output's pitch to the input's.
    pub ratio: f64,
}

impl Shifter {
    /// A shifter with the default settings.
    pub fn new(setup: ShifterSetup) -> Self {
        Self::for_length(setup, f64::INFINITY)
    }

    /// The same for an input of so many `frames`, which takes less memory if it is short.
    pub fn for_length(setup: ShifterSetup, frames: f64) -> Self {
        let period = setup.period.map_or(0.0, |period| period.0);
        let ahead = setup.tick.times(AHEAD_TICKS) + AHEAD_PERIODS * period + AHEAD_FRAMES;
        // Keep one lookahead in front of the shape, one behind it, and one for a block of input.
        let kept = 3 * ahead as usize + setup.memory;
        // A buffer that never wraps reads as silence past its end, so a short input needs padding
        // only until its analysis has settled.
        let settled = frames + setup.tick.times(Follower::SETTLING_TICKS as f64);
        let whole = settled + Follower::BLOCK as f64;
        let end = if whole < kept as f64 { settled } else { f64::INFINITY };
        let input = Follower::new(setup.channels, kept.min(whole as usize), setup.tick);
        Self {
            setup,
            settings: Settings::default(),
            leveller: Leveller::new(&input.tape),
            input,
            classes: Classes::new(&Settings::default(), 0),
            tuning: None,
            choir: Choir::new(0, 0),
            findings: Findings::new(),
            parts: Vec::with_capacity(PARTS_PER_VOICE),
            shift: Router::new(DRY_SLOT + 1),
            clock: 0,
            mixer: Mixer::new(setup.channels),
            has_mixed: false,
            ahead,
            end,
            dry: vec![[0.0; RUN]; setup.channels],
            was_dry_heard: false,
        }
    }

    /// Changes Quality, Polyphony, Wander, or a setting of formants, FM, correction or harmony. Mix, Output
    /// and Bypass act in [`step_mixed`](Self::step_mixed), and so does Separate Outputs. The others have no
    /// effect here.
    pub fn set(&mut self, setting: Setting, plain: f32) {
        self.settings.set(setting, plain);
        self.classes = Classes::new(&self.settings, 0);
        if self.settings.polyphony != Polyphony::Off {
            self.shift.allow_partials(DRY_SLOT + 1, self.setup.channels);
        }
        self.input.analyser.limits = self.settings.note_limits(self.setup.input_rate);
    }

    /// Sets the tuning that is used when Scale is "Scala File".
    pub fn tune(&mut self, tuning: Tuning) {
        self.tuning = Some(tuning);
    }

    /// The output frames that each [`step`](Self::step) makes.
    pub fn step_frames(&self) -> usize {
        (self.output_tick().times(STEP_TICKS) as usize).min(RUN)
    }

    /// Whether a step at `shape` needs more input first. Once the input has ended, give silence.
    pub fn is_hungry(&self, shape: f64) -> bool {
        (self.input.end() as f64) < self.end.min(shape + self.ahead)
    }

    /// The input, to be given up to [`Follower::BLOCK`] frames at a time.
    pub fn input(&mut self) -> &mut Follower {
        &mut self.input
    }

    /// Renders the next frames, and gives them by channel.
    pub fn step(&mut self, heading: Heading) -> impl Iterator<Item = &[f32]> + Clone {
        self.render_wet(heading);
        self.frames()
    }

    /// Like [`step`](Self::step), but also applies Mix, Output and Bypass. `dry` is the heading of
    /// the dry sound, whose shape must be within [`ShifterSetup::memory`] of `heading`'s. With Separate
    /// Outputs on, it gives only the dry sound's channels, and then those of the lead and of each harmony.
    pub fn step_mixed(
        &mut self,
        heading: Heading,
        dry: Heading,
    ) -> impl Iterator<Item = &[f32]> + Clone {
        let (frames, is_first) =
            (self.step_frames(), !std::mem::replace(&mut self.has_mixed, true));
        self.mixer.aim(&self.settings, self.output_tick().times(1.0), is_first);
        self.render_wet(heading);
        if self.mixer.has_dry() {
            self.render_dry(dry);
        }
        self.was_dry_heard = self.mixer.has_dry();
        self.mixer.mix(0, frames, |_, gains, out| {
            for (out, dry) in out.iter_mut().zip(&self.dry) {
                out.iter_mut().zip(dry).zip(gains).for_each(|((out, x), gain)| *out += gain * x);
            }
        });
        self.mixer.advance(frames as f64);
        self.frames()
    }

    fn frames(&self) -> impl Iterator<Item = &[f32]> + Clone {
        self.mixer.buses.sounding().iter().map(|channel| &channel[..self.step_frames()])
    }

    fn path(&self, heading: Heading, settings: &Settings) -> Path {
        let ShifterSetup { input_rate, output_rate, period, .. } = self.setup;
        let (rates, period) = ([input_rate, output_rate], period.map(|period| period.0));
        Path {
            shape: Position::default() + heading.shape,
            shape_speed: heading.shape_speed,
            pitch: Pitch::Ratio(heading.ratio),
            present: None,
            rules: Rules::with_period(settings, TapeKind::File, rates, self.output_tick(), period),
        }
    }

    fn render_dry(&mut self, heading: Heading) {
        let part = Part {
            slot: DRY_SLOT,
            is_new: !self.was_dry_heard,
            seed: 0,
            source: TapeId::Live,
            path: self.path(heading, &Settings::default()),
            is_polyphonic: self.parts.iter().any(|part| part.is_polyphonic),
            gain: Ramp::at(1.0),
            sides: None,
            stem: 0,
        };
        let frames = self.step_frames();
        self.dry.fill([0.0; RUN]);
        self.shift.steer(&part, &self.input.tape);
        self.shift.work(usize::MAX, |_| &self.input.tape);
        self.shift.render(&part, &self.input.tape, &mut self.dry, frames);
    }

    fn render_wet(&mut self, heading: Heading) {
        let (path, frames) = (self.path(heading, &self.settings), self.step_frames());
        let (tape, settings) = (&self.input.tape, &self.settings);
        let notes = &Notes::new(settings, &self.classes, self.tuning.as_ref());
        let (rate, lead, is_stereo) =
            (self.setup.output_rate, Lead::Free, self.setup.channels == 2);
        let melody = Melody { settings, notes, rate, path, lead, harmonises: true, is_stereo };
        self.choir.aim(tape, &melody, &mut self.findings, &mut Judge::default());
        let mut consonant = Consonant::default();
        self.choir.singers.iter().for_each(|singer| consonant.count(singer, 1.0));
        self.choir.singers.iter_mut().for_each(|singer| consonant.share(singer, 1.0));
        // The leveller measures only one pair of read heads, so it is used only when the lead is
        // the sole part and Wander does not move it away from the shape.
        let is_alone =
            matches!(self.parts[..], [Part { slot: 0, .. }]) && settings.wander.fraction() == 0.0;
        let heard = self.shift.heard(0).filter(|_| is_alone);
        self.parts.clear();
        self.choir.steer(
            TapeId::Live,
            self.leveller.next(tape, &path, heard, frames),
            &mut self.parts,
        );
        self.mixer.buses.sounding_mut().fill([0.0; RUN]);
        let steps = self.clock / self.output_tick().times(STEP_TICKS) as usize;
        self.shift.begin_update(frames as f64, steps as u64);
        self.clock += frames;
        for part in &self.parts {
            self.shift.steer(part, tape);
        }
        // A file has no deadline, so nothing is gained by spreading the work.
        self.shift.work(usize::MAX, |_| tape);
        for part in &self.parts {
            pan::add_part(&mut self.shift, part, tape, self.mixer.buses.of(part), 0, frames);
        }
        self.choir.advance(frames as f64);
    }

    /// A tick at the output rate that lasts as long as the input's, so that control decisions keep
    /// pace with the sound.
    fn output_tick(&self) -> Tick {
        let ShifterSetup { input_rate, output_rate, tick, .. } = self.setup;
        Tick::new(tick.times(output_rate / input_rate).round() as usize)
    }
}
