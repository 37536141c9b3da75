//! The onset detector. It finds attacks as sudden rises in energy, so that the pitch tracker can
//! reset and the voices can play each attack once, unsmeared.
//!
//! Energy is measured once per tick, the engine's unit of time (about ⅔ ms).

use super::band::BandChannel;
use crate::tape::{SHORTEST_NOTE, Tape};
use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use untangle_core::render::Signal;

/// An attack is compared with the peak energy of this many ticks (37 ms). That is longer than a
/// period of 30 Hz, so the pulses of a low note are not mistaken for attacks.
const MEMORY: usize = 56;

/// This many of the latest ticks are left out of that peak, because an attack takes time to rise.
const RISE: usize = 3;

/// The energy ratio (15 dB) that counts as an onset. It is high because the usual crossfades handle
/// a gentler rise safely, whereas the splice at an onset breaks the phase of a continuing sound.
const JUMP: f32 = 30.0;

/// The ratio (20 dB) that applies for `MEMORY` ticks after an onset. A swelling note must not
/// trigger repeatedly, but a pluck must still be detected just after the pick touches the string.
const SECOND_JUMP: f32 = 100.0;

/// The onset is placed at the first frame whose power is this many times the background, which is
/// the mean power of the loudest tick before the attack.
const START_POWER: f32 = 4.0;
/// The background is taken to be at least this fraction of the attack's own power, so that faint
/// sound just before an attack is not taken for its start.
const START_SHARE: f32 = 0.02;

/// The slope is the difference between samples that are a tick divided by this apart, so that it
/// has about the same frequency response at every sample rate.
const SLOPES_PER_TICK: usize = 32;

/// The mean power per frame (−110 dB) below which no onset is detected.
const LEAST_ONSET_POWER: f32 = 1e-11;

/// Watches two measures: the energy of the signal, and that of its slope (first difference). The
/// slope reveals a pick on a string that is still ringing.
#[derive(Clone, Debug)]
pub(super) struct Onsets {
    level: Level,
    /// For each measure, a ring buffer of its energy in each tick.
    energies: [[f32; MEMORY]; 2],
    /// Each measure's energy in the latest ticks, which have not yet entered `energies`.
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

    /// The energy of the last tick.
    pub fn latest_energy(&self) -> f32 {
        self.rising[0][self.ticks % RISE]
    }

    /// Takes in the tick that ends at frame `end`. Returns the first frame of an attack.
    pub fn push(&mut self, tape: &Tape, channels: &[BandChannel], end: i64) -> Option<i64> {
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
            if now > jump * risen && now > LEAST_ONSET_POWER * tick as f32 {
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

/// Returns the last `length` frames, and a delayed copy to subtract from them for the slope.
#[inline(always)]
fn with_neighbours(tape: &Tape, channel: usize, end: i64, length: usize) -> (&[f32], &[f32]) {
    let gap = tape.tick.frames().div_ceil(SLOPES_PER_TICK);
    let window = tape.window(channel, end - (length + gap) as i64, length + gap);
    (&window[gap..], &window[..length])
}

/// The energy of the signal without its DC offset, and of its slope, in the tick that ends at
/// `end`.
#[inline(always)]
fn energies<S: Simd>(simd: S, tape: &Tape, channels: &[BandChannel], end: i64) -> [f32; 2] {
    let (mut sums, mut rest) = ([f32x8::splat(simd, 0.0); 2], [0.0; 2]);
    for (channel, BandChannel { drift: [offset, _], .. }) in channels.iter().enumerate() {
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
    channels: &[BandChannel],
    end: i64,
    measure: usize,
    power: f32,
) -> i64 {
    let length = (RISE * tape.tick.frames()).min(end as usize);
    let power = power / tape.channels() as f32;
    let first_in = |channel: usize| {
        let (x, before) = with_neighbours(tape, channel, end, length);
        let zero = |before: f32| [channels[channel].drift[0], before][measure];
        x.iter().zip(before).position(|(x, &before)| (x - zero(before)).powi(2) > power)
    };
    let first = (0..tape.channels()).filter_map(first_in).min();
    end - length as i64 + first.unwrap_or(length - tape.tick.frames()) as i64
}
