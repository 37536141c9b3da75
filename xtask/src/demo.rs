//! Plays a phrase through the built CLAP, as a DAW would.

use anyhow::Result;
use untangle_files::{Audio, Depth};
use untangle_testkit::RATE;
use untangle_testkit::host::{Action, Host, Setup, set};
use untangle_testkit::signal::{frames, phrase, silence};

const PROGRAMME: &str = "   0 s  the phrase as it is
   8 s  plucks an octave down, then a Pitch lane that glides up through the sung line
  13 s  Freeze
  14 s  a MIDI chord on the frozen note, with its formants kept";

pub fn run() -> Result<()> {
    let bundles = crate::bundle(false)?;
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
    let script: Vec<_> =
        script.into_iter().map(|(seconds, action)| (frames(seconds), action)).collect();

    let mut host = Host::load(&bundles.join(crate::BUNDLES[1]), Setup::EFFECT);
    let channels = host.play(&[[phrase(), phrase(), silence(3.5)].concat()], &script, || 512);
    let path = crate::target_folder()?.join("demo.wav");
    Audio { rate: RATE, channels }.save(&path, Depth::Int24)?;

    println!("\nListen to {}\n{PROGRAMME}\n\nThe plugins are", path.display());
    crate::BUNDLES.iter().for_each(|name| println!("  {}", bundles.join(name).display()));
    println!("and `cargo xtask install` puts them where your DAW looks.");
    Ok(())
}
