//! `cargo xtask demo`: builds the CLAP plugin, plays a phrase through it as a DAW would, and writes
//! the result to `demo.wav`.

use crate::{bundles, shell};
use anyhow::Result;
use hound::{SampleFormat, WavSpec, WavWriter};
use untangle_testkit::RATE;
use untangle_testkit::host::{Action, Host, Setup, set};
use untangle_testkit::signal::{frames, phrase, silence};

const PROGRAMME: &str = "   0 s  the phrase as it is
   8 s  the same, tuned to A minor, with two harmonies
  16 s  plucks an octave down, then a Pitch lane that glides up through the sung line
  21 s  Freeze
  22 s  a MIDI chord on the frozen note, with its formants kept";

/// The seconds that the phrase lasts.
const PHRASE: f64 = 8.0;

pub fn run() -> Result<()> {
    let built = bundles::build(false)?;
    let mut script = vec![(0.0, set("Release", 900)), (8.0, set("Pitch", -12))];
    script.extend(
        (0..=200)
            .map(f64::from)
            .map(|step| (10.0 + step / 100.0, set("Pitch", -12.0 + 17.0 * step / 200.0))),
    );
    script.extend([
        (13.4, set("Freeze", "On")),
        (14.0, set("Pitch", 0)),
        (14.0, set("Formant", 100)),
    ]);
    script.extend(
        (0u8..)
            .zip([48, 55, 60, 63, 70])
            .map(|(note, key)| (14.0 + 0.3 * f64::from(note), Action::On(key, 0.45))),
    );
    script.extend([(18.0, set("Gate", "On")), (18.0, Action::Off(None))]);
    // The phrase is played three times: unchanged, then tuned, and then with the script above.
    let tuned = |seconds: f64, on: u8| {
        let amounts = [
            ("Formant", 100),
            ("Correction", 100),
            ("Humanize", 40),
            ("Harmony 1 Level", 50),
            ("Harmony 2 Level", 50),
        ];
        amounts.map(|(name, percent)| (seconds, set(name, on * percent)))
    };
    let song = [("Key", "A"), ("Scale", "Minor"), ("Harmony 2 Steps", "-3"), ("Spread", "70")];
    let song = song.map(|(name, value)| (0.0, set(name, value)));
    let rest = script.into_iter().map(|(seconds, action)| (seconds + PHRASE, action));
    let mut script: Vec<_> =
        (song.into_iter().chain(tuned(PHRASE, 1)).chain(tuned(2.0 * PHRASE, 0)))
            .chain(rest)
            .map(|(seconds, action)| (frames(seconds), action))
            .collect();
    script.sort_by_key(|&(frame, _)| frame);

    let mut host =
        Host::load(&built.join(bundles::NAMES[1]), Setup { channels: 2, ..Setup::EFFECT });
    let input = [phrase().repeat(3), silence(3.5)].concat();
    let channels = host.play(&[input.clone(), input], &script, || 512);
    let path = shell::target_folder()?.join("demo.wav");
    let (sample_rate, sample_format) = (RATE as u32, SampleFormat::Float);
    let spec = WavSpec { channels: 2, sample_rate, bits_per_sample: 32, sample_format };
    let mut file = WavWriter::create(&path, spec)?;
    let mut samples =
        channels[0].iter().zip(&channels[1]).flat_map(|(&left, &right)| [left, right]);
    samples.try_for_each(|sample| file.write_sample(sample))?;
    file.finalize()?;

    println!("\nListen to {}\n{PROGRAMME}\n\nThe plugins are", path.display());
    bundles::NAMES.iter().for_each(|name| println!("  {}", built.join(name).display()));
    println!("and `cargo xtask install` puts them where your DAW looks.");
    Ok(())
}
