//! Pictures of the editor in each of its states, for `cargo xtask screenshot`.

use super::*;
use untangle_engine::{Address, PeriodMode, Setting::*};
use untangle_files::{Decoder, builtin_tone};

#[test]
fn render() {
    let variable = |name| std::env::var_os(name).map(PathBuf::from);
    let folder = variable("UNTANGLE_SCREENSHOTS").unwrap_or_else(std::env::temp_dir);
    let read =
        |path: PathBuf| Audio::read(&mut Decoder::open(&path, None).unwrap(), |_| Ok(())).unwrap();
    let save = |rig: &mut Rig, name: &str| {
        rig.ui.remove_cursor();
        rig.ui.run_steps(3);
        let image = rig.ui.render().unwrap();
        assert!(image.pixels().any(|pixel| pixel.0 == theme::AMBER.to_array()), "{name} is blank");
        image.save(folder.join(name).with_extension("png")).unwrap();
    };

    let phrase = variable("UNTANGLE_PHRASE").map_or_else(builtin_tone, read);
    let (first, rest) =
        phrase.channels[0].split_at(phrase.frames().min(4 * phrase.rate as usize) * 3 / 4);
    for (size, name) in [(SMALLEST_SIZE, "smallest"), (USUAL_SIZE, "live")] {
        let mut rig = Rig::sized(Role::Effect, size, 1.0);
        rig.processor.activate(1, phrase.rate, false);
        save(&mut rig, "empty");
        rig.click(if name == "live" { "Input tab" } else { "Keys tab" });
        rig.automate(Pitch, 7.0);
        rig.play(first, &[]);
        save(&mut rig, name);
        rig.automate(Freeze, true);
        rig.play(rest, &[]);
        save(&mut rig, "frozen");
    }

    let mut rig = Rig::sized(Role::Instrument, USUAL_SIZE, 1.5);
    if let Some(note) = variable("UNTANGLE_NOTE") {
        rig.choose(&note, Job::Load);
    }
    rig.click("Keys tab");
    for (setting, plain) in [(Speed, 0.6), (Position, 8.0), (Output, -6.0)] {
        rig.automate(setting, plain);
    }
    for key in [48, 55, 64, 71] {
        rig.play(&silence(0.55), &[Event::NoteOn(Address::new(0, key), 0.8)]);
    }
    save(&mut rig, "chord");
    rig.click("Tone tab");
    let root = rig.params.library.tone().sound.contour.root.map_or(220.0, |root| root.hertz.0);
    rig.automate(ManualFrequency, 1.004 * root as f32);
    rig.automate(Period, PeriodMode::Manual);
    save(&mut rig, "wrong-period");
    rig.click("Envelope tab");
    rig.automate(Period, PeriodMode::Auto);
    rig.choose(Path::new(env!("CARGO_MANIFEST_PATH")), Job::Load);
    save(&mut rig, "error");
}
