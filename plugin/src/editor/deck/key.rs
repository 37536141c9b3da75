//! The song's key and scale, the key that is heard, and the key that the input is changed from.

use super::readings::Readings;
use crate::editor::controls::Controls;
use crate::editor::labels;
use crate::editor::layout::Slice;
use crate::editor::widgets::switch::{self, rows};
use crate::editor::widgets::{self, menu};
use egui::{Rect, Ui};
use untangle_engine::{FromScale, KeyGuess, KeyScale, Setting};

const HEARD_HELP: &str = "The key that the notes so far fit best. Click to use it.";

pub fn of_song(ui: &Ui, rect: Rect, controls: &mut Controls, readings: &Readings) {
    let [key, scale, mut heard] = rows(rect);
    menu::menu(ui, key, controls, Setting::Key, |plain| {
        format!("Key of {}", labels::value(Setting::Key, plain))
    });
    // The keys' menu chooses the held notes.
    let scales =
        KeyScale::ALL.iter().filter(|&&it| it != KeyScale::Keys).map(|&it| it.into()).collect();
    let words = |plain| labels::value(Setting::KeyScale, plain);
    let shown = words(controls.scale().into());
    let button = menu::button(ui, scale, controls, Setting::KeyScale, &shown);
    menu::offer(&button, controls, Setting::KeyScale, scales, words);
    let Some(guess) = readings.key else {
        widgets::line(ui, heard, "heard key", "Play, and the key is offered here");
        return;
    };
    let forget = (!readings.subject.is_tone).then(|| heard.take_right(16.0));
    let words = format!("Sounds like {}", labels::key(guess));
    // While the key is being changed, the one that is heard is the one to change from.
    let chosen = match controls.is(Setting::FromScale, FromScale::Off) {
        true => [(Setting::Key, guess.key.into()), (Setting::KeyScale, guess.scale.into())],
        false => from(guess),
    };
    if chosen.iter().all(|&(setting, plain): &(Setting, f32)| controls.is(setting, plain)) {
        widgets::line(ui, heard, "heard key", &words);
    } else if switch::action(ui, heard, &format!("{words}: use it"), HEARD_HELP, true) {
        choose(&chosen, controls);
    }
    let help = "Forgets the notes so far, for a new song.";
    if forget.is_some_and(|place| switch::selector(ui, place, ["Forget the key", "×"], help, false))
    {
        controls.session.ask(|requests| requests.key_resets += 1);
    }
}

pub fn change(ui: &Ui, rect: Rect, controls: &mut Controls, heard: Option<KeyGuess>) {
    let [scale, key, offer] = rows(rect);
    menu::menu(ui, scale, controls, Setting::FromScale, |plain| {
        match plain == f32::from(FromScale::Off) {
            true => "No change of key or mode".to_owned(),
            false => format!("Change from {}", labels::value(Setting::FromScale, plain)),
        }
    });
    menu::menu(ui, key, controls, Setting::FromKey, |plain| {
        format!("From {}", labels::value(Setting::FromKey, plain))
    });
    if let Some(guess) = heard.filter(|_| controls.is(Setting::FromScale, FromScale::Off))
        && switch::action(
            ui,
            offer,
            &format!("Change from {}", labels::key(guess)),
            HEARD_HELP,
            true,
        )
    {
        choose(&from(guess), controls);
    }
}

/// The settings that say that the input is in the key of `guess`.
fn from(guess: KeyGuess) -> [(Setting, f32); 2] {
    [(Setting::FromKey, guess.key.into()), (Setting::FromScale, guess.scale.into())]
}

/// Applies the `settings` of a key. Key goes with From Key if they were the same, since only the mode was to change.
fn choose(settings: &[(Setting, f32); 2], controls: &mut Controls) {
    let [(setting, tonic), _] = *settings;
    if setting == Setting::FromKey && controls.is(Setting::Key, controls.value(Setting::FromKey)) {
        controls.apply(&[(Setting::Key, tonic)]);
    }
    controls.apply(settings);
}
