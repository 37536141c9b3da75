//! What the built plugins owe to each kind of host.

use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;
use untangle_engine::Setting::{self, Capture, Latency, Pitch, Source};
use untangle_testkit::daw::{BLOCK, Change, Format, Instance, Player};
use untangle_testkit::{RATE, assert_at_most, library, measure::*, signal::*};

fn effect(format: Format) -> Box<dyn Instance> {
    format.create(&library(format), false)
}

fn lane(frame: usize, setting: Setting, share: f64) -> Change {
    Change::Lane(frame, setting as usize, share)
}

/// Plays whole blocks on an audio thread. Each list of changes comes with its block's number.
fn play(player: &mut dyn Player, input: &[f32], script: &[(usize, &[Change])]) -> Vec<f32> {
    let blocks = input.as_chunks::<BLOCK>().0.iter().enumerate();
    let play = || {
        let one = |(number, &block): (usize, &[f32; BLOCK])| {
            let (mut block, changes) = ([block; 2], script.iter().find(|line| line.0 == number));
            player.process(&mut block, changes.map_or(&[], |line| line.1));
            block[0]
        };
        blocks.flat_map(one).collect()
    };
    std::thread::scope(|scope| scope.spawn(play).join().unwrap())
}

const TAKE: [(usize, &[Change]); 2] = [
    (0, &[Change::Lane(0, Capture as usize, 1.0)]),
    (60, &[Change::Lane(9, Capture as usize, 0.0), Change::Lane(9, Source as usize, 1.0)]),
];

#[test]
fn the_tail_is_endless_before_the_first_block() {
    for format in Format::ALL {
        let mut effect = effect(format);
        let mut player = effect.activate(RATE, false);
        assert_eq!(player.tail(), None, "{format:?}");
        effect.deactivate(player);
    }
}

#[test]
fn the_host_hears_of_a_latency_and_of_a_capture_on_its_ui_thread() {
    // On macOS, VST3's UI thread is the main thread, which the test harness keeps for itself.
    let formats = if cfg!(target_os = "macos") { &[Format::Clap][..] } else { &Format::ALL };
    for &format in formats {
        let mut effect = effect(format);
        let (mut player, calls) = (effect.activate(RATE, false), effect.calls());
        play(&mut *player, &tone(220.0, 0.5), &TAKE);
        let mut has_heard = || {
            play(&mut *player, &silence(0.01), &[]);
            calls.dirty.load(SeqCst) == 1
        };
        assert!(effect.idle_until(&mut has_heard), "{format:?}");

        calls.latency.store(0, SeqCst);
        play(&mut *player, &silence(0.01), &[(0, &[lane(0, Latency, 1.0)])]);
        assert!(effect.idle_until(&mut || calls.latency.load(SeqCst) == 1), "{format:?}");
        effect.deactivate(player);
        let player = effect.activate(RATE, false);
        assert_eq!(effect.latency(), frames(0.035), "{format:?}");
        effect.deactivate(player);
        if matches!(format, Format::Clap | Format::Vst3) {
            assert_eq!(calls.strays.load(SeqCst), 0, "{format:?}");
        }
    }
}

#[test]
fn a_host_with_no_ui_thread_is_not_called_once_it_has_fallen_silent() {
    let mut effect = effect(Format::Vst3NoLoop);
    let mut player = effect.activate(RATE, false);
    // The capture ends in the last block, so the news of it comes after the host's last call.
    let end = [lane(0, Capture, 0.0)];
    play(&mut *player, &tone(220.0, 0.5)[..63 * BLOCK], &[TAKE[0], (60, &end)]);
    effect.save();
    std::thread::sleep(Duration::from_millis(200));
    assert_eq!(effect.calls().dirty.load(SeqCst), 0);
    effect.deactivate(player);
}

#[test]
fn a_project_that_is_only_opened_has_not_changed() {
    for format in [Format::Clap, Format::Vst3] {
        let (mut first, mut second) = (effect(format), effect(format));
        let mut player = first.activate(RATE, true);
        play(&mut *player, &tone(220.0, 0.5), &TAKE);
        first.deactivate(player);
        assert!(second.load(&first.save()));
        assert_eq!(second.save(), first.save());
        std::thread::sleep(Duration::from_millis(100));
        second.idle();
        assert_eq!(second.calls().dirty.load(SeqCst), 0, "{format:?}");
    }
}

#[test]
fn a_bounce_is_the_same_in_both_formats_and_after_live_playback() {
    let bounce = |format, modes: &[bool]| {
        let (mut effect, mut output) = (effect(format), Vec::new());
        let blank = effect.save();
        let bend = [lane(3, Pitch, 0.55), Change::Key(100, 64), lane(200, Pitch, 0.6)];
        for &offline in modes {
            assert!(effect.load(&blank));
            let mut player = effect.activate(RATE, offline);
            output = play(&mut *player, &phrase()[..48_000], &[TAKE[0], (20, &bend), TAKE[1]]);
            effect.deactivate(player);
        }
        output
    };
    let first = bounce(Format::Clap, &[true]);
    assert!(level(between(&first, 0.5, 0.9)) > -40.0);
    assert!(first == bounce(Format::Vst3, &[true]));
    assert!(bounce(Format::Clap, &[false, true]) == bounce(Format::Vst3, &[false, true]));
}

#[test]
fn a_hosts_own_control_answers_while_it_has_stopped_calling() {
    let mut effect = effect(Format::Vst3);
    let mut player = effect.activate(RATE, false);
    play(&mut *player, &silence(0.1), &[]);
    effect.set(Pitch as usize, 0.75);
    assert_eq!(effect.value(Pitch as usize), 0.5, "a host that is playing passes it back itself");
    std::thread::sleep(Duration::from_millis(1500));
    assert_eq!(effect.value(Pitch as usize), 0.75);
    effect.deactivate(player);
}

fn middle_c_after(format: Format, changes: &[Change]) -> Vec<f32> {
    let mut sampler = format.create(&library(format), true);
    let mut player = sampler.activate(RATE, true);
    let output = play(&mut *player, &silence(0.6), &[(0, changes), (1, &[Change::Key(0, 60)])]);
    sampler.deactivate(player);
    output
}

#[test]
fn a_registered_parameter_that_is_sent_in_one_frame_is_followed() {
    let octave_up = [(101, 0), (100, 2), (6, 76), (38, 0), (101, 127), (100, 127)]
        .map(|(number, value)| Change::Controller(5, number, value));
    let plain = Spectrum::of(&middle_c_after(Format::Clap, &[])).centroid();
    for format in [Format::Clap, Format::Vst3] {
        let ratio = Spectrum::of(&middle_c_after(format, &octave_up)).centroid() / plain;
        assert_at_most!((ratio - 2.0).abs(), 0.02, "{format:?}");
    }
}

#[test]
fn a_host_that_restores_every_hidden_parameter_plays_no_controller() {
    let all: Vec<_> = (0..128).map(|number| Change::Controller(0, number, 0)).collect();
    assert!(middle_c_after(Format::Vst3, &all) == middle_c_after(Format::Vst3, &[]));
}
