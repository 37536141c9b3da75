//! Measures the CPU time, latency and memory of Untangle and its peers, and prints them as Markdown
//! tables.

use crate::race::{Figures, Maker, race};
use crate::shifters::{RubberBand, Signalsmith, SoundTouch, Untangle};
use std::time::Instant;
use untangle_engine::{
    Address, Event, FromScale, KeyScale, Latency, Polyphony, Quality, Role, Setting, Source,
};
use untangle_files::{Analysed, Audio};
use untangle_testkit::RATE;
use untangle_testkit::signal::{chord, in_a_room, noise, phrase, shaped, silence, tone};

type Stereo = [Vec<f32>; 2];

/// Makes a mono sound stereo. The right channel imitates a second microphone: it is slightly
/// delayed, and has one room reflection.
fn stereo(sound: Vec<f32>) -> Stereo {
    let late = |frame: usize, by: usize| frame.checked_sub(by).map_or(0.0, |frame| sound[frame]);
    let right =
        (0..sound.len()).map(|frame| 0.9 * late(frame, 9) + 0.1 * late(frame, 1013)).collect();
    [sound, right]
}

fn untangle<'a>(rate: f64, settings: Vec<(Setting, f32)>, keys: &'a [u8]) -> Maker<'a> {
    let events: Vec<Event> =
        keys.iter().map(|&key| Event::NoteOn(Address::new(0, key), 1.0)).collect();
    Box::new(move || Box::new(Untangle::new(Role::Effect, rate, &settings, &events, None)))
}

/// Returns constructors for Untangle, SoundTouch and Signalsmith Stretch, all at the same shift.
fn three<'a>(rate: f64, semitones: f64) -> Vec<Maker<'a>> {
    vec![
        untangle(rate, vec![(Setting::Pitch, semitones as f32)], &[]),
        Box::new(move || Box::new(SoundTouch::new(rate, semitones))),
        Box::new(move || Box::new(Signalsmith::new(rate, semitones))),
    ]
}

pub fn report(only_headline: bool) {
    let audio = stereo(phrase());
    headline(&audio);
    chords();
    if !only_headline {
        conditions(&audio);
        sampler(&audio);
    }
}

fn headline(audio: &Stereo) {
    let with =
        |setting, plain: f32| untangle(RATE, vec![(Setting::Pitch, 7.0), (setting, plain)], &[]);
    let mut makers = three(RATE, 7.0);
    makers.extend(
        [false, true].map(|finer| -> Maker {
            Box::new(move || Box::new(RubberBand::new(RATE, 7.0, finer)))
        }),
    );
    makers.extend([
        with(Setting::Latency, Latency::Live.into()),
        with(Setting::Quality, Quality::High.into()),
        with(Setting::Formant, 100.0),
    ]);
    makers.push(untangle(RATE, Vec::new(), &[48, 53, 55, 64, 67, 69, 71, 72]));
    let levels = [Setting::Harmony1Level, Setting::Harmony2Level, Setting::Harmony3Level];
    let choir = [Setting::Correction, Setting::Formant].into_iter().chain(levels);
    makers.push(untangle(RATE, choir.map(|setting| (setting, 100.0)).collect(), &[]));
    let names = [
        "Untangle",
        "SoundTouch",
        "Signalsmith Stretch",
        "Rubber Band R2, real time",
        "Rubber Band R3, real time",
        "Untangle, Live",
        "Untangle, High",
        "Untangle, Formant 100 %",
        "Untangle, eight voices",
        "Untangle, tuned, three harmonies, formants",
    ];

    println!(
        "| Stereo, 48 kHz, +7 st | ns a frame | Over Untangle's | Latency, ms | MiB |\n|---|--:|--:|--:|--:|"
    );
    let results = race(&makers, audio);
    for (name, Figures { nanoseconds_per_frame: time, latency, mebibytes, .. }) in
        names.iter().zip(&results)
    {
        let ratio = time / results[0].nanoseconds_per_frame;
        let latency = *latency as f64 * 1e3 / RATE;
        println!("| {name} | {time:.0} | {ratio:.2} | {latency:.0} | {mebibytes:.1} |");
    }
}

/// Times Polyphony on strummed chords over hiss, which gives it as many partials as a real take has.
fn chords() {
    let strums = [&[40, 47, 52, 56, 59, 64][..], &[48, 52, 55, 59, 64], &[50, 57, 62, 65]];
    let played: Vec<f32> = strums.repeat(2).iter().flat_map(|keys| chord(keys, 1.0)).collect();
    let on =
        |more: &[(Setting, f32)]| [&[(Setting::Polyphony, Polyphony::On.into())], more].concat();
    let down = (Setting::Pitch, -2.0);
    let rows: [(&str, Maker); 8] = [
        ("Signalsmith Stretch", Box::new(|| Box::new(Signalsmith::new(RATE, -2.0)))),
        ("Rubber Band R2, real time", Box::new(|| Box::new(RubberBand::new(RATE, -2.0, false)))),
        ("Rubber Band R3, real time", Box::new(|| Box::new(RubberBand::new(RATE, -2.0, true)))),
        ("Untangle, Polyphony On", untangle(RATE, on(&[down]), &[])),
        ("The same, Formant 100 %", untangle(RATE, on(&[down, (Setting::Formant, 100.0)]), &[])),
        (
            "The same, major to minor",
            untangle(
                RATE,
                on(&[
                    down,
                    (Setting::FromScale, FromScale::Major.into()),
                    (Setting::KeyScale, KeyScale::Minor.into()),
                ]),
                &[],
            ),
        ),
        ("The same, Speed 0.5", untangle(RATE, on(&[down, (Setting::Speed, 0.5)]), &[])),
        ("The same, four voices", untangle(RATE, on(&[]), &[55, 58, 63, 67])),
    ];
    let (names, makers): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    let results = race(&makers, &stereo(in_a_room(&played, [0.0; 2], -70.0)));
    println!(
        "\n| Chords, stereo, 48 kHz, −2 st | ns a frame | Over Signalsmith's |\n|---|--:|--:|"
    );
    for (name, Figures { nanoseconds_per_frame: time, .. }) in names.iter().zip(&results) {
        println!("| {name} | {time:.0} | {:.2} |", time / results[0].nanoseconds_per_frame);
    }
}

fn conditions(audio: &Stereo) {
    println!(
        "\n| Condition | ns a frame | SoundTouch over Untangle | Signalsmith over Untangle |\n|---|--:|--:|--:|"
    );
    let row = |name: &str, rate: f64, semitones: f64, audio: &Stereo| {
        let results = race(&three(rate, semitones), audio);
        let [ours, soundtouch, signalsmith] =
            [0, 1, 2].map(|index| results[index].nanoseconds_per_frame);
        println!("| {name} | {ours:.0} | {:.2} | {:.1} |", soundtouch / ours, signalsmith / ours,);
    };
    for semitones in [-24.0, -12.0, 12.0, 24.0, 48.0] {
        row(&format!("{semitones:+} st"), RATE, semitones, audio);
    }
    for times in [2, 4] {
        // Upsample by repeating frames. That adds only faint images, far above the tracker's band.
        let held = audio
            .each_ref()
            .map(|channel| channel.iter().flat_map(|&x| std::iter::repeat_n(x, times)).collect());
        row(&format!("{} kHz", 48 * times), RATE * times as f64, 7.0, &held);
    }
    let onsets = (0..160).flat_map(|note| {
        shaped(&tone(f64::from(80 + 37 * (note % 11)), 0.05), |t| (-120.0 * t).exp())
    });
    let sounds = [
        ("Noise", noise(8.0, 1)),
        ("20 onsets a second", onsets.collect()),
        ("A 31 Hz note", tone(31.0, 8.0)),
        ("Notes at 2 and 4 kHz", [tone(2000.0, 4.0), tone(4000.0, 4.0)].concat()),
        ("60 s of silence after a note", [tone(220.0, 1.0), silence(60.0)].concat()),
        ("Ten times the length", audio[0].repeat(10)),
    ];
    sounds.into_iter().for_each(|(name, sound)| row(name, RATE, 7.0, &stereo(sound)));
}

fn sampler(audio: &Stereo) {
    let ten_seconds =
        audio.each_ref().map(|channel| channel[96_000..].repeat(2)[..480_000].to_vec());
    let recording = Audio { rate: RATE, channels: ten_seconds.into() };
    let began = Instant::now();
    let tone = Analysed::new(&recording).tone;
    let ready = began.elapsed().as_secs_f64();

    let settings =
        [(Setting::Source, Source::Tone.into()), (Setting::Gate, 1.0), (Setting::Voices, 32.0)];
    let keys: Vec<Event> = (44..76).map(|key| Event::NoteOn(Address::new(0, key), 1.0)).collect();
    let mut makers = three(RATE, 7.0);
    makers[0] = Box::new(|| {
        Box::new(Untangle::new(Role::Instrument, RATE, &settings, &keys, Some(tone.clone())))
    });
    let results = race(&makers, audio);
    let voices = results[0].nanoseconds_per_frame;
    let signalsmith = results[2].nanoseconds_per_frame;
    println!(
        "\n| Sampler, stereo, 48 kHz | Figure | Over Signalsmith's time for the same audio |\n|---|--:|--:|"
    );
    println!(
        "| 32 voices, −16 to +15 st | {:.1} % of a core | {:.2} |",
        voices * RATE / 1e7,
        voices / signalsmith
    );
    println!("| Analysing a 10 s tone | {ready:.3} s | {:.2} |", ready * 1e9 / 480e3 / signalsmith);
}
