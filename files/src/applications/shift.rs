//! Shifting a file of any length, in constant memory.

use crate::analysis::Overview;
use crate::error::{Error, Result, about, refuse};
use crate::formats::audio::check_size;
use crate::formats::curve::Curve;
use crate::formats::decode::{Decoder, check_format};
use crate::formats::wav::{Depth, WavWriter, Written};
use std::path::Path;
use untangle_core::{Hertz, Period, Semitones};
use untangle_engine::{Follower, Heading, Setting, Shifter, ShifterSetup, TOP_SPEED};

/// The longest manual period, in frames.
const LONGEST_PERIOD: f64 = 1e6;

/// How the shape moves through the input.
#[derive(Clone, Debug)]
pub enum Timing {
    /// At a constant speed. Below 0, from the end to the start.
    Speed(f64),
    /// To the input's second that a curve gives for each of the output's.
    Shape(Curve),
}

/// What to do to a file. Curves run in the output's time.
#[derive(Clone, Debug)]
pub struct Shift {
    /// Semitones.
    pub pitch: Curve,
    /// Turns, added to the phase.
    pub phase: Curve,
    /// The shape.
    pub timing: Timing,
    /// A known pitch, in place of the tracker's.
    pub frequency: Option<Hertz>,
    /// The same in input frames.
    pub period: Option<Period>,
    /// Quality, and the Formant and FM settings.
    pub settings: Vec<(Setting, f32)>,
    /// Overrides the input's header.
    pub input_rate: Option<f64>,
    /// The output's rate, if not the input's.
    pub rate: Option<f64>,
}

impl Default for Shift {
    fn default() -> Self {
        Self {
            pitch: Curve::constant(0.0),
            phase: Curve::constant(0.0),
            timing: Timing::Speed(1.0),
            frequency: None,
            period: None,
            settings: Vec::new(),
            input_rate: None,
            rate: None,
        }
    }
}

/// A [`Shift`] of one file, checked and ready to run.
pub struct ShiftJob<'a> {
    shift: &'a Shift,
    input: &'a Path,
    setup: ShifterSetup,
    input_frames: f64,
    frames: u64,
    /// What the user should know about the input.
    pub warnings: Vec<Error>,
}

impl<'a> ShiftJob<'a> {
    /// Reads through `input` once, for its length and its range of pitch.
    pub fn new(shift: &'a Shift, input: &'a Path, progress: impl FnMut(f32)) -> Result<Self> {
        let mut decoder = Decoder::open(input, shift.input_rate)?;
        let (input_rate, channels) = (decoder.rate(), decoder.channels());
        let output_rate = shift.rate.unwrap_or(input_rate).round();
        let period = shift.period.or(shift.frequency.map(|hertz| hertz.period(input_rate)));
        about(input, || {
            check_format(output_rate, channels)?;
            if period.is_some_and(|period| !(2.0..=LONGEST_PERIOD).contains(&period.0)) {
                refuse!(
                    "the period must be 2 to {LONGEST_PERIOD} samples, so at most {} Hz",
                    input_rate / 2.0
                );
            }
            if Semitones(shift.pitch.limits().1).ratio() * input_rate / output_rate > TOP_SPEED {
                refuse!(
                    "the pitch is too high for an output at {output_rate} Hz; choose a higher rate"
                );
            }
            Ok(())
        })?;

        let overview = Overview::of_file(&mut decoder, progress)?;
        let (input_frames, tick) = (overview.frames() as f64, overview.tick());
        // A crossing that began before a jump must still find its frames on the tape.
        let crossing = 64.0 * tick.frames() as f64;
        let (frames, memory) = match &shift.timing {
            Timing::Speed(speed) => {
                let memory =
                    if *speed < 0.0 { input_frames } else { (speed * crossing).min(input_frames) };
                (input_frames * output_rate / input_rate / speed.abs(), memory)
            }
            Timing::Shape(curve) => (
                curve.end() * output_rate,
                (curve.stride(crossing / input_rate) * input_rate).min(input_frames),
            ),
        };
        check_size(memory as u64, channels, input_rate).map_err(|error| {
            Error::new(format_args!("the shape goes back or jumps too far: {error}")).in_file(input)
        })?;
        let setup = ShifterSetup {
            channels,
            input_rate,
            output_rate,
            tick,
            period,
            memory: memory as usize,
        };
        Ok(Self {
            shift,
            input,
            setup,
            input_frames,
            frames: frames.round() as u64,
            warnings: decoder.warnings(),
        })
    }

    /// Writes the output. `progress` is told the share that is done, and may stop the work.
    pub fn run(
        &self,
        output: &Path,
        depth: Depth,
        mut progress: impl FnMut(f32) -> Result<()>,
    ) -> Result<Written> {
        let ShifterSetup { channels, output_rate, .. } = self.setup;
        let mut writer = WavWriter::create(output, output_rate, channels, depth, self.frames, &[])?;
        let mut feed = Feed::new(Decoder::open(self.input, self.shift.input_rate)?);
        let mut shifter = Shifter::new(self.setup);
        self.shift.settings.iter().for_each(|&(setting, plain)| shifter.set(setting, plain));
        let (step, mut turned) = (shifter.step_frames(), 0.0);
        for (count, frame) in (0..self.frames).step_by(step).enumerate() {
            let (now, then) = (frame as f64, (frame + step as u64) as f64);
            let shape = self.shape_at(now);
            while shifter.is_hungry(shape) {
                feed.give(shifter.input())?;
            }
            let seconds = 0.5 * (now + then) / output_rate;
            let mut ratio = Semitones(self.shift.pitch.at(seconds)).ratio();
            // Phase is added by going round faster or slower, but never backwards.
            let period = self.setup.period.map_or_else(
                || shifter.input().mark(shape as i64).period.into(),
                |period| period.0,
            );
            let turns_in_step = step as f64 * self.setup.input_rate / output_rate / period;
            let extra = ((self.shift.phase.at(then / output_rate) - turned) / turns_in_step)
                .clamp(-0.95 * ratio, 3.0 * ratio);
            (ratio, turned) = (ratio + extra, turned + extra * turns_in_step);

            let shape_speed = (self.shape_at(then) - shape) / step as f64;
            writer.write(shifter.step(Heading { shape, shape_speed, ratio }))?;
            if count % 256 == 0 {
                progress(now as f32 / self.frames as f32)?;
            }
        }
        writer.finish()
    }

    /// The input frame for an output frame.
    fn shape_at(&self, frame: f64) -> f64 {
        let ShifterSetup { input_rate, output_rate, .. } = self.setup;
        match &self.shift.timing {
            Timing::Speed(speed) => {
                let start = if *speed < 0.0 { self.input_frames } else { 0.0 };
                (start + speed * frame * (input_rate / output_rate))
                    .clamp(0.0, self.input_frames + 4096.0)
            }
            Timing::Shape(curve) => {
                (curve.at(frame / output_rate) * input_rate).clamp(0.0, self.input_frames)
            }
        }
    }
}

/// A decoder's blocks in even pieces, followed by silence.
struct Feed {
    decoder: Decoder,
    waiting: Vec<Vec<f32>>,
    ended: bool,
}

impl Feed {
    fn new(decoder: Decoder) -> Self {
        Self { waiting: vec![Vec::new(); decoder.channels()], decoder, ended: false }
    }

    fn give(&mut self, follower: &mut Follower) -> Result<()> {
        while self.waiting[0].len() < Follower::BLOCK {
            let block = if self.ended { None } else { self.decoder.next_block()? };
            self.ended = block.is_none();
            match block {
                Some(block) => self
                    .waiting
                    .iter_mut()
                    .zip(block)
                    .for_each(|(waiting, block)| waiting.extend(block)),
                None => {
                    self.waiting.iter_mut().for_each(|waiting| waiting.resize(Follower::BLOCK, 0.0))
                }
            }
        }
        follower.push(
            &self.waiting.iter().map(|waiting| &waiting[..Follower::BLOCK]).collect::<Vec<_>>(),
        );
        self.waiting.iter_mut().for_each(|waiting| drop(waiting.drain(..Follower::BLOCK)));
        Ok(())
    }
}
