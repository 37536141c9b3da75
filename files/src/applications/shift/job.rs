//! Checks a shift against its input file, and then renders it. Checking is a separate step so that
//! a bad request fails before any output is written.
//!
//! The shape is the input position that is being played. The engine keeps only a limited buffer of
//! input, so the job works out how far back the shape can reach.

use super::blocks::BlockReader;
use super::edits::fitting;
use super::request::{Shift, Timing};
use super::stems::{Stem, Writers};
use crate::analysis::Overview;
use crate::error::{Error, Result, about, refuse};
use crate::formats::audio::check_size;
use crate::formats::decode::{Decoder, check_format};
use crate::formats::encode::{Depth, Format, Written};
use crate::formats::metadata::{Change, Metadata};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use untangle_core::Semitones;
use untangle_engine::{ChordsFrom, Edits, Retrigger, Seconds, TOP_SPEED, Tick, Transport};
use untangle_engine::{Engine, Event, Follower, Heading, Role, Setting, Shifter, ShifterSetup};

/// The longest manual period, in frames.
const LONGEST_PERIOD: f64 = 1e6;

/// How long a crossfade may go on reading the old position after the shape has jumped, in ticks of
/// about ⅔ ms. The buffer must keep that input.
const CROSSING_TICKS: f64 = 64.0;

/// How many frames the shape may move past the end of the input, so that it stops in silence.
const OVERRUN: f64 = 4096.0;

/// A phase offset is applied by changing the pitch briefly. These are the limits of that change, as
/// fractions of the pitch ratio.
const PHASE_SPEEDS: [f64; 2] = [-0.95, 3.0];

/// The lowest sample rate, in hertz, at which a file is played as the plugin would play it.
const LOWEST_LIVE_RATE: f64 = 8000.0;

/// The live engine is told the chord after each so many frames.
const CHORD_FRAMES: usize = Follower::BLOCK / 16;

const STEPS_PER_REPORT: usize = 256;

/// A [`Shift`] of one file, checked and ready to run.
pub struct ShiftJob<'a> {
    shift: &'a Shift,
    input: &'a Path,
    setup: ShifterSetup,
    frames: u64,
    /// The input frames for which the last voice goes on after the input has ended.
    tail: f64,
    /// Those of the request's edits that suit this input.
    edits: Arc<Edits>,
    /// What the user should know about the input.
    pub warnings: Vec<Error>,
}

impl<'a> ShiftJob<'a> {
    /// Reads through `input` once, for its length and its range of pitch.
    pub fn new(shift: &'a Shift, input: &'a Path, mut progress: impl FnMut(f32)) -> Result<Self> {
        let mut decoder = Decoder::open(input, shift.input_rate)?;
        let mut job = about(input, || Self::plan(shift, input, &decoder, Depth::Int16))?;
        // Not every header gives the length, so check the limits again whenever the number of
        // frames read has doubled.
        let mut checked = 0;
        let overview = Overview::of_file(&mut decoder, |frames, share| {
            progress(share);
            let is_due = frames / 2 >= checked;
            checked = if is_due { frames } else { checked };
            if is_due { about(input, || job.fit(frames, Depth::Int16)) } else { Ok(()) }
        })?;
        job.setup.tick = overview.tick();
        about(input, || job.fit(overview.frames(), Depth::Int16))?;
        let (edits, misfits) = fitting(shift, input)?;
        let warnings =
            decoder.warnings().into_iter().chain(job.surprise()).chain(misfits).collect();
        Ok(Self { edits: Arc::new(edits), warnings, ..job })
    }

    /// A warning of a setting that will not do to this file what the user may expect.
    fn surprise(&self) -> Option<Error> {
        let cause = "Spread and each harmony's pan do nothing in more than two channels";
        (self.shift.is_panned() && self.setup.channels > 2)
            .then(|| Error::new(cause).in_file(self.input))
    }

    /// Reads only the input's header, and fails early if that shows that [`new`](Self::new) or
    /// [`run`](Self::run) would fail.
    pub fn check(shift: &Shift, input: &Path, output: &Path, depth: Depth) -> Result<()> {
        let decoder = Decoder::open(input, shift.input_rate)?;
        let job = about(input, || ShiftJob::plan(shift, input, &decoder, depth))?;
        about(output, || job.format(depth).check(output))
    }

    fn plan(shift: &'a Shift, input: &'a Path, decoder: &Decoder, depth: Depth) -> Result<Self> {
        let input_rate = decoder.rate();
        let channels = decoder.channels().max(if shift.is_panned() { 2 } else { 1 });
        let output_rate = shift.rate.unwrap_or(input_rate).round();
        let period = shift.period.or(shift.frequency.map(|hertz| hertz.period(input_rate)));
        check_format(output_rate, channels)?;
        if period.is_some_and(|period| !(2.0..=LONGEST_PERIOD).contains(&period.0)) {
            let most = input_rate / 2.0;
            refuse!("the period must be 2 to {LONGEST_PERIOD} samples, so at most {most} Hz");
        }
        if Semitones(shift.pitch.limits().1).ratio() * input_rate / output_rate > TOP_SPEED {
            refuse!(
                "the pitch is too high for an output at {output_rate} Hz; choose a higher rate"
            );
        }
        let tick = Tick::new(0);
        let setup = ShifterSetup {
            channels,
            input_rate,
            output_rate,
            tick,
            period,
            memory: 0,
            length: 0.0,
        };
        let tail = shift.longest_delay().frames(input_rate).round();
        let (edits, warnings) = Default::default();
        let mut job = Self { shift, input, setup, frames: 0, tail, edits, warnings };
        if shift.has_motion() && !job.suits_plugin() {
            refuse!(
                "the LFO and Restart need one or two channels at their own rate, a constant pitch and \
                speed within the plugin's range, and no given frequency; and any speed but 1 needs Restart"
            );
        }
        job.fit(decoder.stated_frames().unwrap_or(0), depth).map(|()| job)
    }

    /// Sizes the output and the memory for an input of `frames`.
    fn fit(&mut self, frames: u64, depth: Depth) -> Result<()> {
        let ShifterSetup { channels, input_rate, output_rate, tick, .. } = self.setup;
        let (length, crossing) = (frames as f64, CROSSING_TICKS * tick.frames() as f64);
        let (frames, memory) = match &self.shift.timing {
            Timing::Speed(speed) if self.shift.restarts() => {
                let played = self.shift.restarted_length(Seconds(length / input_rate), *speed);
                (played.frames(input_rate) + self.tail, 0.0)
            }
            Timing::Speed(speed) => (
                (length + self.tail) * output_rate / input_rate / speed.abs(),
                if *speed < 0.0 { length } else { speed * crossing },
            ),
            Timing::Shape(curve) => {
                (curve.end() * output_rate, curve.stride(crossing / input_rate) * input_rate)
            }
        };
        (self.setup.length, self.frames) = (length, frames.round() as u64);
        self.setup.memory = (memory + self.position_frames()).min(length) as usize;
        check_size(self.setup.memory as u64, channels, input_rate).map_err(|error| {
            Error::new(format_args!("the shape goes back or jumps too far: {error}"))
        })?;
        self.format(depth).check_size()
    }

    fn format(&self, depth: Depth) -> Format {
        Format::new(self.setup.output_rate, self.setup.channels, depth, self.frames)
    }

    /// Writes the output, and any `stems` to their paths in the same pass. Those of [`Shift::stems`] add up to
    /// the output. `progress` is given the fraction that is
    /// done, and may return an error to cancel.
    pub fn run(
        &self,
        output: &Path,
        stems: &[(Stem, PathBuf)],
        depth: Depth,
        mut progress: impl FnMut(f32) -> Result<()>,
    ) -> Result<Written> {
        let decoder = Decoder::open(self.input, self.shift.input_rate)?;
        let mut writer =
            Writers::create(output, stems, self.format(depth), &self.metadata(&decoder))?;
        let blocks = BlockReader::new(decoder, self.setup.channels);
        match self.live_pitch() {
            Some(pitch) => self.play_live(pitch, blocks, &mut writer, &mut progress)?,
            None => self.play_with_lookahead(blocks, &mut writer, &mut progress)?,
        }
        writer.finish()
    }

    /// Returns the pitch shift, in semitones, if the file should go through the live engine instead
    /// of being rendered with lookahead. Lookahead changes where the first crossfades of each note
    /// fall, and so the note's phase. Where that phase is heard as timbre, the file would sound
    /// different from the plugin, in an arbitrary way.
    fn live_pitch(&self) -> Option<f32> {
        let (pitch, is_audible) =
            (self.shift.pitch.limits().0, self.setup.tick == Tick::audible(self.setup.input_rate));
        let is_wanted =
            self.shift.has_motion() || is_audible && self.shift.is_coloured_by_phase(pitch);
        (is_wanted && self.suits_plugin()).then_some(pitch as f32)
    }

    /// Whether the live engine can do this job.
    fn suits_plugin(&self) -> bool {
        let ShifterSetup { channels, input_rate, output_rate, period, .. } = self.setup;
        let is_within =
            |setting: Setting, value: f64| value.abs() <= setting.spec().limits().1.into();
        let Timing::Speed(speed) = self.shift.timing else { return false };
        let (lowest, highest) = self.shift.pitch.limits();
        let is_plugins_sound = (speed == 1.0
            || self.shift.restarts() && is_within(Setting::Speed, speed))
            && self.shift.phase.limits() == (0.0, 0.0)
            && lowest == highest
            && is_within(Setting::Pitch, lowest)
            && period.is_none();
        is_plugins_sound
            && channels <= 2
            && input_rate == output_rate
            && input_rate >= LOWEST_LIVE_RATE
    }

    fn play_live(
        &self,
        pitch: f32,
        mut blocks: BlockReader,
        writer: &mut Writers,
        mut progress: impl FnMut(f32) -> Result<()>,
    ) -> Result<()> {
        let (mut engine, _link) =
            Engine::new(Role::Effect, self.setup.channels, self.setup.input_rate);
        engine.tune(self.shift.tuning.clone());
        for setting in Setting::ALL.iter().copied().filter(|&it| Shifter::takes(it)) {
            engine.send(Event::Set(setting, self.shift.value(setting)));
        }
        engine.send(Event::Set(Setting::Position, self.shift.value(Setting::Position)));
        engine.send(Event::Set(Setting::Pitch, pitch));
        engine.send(Event::Set(Setting::ChordsFrom, ChordsFrom::Sidechain.into()));
        if let (Timing::Speed(speed), true) = (&self.shift.timing, self.shift.restarts()) {
            engine.send(Event::Set(Setting::Speed, *speed as f32));
            engine.send(Event::Set(Setting::Retrigger, Retrigger::Off.into()));
        }
        engine.send(Event::Transport(Transport::new(self.shift.tempo, Some(0.0)).at(Some(0.0))));
        engine.edit(self.edits.clone());
        engine.send(Event::Set(Setting::SeparateOutputs, writer.has_stems().into()));
        let count = if writer.has_stems() { Engine::STEMS * self.setup.channels } else { 0 };
        let (mut latency, mut stems) = (engine.latency(), vec![vec![0.0; Follower::BLOCK]; count]);
        let mut heard = -(latency as f64);
        while writer.frames_left() > 0 {
            let (mut block, late) = (blocks.read()?, latency.min(Follower::BLOCK));
            block.extend(stems.iter_mut().map(Vec::as_mut_slice));
            for first in (0..Follower::BLOCK).step_by(CHORD_FRAMES) {
                engine.follow(self.shift.chords.at(Seconds(heard / self.setup.input_rate)));
                engine.process(&mut block, first..first + CHORD_FRAMES);
                heard += CHORD_FRAMES as f64;
            }
            writer.write(block.iter().map(|it| &it[late..]))?;
            latency -= late;
            progress(1.0 - writer.frames_left() as f32 / self.frames as f32)?;
        }
        Ok(())
    }

    fn play_with_lookahead(
        &self,
        mut blocks: BlockReader,
        writer: &mut Writers,
        mut progress: impl FnMut(f32) -> Result<()>,
    ) -> Result<()> {
        let mut settings = self.shift.settings;
        settings.set(Setting::SeparateOutputs, writer.has_stems().into());
        let mut shifter = Shifter::new(self.setup, &settings, self.shift.tuning.clone());
        shifter.edit(self.edits.clone());
        // Played backwards, the sound that came a moment ago is further on in the input.
        let is_backwards = matches!(self.shift.timing, Timing::Speed(..0.0));
        let delay = if is_backwards { -self.position_frames() } else { self.position_frames() };
        let (step, mut turned) = (shifter.step_frames(), 0.0);
        for (count, frame) in (0..self.frames).step_by(step).enumerate() {
            // The dry sound keeps time with the wet one, whatever the speed and the rate.
            let [dry, wet] =
                [0.0, delay].map(|delay| self.heading(frame as f64, step as f64, delay));
            while shifter.is_hungry(dry.shape.max(wet.shape)) {
                shifter.input().push(&blocks.read()?);
            }
            let ratio = self.ratio(&mut shifter, wet.shape, frame as f64, &mut turned);
            shifter.follow(self.shift.chords.at(Seconds(wet.shape / self.setup.input_rate)));
            writer.write(shifter.step(Heading { ratio, ..wet }, dry))?;
            if count % STEPS_PER_REPORT == 0 {
                progress(frame as f32 / self.frames as f32)?;
            }
        }
        Ok(())
    }

    /// The input frames by which Position delays the shifted sound.
    fn position_frames(&self) -> f64 {
        let position = f64::from(self.shift.value(Setting::Position)) / 100.0;
        (position * Engine::POSITION_RANGE).frames(self.setup.input_rate).round()
    }

    /// The shape and its speed for the step that starts at output `frame`, delayed by `delay` input
    /// frames, with no pitch shift.
    fn heading(&self, frame: f64, step: f64, delay: f64) -> Heading {
        let [shape, next] = [frame, frame + step].map(|frame| self.shape_at(frame) - delay);
        Heading { shape, shape_speed: (next - shape) / step, ratio: 1.0 }
    }

    /// The pitch ratio for the step that starts at `frame`. The phase curve is followed by raising
    /// or lowering the pitch; `turned` counts the cycles that have been added so far.
    fn ratio(&self, shifter: &mut Shifter, shape: f64, frame: f64, turned: &mut f64) -> f64 {
        let ShifterSetup { input_rate, output_rate, period, .. } = self.setup;
        let step = shifter.step_frames() as f64;
        let ratio = Semitones(self.shift.pitch.at((frame + 0.5 * step) / output_rate)).ratio();
        let tracked = || shifter.input().mark(shape as i64).period.into();
        let turns_in_step =
            step * input_rate / output_rate / period.map_or_else(tracked, |it| it.0);
        let wanted = (self.shift.phase.at((frame + step) / output_rate) - *turned) / turns_in_step;
        let extra = wanted.clamp(PHASE_SPEEDS[0] * ratio, PHASE_SPEEDS[1] * ratio);
        *turned += extra * turns_in_step;
        ratio + extra
    }

    /// The input frame for an output frame.
    fn shape_at(&self, frame: f64) -> f64 {
        let ShifterSetup { input_rate, output_rate, .. } = self.setup;
        match &self.shift.timing {
            Timing::Speed(speed) => {
                // A delayed harmony reads earlier sound than the lead, so backwards it comes first.
                let lead_in = self.tail - self.position_frames();
                let start = if *speed < 0.0 { self.setup.length + lead_in.max(0.0) } else { 0.0 };
                let shape = start + speed * frame * (input_rate / output_rate);
                let beyond = self.tail + OVERRUN;
                shape.clamp(-beyond, self.setup.length + beyond)
            }
            Timing::Shape(curve) => {
                (curve.at(frame / output_rate) * input_rate).clamp(0.0, self.setup.length)
            }
        }
    }

    /// The input's metadata, with each marker moved to where its frame is first heard in the
    /// output.
    fn metadata(&self, decoder: &Decoder) -> Metadata {
        let ShifterSetup { input_rate, output_rate, channels, .. } = self.setup;
        let seconds = |frame: f64| match &self.shift.timing {
            _ if self.shift.restarts() => frame / input_rate,
            Timing::Speed(speed) => (frame - self.shape_at(0.0)) / input_rate / speed,
            Timing::Shape(curve) => curve.first_near(frame / input_rate),
        };
        let (lowest, highest) = self.shift.pitch.limits();
        let Shift { settings, tuning, .. } = self.shift;
        let retuning = |note| settings.key_change(note, tuning.as_deref());
        let mut metadata = decoder.metadata().moved(&Change {
            frame: &|frame| ((seconds(frame as f64) * output_rate).round() as u64).min(self.frames),
            rates: [output_rate, decoder.stored_rate()],
            pitch: (lowest == highest).then_some(Semitones(lowest)),
            retuning: settings.changes_key().then_some(&retuning),
            speed: match self.shift.timing {
                Timing::Speed(speed) => Some(if self.shift.restarts() { 1.0 } else { speed }),
                Timing::Shape(_) => None,
            },
        });
        metadata.mask.take_if(|_| channels != decoder.channels());
        metadata
    }
}
