//! What the audio thread relies on, under a storm of every setting and event.

use crate::tone_of;
use fastrand::Rng;
use std::sync::Arc;
use untangle_core::Semitones;
use untangle_engine::{Address, Engine, Event, Link, Role, Setting, TakeNews, Tone, Transport};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

fn any_event(random: &mut Rng) -> Event {
    let note = Address::new(random.u8(..3), random.u8(36..96));
    let channel = random.u8(..3);
    let share = random.f32();
    match random.u8(..16) {
        0..7 => {
            let setting = Setting::ALL[random.usize(..Setting::ALL.len())];
            let (low, high) = setting.spec().limits();
            let values = [
                low,
                high,
                setting.spec().default,
                setting.spec().default,
                low + share * (high - low),
                f32::NAN,
            ];
            Event::Set(setting, values[random.usize(..values.len())])
        }
        7..10 => Event::NoteOn(note, share),
        10 => Event::NoteOff(Address { key: None, ..note }),
        11 => Event::Wheel(channel, 2.0 * share - 1.0),
        12 => Event::Controller(
            channel,
            [6, 7, 64, 66, 74, 100, 101, 120, 121, 123][random.usize(..10)],
            share,
        ),
        13 => Event::Tuning(Address::default(), Semitones(f64::from(share))),
        14 => Event::ChannelPressure(channel, share),
        _ if share < 0.5 => Event::Choke(note),
        _ if share < 0.6 => {
            Event::Transport(Transport::new(600.0 * random.f64(), Some(9.0 * random.f64())))
        }
        _ => Event::Controller(channel, 1 + random.u8(..2), random.f32()),
    }
}

fn playing() -> Vec<f32> {
    let pluck = |hertz| shaped(&tone(hertz, 0.3), |t| (-15.0 * t).exp());
    [
        pluck(41.0),
        noise(0.2, 1),
        pluck(220.0),
        silence(0.1),
        tone(3000.0, 0.2),
        pluck(98.0),
        tone(147.0, 0.6),
    ]
    .concat()
}

/// Plays a storm that `seed` decides, in blocks of the sizes that `block` gives.
fn storm(
    engine: &mut Engine,
    audio: &mut [&mut [f32]],
    seed: u64,
    calm: &[Setting],
    mut block: impl FnMut() -> usize,
) {
    let (mut random, mut done) = (Rng::with_seed(seed), 0);
    while done < audio[0].len() {
        let event = any_event(&mut random);
        if !matches!(event, Event::Set(setting, _) if calm.contains(&setting)) {
            engine.send(event);
        }
        let next = done + random.usize(..600);
        while done < next {
            let end = next.min(done + block());
            engine.process(audio, done..end);
            done = end;
        }
    }
}

/// The engine frees nothing only while the tone is also held here.
fn with_tone(channels: usize, rate: f64) -> (Engine, Link, Arc<Tone>) {
    let (mut engine, link) = Engine::new(Role::Effect, channels, rate);
    let tone = Arc::new(tone_of(&[playing()], 44_100.0));
    engine.play(tone.clone());
    (engine, link, tone)
}

#[test]
fn nothing_is_allocated_or_freed_whatever_is_done() {
    let (mut engine, mut link, tone) = with_tone(2, RATE);
    let (mut captures, mut tones) = (0, vec![tone]);
    for seed in 0..16 {
        let (mut left, mut right) = (playing(), playing());
        let counted = allocation_counter::measure(|| {
            engine.send(Event::Set(Setting::Capture, f32::from(seed % 2 == 0)));
            for &setting in Setting::ALL.iter().filter(|&&setting| setting != Setting::Capture) {
                engine.send(Event::Set(
                    setting,
                    if seed % 4 == 0 { setting.spec().limits().1 } else { setting.spec().default },
                ));
            }
            storm(&mut engine, &mut [&mut left, &mut right], seed, &[], || 128);
            std::hint::black_box(engine.status());
            if seed % 3 == 0 {
                engine.reset();
            }
        });
        assert_eq!((counted.count_total, counted.count_current), (0, 0), "seed {seed}");
        assert_at_most!(peak(&left), 30.0, "seed {seed}");
        let news = std::iter::from_fn(|| link.read_take(&mut Vec::new()));
        captures += news.filter(|news| matches!(news, TakeNews::Ended { .. })).count();
        tones.push(Arc::new(tone_of(&[sine(300.0, 0.1), noise(0.1, seed)], 96e3)));
        engine.play(tones[tones.len() - 1].clone());
    }
    assert!(captures >= 4, "the storm must have captured tones");
}

/// Plays one storm from these `settings` in long blocks and in short ones, and compares the two.
fn assert_blocks_change_nothing(
    seed: u64,
    rate: f64,
    settings: &[(Setting, f32)],
    calm: &[Setting],
) {
    let mut random = Rng::with_seed(seed);
    let play = |block: &mut dyn FnMut() -> usize| {
        let (mut audio, mut engine) = (playing(), with_tone(1, rate).0);
        settings.iter().for_each(|&(setting, plain)| engine.send(Event::Set(setting, plain)));
        storm(&mut engine, &mut [&mut audio], seed, calm, block);
        audio
    };
    let (whole, pieces) = (play(&mut || 4096), play(&mut || random.usize(..40)));
    assert_eq!(whole.iter().zip(&pieces).position(|(a, b)| a != b), None, "seed {seed}");
}

#[test]
fn the_size_of_blocks_changes_nothing() {
    for (seed, rate) in (0..12).zip([48e3, 44.1e3, 8e3, 192e3].into_iter().cycle()) {
        assert_blocks_change_nothing(seed, rate, &[], &[]);
    }
}

#[test]
fn the_size_of_blocks_changes_nothing_in_slowed_chords() {
    use Setting::{Pitch, Polyphony, Speed};
    let settings = [(Polyphony, 2.0), (Pitch, -2.0), (Speed, 0.3)];
    for (seed, rate) in (0..4).zip([48e3, 96e3].into_iter().cycle()) {
        assert_blocks_change_nothing(seed, rate, &settings, &[Polyphony, Speed]);
    }
}

#[test]
fn a_reset_engine_is_a_new_one() {
    for seed in 0..8 {
        let (mut used, mut new) = (with_tone(1, RATE), with_tone(1, RATE));
        storm(&mut used.0, &mut [&mut playing()], seed + 100, &[Setting::Capture], || 512);
        // A frozen sound would outlast the reset.
        used.0.recall(None);
        used.0.reset();
        Setting::ALL
            .iter()
            .for_each(|&setting| used.0.send(Event::Set(setting, setting.spec().default)));
        let [a, b] = [&mut used.0, &mut new.0].map(|engine| {
            let mut audio = playing();
            engine.send(Event::Set(Setting::Pitch, 5.0));
            storm(engine, &mut [&mut audio], seed, &[Setting::Capture], || 512);
            audio
        });
        assert_eq!(a.iter().zip(&b).position(|(a, b)| a != b), None, "seed {seed}");
    }
}

#[test]
fn a_late_harmony_does_not_follow_what_an_earlier_voice_sang() {
    let play = |engine: &mut Engine, level, hertz| {
        engine.send(Event::Set(Setting::Harmony1Delay, 100.0));
        engine.send(Event::Set(Setting::Harmony1Level, level));
        let mut audio = sine(hertz, 0.3);
        engine.process(&mut [&mut audio], 0..usize::MAX);
        audio
    };
    let [mut used, mut new] = [(); 2].map(|()| Engine::new(Role::Effect, 1, RATE).0);
    play(&mut used, 100.0, 311.0);
    used.reset();
    let [a, b] = [&mut used, &mut new].map(|it| [0.0, 100.0].map(|level| play(it, level, 200.0)));
    assert!(a == b);
}

#[test]
fn more_events_than_the_queue_holds_are_not_lost() {
    let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
    let mut audio = sine(200.0, 1.0);
    engine.process(&mut [&mut audio], 0..100);
    engine.send(Event::Set(Setting::Pitch, 12.0));
    (0..20_000).for_each(|_| engine.send(Event::Wheel(0, 0.0)));
    engine.process(&mut [&mut audio], 100..48_000);
    assert_at_most!(Spectrum::of(between(&audio, 0.3, 1.0)).cents_off(400.0), 0.1);
}

#[test]
fn a_long_silence_leaves_the_next_attack_as_a_short_one_does() {
    let note = shaped(&tone(196.0, 0.3), |t| (1.0 - t / 0.3).powi(2));
    for latency in [0.0, 1.0, 2.0] {
        for (pitch, formant, correction) in [(0.0, 0.0, 0.0), (7.0, 0.0, 0.0), (-5.0, 100.0, 100.0)]
        {
            let settings = [
                (Setting::Latency, latency),
                (Setting::Pitch, pitch),
                (Setting::Formant, formant),
                (Setting::Correction, correction),
            ];
            let [short, long] = [0.4003, 2.0003].map(|gap| {
                let input = [&note[..], &silence(gap), &note].concat();
                crate::perform(&input, &settings, &[]).split_off(frames(0.3 + gap) - 200)
            });
            let case = format!("{settings:?}");
            assert_at_most!((level(&long[..700]) - level(&short[..700])).abs(), 0.3, "{case}");
            let begins = |sound: &[f32]| sound.iter().position(|x| x.abs() > 0.05).unwrap() as f64;
            assert_at_most!(begins(&long), begins(&short), "{case}");
            // With no latency, a node's place before the attack decides its phase after it.
            if latency > 0.0 || pitch == 0.0 {
                assert_at_most!(residue(&long, &short), -60.0, "{case}");
            }
        }
    }
}

#[test]
fn resting_and_coasting_do_not_depend_on_the_size_of_blocks() {
    let input = [tone(196.0, 0.8), silence(0.7013), tone(311.0, 0.7)].concat();
    let [whole, parts] = [usize::MAX, 37].map(|size| {
        let (mut engine, mut audio) = (Engine::new(Role::Effect, 1, RATE).0, input.clone());
        engine.send(Event::Set(Setting::Pitch, 5.0));
        audio.chunks_mut(size).for_each(|block| engine.process(&mut [block], 0..size));
        audio
    });
    assert!(whole == parts);
    assert_at_most!(Spectrum::of(between(&whole, 1.6, 2.2)).impurity(&[up(311.0, 5.0)]), -80.0);
}

#[test]
fn a_long_freeze_or_a_change_of_latency_leaves_later_notes_as_they_were() {
    let input = [tone(200.0, 0.5), silence(11.0), tone(196.0, 0.5)].concat();
    let later = |events: &[_]| {
        between(&crate::perform(&input, &[(Setting::Pitch, 7.0)], events), 11.4, 12.0).to_vec()
    };
    let untouched = later(&[]);
    for (setting, [away, back]) in [(Setting::Freeze, [1.0, 0.0]), (Setting::Latency, [0.0, 1.0])] {
        // One end in each tick of the tracker's hop.
        for end in (0..4).map(|tick| 10.0 + f64::from(32 * tick + 5) / RATE) {
            let events = [(0.3, Event::Set(setting, away)), (end, Event::Set(setting, back))];
            assert_at_most!(residue(&later(&events), &untouched), -140.0, "{setting:?} to {end}");
        }
    }
}

#[test]
fn a_change_made_in_silence_arrives_without_overshoot() {
    let input = [silence(2.0), tone(196.0, 0.5)].concat();
    let output = crate::perform(&input, &[], &[(1.0, Event::Set(Setting::LeadLevel, 25.0))]);
    assert_at_most!(residue(&output, &shaped(&input, |_| 0.25)), -40.0);
}

/// The system's own count of the pages that it has had to provide for this thread.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn the_first_use_of_a_feature_waits_for_no_memory() {
    let faults = || -> u64 {
        let status = std::fs::read_to_string("/proc/thread-self/stat").unwrap();
        status.rsplit(')').next().unwrap().split(' ').nth(8).unwrap().parse().unwrap()
    };
    // The first engine brings in the code and the stack.
    let mut engines = [(); 2].map(|()| Engine::new(Role::Effect, 2, RATE));
    let counts = engines.each_mut().map(|(engine, _)| {
        let ([mut left, mut right], before) =
            ([(); 2].map(|()| chord(&[50, 57, 62], 0.3)), faults());
        for setting in [Setting::Polyphony, Setting::MidiOut, Setting::Humanize] {
            engine.send(Event::Set(setting, setting.spec().limits().1));
        }
        (61..69).for_each(|key| engine.send(Event::NoteOn(Address::new(0, key), 1.0)));
        engine.process(&mut [&mut left, &mut right], 0..usize::MAX);
        faults() - before
    });
    assert!(counts[1] < 10, "{counts:?}");
}
