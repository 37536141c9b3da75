//! The player's sound, on tapes whose marks are exact, so that no error is the tracker's.
//!
//! Most tapes hold a helix: a cosine on the left and a sine on the right. Each frame of the output
//! then tells its own phase and level.

use super::Cylinders;
use crate::control::part::Part;
use crate::control::path::{Path, Pitch};
use crate::control::rules::{Rules, TapeKind};
use crate::settings::{Quality, Setting, Settings};
use crate::tape::{Mark, Tape, TapeId};
use crate::units::Tick;
use std::f64::consts::{PI, TAU};
use untangle_core::render::{Position, RUN, Ramp};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

type Stereo = [Vec<f32>; 2];

/// The frames from one update to the next.
const STEP: usize = 64;

/// The frame at which parts begin, and the period of most tapes.
const START: usize = 4000;
const PERIOD: f64 = 200.0;

fn tape_of(sound: &Stereo, mark: Mark) -> Tape {
    let mut tape = Tape::new(2, frames(2.0), Tick::new(32));
    tape.push(sound[0].len(), |channel| &sound[channel]);
    tape.track.add(mark, frames(2.0) as i64, 0);
    tape
}

/// `turns` is a function of the frames since [`START`].
fn helix(seconds: f64, turns: impl Fn(f64) -> f64) -> Stereo {
    [f64::cos, f64::sin]
        .map(|wave| sampled(seconds, |t| wave(TAU * turns(t * RATE - START as f64))))
}

fn steady() -> Tape {
    tape_of(&helix(1.5, |frame| frame / PERIOD), Mark::exact(PERIOD as f32))
}

fn hiss() -> (Stereo, Tape) {
    let sound = [1, 2].map(|seed| noise(1.0, seed));
    let tape = tape_of(&sound, Mark::silent(Tick::new(32)));
    (sound, tape)
}

fn rules(changes: &[(Setting, f32)]) -> Rules {
    let mut settings = Settings::default();
    changes.iter().for_each(|&(setting, plain)| _ = settings.set(setting, plain));
    Rules::new(&settings, TapeKind::Live, [RATE; 2], Tick::new(32), None)
}

fn part(ratio: f64, changes: &[(Setting, f32)]) -> Part {
    let (shape, pitch) = (Position::from(START as i64), Pitch::Ratio(ratio));
    let path = Path { shape, shape_speed: 1.0, pitch, present: None, rules: rules(changes) };
    let gain = Ramp::at(1.0);
    Part {
        slot: 0,
        is_new: true,
        seed: 1,
        source: TapeId::Input,
        path,
        is_polyphonic: false,
        retuning: None,
        gain,
        sides: None,
        stem: 0,
    }
}

/// One part and its output so far.
struct Line {
    part: Part,
    out: Stereo,
}

impl Line {
    fn new(part: Part) -> Self {
        Self { part, out: Stereo::default() }
    }

    /// Renders some frames, and moves the part on as the control stage would.
    fn render(&mut self, shift: &mut Cylinders, tape: &Tape, frames: usize) {
        let mut runs = [[0.0; RUN]; 2];
        shift.render(&self.part, tape, &mut runs, frames);
        self.out.iter_mut().zip(&runs).for_each(|(out, run)| out.extend(&run[..frames]));
        self.part.path.advance(frames);
        self.part.gain.advance(frames as f64);
        self.part.is_new = false;
    }

    fn step(&mut self, shift: &mut Cylinders, tape: &Tape) {
        shift.steer(&self.part, tape);
        self.render(shift, tape, STEP);
    }
}

/// Plays so many steps. Before each, `change` is given its number and the part.
fn perform(tape: &Tape, part: Part, steps: usize, change: impl Fn(usize, &mut Part)) -> Stereo {
    let (mut shift, mut line) = (Cylinders::new(1), Line::new(part));
    for step in 0..steps {
        change(step, &mut line.part);
        line.step(&mut shift, tape);
    }
    line.out
}

fn play(tape: &Tape, part: Part, steps: usize) -> Stereo {
    perform(tape, part, steps, |_, _| {})
}

/// The speed round the cylinder from each frame of a helix to the next, as a ratio of pitches.
fn speeds([left, right]: &Stereo) -> Vec<f64> {
    let phase = |frame: usize| f64::from(right[frame]).atan2(left[frame].into());
    let turn = |frame| (phase(frame) - phase(frame - 1) + PI).rem_euclid(TAU) - PI;
    (1..left.len()).map(|frame| turn(frame) / TAU * PERIOD).collect()
}

fn levels([left, right]: &Stereo) -> impl Iterator<Item = f64> {
    left.iter().zip(right).map(|(left, right)| left.hypot(*right).into())
}

fn worst(errors: impl Iterator<Item = f64>) -> f64 {
    errors.map(f64::abs).max_by(f64::total_cmp).unwrap()
}

/// The worst error in pitch, among stretches of `length` frames.
fn cents_off(speeds: &[f64], length: usize, wanted: f64) -> f64 {
    let means = speeds.chunks_exact(length).map(|it| it.iter().sum::<f64>() / length as f64);
    worst(means.map(|speed| 1200.0 * (speed / wanted).log2()))
}

#[test]
fn an_unshifted_part_is_the_tape_itself() {
    let (sound, tape) = hiss();
    let out = play(&tape, part(1.0, &[]), 100);
    assert!(out == sound.map(|channel| channel[START..][..100 * STEP].to_vec()));
}

#[test]
fn a_part_is_added_to_the_frames_that_it_is_asked_for_and_to_no_others() {
    let ((sound, tape), part) = (hiss(), part(1.0, &[]));
    let (mut shift, mut runs) = (Cylinders::new(1), [[0.5; RUN]; 2]);
    shift.steer(&part, &tape);
    shift.render(&part, &tape, &mut runs, 10);
    let wanted = |frame| if frame < 10 { 0.5 + sound[1][START + frame] } else { 0.5 };
    assert_eq!(runs[1], std::array::from_fn(wanted));
}

#[test]
fn a_part_has_its_pitch_and_phase_from_the_first_frame_at_any_speed_of_the_shape() {
    let tape = steady();
    for (ratio, shape_speed) in [(0.5, 1.0), (1.01, 1.0), (3.0, 1.0), (1.0, 0.0), (1.5, -0.25)] {
        let mut part = part(ratio, &[]);
        part.path.shape_speed = shape_speed;
        let [_, out] = play(&tape, part, 150);
        let wanted = sampled(0.2, |t| (TAU * ratio * t * RATE / PERIOD).sin());
        assert_at_most!(residue(&out, &wanted), -95.0, "ratio {ratio}, speed {shape_speed}");
    }
}

#[test]
fn a_fade_in_is_a_straight_line_through_every_leap() {
    let slope = 1.0 / (50 * STEP) as f64;
    let out = play(&steady(), Part { gain: Ramp { value: 0.0, slope }, ..part(1.7, &[]) }, 50);
    let errors = levels(&out).enumerate().map(|(frame, level)| level - slope * frame as f64);
    assert_at_most!(worst(errors), 1e-3);
}

#[test]
fn a_change_of_pitch_has_neither_a_click_nor_an_audible_slide() {
    for (from, to) in [(1.0, 2.0), (1.5, 0.5)] {
        for pitch in [Pitch::Ratio(to), Pitch::Turns(to / PERIOD)] {
            let out = perform(&steady(), part(from, &[]), 60, |step, part| {
                if step == 10 {
                    part.path.pitch = pitch;
                }
            });
            let speeds = speeds(&out);
            assert_at_most!(worst(speeds.windows(2).map(|it| it[1] - it[0])), 0.012, "{pitch:?}");
            let arrived = &speeds[10 * STEP + frames(0.02)..];
            assert_at_most!(cents_off(arrived, STEP, to), 1.0, "{pitch:?}");
            assert_at_most!(worst(levels(&out).map(|level| level - 1.0)), 1e-3, "{pitch:?}");
        }
    }
}

#[test]
fn a_set_pitch_undoes_a_vibrato() {
    // The vibrato is half a semitone either way, six times a second.
    let (depth, angle) = (0.03, TAU * 6.0 / RATE);
    let sound = helix(1.0, |frame| (frame + depth / angle * (angle * frame).sin()) / PERIOD);
    let mut tape = tape_of(&sound, Mark::exact(PERIOD as f32));
    for at in (0..sound[0].len() as i64).step_by(tape.tick.hop()) {
        let (sine, cosine) = (angle * (at as f64 - START as f64)).sin_cos();
        let speed = 1.0 + depth * cosine;
        let glide = (depth * angle * sine / speed) as f32;
        tape.track.add(Mark { glide, ..Mark::exact((PERIOD / speed) as f32) }, at, at);
    }
    for ratio in [0.75, 1.5] {
        let mut part = part(1.0, &[]);
        part.path.pitch = Pitch::Turns(ratio / PERIOD);
        let speeds = speeds(&play(&tape, part, 300));
        assert_at_most!(cents_off(&speeds, frames(0.02), ratio), 2.0, "{ratio}");
    }
}

#[test]
fn neither_shorter_runs_nor_keeping_course_change_a_sample() {
    for (tape, changes) in [(steady(), &[(Setting::FmDepth, 1.0)][..]), (hiss().1, &[])] {
        let (mut shift, mut line) = (Cylinders::new(1), Line::new(part(1.37, changes)));
        line.step(&mut shift, &tape);
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 1..100 {
            shift.keep_course(&line.part);
            let first = random.usize(..=STEP);
            line.render(&mut shift, &tape, first);
            line.render(&mut shift, &tape, STEP - first);
        }
        assert!(line.out == play(&tape, part(1.37, changes), 100), "{changes:?}");
    }
}

#[test]
fn live_sound_is_never_read_before_it_has_come_in() {
    let (sound, mark) = ([tone(240.0, 0.2), sine(240.0, 0.2)], Mark::exact(PERIOD as f32));
    let (whole, high) = (tape_of(&sound, mark), (Setting::Quality, Quality::High.into()));
    for changes in [&[][..], &[high], &[(Setting::FmDepth, 3.0)]] {
        for ratio in [0.5, 1.0, 1.5, 4.0] {
            let mut growing = tape_of(&sound.each_ref().map(|it| it[..START].to_vec()), mark);
            let mut part = part(ratio, changes);
            part.path.present = Some(START as i64);
            let (mut shift, mut line) = (Cylinders::new(1), Line::new(part));
            for frame in 0..30 * STEP {
                if frame % STEP == 0 {
                    shift.steer(&line.part, &growing);
                }
                growing.push(1, |channel| &sound[channel][START + frame..]);
                line.render(&mut shift, &growing, 1);
            }
            assert!(line.out == play(&whole, part, 30), "{ratio}, {changes:?}");
            assert_at_most!((level(&line.out[1]) - level(&sound[1])).abs(), 1.5, "{ratio}");
        }
    }
}

#[test]
fn an_attack_is_played_once_when_the_shape_reaches_it() {
    for (ratio, wait) in [(0.5, 1000), (0.8, 1111), (1.5, 1222), (2.0, 1333)] {
        let mut click = silence(0.5);
        click[START + wait..][..8].fill(1.0);
        let mut tape = tape_of(&[click.clone(), click], Mark::exact(PERIOD as f32));
        tape.track.add_onset((START + wait) as i64);
        let [out, _] = play(&tape, part(ratio, &[]), 60);
        let first = out.iter().position(|&x| x > 0.5).unwrap();
        assert_at_most!(first.abs_diff(wait) as f64, 2.0, "{ratio}");
        assert_at_most!(peak(&out[..wait - 32]).max(peak(&out[wait + 64..])), 0.01, "{ratio}");
    }
}

#[test]
fn after_a_shift_a_part_becomes_the_tape_itself_again_without_a_dip() {
    let tape = steady();
    let out = perform(&tape, part(1.5, &[]), 800, |step, part| {
        if step == 10 {
            part.path.pitch = Pitch::Ratio(1.0);
        }
    });
    assert!(out[0][750 * STEP..] == tape.whole(0)[START + 750 * STEP..][..50 * STEP]);
    assert_at_most!(worst(levels(&out).map(|level| level - 1.0)), 1e-3);
}

#[test]
fn a_change_of_quality_within_a_note_takes_effect_and_is_not_heard_as_a_bump() {
    let change = |tape: &Tape, ratio| {
        perform(
            tape,
            part(ratio, &[(Setting::Quality, Quality::Paper.into())]),
            60,
            |step, part| {
                if step == 20 {
                    part.path.rules = rules(&[]);
                }
            },
        )
    };
    let out = change(&steady(), 1.5);
    assert_at_most!(worst(levels(&out).map(|level| level - 1.0)), 1e-3);
    assert_at_most!(worst(speeds(&out).iter().map(|speed| speed - 1.5)), 0.01);
    // This tone is shifted past the band, where only Paper lets it alias.
    let [high, _] = change(&tape_of(&helix(0.5, |frame| 0.4 * frame), Mark::exact(200.0)), 2.0);
    assert_at_most!(-level(&high[..20 * STEP]), 10.0);
    assert_at_most!(level(&high[40 * STEP..]), -60.0);
}

#[test]
fn fm_is_at_its_full_depth_from_the_first_turn() {
    let out = play(&steady(), part(1.0, &[(Setting::FmDepth, 0.5), (Setting::FmRatio, 1.0)]), 4);
    let deviation = worst(speeds(&out).iter().map(|speed| speed - 1.0));
    assert_at_most!((deviation - 0.5).abs(), 0.01);
}

#[test]
fn each_seed_leaps_through_noise_in_its_own_way_and_none_buzzes() {
    let tape = hiss().1;
    let [first, again, other] = [1, 1, 2].map(|seed| {
        let [left, _] = play(&tape, Part { seed, ..part(0.6, &[]) }, 300);
        left
    });
    assert!(first == again);
    assert_at_most!(-residue(&other, &first), 0.0);
    let [raised, _] = play(&tape, part(1.5, &[]), 300);
    assert_at_most!(buzz(&raised), 0.1);
}

#[test]
fn slots_are_independent_and_a_new_part_owes_nothing_to_the_last_in_its_slot() {
    let (tape, mut shift) = (hiss().1, Cylinders::new(2));
    for ratios in [[1.5, 0.7], [0.5, 2.0]] {
        let mut lines = [0, 1].map(|slot| Line::new(Part { slot, ..part(ratios[slot], &[]) }));
        for _ in 0..30 {
            lines.iter_mut().for_each(|line| line.step(&mut shift, &tape));
        }
        for (line, ratio) in lines.iter().zip(ratios) {
            assert!(line.out == play(&tape, part(ratio, &[]), 30), "{ratio}");
        }
    }
}

#[test]
fn a_part_that_never_began_or_has_no_slot_is_silent() {
    let (tape, part) = (steady(), part(1.5, &[]));
    for part in [Part { is_new: false, ..part }, Part { slot: 1, ..part }] {
        let (mut shift, mut line) = (Cylinders::new(1), Line::new(part));
        line.step(&mut shift, &tape);
        assert_eq!(peak(&line.out[0]), 0.0);
        assert!(shift.heard(part.slot).is_none());
    }
}

#[test]
fn what_is_said_to_be_heard_is_where_the_next_frame_comes_from() {
    // Each sample is its own distance from the start, so the output tells where it was read.
    let ruler = sampled(0.3, |t| t * RATE - START as f64);
    let tape = tape_of(&[ruler.clone(), ruler], Mark::exact(PERIOD as f32));
    for ratio in [0.6, 1.5] {
        let (mut shift, mut line) = (Cylinders::new(1), Line::new(part(ratio, &[])));
        let mut places = Vec::new();
        for step in 0..30 {
            line.step(&mut shift, &tape);
            let heard = shift.heard(0).unwrap();
            let place = heard.places[0] + heard.share * (heard.places[1] - heard.places[0]);
            places.push(((step + 1) * STEP, place));
        }
        line.step(&mut shift, &tape);
        let error =
            |&(frame, place): &(usize, f64)| f64::from(line.out[0][frame]) - frame as f64 - place;
        assert_at_most!(worst(places.iter().map(error)), 0.01, "{ratio}");
    }
}

#[test]
fn no_place_is_given_for_the_papers_sum_for_grains_or_in_a_splice() {
    let is_placed = |tape: &Tape, changes: &[_], steps| {
        let (mut shift, mut line) = (Cylinders::new(1), Line::new(part(1.5, changes)));
        (0..steps).for_each(|_| line.step(&mut shift, tape));
        shift.heard(0).is_some()
    };
    let mut tape = steady();
    assert!(is_placed(&tape, &[], 10));
    assert!(!is_placed(&tape, &[(Setting::Quality, Quality::Paper.into())], 10));
    assert!(!is_placed(&tape, &[(Setting::Formant, 100.0)], 10));
    tape.track.add_onset((START + 10 * STEP + 10) as i64);
    assert!(!is_placed(&tape, &[], 10) && is_placed(&tape, &[], 20));
}
