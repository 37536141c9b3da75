//! Runs the engine's stages on a file. Unlike the live driver it can look ahead, so every period estimate is
//! final and every onset is known before it is played.
//!
//! The caller moves the shape (the input position that should be heard now) one step at a time, and
//! supplies more input whenever the shifter asks for it.

use crate::analysis::follower::Follower;
use crate::analysis::spectrum::cache::Spectra;
use crate::control::context::{FilePlayhead, Format};
use crate::control::edits::Edits;
use crate::control::events::event::Event;
use crate::control::part::{PARTS_PER_VOICE, Part};
use crate::control::path::{Course, Path, Pitch};
use crate::control::rules::{Rules, TapeKind};
use crate::control::{Control, Input};
use crate::output::leveller::Leveller;
use crate::output::mixer::Mixer;
use crate::output::pan;
use crate::scale::{Chord, Notes, Tuning};
use crate::settings::{ChordsFrom, Setting, Settings, Venue};
use crate::shift::router::Router;
use crate::tape::{TapeId, Tapes};
use crate::units::{Frames, STEP_TICKS, Tick, Ticks};
use std::sync::{Arc, LazyLock};
use untangle_core::Period;
use untangle_core::render::{Position, RUN, Ramp, Run};

/// The lookahead beyond the shape, in ticks (267 ms), which gives the analysis time to settle.
const AHEAD_TICKS: Ticks = Ticks(400.0);
/// Extra lookahead, in periods, when the period is given manually, since it may be very long.
const AHEAD_PERIODS: f64 = 6.0;

/// Extra lookahead, in frames, for the longest interpolation kernel and for the furthest that a
/// read head moves in one step.
const AHEAD_FRAMES: f64 = 16_384.0;

/// The dry sound is time-stretched but not pitch-shifted. It is rendered as an extra part, in the
/// slot after the lead and the harmonies.
const DRY_SLOT: usize = PARTS_PER_VOICE;

static DRY_SETTINGS: LazyLock<Settings> = LazyLock::new(Settings::default);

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
    /// The input's length in frames, or infinity. A short input takes less memory.
    pub length: f64,
}

/// Shifts one melodic line and adds its harmonies. It streams its input, in constant memory.
#[derive(Debug)]
pub struct Shifter {
    setup: ShifterSetup,
    tuning: Option<Arc<Tuning>>,
    input: Follower,
    spectra: Spectra,
    control: Control,
    shift: Router,
    leveller: Leveller,
    mixer: Mixer,
    /// The output's tick, which lasts as long as the input's, so that control keeps pace with the sound.
    tick: Tick,
    /// The output frames so far.
    clock: usize,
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
    /// Whether `setting` acts on a file, and neither a [`Heading`] nor the setup takes its place.
    pub fn takes(setting: Setting) -> bool {
        use Setting::*;
        Venue::File.has(setting)
            && !matches!(setting, Pitch | Speed | Position | Period | ManualFrequency)
    }

    /// A shifter with those of `settings` that it [takes](Self::takes), and with the `tuning` for Scale "Scala File".
    /// With Separate Outputs on, it gives stems.
    pub fn new(setup: ShifterSetup, settings: &Settings, tuning: Option<Arc<Tuning>>) -> Self {
        let ShifterSetup { channels, input_rate, output_rate, .. } = setup;
        let period = setup.period.map_or(0.0, |period| period.0);
        let ahead = setup.tick.times(AHEAD_TICKS) + AHEAD_PERIODS * period + AHEAD_FRAMES;
        // Keep one lookahead in front of the shape, one behind it, and one for a block of input.
        let kept = 3 * ahead as usize + setup.memory;
        // A buffer that never wraps reads as silence past its end, so a short input needs padding
        // only until its analysis has settled.
        let settled = setup.length + (Follower::SETTLING_TICKS * setup.tick.frames()) as f64;
        let whole = settled + Follower::BLOCK as f64;
        let input =
            Follower::new(channels, kept.min(whole as usize), input_rate, setup.tick, settings);

        let tick =
            Tick::new((setup.tick.frames() as f64 * (output_rate / input_rate)).round() as usize);
        let mut control =
            Control::new(Input::File, Format { rate: output_rate, tick, is_stereo: channels == 2 });
        let acts = |it: &&Setting| Self::takes(**it);
        for &setting in Setting::ALL.iter().filter(acts).chain(&[Setting::SeparateOutputs]) {
            control.send(Event::Set(setting, settings.get(setting)), 0);
        }
        control.send(Event::Set(Setting::ChordsFrom, ChordsFrom::Sidechain.into()), 0);
        Self {
            setup,
            tuning,
            leveller: Leveller::new(&input.tape),
            input,
            spectra: Spectra::new(0, 0),
            control,
            shift: Router::new(DRY_SLOT + 1, 0, 0),
            mixer: Mixer::new(channels),
            tick,
            clock: 0,
            ahead,
            end: if whole < kept as f64 { settled } else { f64::INFINITY },
            dry: vec![[0.0; RUN]; channels],
            was_dry_heard: false,
        }
    }

    /// The output frames that each [`step`](Self::step) makes.
    pub fn step_frames(&self) -> usize {
        (self.tick.times(STEP_TICKS) as usize).min(RUN)
    }

    /// Whether a step at `shape` needs more input first. Once the input has ended, give silence.
    pub fn is_hungry(&self, shape: f64) -> bool {
        (self.input.end() as f64) < self.end.min(shape + self.ahead)
    }

    /// The input, to be given up to [`Follower::BLOCK`] frames at a time.
    pub fn input(&mut self) -> &mut Follower {
        &mut self.input
    }

    /// Gives it the edits of the file's notes.
    pub fn edit(&mut self, edits: Arc<Edits>) {
        self.control.edit(edits);
    }

    /// Makes the harmonies follow `chord` from the next step on.
    pub fn follow(&mut self, chord: Chord) {
        self.control.heard_chord = chord;
    }

    /// Renders the next frames, and gives them by channel. `dry` is the heading of the dry sound, whose shape
    /// must be within [`ShifterSetup::memory`] of the `wet` one's. With Separate Outputs on, the channels are
    /// those of the dry sound, and then those of the lead and of each harmony.
    pub fn step(&mut self, wet: Heading, dry: Heading) -> impl Iterator<Item = &[f32]> + Clone {
        let (frames, is_first) = (self.step_frames(), self.clock == 0);
        let elapsed = Frames(if is_first { 0.0 } else { frames as f64 });
        self.control.advance(elapsed, self.clock as i64);
        self.mixer.advance(elapsed);
        self.mixer.aim(&self.control.settings, self.tick, is_first);
        self.render_wet(wet);
        if self.mixer.has_dry() {
            self.render_dry(dry);
        }
        self.was_dry_heard = self.mixer.has_dry();
        self.mixer.mix(0, frames, |_, gains, out| {
            for (out, dry) in out.iter_mut().zip(&self.dry) {
                out.iter_mut().zip(dry).zip(gains).for_each(|((out, x), gain)| *out += gain * x);
            }
        });
        self.clock += frames;
        self.mixer.buses.sounding().iter().map(move |channel| &channel[..frames])
    }

    fn playhead(&self, Heading { shape, shape_speed, ratio }: Heading) -> FilePlayhead {
        let course = Course { shape: Position::default() + shape, speed: shape_speed };
        FilePlayhead {
            course,
            ratio,
            rate: self.setup.input_rate,
            period: self.setup.period.map(|it| it.0),
        }
    }

    fn render_wet(&mut self, heading: Heading) {
        let (playhead, frames) = (self.playhead(heading), self.step_frames());
        let (tape, tapes) = (&self.input.tape, Tapes::only(&self.input.tape));
        let Self { control, shift, spectra, .. } = self;
        // The leveller measures only one pair of read heads, so it is used only when the lead is
        // the sole part and Wander does not move it away from the shape.
        let is_alone = matches!(control.parts[..], [Part { slot: 0, .. }])
            && control.settings.wander.fraction() == 0.0;
        control.aim(tapes, self.tuning.as_deref(), Some(playhead), self.clock as i64);
        // The partials take much memory in a wide file, and most files never need them.
        if !shift.has_room_for_partials() && control.parts.iter().any(|part| part.is_polyphonic) {
            *spectra = Spectra::new(DRY_SLOT + 1, tape.channels());
            shift.make_room_for_partials(DRY_SLOT + 1, tape.channels());
        }
        let lead =
            control.parts.first().map(|part| &part.path).zip(shift.heard(0)).filter(|_| is_alone);
        let gain = self.leveller.next(tape, lead, self.tick, frames);

        let step = self.tick.times(STEP_TICKS);
        shift.begin_update(Frames(frames as f64), (self.clock / step as usize) as u64, spectra);
        for part in &mut control.parts {
            *part = part.scaled(gain.value, gain.after(step));
            shift.steer(part, tape, spectra);
        }
        // A file has no deadline, so nothing is gained by spreading the work.
        shift.make_nodes(
            Frames(f64::INFINITY),
            self.tick,
            spectra,
            tapes,
            &control.notes(self.tuning.as_deref()),
        );
        self.mixer.buses.sounding_mut().fill([0.0; RUN]);
        for part in &control.parts {
            pan::add_part(shift, part, tape, self.mixer.buses.of(part), 0, frames);
        }
    }

    fn render_dry(&mut self, heading: Heading) {
        let FilePlayhead { course, ratio, rate, period } = self.playhead(heading);
        let rates = [rate, self.setup.output_rate];
        let rules = Rules::new(&DRY_SETTINGS, TapeKind::File, rates, self.tick, period);
        let part = Part {
            slot: DRY_SLOT,
            is_new: !self.was_dry_heard,
            seed: 0,
            source: TapeId::Input,
            path: Path {
                shape: course.shape,
                shape_speed: course.speed,
                pitch: Pitch::Ratio(ratio),
                present: None,
                rules,
            },
            is_polyphonic: self.control.parts.iter().any(|part| part.is_polyphonic),
            retuning: None,
            gain: Ramp::at(1.0),
            sides: None,
            stem: 0,
        };
        let (tape, frames) = (&self.input.tape, self.step_frames());
        self.dry.fill([0.0; RUN]);
        self.shift.steer(&part, tape, &mut self.spectra);
        self.shift.make_nodes(
            Frames(f64::INFINITY),
            self.tick,
            &mut self.spectra,
            Tapes::only(tape),
            &Notes::CHROMATIC,
        );
        self.shift.render(&part, tape, &mut self.dry, frames);
    }
}
