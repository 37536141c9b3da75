//! Finding attacks.

use super::band::Channel;
use crate::input::tape::{SHORTEST_NOTE, Tape};
use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use untangle_core::render::Signal;

/// The ticks that an attack must stand out from: more than a period of 30 Hz, so that the pulses
/// of a low note do not pass for attacks.
const MEMORY: usize = 56;

/// The latest ticks, which are left out of the comparison because an attack takes time to rise.
const RISE: usize = 3;

/// The rise in energy that makes an attack. A gentler one is safely crossed like any other change,
/// whereas a splice in the midst of a sound breaks its phase.
const JUMP: f32 = 30.0;

/// The same soon after an attack. A swelling note must not be spliced again and again, but the
/// pick may follow its own touch on the string.
const SECOND_JUMP: f32 = 100.0;

/// An attack begins at the first frame with this many times the mean power before it, which is
/// taken to be at least this share of the attack's own.
const START_POWER: f32 = 4.0;
const START_SHARE: f32 = 0.02;

/// The slope is measured over this part of a tick, so that it is alike at every rate.
const SLOPES_PER_TICK: usize = 32;

/// The mean power of a frame below which nothing is an attack: −110 dB.
const SILENT: f32 = 1e-11;

/// Watches the energy of the signal and of its slope, which shows a pick on a ringing string.
#[derive(Clone, Debug)]
pub(super) struct Onsets {
    level: Level,
    /// A ring for each measure, of its energy in each tick.
    energies: [[f32; MEMORY]; 2],
    rising: [[f32; RISE]; 2],
    ticks: usize,
    since_onset: usize,
}

impl Onsets {
    pub fn new() -> Self {
        Self {
            level: Level::new(),
            energies: [[0.0; MEMORY]; 2],
            rising: [[0.0; RISE]; 2],
            ticks: 0,
            since_onset: MEMORY,
        }
    }

    /// The mean energy of the last few ticks.
    pub fn energy(&self) -> f32 {
        self.rising[0].iter().sum::<f32>() / RISE as f32
    }

    /// Takes in the tick that ends at frame `end`. Returns the first frame of an attack.
    pub fn push(&mut self, tape: &Tape, channels: &[Channel], end: i64) -> Option<i64> {
        let tick = tape.tick.frames();
        let now = dispatch!(self.level, simd => energies(simd, tape, channels, end));
        self.ticks += 1;
        self.since_onset += 1;
        let mut attack = None;
        for (measure, now) in now.into_iter().enumerate() {
            let risen = std::mem::replace(&mut self.rising[measure][self.ticks % RISE], now);
            let past = &mut self.energies[measure];
            past[self.ticks % MEMORY] = risen;

            let jump = if self.since_onset < MEMORY { SECOND_JUMP } else { JUMP };
            // Nearly every tick fails the first, cheap test.
            if now > jump * risen && now > SILENT * tick as f32 {
                let peak = past
                    .iter()
                    .fold(0.0, |peak, &energy| if energy > peak { energy } else { peak });
                attack = attack
                    .or((now > jump * peak).then_some((measure, peak.max(START_SHARE * now))));
            }
        }
        let (measure, before) = attack.filter(|_| self.since_onset > SHORTEST_NOTE + RISE)?;
        self.since_onset = 0;
        Some(first_frame_over(tape, channels, end, measure, START_POWER * before / tick as f32))
    }
}

/// The last `length` frames, and those that their slope is measured from.
#[inline(always)]
fn with_neighbours(tape: &Tape, channel: usize, end: i64, length: usize) -> (&[f32], &[f32]) {
    let gap = tape.tick.frames().div_ceil(SLOPES_PER_TICK);
    let window = tape.window(channel, end - (length + gap) as i64, length + gap);
    (&window[gap..], &window[..length])
}

/// The energy of the signal, less any offset, and of its slope, in the tick that ends at `end`.
#[inline(always)]
fn energies<S: Simd>(simd: S, tape: &Tape, channels: &[Channel], end: i64) -> [f32; 2] {
    let (mut sums, mut rest) = ([f32x8::splat(simd, 0.0); 2], [0.0; 2]);
    for (channel, Channel { drift: [offset, _], .. }) in channels.iter().enumerate() {
        let (x, before) = with_neighbours(tape, channel, end, tape.tick.frames());
        let ((x, x_rest), (before, before_rest)) = (x.as_chunks(), before.as_chunks());
        for (x, before) in x.iter().zip(before) {
            let x = f32x8::load_array_ref(simd, x);
            let slope = x - f32x8::load_array_ref(simd, before);
            let x = x - *offset;
            sums = [x.mul_add(x, sums[0]), slope.mul_add(slope, sums[1])];
        }
        for (x, before) in x_rest.iter().zip(before_rest) {
            rest = [rest[0] + (x - offset) * (x - offset), rest[1] + (x - before) * (x - before)];
        }
    }
    [sums[0].reduce_sum() + rest[0], sums[1].reduce_sum() + rest[1]]
}

fn first_frame_over(
    tape: &Tape,
    channels: &[Channel],
    end: i64,
    measure: usize,
    power: f32,
) -> i64 {
    let length = RISE * tape.tick.frames();
    let power = power / tape.channels() as f32;
    let first_in = |channel: usize| {
        let (x, before) = with_neighbours(tape, channel, end, length);
        let zero = |before: f32| [channels[channel].drift[0], before][measure];
        x.iter().zip(before).position(|(x, &before)| (x - zero(before)).powi(2) > power)
    };
    let first = (0..tape.channels()).filter_map(first_in).min();
    (end - length as i64 + first.unwrap_or(length - tape.tick.frames()) as i64).max(0)
}
