//! The one menu that says what the keys do. Several parameters lie behind it.

use super::controls::Controls;
use super::theme::{self, DIM};
use super::widgets::menu::chevron;
use super::widgets::{arrow_presses, learn, switch};
use egui::{Align2, Popup, Rect, Ui};
use untangle_engine::{ChordsFrom, HarmonyMode, KeyScale, MelodyFrom, MidiMode, Setting};

struct Task {
    words: &'static str,
    help: &'static str,
    setting: Setting,
    plain: f32,
}

/// Where several are set, the engine gives the keys to the last.
fn tasks() -> [Task; 7] {
    let task = |words, help, setting, plain| Task { words, help, setting, plain };
    [
        task(
            "do nothing",
            "Only pedals and learned knobs are heard.",
            Setting::MidiMode,
            MidiMode::Off.into(),
        ),
        task(
            "transpose the sound",
            "Each key adds its distance from Root.",
            Setting::MidiMode,
            MidiMode::Transpose.into(),
        ),
        task(
            "replace its pitch",
            "Each key sounds its own pitch, dead level.",
            Setting::MidiMode,
            MidiMode::Retune.into(),
        ),
        task(
            "give the note to tune to",
            "A held key is the note that Correction aims at.",
            Setting::MelodyFrom,
            MelodyFrom::Keys.into(),
        ),
        task(
            "give the scale",
            "The held notes are the scale of the tuning and the harmonies.",
            Setting::KeyScale,
            KeyScale::Keys.into(),
        ),
        task(
            "give the harmonies' chords",
            "The harmonies follow the chords that you hold.",
            Setting::ChordsFrom,
            ChordsFrom::Keys.into(),
        ),
        task(
            "sing the harmonies",
            "Each key adds a voice on its note.",
            Setting::HarmonyMode,
            HarmonyMode::Keys.into(),
        ),
    ]
}

pub fn show(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let tasks: Vec<_> = tasks().into_iter().filter(|it| !controls.is_fixed(it.setting)).collect();
    let present = tasks.iter().rposition(|it| controls.is(it.setting, it.plain)).unwrap_or(0);
    let (title, place) = rect.split_top_bottom_at_y(rect.bottom() - switch::HEIGHT - 6.0);
    theme::text(ui.painter(), title.left_center(), Align2::LEFT_CENTER, "  The keys", 12.0, DIM);
    let look = switch::Look { lit: None, is_faded: false, indent: 6.0 };
    let place = place.with_max_y(place.top() + switch::HEIGHT);
    let response = switch::paint(ui, place, "What the keys do", tasks[present].words, look, true);
    chevron(ui, &response);
    learn::offer(ui, &response, controls, Setting::MidiMode);
    let stepped =
        present.saturating_add_signed(-arrow_presses(&response) as isize).min(tasks.len() - 1);
    let mut chosen = (stepped != present).then_some(stepped);
    Popup::menu(&response).width(rect.width()).show(|ui| {
        for (index, task) in tasks.iter().enumerate() {
            if ui.selectable_label(index == present, task.words).on_hover_text(task.help).clicked()
            {
                chosen = Some(index);
            }
        }
    });
    response.on_hover_text(tasks[present].help);
    chosen.inspect(|&index| choose(&tasks[index], &tasks, controls));
}

/// Takes the keys from the other tasks, and turns up whatever `task` needs in order to be heard.
fn choose(task: &Task, tasks: &[Task], controls: &mut Controls) {
    for other in
        tasks.iter().filter(|it| it.setting != Setting::MidiMode && it.setting != task.setting)
    {
        if controls.is(other.setting, other.plain) {
            controls.set(other.setting, controls.default(other.setting));
        }
    }
    controls.set(task.setting, task.plain);
    match task.setting {
        Setting::MelodyFrom if controls.is(Setting::Correction, 0.0) => {
            controls.set(Setting::Correction, 100.0)
        }
        Setting::ChordsFrom => controls.have_harmonies(1),
        Setting::HarmonyMode => controls.have_harmonies(Setting::HARMONIES.len()),
        _ => {}
    }
}
