//! What the built plugins owe to each kind of host.

use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};
use untangle_engine::Scale;
use untangle_engine::Setting::{self, Capture, Freeze, Latency, Output, Pitch, Source};
use untangle_testkit::daw::{BLOCK, Change, Format, Instance, Player, Plugin};
use untangle_testkit::{RATE, assert_at_most, library, measure::*, signal::*};

fn effect(format: Format) -> Box<dyn Instance> {
    format.create(&library(format), Plugin::Effect)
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
    let mut player = effect.activate(RATE, true);
    // A frozen sound is news only once it has been held for half a second, after the host's last call.
    play(&mut *player, &tone(220.0, 0.5)[..61 * BLOCK], &[(55, &[lane(0, Freeze, 1.0)])]);
    effect.save();
    std::thread::sleep(Duration::from_millis(800));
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
        // VST3 draws a jump as two points on adjacent frames.
        let bend = [
            lane(0, Pitch, 0.55),
            Change::Key(100, 64),
            lane(199, Pitch, 0.55),
            lane(200, Pitch, 0.6),
        ];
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
    let began = Instant::now();
    play(&mut *player, &silence(0.01), &[]);
    effect.set(Pitch as usize, 0.75);
    // On a busy machine, this host may really have stalled by now.
    let (value, has_stalled) = (effect.value(Pitch as usize), began.elapsed().as_millis() > 400);
    assert!(value == 0.5 || has_stalled, "a host that is playing passes it back itself");
    while effect.value(Pitch as usize) != 0.75 {
        assert!(began.elapsed().as_secs() < 60, "the edit was never made");
        std::thread::sleep(Duration::from_millis(10));
    }
    effect.deactivate(player);
}

fn middle_c_after(format: Format, changes: &[Change]) -> Vec<f32> {
    let mut sampler = format.create(&library(format), Plugin::Sampler);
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

/// Plays `input` through the effect, with the changes that `changes` gives for each block's number.
fn automated(format: Format, input: &[f32], changes: impl Fn(usize) -> Vec<Change>) -> Vec<f32> {
    let changes: Vec<_> = (0..input.len() / BLOCK).map(changes).collect();
    let script: Vec<_> = changes.iter().map(Vec::as_slice).enumerate().collect();
    let mut effect = effect(format);
    let mut player = effect.activate(RATE, true);
    let output = play(&mut *player, input, &script);
    effect.deactivate(player);
    output
}

#[test]
fn one_vst3_point_in_each_block_is_the_same_line_as_a_point_on_every_frame() {
    let input = sine(300.0, 0.5);
    for (setting, start, per_frame) in [(Pitch, 0.5, 1e-5), (Output, 2.0 / 3.0, -5e-5)] {
        let points = |block: usize, first: usize| {
            let share =
                |frame: usize| start + per_frame * (BLOCK * (block - 20) + frame + 1) as f64;
            let frames = (first..BLOCK).filter(|_| (20..60).contains(&block));
            frames.map(|frame| lane(frame, setting, share(frame))).collect()
        };
        let sparse = automated(Format::Vst3, &input, |block| points(block, BLOCK - 1));
        let dense = automated(Format::Vst3, &input, |block| points(block, 0));
        let [sparse, dense] = [&sparse, &dense].map(|sound| between(sound, 0.1, 0.2));
        // A staircase is half a block late, which puts the phase or the level further out than this.
        assert_at_most!(
            residue(sparse, dense),
            if setting == Pitch { -25.0 } else { -55.0 },
            "{setting:?}"
        );
    }
}

#[test]
fn a_switch_jumps_at_its_point() {
    let freeze = |block| if block == 30 { vec![lane(200, Freeze, 1.0)] } else { Vec::new() };
    let input = &phrase()[..24_000];
    assert!(automated(Format::Vst3, input, freeze) == automated(Format::Clap, input, freeze));
}

#[test]
fn an_output_that_sounds_is_not_left_marked_as_silent() {
    for format in [Format::Clap, Format::Vst3] {
        let mut effect = effect(format);
        let mut player = effect.activate(RATE, false);
        play(&mut *player, &tone(220.0, 0.05), &[]);
        assert!(!player.is_marked_silent(), "{format:?}");
        effect.deactivate(player);
    }
}

#[test]
fn choices_are_lists() {
    for format in [Format::Clap, Format::Vst3] {
        let mut effect = format.create(&library(format), Plugin::Multi);
        for &setting in Setting::ALL {
            let is_choice = matches!(setting.spec().scale, Scale::Choice(_));
            assert_eq!(effect.is_list(setting as usize), is_choice, "{format:?}, {setting:?}");
        }
    }
}

#[test]
fn the_defaults_of_the_wheel_and_of_both_volumes_leave_a_note_as_it_is() {
    assert_eq!(effect(Format::Vst3).midi_defaults(), Some([8192.0 / 16_383.0, 1.0, 0.25]));
}

/// The semitones by which the sampler sounds above middle C after these changes.
fn semitones_up(format: Format, changes: &[Change]) -> f64 {
    let hertz = |changes: &[Change]| {
        let mut sampler = format.create(&library(format), Plugin::Sampler);
        let mut player = sampler.activate(RATE, true);
        let output = play(&mut *player, &silence(0.6), &[(0, changes)]);
        sampler.deactivate(player);
        Spectrum::of(&output).strongest()
    };
    12.0 * (hertz(changes) / hertz(&[Change::Key(0, 60)])).log2()
}

#[test]
fn a_vst3_notes_own_tuning_adds_to_its_bend() {
    let detuned = [Change::Note(0, 60, 5, 40.0), Change::Bend(1, 5, 2.0)];
    assert_at_most!((semitones_up(Format::Vst3, &detuned[..1]) - 0.4).abs(), 0.02);
    assert_at_most!((semitones_up(Format::Vst3, &detuned) - 2.4).abs(), 0.02);
}

#[test]
fn a_note_is_bent_by_its_id_however_many_notes_have_followed_it() {
    let mut changes = vec![Change::Note(0, 60, 5, 0.0)];
    // These have no key, so they take up an id but make no sound.
    changes.extend((0..40).map(|_| Change::Note(1, 200, 6, 0.0)));
    changes.push(Change::Bend(2, 5, 3.0));
    assert_at_most!((semitones_up(Format::Vst3, &changes) - 3.0).abs(), 0.02);
    for format in [Format::Clap, Format::Vst3] {
        let for_another = [Change::Key(0, 60), Change::Bend(1, 9, 3.0)];
        assert_at_most!(semitones_up(format, &for_another).abs(), 0.02, "{format:?}");
    }
}

#[test]
fn a_vst3_host_that_asks_for_the_latency_around_activation_is_not_told_to_restart() {
    let mut effect = effect(Format::Vst3);
    for rate in [RATE, 2.0 * RATE] {
        let player = effect.activate(rate, false);
        assert_eq!(effect.latency() as f64, 0.015 * rate);
        std::thread::sleep(Duration::from_millis(60));
        effect.idle();
        effect.deactivate(player);
    }
    effect.set(Latency as usize, 1.0);
    assert_eq!(effect.latency() as f64, (0.07 * RATE).floor(), "it is right before activation too");
    assert_eq!(effect.calls().latency.load(SeqCst), 0);
}

/// The tone in a state, as its sample rate and its first channel.
fn stored_tone(state: &[u8]) -> (f64, Vec<f32>) {
    let json = &state[state.windows(2).position(|pair| pair == b"{\"").unwrap()..];
    let state: serde_json::Value = serde_json::from_slice(json).unwrap();
    let text = state["fields"]["tone"].as_str().unwrap();
    assert!(!text.is_empty(), "the project has no tone");
    let mut audio = untangle_files::decode_tone(text).unwrap().1;
    let samples = audio.channels.remove(0);
    // A take begins with the rest of the step in which the sound does.
    let first = samples.iter().position(|&sample| sample != 0.0).unwrap();
    (audio.rate, samples[first..].to_vec())
}

#[test]
fn a_take_that_ends_while_no_blocks_come_is_in_the_project_that_is_saved_next() {
    let sound = &tone(220.0, 0.5)[..80 * BLOCK];
    // Capture goes off in the last block, by the host's own control, or after deactivation.
    for (format, way) in
        [(Format::Vst3, 0), (Format::Clap, 0), (Format::Vst3, 1), (Format::Clap, 2)]
    {
        let mut effect = effect(format);
        let mut player = Some(effect.activate(RATE, false));
        let end = [lane(BLOCK - 1, Capture, f64::from(way != 0))];
        play(&mut **player.as_mut().unwrap(), sound, &[TAKE[0], (79, &end)]);
        player.take_if(|_| way == 2).into_iter().for_each(|player| effect.deactivate(player));
        effect.set(Capture as usize, 0.0);
        let (_, take) = stored_tone(&effect.save());
        let whole = &sound[1..sound.len() - 1];
        assert_at_most!(residue(&take[..whole.len()], whole), -140.0, "{format:?}, {way}");
        player.into_iter().for_each(|player| effect.deactivate(player));
    }
}

#[test]
fn a_swell_that_is_cut_off_while_no_blocks_come_is_in_the_project_that_is_saved_next() {
    let swell = shaped(&tone(220.0, 1.0), |t| 10f64.powf(-3.5 + 3.0 * t));
    let input = in_a_room(&swell, [1.0, 0.0], -75.0);
    // The wait before the swell is recognised at 1.51 s, and takes a while to be dropped.
    for end in [1.5, 1.525, 1.6].map(frames) {
        let mut effect = effect(Format::Clap);
        let mut player = effect.activate(RATE, false);
        play(&mut *player, &input[..end / BLOCK * BLOCK], &TAKE[..1]);
        effect.deactivate(player);
        effect.set(Capture as usize, 0.0);
        let (_, take) = stored_tone(&effect.save());
        assert!(take.contains(&input[end - BLOCK]), "{end}");
    }
}

#[test]
fn a_take_goes_on_through_a_change_of_sample_rate() {
    for format in [Format::Vst3, Format::Clap] {
        let mut effect = effect(format);
        let mut player = effect.activate(RATE / 2.0, true);
        play(&mut *player, &sine(600.0, 0.256), &TAKE[..1]);
        effect.deactivate(player);
        let mut player = effect.activate(RATE, true);
        play(&mut *player, &sine(440.0, 0.5), &TAKE[1..]);
        effect.deactivate(player);
        let (rate, take) = stored_tone(&effect.save());
        assert_eq!(rate, RATE);
        assert_at_most!((take.len() as f64 / RATE - 0.832).abs(), 0.005, "{format:?}");
        let first = between(&take, 0.01, 0.5);
        assert_at_most!(Spectrum::of(first).cents_off(300.0), 0.1);
        assert_at_most!(Spectrum::of(first).impurity(&[300.0]), -80.0);
        assert_at_most!(Spectrum::of(between(&take, 0.52, 0.8)).cents_off(440.0), 0.1);
    }
}
