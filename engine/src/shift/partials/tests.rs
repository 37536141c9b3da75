use super::Partials;
use super::analysis::{Analysis, Moment, Stage, Workspace};
use super::attacks;
use super::band::{HALF, LOW, Samples};
use super::cache::{Cache, EARLY_ANALYSES};
use super::fourier::HALF_WINDOWS;
use super::jobs::Jobs;
use super::predictor::{FITTED, Fit, ORDER};
use super::voice::Voice;
use super::workshop::Workshop;
use crate::control::part::Part;
use crate::control::path::{Path, Pitch};
use crate::control::rules::{Rules, TapeKind};
use crate::control::settings::Settings;
use crate::input::tape::Tape;
use crate::input::tapes::TapeId;
use crate::shift::method::Method;
use crate::tick::Tick;
use fearless_simd::Level;
use std::f64::consts::TAU;
use untangle_core::render::{Position, Ramp};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

/// The low band's sample at a time. There is one for every four frames.
fn sample(seconds: f64) -> i64 {
    frames(seconds) as i64 / 4
}

fn tape(sound: &[f32]) -> Tape {
    let mut tape = Tape::new(1, sound.len(), Tick::new(32));
    tape.push(sound.len(), |_| sound);
    tape
}

/// A low chord, which a bright note joins at 0.5 s.
fn joined() -> Tape {
    tape(&mixed(&chord(&[43, 47, 50], 1.0), 0.3, &[silence(0.5), tone(660.0, 0.5)].concat()))
}

fn moment(tape: &Tape, centre: i64) -> Moment<'_> {
    Moment { source: TapeId::Tone, tape, centre, present: None }
}

fn part(shape: Position, shape_speed: f64) -> Part {
    let rules = Rules::new(&Settings::default(), TapeKind::Tone, [RATE; 2], Tick::new(32));
    let path = Path { shape, shape_speed, pitch: Pitch::Ratio(0.9), present: None, rules };
    let (slot, is_new, seed, sides, stem) = Default::default();
    let (source, gain) = (TapeId::Tone, Ramp::at(1.0));
    Part { slot, is_new, seed, source, path, is_polyphonic: true, gain, sides, stem }
}

fn read(tape: &Tape, centre: i64, present: Option<i64>, neighbour: Option<&Samples>) -> Samples {
    let mut samples = Samples::new(&LOW, 1);
    samples.begin(tape, centre, present, neighbour);
    (0..samples.unread_pieces()).for_each(|_| samples.read_piece(tape));
    assert_eq!(samples.at_hand(), samples.planned());
    samples
}

fn analysed(tape: &Tape, seconds: f64) -> Analysis {
    let (mut analysis, mut work) = (Analysis::new(1), Workspace::new(1));
    analysis.begin(moment(tape, sample(seconds)), None);
    (0..analysis.unread_pieces()).for_each(|_| analysis.read_piece(tape));
    for stage in Stage::ALL {
        (0..stage.size(1).0).for_each(|part| analysis.advance(stage, part, &mut work));
    }
    analysis
}

fn predicted(past: &[f32], slice: usize, level: Level) -> Vec<f32> {
    let mut fit = Fit::new();
    fit.begin([past].into_iter(), ORDER);
    let model = std::iter::repeat_with(|| fit.advance(level, slice)).flatten().next().unwrap();
    let mut sound = [past, &[0.0; HALF]].concat();
    for first in (past.len()..sound.len()).step_by(HALF / 4) {
        model.predict(level, [&mut sound], past.len(), first..first + HALF / 4);
    }
    sound.split_off(past.len())
}

#[test]
fn a_ringing_chord_is_predicted_for_85_ms_however_the_fit_is_sliced() {
    let sound: Vec<f32> = chord(&[50, 57, 62, 65], 0.5).into_iter().step_by(4).collect();
    let (past, future) = sound[1000..].split_at(FITTED);
    for level in [Level::new(), Level::baseline()] {
        assert_at_most!(residue(&predicted(past, ORDER, level), &future[..HALF]), -15.0);
    }
    assert!(predicted(past, 7, Level::new()) == predicted(past, ORDER, Level::new()));
}

#[test]
fn a_prediction_stays_near_the_level_of_its_past() {
    let pasts: [fn(f64) -> f64; 5] = [
        |_| 0.0,
        |_| 0.3,
        |n| (0.1 * n).sin(),
        |n| n / 2048.0,
        |n| (0.02 * (n - 2048.0)).exp() * n.sin(),
    ];
    for past in pasts {
        let past: Vec<f32> = (0..FITTED).map(|n| past(n as f64) as f32).collect();
        assert_at_most!(peak(&predicted(&past, ORDER, Level::new())), 1.501 * peak(&past));
    }
}

#[test]
fn samples_from_a_neighbour_are_those_that_would_be_read() {
    let tape = joined();
    let first = read(&tape, 5000, Some(20_500), None);
    assert_eq!(first.known, LOW.past + 109, "the filter must not reach past the present");
    for centre in [4000, 5048, 7900] {
        let [second, fresh] = [Some(&first), None].map(|it| read(&tape, centre, None, it));
        assert!(second.channel(0) == fresh.channel(0));
    }
}

#[test]
fn a_note_that_joins_a_chord_is_an_attack_and_a_low_notes_pulses_are_not() {
    for (seconds, is_past) in [(0.45, false), (0.55, true)] {
        let samples = read(&joined(), sample(seconds), None, None);
        let found = attacks::around(&samples, 1, LOW.past);
        let (attack, other) =
            if is_past { (found.last, found.next) } else { (found.next, found.last) };
        assert!(
            (samples.first + attack.unwrap() as i64 - sample(0.5)).abs() <= 24 && other.is_none()
        );
    }
    let samples = read(&tape(&tone(41.0, 1.0)), sample(0.5), None, None);
    assert_eq!(attacks::around(&samples, 1, LOW.past), Default::default());
}

#[test]
fn the_window_is_short_around_an_attack_and_grows_with_the_note() {
    let tape = joined();
    let halves = [0.3, 0.49, 0.52, 0.6, 0.8]
        .map(|seconds| HALF_WINDOWS[analysed(&tape, seconds).spectra[0].window]);
    assert!(
        halves[..3] == [HALF, 384, 384] && (500..900).contains(&halves[3]) && halves[4] == HALF
    );
}

#[test]
fn each_partials_frequency_is_found_to_a_hundredth_of_a_hertz() {
    for hertz in (0..16).map(|step| 200.0 + 16.3 * f64::from(step)) {
        let analysis = analysed(&tape(&sine(hertz, 0.5)), 0.25);
        let found = f64::from(analysis.spectra[0].strongest().next().unwrap()) * RATE / 4.0 / TAU;
        assert_at_most!((found - hertz).abs(), 0.01);
    }
}

#[test]
fn voices_at_one_place_share_an_analysis_until_the_tape_is_replaced() {
    let (tape, mut cache) = (joined(), Cache::new(2, 1));
    let centre = |cache: &mut Cache, source, at| {
        let moment = Moment { source, ..moment(&tape, at) };
        let index = cache.share(moment).unwrap_or_else(|| cache.begin(moment));
        cache[index].centre
    };
    let wanted = [
        (TapeId::Live, 5000),
        (TapeId::Live, 5020),
        (TapeId::Live, 5048),
        (TapeId::Tone, 5001),
        (TapeId::Live, 4990),
    ];
    assert_eq!(
        wanted.map(|(source, at)| centre(&mut cache, source, at)),
        [5000, 5000, 5048, 5001, 5000]
    );
    cache.change_tone();
    let sources = [TapeId::Live, TapeId::OldTone, TapeId::Tone];
    assert_eq!(sources.map(|source| centre(&mut cache, source, 5010)), [5000, 5001, 5010]);
    cache.clear();
    assert_eq!(centre(&mut cache, TapeId::Live, 5020), 5020);
}

#[test]
fn a_far_moment_is_near_once_it_has_been_prefetched_and_is_read_only_once() {
    let (tape, mut cache) = (joined(), Cache::new(2, 1));
    let index = cache.prefetch(moment(&tape, 5000)).unwrap();
    assert_eq!(cache.prefetch(moment(&tape, 5100)), None);
    assert!(!cache.is_near(moment(&tape, 5000)));
    (0..cache[index].unread_pieces()).for_each(|_| cache[index].read_piece(&tape));
    assert_eq!([5100, 7000].map(|centre| cache.is_near(moment(&tape, centre))), [true, false]);
    assert_eq!(cache.share(moment(&tape, 5000)), None, "it has no spectra");
}

#[test]
fn samples_that_a_live_tape_is_about_to_overwrite_are_silent() {
    let (mut tape, sound) = (Tape::new(1, 4800, Tick::new(32)), sine(440.0, 1.0));
    sound.chunks(64).for_each(|run| tape.push(run.len(), |_| run));
    let (centre, present) = (tape.oldest() / 4 + 1000, Some(tape.end()));
    let mut late = Samples::new(&LOW, 1);
    late.begin(&tape, centre, present, None);
    let early = read(&tape, centre, present, None);
    tape.push(192, |_| &[0.9; 192]);
    (0..late.unread_pieces()).for_each(|_| late.read_piece(&tape));
    assert!(early.channel(0) == late.channel(0) && peak(&late.channel(0)[LOW.past..]) > 0.1);
}

#[test]
fn an_early_analysis_is_shared_only_from_the_next_node_on_and_few_are_begun() {
    let (tape, mut cache) = (joined(), Cache::new(2, 1));
    assert_eq!(cache.begin_early(moment(&tape, 5000)), None, "it is far");
    let first = cache.begin(moment(&tape, 5000));
    (0..cache[first].unread_pieces()).for_each(|_| cache[first].read_piece(&tape));
    let early: Vec<_> =
        (1..9).filter_map(|n| cache.begin_early(moment(&tape, 5000 + 50 * n))).collect();
    assert_eq!(early.len(), EARLY_ANALYSES);
    assert!(cache.expects(moment(&tape, 5050)) && cache.share(moment(&tape, 5050)).is_none());
    assert_eq!([5050, 5600].map(|at| cache.stand_in(moment(&tape, at))), [Some(first), None]);
    assert_eq!(cache.stand_in(Moment { present: Some(22_000), ..moment(&tape, 5050) }), None);
    cache.node += 1;
    assert_eq!(cache.share(moment(&tape, 5050)), Some(early[0]));
}

#[test]
fn stored_sound_is_analysed_a_node_early_and_a_small_jump_waits_for_that() {
    let (tape, mut workshop, mut voices) = (joined(), Workshop::new(1, 1), [Voice::new(1)]);
    let mut shape = Position::from(12_000);
    for node in 1..40 {
        let is_jump = node == 20;
        shape = shape + if is_jump { 500.0 } else { 144.0 };
        let part @ Part { path, gain, .. } = part(shape, 0.75);
        voices[0].steer(&tape, &path, gain);
        let wanted = voices[0].centre_after(1.0, &tape, &path) as i64;
        workshop.begin_node(node);
        let was_ready = workshop.cache.share(moment(&tape, wanted)).is_some();
        workshop.order(0, &mut voices[0], &part, &tape);
        (0..3).for_each(|_| workshop.work(64, &mut voices, |_| &tape));
        let miss = voices[0].last.map_or(0, |(_, centre)| (centre - wanted).abs());
        assert!(node < 3 || (was_ready, miss <= 24) == (!is_jump, !is_jump), "node {node}");
    }
}

#[test]
fn work_is_dropped_when_the_last_voice_ends() {
    let (tape, mut partials) = (joined(), Partials::new(1, 1));
    for step in 3..=9 {
        let part = part(Position::from(12_000 + 64 * step as i64), 1.0);
        partials.begin_update(step);
        assert!(step > 3 || partials.take_over(&part, &tape, 0.0));
        partials.steer(&part, &tape);
        partials.work(64, |_| &tape);
    }
    assert!(!partials.workshop.is_idle());
    partials.begin_update(10);
    partials.work(1, |_| &tape);
    assert!(partials.workshop.is_idle());
}

#[test]
fn jobs_are_spread_by_their_cost_in_their_order_and_all_are_done_in_time() {
    let spread = |costs: &[usize], shares: &[f64]| {
        let mut jobs = Jobs::new(3);
        for (job, parts, cost) in [('a', 4, 1), ('b', 0, 1), ('c', 1, 2), ('d', 2, 1)] {
            jobs.add(job, parts, cost);
        }
        jobs.reprice(costs.iter().copied());
        let name = |(job, part)| format!("{job}{part}");
        let due = |&share| std::iter::from_fn(|| jobs.take_due(share)).map(name).collect();
        shares.iter().map(due).collect::<Vec<String>>()
    };
    assert_eq!(spread(&[], &[0.25, 0.5, 0.75, 1.0, 1.0]), ["a0a1", "a2a3", "c0", "d0d1", ""]);
    assert_eq!(spread(&[], &[0.0, 0.1, 1.0]), ["", "a0", "a1a2a3c0d0d1"]);
    assert_eq!(spread(&[0], &[0.5, 1.0]), ["a0a1a2a3c0", "d0d1"]);
}
