//! A small keyboard that shows the held keys and the scale. It can be played, and the row of dots
//! above it edits the scale.

use super::{arrow_presses, sense};
use crate::editor::controls::Controls;
use crate::editor::theme;
use crate::editor::theme::{AMBER, BACKDROP, BLUE, LINE};
use egui::accesskit::Role;
use egui::{Align2, Color32, Key, PointerButton, Pos2, Rect, Response, Sense, Ui, pos2, vec2};
use untangle_engine::Setting;

const KEYS: std::ops::RangeInclusive<u8> = 36..=96;
const WHITE_KEYS: f32 = 36.0;
const IVORY: Color32 = Color32::from_rgb(176, 184, 200);

/// The height of the row of dots, in points.
const DOTS: f32 = 12.0;

pub struct Keyboard {
    /// The keys that a right click or Enter has latched down, as a bit mask.
    latched: u128,
    /// The key that the arrow keys have selected, and that Enter latches.
    cursor: u8,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self { latched: 0, cursor: 60 }
    }
}

impl Keyboard {
    /// Draws the keyboard, and returns a bit mask of the keys that the user holds on it. `sounding`
    /// is a mask of the keys that the engine holds, and `scale` is a mask of the scale's pitch
    /// classes.
    pub fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        controls: &mut Controls,
        sounding: u128,
        scale: u16,
    ) -> u128 {
        let (dots, rect) = rect.split_top_bottom_at_y(rect.top() + DOTS);
        show_scale(ui, dots, controls, scale);
        let response = sense(ui, rect, "Keyboard", Role::Group, Sense::click_and_drag());
        let mut keys: Vec<u8> = KEYS.collect();
        keys.sort_by_key(|&key| is_black(key));
        let held = self.play(&response, &keys);
        let root = Some(controls.value(Setting::Root) as u8)
            .filter(|_| controls.why_idle(Setting::Root).is_none());
        for key in keys {
            let (shape, painter) = (outline(rect, key), ui.painter());
            let colour = match (is_black(key), scale >> (key % 12) & 1 == 1) {
                _ if (held | sounding) >> key & 1 == 1 => AMBER,
                (true, _) => BACKDROP,
                (false, is_in_scale) => theme::faded(IVORY, !is_in_scale),
            };
            painter.rect_filled(shape.shrink2(vec2(0.5, 0.0)), 2.0, colour);
            let foot = shape.center_bottom() - vec2(0.0, 1.0);
            if response.has_focus() && key == self.cursor {
                painter.circle(foot - vec2(0.0, 5.0), 3.5, theme::TEXT, (1.5, BACKDROP));
            } else if Some(key) == root {
                painter.circle(foot - vec2(0.0, 5.0), 3.0, BLUE, (1.0, BACKDROP));
            } else if key % 12 == 0 {
                theme::text(painter, foot, Align2::CENTER_BOTTOM, key / 12 - 1, 9.0, BACKDROP);
            }
        }
        response.on_hover_text(
            "Click to play. Right-click to leave a key down, for chords. The blue dot is Root.",
        );
        held
    }

    /// Handles input, and returns the keys that are held. `keys` must be in painting order, so that
    /// a black key takes a click before the white key under it.
    fn play(&mut self, response: &Response, keys: &[u8]) -> u128 {
        let is_at = |key: u8, pointer: Pos2| outline(response.rect, key).contains(pointer);
        let key = response
            .interact_pointer_pos()
            .and_then(|at| keys.iter().rfind(|&&key| is_at(key, at)));
        let under = key.map_or(0, |key| 1u128 << key);
        if response.secondary_clicked() {
            self.latched ^= under;
        }
        let cursor = self.cursor.saturating_add_signed(arrow_presses(response) as i8);
        self.cursor = cursor.clamp(*KEYS.start(), *KEYS.end());
        if response.has_focus() && response.ctx.input(|input| input.key_pressed(Key::Enter)) {
            self.latched ^= 1 << self.cursor;
        }
        let is_primary =
            response.ctx.input(|input| input.pointer.button_down(PointerButton::Primary));
        let pressed = if is_primary && response.is_pointer_button_down_on() { under } else { 0 };
        self.latched &= !pressed;
        self.latched | pressed
    }
}

fn show_scale(ui: &Ui, rect: Rect, controls: &mut Controls, scale: u16) {
    let response = sense(ui, rect, "Notes of the scale", Role::Group, Sense::CLICK);
    let x = |key: u8| outline(rect, key).center().x;
    let nearest =
        |pointer: Pos2| KEYS.min_by_key(|&key| (16.0 * (x(key) - pointer.x).abs()) as u32);
    let hovered = response.hover_pos().and_then(nearest).map(|key| key % 12);
    for key in KEYS {
        let (at, is_in) = (pos2(x(key), rect.center().y - 1.0), scale >> (key % 12) & 1 == 1);
        let radius = if hovered == Some(key % 12) { 3.5 } else { 2.4 };
        ui.painter().circle_filled(at, radius, if is_in { AMBER } else { LINE });
    }
    if let Some(key) =
        response.interact_pointer_pos().and_then(nearest).filter(|_| response.clicked())
    {
        controls.set_scale_notes(scale ^ 1 << (key % 12));
    }
    response.on_hover_text(
        "The notes of the scale. Click one to add it or take it out, which makes the scale Custom.",
    );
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
