//! Pictures of the editor in each of its states, for `cargo xtask screenshot`.

use super::*;
use untangle_engine::{Address, PeriodMode, Setting::*};
use untangle_files::Decoder;

#[test]
fn render() {
    let variable = |name| std::env::var_os(name).map(PathBuf::from);
    let folder = variable("UNTANGLE_SCREENSHOTS").unwrap_or_else(std::env::temp_dir);
    let read =
        |path: PathBuf| Audio::read(&mut Decoder::open(&path, None).unwrap(), |_| Ok(())).unwrap();
    let save = |rig: &mut Rig, name: &str| {
        rig.ui.remove_cursor();
        rig.ui.run_steps(40);
        let image = rig.ui.render().unwrap();
        assert!(image.pixels().any(|pixel| pixel.0 == theme::AMBER.to_array()), "{name} is blank");
        image.save(folder.join(name).with_extension("png")).unwrap();
    };

    let sung = Audio { rate: RATE, channels: vec![between(&phrase(), 2.0, 7.3).to_vec()] };
    let phrase = variable("UNTANGLE_PHRASE").map_or(sung, read);
    let sizes = [
        (SMALLEST_SIZE, 1.0, "smallest"),
        (USUAL_SIZE, 2.0, "usual"),
        (vec2(3840.0, 2400.0), 1.0, "largest"),
    ];
    for (size, scale, prefix) in sizes {
        let save = |rig: &mut Rig, state: &str| save(rig, &format!("{prefix}-{state}"));
        let mut rig = Rig::sized(Product::Effect, size, scale);
        rig.processor.activate(1, phrase.rate);
        save(&mut rig, "empty");
        let (first, rest) = phrase.channels[0].split_at(phrase.frames() * 9 / 10);
        rig.play_from(Some(0.0), &phrase.channels[0], &[]);
        let advice = rig.ui.query_by_label_contains("use it").map(|button| button.rect().center());
        advice.into_iter().for_each(|place| rig.click_at(place, PointerButton::Primary, 1));
        rig.click("Tune all");
        save(&mut rig, "notes");
        rig.pick("Presets", "Trio");
        rig.play_from(Some(0.0), first, &[]);
        save(&mut rig, "harmony");
        rig.click("More for each voice");
        rig.click("Harmony 1 Steps");
        save(&mut rig, "voices");
        for tab in &TABS[2..] {
            (0..2).for_each(|_| rig.click(tab));
            save(&mut rig, &tab.to_lowercase().replace(' ', "-"));
        }
        rig.automate(Freeze, true);
        rig.play(rest, &[60, 67].map(|key| Event::NoteOn(Address::new(0, key), 0.8)));
        rig.click("Tune tab");
        rig.click("Presets");
        save(&mut rig, "frozen");

        let mut rig = Rig::sized(Product::Effect, size, scale);
        rig.pick("Presets", "Whole step down");
        rig.click("Setup tab");
        rig.play(&[chord(&[50, 57, 62, 65], 2.5), chord(&[48, 55, 64], 2.0)].concat(), &[]);
        save(&mut rig, "polyphony");

        let mut rig = Rig::sized(Product::Sampler, size, scale);
        if let Some(note) = variable("UNTANGLE_NOTE") {
            rig.choose(&note, Job::Load);
        }
        for (setting, plain) in [(Speed, 0.6), (Position, 8.0), (Output, -6.0)] {
            rig.automate(setting, plain);
        }
        for key in [48, 55, 64, 71] {
            rig.play(&silence(0.55), &[Event::NoteOn(Address::new(0, key), 0.8)]);
        }
        save(&mut rig, "chord");
        rig.click("Setup tab");
        let root = rig.session.tone().sound.contour.root.map_or(220.0, |root| root.hertz.0);
        rig.automate(ManualFrequency, 1.004 * root as f32);
        rig.automate(Period, PeriodMode::Manual);
        rig.choose(Path::new(env!("CARGO_MANIFEST_PATH")), Job::Load);
        rig.ui.get_by_label("Formant").focus();
        save(&mut rig, "error");
    }
}
