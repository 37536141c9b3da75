//! A small keyboard that shows the held keys, and can be played.

use super::sense;
use crate::editor::theme::{self, AMBER, BACKDROP, BLUE};
use egui::accesskit::Role;
use egui::{Align2, Color32, PointerButton, Rect, Sense, Ui, vec2};

const KEYS: std::ops::RangeInclusive<u8> = 36..=96;
const WHITE_KEYS: f32 = 36.0;
const IVORY: Color32 = Color32::from_rgb(176, 184, 200);

#[derive(Default)]
pub struct Keyboard {
    /// The keys that a right click has left down, a bit for each.
    latched: u128,
}

impl Keyboard {
    /// `sounding` has a bit for each key that the engine holds. Returns those that the user does.
    pub fn show(&mut self, ui: &Ui, rect: Rect, sounding: u128, root: u8) -> u128 {
        let response = sense(ui, rect, "Keyboard", Role::Group, Sense::click_and_drag());
        let mut keys: Vec<u8> = KEYS.collect();
        keys.sort_by_key(|&key| is_black(key));
        let pointer = response.interact_pointer_pos();
        let under = pointer
            .and_then(|pointer| keys.iter().rfind(|&&key| outline(rect, key).contains(pointer)))
            .map_or(0, |key| 1u128 << key);
        if response.secondary_clicked() {
            self.latched ^= under;
        }
        let pressed = response.is_pointer_button_down_on()
            && ui.input(|input| input.pointer.button_down(PointerButton::Primary));
        if pressed {
            self.latched &= !under;
        }
        let held = self.latched | if pressed { under } else { 0 };
        response.on_hover_text(
            "Click to play. Right-click to leave a key down, for chords. The dot is Root.",
        );

        for key in keys {
            let (shape, painter) = (outline(rect, key), ui.painter());
            let colour = if (held | sounding) >> key & 1 == 1 {
                AMBER
            } else if is_black(key) {
                BACKDROP
            } else {
                IVORY
            };
            painter.rect_filled(shape.shrink2(vec2(0.5, 0.0)), 2.0, colour);
            let foot = shape.center_bottom() - vec2(0.0, 1.0);
            if key == root {
                painter.circle(foot - vec2(0.0, 5.0), 3.0, BLUE, (1.0, BACKDROP));
            } else if key % 12 == 0 {
                theme::text(painter, foot, Align2::CENTER_BOTTOM, key / 12 - 1, 9.0, BACKDROP);
            }
        }
        held
    }
}

fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

pub fn outline(rect: Rect, key: u8) -> Rect {
    let width = rect.width() / WHITE_KEYS;
    let left = (*KEYS.start()..key).filter(|&key| !is_black(key)).count() as f32 * width;
    if is_black(key) {
        Rect::from_min_size(
            rect.min + vec2(left - 0.33 * width, 0.0),
            vec2(0.66 * width, 0.6 * rect.height()),
        )
    } else {
        Rect::from_min_size(rect.min + vec2(left, 0.0), vec2(width, rect.height()))
    }
}
