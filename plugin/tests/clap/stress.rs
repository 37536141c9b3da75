//! Random use of the built plugins. `UNTANGLE_STRESS_HOURS` sets the hours of audio for the long form.

use crate::{captured, play, start};
use fastrand::Rng;
use untangle_testkit::host::{Action, Expression, Host, LARGEST_BLOCK, Setup};
use untangle_testkit::{assert_at_most, measure::*, signal::*};

const RATES: [f64; 9] = [8e3, 11_025.0, 22_050.0, 44.1e3, 48e3, 88.2e3, 96e3, 192e3, 384e3];

/// 64 voices, each at the loudest gain that notes, atoms and Output allow.
const BOUND: f64 = 64.0 * 4.0 * 4.0 * 4.0;

struct Storm {
    random: Rng,
    sounds: Vec<Vec<f32>>,
    states: Vec<Vec<u8>>,
    /// The index of a parameter that is left alone.
    spared: Option<usize>,
}

impl Storm {
    fn new(seed: u64) -> Self {
        let plucks = (0..20).flat_map(|note| {
            shaped(&tone(up(60.0, 3.0 * f64::from(note)), 0.05), |t| (-90.0 * t).exp())
        });
        let mut poisoned = tone(300.0, 1.0);
        poisoned
            .iter_mut()
            .step_by(4001)
            .zip([f32::NAN, f32::INFINITY, 1e30].iter().cycle())
            .for_each(|(x, poison)| *x = *poison);
        let sounds = vec![
            tone(31.0, 1.0),
            tone(220.0, 1.0),
            tone(4000.0, 1.0),
            noise(1.0, seed),
            silence(1.0),
            plucks.collect(),
            poisoned,
        ];
        let mut states = vec![
            start(Setup::EFFECT, &[]).save(),
            captured(&sounds[1]),
            captured(&sounds[3][..600]),
            captured(&sounds[5]),
        ];
        states.push(states[1][..999].to_vec());
        Self { random: Rng::with_seed(seed), sounds, states, spared: None }
    }

    fn action(&mut self, host: &Host) -> Action {
        let random = &mut self.random;
        let key = random.u8(24..108);
        let share = random.f64();
        let index = random.usize(..host.parameters.len());
        let index = index + usize::from(Some(index) == self.spared);
        let default = host.parameters[index].default / host.parameters[index].top;
        match random.u8(..16) {
            0..8 => Action::Move(
                index,
                [0.0, 1.0, share, share, default, default, default, default][random.usize(..8)],
            ),
            8..11 => Action::On(key, share),
            11 => Action::Off(random.bool().then_some(key)),
            12 => Action::Choke(random.bool().then_some(key)),
            13 => Action::Express(
                key,
                [
                    Expression::Tuning,
                    Expression::Pressure,
                    Expression::Brightness,
                    Expression::Volume,
                ][random.usize(..4)],
                share,
            ),
            _ => Action::Midi([
                random.u8(0x80..0xF0),
                [64, 74, 123, key][random.usize(..4)],
                random.u8(..128),
            ]),
        }
    }

    /// Up to a second of sound with up to `actions` actions. Returns its length in frames.
    fn gust(&mut self, host: &mut Host, actions: usize) -> usize {
        let frames = self.random.usize(1..48_000);
        let input = [(); 2]
            .map(|()| self.sounds[self.random.usize(..self.sounds.len())][..frames].to_vec());
        let mut script: Vec<_> = (0..self.random.usize(..=actions))
            .map(|_| (self.random.usize(..frames), self.action(host)))
            .collect();
        script.sort_by_key(|(frame, _)| *frame);
        let largest = [16, 300, LARGEST_BLOCK][self.random.usize(..3)];
        for channel in host.play(&input, &script, || self.random.usize(1..=largest)) {
            assert_at_most!(peak(&channel), BOUND);
        }
        frames
    }

    fn upheaval(&mut self, host: &mut Host) {
        match self.random.u8(..8) {
            0 => host.reset(),
            1 | 2 => drop(host.restore(&self.states[self.random.usize(..self.states.len())])),
            3 => drop(host.save()),
            _ => {}
        }
    }

    fn setup(&mut self, index: u32) -> Setup {
        Setup {
            plugin: [Setup::EFFECT, Setup::SAMPLER][index as usize].plugin,
            channels: self.random.usize(1..=2),
            rate: RATES[self.random.usize(..RATES.len())],
            offline: self.random.bool(),
        }
    }

    /// Two instances at a time, each of which may be restarted or replaced.
    fn rage(&mut self, gusts: usize) {
        let mut hosts = [0, 1].map(|index| start(self.setup(index), &[]));
        for _ in 0..gusts {
            let index = self.random.u32(..2);
            let host = &mut hosts[index as usize];
            match self.random.u8(..12) {
                0 => *host = start(self.setup(index), &[]),
                1 => host.restart(self.setup(index)),
                _ => self.upheaval(host),
            }
            self.gust(host, 60);
        }
    }
}

/// The tuning in cents and the impurity in decibels of a plain shift, with no reset before it.
fn health(host: &mut Host) -> (f64, f64) {
    let latency = host.index("Latency");
    let defaults = host.parameters.iter().enumerate().filter(|&(index, _)| index != latency);
    let mut script: Vec<_> = defaults
        .map(|(index, parameter)| (0.0, Action::Move(index, parameter.default / parameter.top)))
        .collect();
    script.extend((0..16).flat_map(|channel| {
        [120, 121].map(|control| (0.0, Action::Midi([0xB0 + channel, control, 0])))
    }));
    script.push((0.0, untangle_testkit::host::set("Pitch", 7)));
    let output = play(host, &[silence(0.5), tone(196.0, 1.5)].concat(), &script);
    let spectrum = Spectrum::of(between(&output, 0.8, 1.9));
    (spectrum.cents_off(up(196.0, 7.0)), spectrum.impurity(&[up(196.0, 7.0)]))
}

/// One instance, never reset, so that its clock really runs for `seconds`. Each minute of storm
/// is followed by four of ordinary playing, after which it must be as healthy as at first.
fn endure(storm: &mut Storm, seconds: f64) {
    let mut host = start(Setup::EFFECT, &[]);
    let (before, mut played) = (health(&mut host), 0);
    // A change of latency would restart it.
    storm.spared = Some(host.index("Latency"));
    let (phrase, mut after) = (phrase(), before);
    while played < frames(seconds) {
        let lull = frames(seconds).min(played + frames(60.0));
        while played < lull {
            played += storm.gust(&mut host, 10);
            if storm.random.u8(..8) == 0 {
                host.restore(&storm.states[storm.random.usize(..storm.states.len())]);
            }
        }
        // This also restores the settings of a plain shift.
        health(&mut host);
        while played < frames(seconds).min(lull + frames(240.0)) {
            played += play(&mut host, &phrase, &[]).len();
        }
        after = health(&mut host);
        assert_at_most!(after.0, before.0 + 0.01, "after {played} frames");
        assert_at_most!(after.1, before.1 + 3.0, "after {played} frames");
    }
    println!("tuning and impurity: {before:.4?} at first, {after:.4?} after {seconds} s");
    assert_eq!(host.restarts, 0);
}

#[test]
fn random_use_gives_finite_bounded_sound_and_leaves_no_trace() {
    let mut storm = Storm::new(1);
    storm.rage(150);
    endure(&mut storm, 30.0);
}

#[test]
#[ignore = "the long form; see docs/architecture.md"]
fn a_day_of_it() {
    let hours = std::env::var("UNTANGLE_STRESS_HOURS").map_or(24.0, |hours| hours.parse().unwrap());
    let mut storm = Storm::new(2);
    storm.rage((100.0 * hours) as usize);
    endure(&mut storm, 3600.0 * hours);
}
