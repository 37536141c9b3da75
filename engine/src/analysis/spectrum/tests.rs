use super::attacks;
use super::band::{HALF, LOW, Samples};
use super::cache::Spectra;
use super::fourier::HALF_WINDOWS;
use super::predictor::{FITTED, Fit, ORDER};
use super::snapshot::{Moment, Snapshot, Workspace};
use crate::tape::{Tape, TapeId};
use crate::units::Tick;
use fearless_simd::Level;
use std::f64::consts::TAU;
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

fn read(tape: &Tape, centre: i64, present: Option<i64>, neighbour: Option<&Samples>) -> Samples {
    let mut samples = Samples::new(&LOW, 1);
    samples.begin(tape, centre, present, neighbour);
    (0..samples.unread_pieces()).for_each(|_| samples.read_piece(tape));
    samples
}

fn analysed(tape: &Tape, seconds: f64) -> Snapshot {
    let (mut snapshot, mut work) = (Snapshot::new(1), Workspace::new(1));
    snapshot.begin(moment(tape, sample(seconds)), None);
    while snapshot.step(tape, &mut work) {}
    snapshot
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
        let snapshot = analysed(&tape(&sine(hertz, 0.5)), 0.25);
        let found = f64::from(snapshot.spectra[0].strongest().next().unwrap()) * RATE / 4.0 / TAU;
        assert_at_most!((found - hertz).abs(), 0.01);
    }
}

#[test]
fn voices_at_one_place_share_an_analysis_until_the_tape_is_replaced() {
    let (tape, mut cache) = (joined(), Spectra::new(2, 1));
    let centre = |cache: &mut Spectra, source, at| {
        let moment = Moment { source, ..moment(&tape, at) };
        let index = cache.order(moment).0;
        cache[index].centre
    };
    let wanted = [
        (TapeId::Input, 5000),
        (TapeId::Input, 5020),
        (TapeId::Input, 5048),
        (TapeId::Tone, 5001),
        (TapeId::Input, 4990),
    ];
    assert_eq!(
        wanted.map(|(source, at)| centre(&mut cache, source, at)),
        [5000, 5000, 5048, 5001, 5000]
    );
    cache.rename(TapeId::Tone, Some(TapeId::OldTone));
    let sources = [TapeId::Input, TapeId::OldTone, TapeId::Tone];
    assert_eq!(sources.map(|source| centre(&mut cache, source, 5010)), [5000, 5001, 5010]);
    cache.clear();
    assert_eq!(centre(&mut cache, TapeId::Input, 5020), 5020);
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
