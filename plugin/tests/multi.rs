//! Untangle Multi in both formats: its buses as hosts really give them, and its MIDI output.

use untangle_engine::Setting::{self, *};
use untangle_testkit::daw::{
    BLOCK, Buffers, Change, Format, Instance, Midi, Player, Plugin, Routing,
};
use untangle_testkit::{RATE, assert_at_most, library, measure::*, signal::*};

const FORMATS: [Format; 2] = [Format::Clap, Format::Vst3];

/// Three harmonies, panned apart, over some dry sound. Each value is a share of its range.
const CHOIR: [(Setting, f64); 6] = [
    (Harmony1Level, 0.8),
    (Harmony2Level, 0.7),
    (Harmony3Level, 0.6),
    (Harmony1Pan, 0.1),
    (Mix, 0.8),
    (Formant, 1.0),
];

/// What hosts leave in a buffer that they hand over.
const STALE: [f32; BLOCK] = [9.0; BLOCK];

fn create(format: Format, plugin: Plugin, settings: &[(Setting, f64)]) -> Box<dyn Instance> {
    let mut instance = format.create(&library(format), plugin);
    settings.iter().for_each(|&(setting, share)| instance.set(setting as usize, share));
    instance
}

fn choir(format: Format) -> Box<dyn Instance> {
    let mut multi = unrouted_choir(format);
    (1..5).for_each(|bus| multi.switch_output(bus, true));
    multi
}

fn unrouted_choir(format: Format) -> Box<dyn Instance> {
    create(format, Plugin::Multi, &[&CHOIR[..], &[(SeparateOutputs, 1.0)]].concat())
}

fn stereo() -> Buffers {
    Buffers::Channels(vec![STALE; 2])
}

/// A note, an "s" and another note.
fn word() -> Vec<f32> {
    [tone(220.0, 0.15), noise(0.05, 1), tone(262.0, 0.1)].concat()
}

/// Plays the word into `inputs` channels. Returns each channel of each of `outputs`.
fn play(instance: &mut dyn Instance, inputs: usize, outputs: &[Buffers]) -> Vec<Vec<Vec<f32>>> {
    let mut player = instance.activate(RATE, true);
    let mut heard: Vec<_> =
        outputs.iter().map(|bus| vec![Vec::new(); bus.channels().len()]).collect();
    for &block in word().as_chunks::<BLOCK>().0 {
        let input = Buffers::Channels(vec![block; inputs]);
        let mut routing = Routing {
            input,
            sidechain: None,
            outputs: outputs.to_vec(),
            is_playing: true,
            takes_midi: true,
        };
        player.route(&mut routing, &[]);
        assert!(!player.is_marked_silent());
        let channels = routing.outputs.iter().flat_map(Buffers::channels);
        heard.iter_mut().flatten().zip(channels).for_each(|(heard, block)| heard.extend(block));
    }
    instance.deactivate(player);
    heard
}

/// One side of all the buses that have two, added up.
fn sum(buses: &[Vec<Vec<f32>>], side: usize) -> Vec<f32> {
    let channels = buses.iter().filter(|bus| bus.len() == 2).map(|bus| bus[side].clone());
    channels.reduce(|sum, channel| mixed(&sum, 1.0, &channel)).unwrap()
}

/// What Untangle itself makes of the word.
fn mix(format: Format) -> Vec<Vec<f32>> {
    play(&mut *create(format, Plugin::Effect, &CHOIR), 2, &[stereo()]).remove(0)
}

#[track_caller]
fn assert_adds_up(buses: &[Vec<Vec<f32>>], mix: &[Vec<f32>], case: impl std::fmt::Debug) {
    for (side, mix) in mix.iter().enumerate() {
        assert_at_most!(residue(&sum(buses, side), mix), -120.0, "{case:?}");
    }
}

#[test]
fn only_multi_has_stems_a_midi_output_and_their_two_parameters() {
    for format in FORMATS {
        let mut multi = choir(format);
        let names = ["Output", "Lead", "Harmony 1", "Harmony 2", "Harmony 3"];
        assert_eq!(multi.outputs(), names.map(|name| (name.to_owned(), 2)));
        assert!(multi.sends_midi() && multi.parameters() == Setting::ALL.len());
        for plugin in [Plugin::Effect, Plugin::Sampler] {
            let mut other = create(format, plugin, &[]);
            assert_eq!((other.outputs().len(), other.sends_midi()), (1, false));
            assert_eq!(other.parameters(), multi.parameters() - 2);
        }
        let latencies = [Plugin::Effect, Plugin::Multi].map(|plugin| {
            let mut instance = create(format, plugin, &[]);
            play(&mut *instance, 2, &[stereo()]);
            instance.latency()
        });
        assert_eq!(latencies, [frames(0.015); 2]);
    }
}

#[test]
fn with_any_stems_turned_off_the_rest_add_up_to_untangles_mix() {
    for format in FORMATS {
        let (mut multi, mix) = (choir(format), mix(format));
        let whole = play(&mut *multi, 2, &vec![stereo(); 5]);
        for subset in 0..32 {
            let is_on = |bus: usize| subset >> bus & 1 == 1;
            (0..5).for_each(|bus| multi.switch_output(bus, is_on(bus)));
            let buses = play(&mut *multi, 2, &vec![stereo(); 5]);
            for bus in 0..5 {
                assert_eq!(
                    peak(&buses[bus][0]) > 0.0,
                    is_on(bus),
                    "{format:?}, {subset:#b}, bus {bus}"
                );
                assert!(
                    bus == 0 || !is_on(bus) || buses[bus] == whole[bus],
                    "{format:?}, {subset:#b}"
                );
            }
            if is_on(0) {
                assert_adds_up(&buses, &mix, (format, subset));
            }
        }
    }
}

#[test]
fn with_separate_outputs_off_the_main_output_is_untangles_and_the_stems_are_silent() {
    for format in FORMATS {
        let buses = play(&mut *create(format, Plugin::Multi, &CHOIR), 2, &vec![stereo(); 5]);
        assert!(buses[0] == mix(format), "{format:?}");
        assert!(buses[1..].iter().flatten().all(|channel| peak(channel) == 0.0), "{format:?}");
    }
}

#[test]
fn a_stem_with_null_or_missing_buffers_stays_in_the_main_output() {
    use Buffers::{Channels, NullArray, NullChannels};
    for format in FORMATS {
        let (mut multi, mix) = (choir(format), mix(format));
        for outputs in [
            vec![stereo()],
            vec![stereo(), stereo(), stereo()],
            vec![stereo(), NullChannels, stereo(), NullArray, Channels(Vec::new())],
            vec![stereo(), NullArray, NullArray, NullChannels, stereo()],
            vec![stereo(), Channels(vec![STALE]), stereo(), stereo(), stereo(), stereo()],
        ] {
            let buses = play(&mut *multi, 2, &outputs);
            assert!(buses.iter().take(5).flatten().all(|channel| peak(channel) < 2.0));
            assert_adds_up(&buses[..buses.len().min(5)], &mix, (format, outputs.len()));
        }
        // With no main output, or no outputs at all, the block is still played.
        let whole = play(&mut *multi, 2, &vec![stereo(); 5]);
        assert!(play(&mut *multi, 2, &[NullArray, stereo()])[1] == whole[1], "{format:?}");
        assert!(play(&mut *multi, 2, &[]).is_empty());
    }
}

#[test]
fn a_mono_track_gets_the_wide_harmonies_of_a_stereo_one() {
    for format in FORMATS {
        let (mut multi, mix) = (choir(format), mix(format));
        assert_eq!(multi.ask_for_mono_input(), 1);
        assert!(multi.outputs().iter().all(|output| output.1 == 2));
        let buses = play(&mut *multi, 1, &vec![stereo(); 5]);
        assert_adds_up(&buses, &mix, format);
        assert!(level(&buses[2][0]) > level(&buses[2][1]) + 6.0, "{format:?}");

        // A host that has only one channel for the main output hears both sides in it.
        let mono = play(&mut *multi, 1, &[Buffers::Channels(vec![STALE])]).remove(0).remove(0);
        assert_at_most!(residue(&mixed(&mono, 1.0, &mono), &mixed(&mix[0], 1.0, &mix[1])), -120.0);
    }
}

#[test]
fn a_vst3_stem_is_off_until_it_is_turned_on_and_a_clap_stem_is_on_in_a_new_set_of_ports() {
    let has_stem = |multi: &mut dyn Instance, inputs| {
        peak(&play(multi, inputs, &vec![stereo(); 5])[2][0]) > 0.0
    };
    assert!(!has_stem(&mut *unrouted_choir(Format::Vst3), 2));
    let mut multi = unrouted_choir(Format::Clap);
    multi.switch_output(2, false);
    let inputs = multi.ask_for_mono_input();
    assert!(has_stem(&mut *multi, inputs));
}

#[test]
fn a_missing_input_is_silence() {
    let cases =
        FORMATS.into_iter().flat_map(|it| [(it, Buffers::NullArray), (it, Buffers::NullChannels)]);
    for ((format, input), plugin) in
        cases.flat_map(|it| [(it.clone(), Plugin::Multi), (it, Plugin::Effect)])
    {
        let mut multi = create(format, plugin, &CHOIR);
        let mut player = multi.activate(RATE, true);
        let mut routing = Routing {
            input,
            sidechain: None,
            outputs: vec![stereo(); 5],
            is_playing: true,
            takes_midi: true,
        };
        player.route(&mut routing, &[]);
        assert!(
            routing.outputs.iter().flat_map(Buffers::channels).all(|channel| peak(channel) == 0.0)
        );
        multi.deactivate(player);
    }
}

#[test]
fn a_harmony_follows_the_chord_on_the_sidechain_while_that_is_on() {
    let (sung, played) = (tone(up(440.0, -9.0), 0.6), chord(&[53, 57, 60, 65], 0.6));
    for (format, is_mono) in FORMATS.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let mut multi = create(
            format,
            Plugin::Multi,
            &[(ChordsFrom, 1.0), (LeadLevel, 0.0), (Harmony1Level, 1.0)],
        );
        let channels = if is_mono { multi.ask_for_mono_input() } else { 2 };
        // Over F major, the third above C is an F. With no chord it is an E.
        for (is_on, is_given, wanted) in
            [(true, true, -4.0), (false, true, -5.0), (true, false, -5.0)]
        {
            multi.switch_sidechain(is_on);
            let (mut player, mut heard) = (multi.activate(RATE, true), Vec::new());
            for (&voice, &guitar) in sung.as_chunks::<BLOCK>().0.iter().zip(played.as_chunks().0) {
                let sidechain = Some(if is_given {
                    Buffers::Channels(vec![guitar; 2])
                } else {
                    Buffers::NullChannels
                });
                let input = Buffers::Channels(vec![voice; channels]);
                let mut routing = Routing {
                    input,
                    sidechain,
                    outputs: vec![stereo()],
                    is_playing: true,
                    takes_midi: true,
                };
                player.route(&mut routing, &[]);
                heard.extend(routing.outputs[0].channels()[0]);
            }
            multi.deactivate(player);
            let spectrum = Spectrum::of(between(&heard, 0.25, 0.55));
            assert_at_most!(
                spectrum.cents_off(up(440.0, wanted)),
                1.0,
                "{format:?}, {is_on}, {is_given}"
            );
        }
    }
}

/// A track whose plugin has MIDI Out on, and all that it has sent, with each message's frame.
struct Sender {
    player: Box<dyn Player>,
    _instance: Box<dyn Instance>,
    routing: Routing,
    sent: Vec<(usize, Midi)>,
    frame: usize,
}

impl Sender {
    fn new(format: Format) -> Self {
        let mut instance = create(format, Plugin::Multi, &[(MidiOut, 1.0)]);
        let routing = Routing {
            input: stereo(),
            sidechain: None,
            outputs: vec![stereo()],
            is_playing: true,
            takes_midi: true,
        };
        Self {
            player: instance.activate(RATE, false),
            _instance: instance,
            routing,
            sent: Vec::new(),
            frame: 0,
        }
    }

    /// `changes` come with the first block.
    fn play(&mut self, sound: &[f32], mut changes: &[Change]) {
        for &block in sound.as_chunks::<BLOCK>().0 {
            self.routing.input = Buffers::Channels(vec![block; 2]);
            let sent = self.player.route(&mut self.routing, std::mem::take(&mut changes));
            assert!(sent.is_sorted_by_key(|it| it.0) && sent.iter().all(|it| it.0 < BLOCK));
            self.sent.extend(sent.into_iter().map(|(frame, midi)| (self.frame + frame, midi)));
            self.frame += BLOCK;
        }
    }

    /// The key that a synthesiser would be sounding, and the place of its wheel.
    fn sounding(&self) -> (Option<u8>, u16) {
        self.sent.iter().fold((None, 8192), |(key, wheel), &(_, midi)| match midi {
            Midi::On(new, _) => {
                (key.map_or(Some(new), |old| panic!("{old} was left hanging")), wheel)
            }
            Midi::Off(old) => (key.filter(|&key| key != old), wheel),
            Midi::Bend(wheel) => (key, wheel),
        })
    }
}

/// An A3 that is 30 cents sharp.
fn sharp(seconds: f64) -> Vec<f32> {
    tone(up(220.0, 0.3), seconds)
}

#[test]
fn a_note_and_its_bend_reach_the_host_alike_in_both_formats() {
    let [clap, vst3] = FORMATS.map(|format| {
        let mut sender = Sender::new(format);
        sender.play(&[silence(0.2), sharp(0.4)].concat(), &[]);
        let (key, wheel) = sender.sounding();
        assert_eq!(key, Some(57), "{format:?}");
        assert_at_most!((f64::from(wheel) - 8192.0 * (1.0 + 0.3 / 2.0)).abs(), 82.0, "{format:?}");
        sender.play(&silence(0.3), &[]);
        // The wheel stays, so that a synthesiser's release keeps its pitch to within 10 cents.
        let (key, left_at) = sender.sounding();
        assert!(key.is_none() && left_at.abs_diff(wheel) < 410, "{format:?}: {key:?}, {left_at}");
        sender.sent.clone()
    });
    assert_eq!(clap, vst3);
    let start =
        clap.iter().find(|it| matches!(it.1, Midi::On(_, velocity) if velocity > 0.5)).unwrap().0;
    assert!((frames(0.215)..frames(0.245)).contains(&start), "{start}");
}

#[test]
fn no_note_hangs_after_a_bypass_a_change_of_mode_a_reset_or_a_stop() {
    let interruptions: [fn(&mut Sender); 4] = [
        |sender| sender.play(&sharp(0.05), &[Change::Lane(7, Bypass as usize, 1.0)]),
        |sender| sender.play(&sharp(0.05), &[Change::Lane(7, MidiOut as usize, 0.0)]),
        |sender| {
            sender.player.reset();
            sender.play(&silence(0.006), &[]);
        },
        |sender| {
            sender.routing.is_playing = false;
            sender.play(&silence(0.006), &[]);
        },
    ];
    for format in FORMATS {
        for (number, interrupt) in interruptions.iter().enumerate() {
            let mut sender = Sender::new(format);
            sender.play(&sharp(0.4), &[]);
            assert_eq!(sender.sounding().0, Some(57));
            interrupt(&mut sender);
            assert_eq!(sender.sounding(), (None, 8192), "{format:?}, case {number}");
        }
    }
}

#[test]
fn a_note_whose_end_the_host_refused_ends_when_there_is_room() {
    for format in FORMATS {
        let mut sender = Sender::new(format);
        sender.play(&sharp(0.4), &[]);
        sender.routing.takes_midi = false;
        sender.play(&silence(0.3), &[]);
        assert_eq!(sender.sounding().0, Some(57));
        sender.routing.takes_midi = true;
        sender.play(&silence(0.006), &[]);
        assert_eq!(sender.sounding(), (None, 8192), "{format:?}");
    }
}
