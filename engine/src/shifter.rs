//! One voice on a file: input is pulled in as the shape needs it, and looked ahead in.

use crate::follower::Follower;
use crate::leveller::Leveller;
use crate::mode::{Input, Rules};
use crate::player::{self, Player};
use crate::settings::{Setting, Settings};
use crate::steer::{Path, Pitch};
use crate::tick::{STEP_TICKS, Tick};
use untangle_core::Period;
use untangle_core::render::{Position, RUN, Run};

/// How far the input is read ahead of the shape, in ticks and in periods.
const AHEAD_TICKS: f64 = 400.0;
const AHEAD_PERIODS: f64 = 6.0;

/// The frames on top of that, for the longest kernel and the furthest run of a node.
const AHEAD_FRAMES: f64 = 16_384.0;

/// The rates and proportions of a [`Shifter`].
#[derive(Clone, Copy, Debug)]
pub struct ShifterSetup {
    /// The number of channels.
    pub channels: usize,
    /// The input's frames a second.
    pub input_rate: f64,
    /// The output's frames a second.
    pub output_rate: f64,
    /// The input's tick, which sets the range of pitches that are tracked.
    pub tick: Tick,
    /// A known period, in input frames, in place of the tracker's.
    pub period: Option<Period>,
    /// How many input frames the shape may go back from the furthest that it has been.
    pub memory: usize,
}

/// One voice on a stream of input that is not live, in constant memory.
#[derive(Debug)]
pub struct Shifter {
    setup: ShifterSetup,
    settings: Settings,
    input: Follower,
    player: Option<Player>,
    leveller: Leveller,
    ahead: f64,
    output: Vec<Run>,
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
        player::prepare();
        let period = setup.period.map_or(0.0, |period| period.0);
        let ahead = setup.tick.times(AHEAD_TICKS) + AHEAD_PERIODS * period + AHEAD_FRAMES;
        // As much is kept behind the shape as ahead, and as much again covers a block of input.
        let input = Follower::new(setup.channels, 3 * ahead as usize + setup.memory, setup.tick);
        Self {
            setup,
            settings: Settings::default(),
            leveller: Leveller::new(&input.tape),
            input,
            player: None,
            ahead,
            output: vec![[0.0; RUN]; setup.channels],
        }
    }

    /// Changes Quality, or a Formant or FM setting. The others have no effect here.
    pub fn set(&mut self, setting: Setting, plain: f32) {
        self.settings.set(setting, plain);
    }

    /// The output frames that each [`step`](Self::step) makes.
    pub fn step_frames(&self) -> usize {
        (self.output_tick().times(STEP_TICKS) as usize).min(RUN)
    }

    /// Whether a step at `shape` needs more input first. Once the input has ended, give silence.
    pub fn is_hungry(&self, shape: f64) -> bool {
        (self.input.end() as f64) < shape + self.ahead
    }

    /// The input, to be given up to [`Follower::BLOCK`] frames at a time.
    pub fn input(&mut self) -> &mut Follower {
        &mut self.input
    }

    /// Renders the next frames, and gives them by channel.
    pub fn step(&mut self, heading: Heading) -> impl Iterator<Item = &[f32]> + Clone {
        let ShifterSetup { input_rate, output_rate, period, .. } = self.setup;
        let (rates, period) = ([input_rate, output_rate], period.map(|period| period.0));
        let path = Path {
            shape: Position::default() + heading.shape,
            shape_speed: heading.shape_speed,
            pitch: Pitch::Ratio(heading.ratio),
            present: None,
            rules: Rules::with_period(
                &self.settings,
                Input::File,
                rates,
                self.output_tick(),
                period,
            ),
        };
        let frames = self.step_frames();
        let player = self.player.get_or_insert_with(|| Player::new(&self.input.tape, path, 0));
        player.steer(path, self.leveller.next(&self.input.tape, &path, player.heard(), frames));
        self.output.fill([0.0; RUN]);
        player.render(&self.input.tape, &mut self.output, 0..frames);
        self.output.iter().map(move |channel| &channel[..frames])
    }

    /// As long in time as the input's, so that decisions keep pace with the sound.
    fn output_tick(&self) -> Tick {
        let ShifterSetup { input_rate, output_rate, tick, .. } = self.setup;
        Tick::new(tick.times(output_rate / input_rate).round() as usize)
    }
}
