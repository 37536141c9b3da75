//! Working the editor from the computer's keyboard, which it shares with the host.

use super::theme::TEXT;
use egui::{Context, Event, EventFilter, Id, LayerId, Order, Rect, Sense, Stroke, StrokeKind, Ui};
use nice_plug_egui::{Key, KeyCapture};

/// The keys that the editor keeps from the host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// Only Tab, which is the way to the first control.
    #[default]
    Tab,
    /// A control has been reached by Tab, and also takes Enter, Escape and the arrows.
    Navigation,
    /// Text is being typed.
    All,
}

impl Claim {
    pub fn of(context: &Context) -> Self {
        match focused(context) {
            _ if context.text_edit_focused() => Self::All,
            Some(_) => Self::Navigation,
            None => Self::Tab,
        }
    }
}

/// Only on macOS does the window library pass the other keys on. Elsewhere a
/// [`KeyRelay`](super::system::KeyRelay) does.
impl From<Claim> for KeyCapture {
    fn from(claim: Claim) -> Self {
        use keyboard_types::NamedKey::*;
        let keys: &[_] = match claim {
            Claim::All => return Self::CaptureAll,
            Claim::Navigation => &[Tab, Enter, Escape, ArrowUp, ArrowDown, ArrowLeft, ArrowRight],
            Claim::Tab => &[Tab],
        };
        Self::CaptureKeys(keys.iter().copied().map(Key::Named).collect())
    }
}

/// The space bar starts the host's transport, and must not also press the button in focus.
pub fn leave_space_to_host(context: &Context) {
    if !context.text_edit_focused() {
        let is_space = |event: &Event| matches!(event, Event::Key { key: egui::Key::Space, .. });
        context.input_mut(|input| input.events.retain(|event| !is_space(event)));
    }
}

/// Keeps the focus on an unseen stop before the first control, while no control has it. The window library passes every
/// key on to the host if nothing has the focus, and on macOS that would include the first Tab.
pub fn wait_for_tab(ui: &Ui) {
    if focused(ui.ctx()).is_some() {
        return;
    }
    let stop = ui.interact(Rect::ZERO, waiting_stop(), Sense::focusable_noninteractive());
    let is_leaving = ui.input(|input| input.key_pressed(egui::Key::Tab));
    ui.memory_mut(|memory| {
        if memory.focused().is_none() && !is_leaving {
            memory.request_focus(stop.id);
        }
        let arrows = EventFilter {
            horizontal_arrows: true,
            vertical_arrows: true,
            ..EventFilter::default()
        };
        memory.set_focus_lock_filter(stop.id, arrows);
    });
}

fn waiting_stop() -> Id {
    Id::unique("waiting for Tab")
}

fn focused(context: &Context) -> Option<Id> {
    context.memory(|memory| memory.focused()).filter(|&id| id != waiting_stop())
}

pub fn paint_ring(context: &Context) {
    if let Some(response) = focused(context).and_then(|id| context.read_response(id)) {
        let painter = context.layer_painter(LayerId::new(Order::Tooltip, Id::unique("focus")));
        painter.rect_stroke(response.rect, 5.0, Stroke::new(2.0, TEXT), StrokeKind::Outside);
    }
}
