//! The page that moves the input from its own key to another.

use crate::editor::controls::Controls;
use crate::editor::labels;
use crate::editor::layout::Slice;
use crate::editor::widgets::switch::{self, rows};
use crate::editor::widgets::{self, menu};
use egui::{Rect, Ui};
use untangle_engine::{KeyGuess, Setting};

pub fn page(ui: &mut Ui, rect: Rect, controls: &mut Controls, heard: Option<KeyGuess>) {
    let [words, mut menus, offer] = rows(rect);
    widgets::line(ui, words, "key change", "Moves each note from this key to the one under Tune");
    let key = menus.take_left(0.4 * rect.width());
    for (cell, setting, name) in
        [(key, Setting::FromKey, "From "), (menus, Setting::FromScale, "From scale: ")]
    {
        menu::menu(ui, cell, controls, setting, |plain| {
            format!("{name}{}", labels::value(setting, plain))
        });
    }
    let Some(guess) = heard else {
        widgets::line(ui, offer, "heard key", "Play the input, and its key is offered here");
        return;
    };
    let help = "The key that the input's notes so far fit best. Click to change from it.";
    if switch::action(ui, offer, &format!("Change from {}", labels::key(guess)), help, true) {
        choose(&from(guess), controls);
    }
}

/// The settings that say that the input is in the key of `guess`.
pub fn from(guess: KeyGuess) -> [(Setting, f32); 2] {
    [(Setting::FromKey, guess.key.into()), (Setting::FromScale, guess.scale.into())]
}

/// Applies the `settings` of a key. Key goes with From Key if they were the same, since only the mode was to change.
pub fn choose(settings: &[(Setting, f32); 2], controls: &mut Controls) {
    let [(setting, tonic), _] = *settings;
    if setting == Setting::FromKey && controls.is(Setting::Key, controls.value(Setting::FromKey)) {
        controls.apply(&[(Setting::Key, tonic)]);
    }
    controls.apply(settings);
}
