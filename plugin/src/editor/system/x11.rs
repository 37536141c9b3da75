//! The screen, the keyboard and the first frame on X11.

use super::Screen;
use super::routing::{Keystroke, Router};
use crate::editor::focus::Claim;
use egui::{Rect, pos2, vec2};
use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::present::{self, ConnectionExt as _};
use x11rb::protocol::randr::{ConnectionExt as _, MonitorInfo};
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt as _, EventMask, KEY_PRESS_EVENT, KEY_RELEASE_EVENT,
    KeyButMask, KeyPressEvent, Window,
};
use x11rb::rust_connection::RustConnection;
use x11rb::xcb_ffi::XCBConnection;

/// The dots per inch at which a point is one pixel.
const UNSCALED_DPI: f64 = 96.0;

/// The monitor that the pointer is on.
pub fn screen() -> Option<Screen> {
    let (connection, number) = x11rb::connect(None).ok()?;
    let whole = connection.setup().roots.get(number)?;
    let monitor = || {
        let pointer = connection.query_pointer(whole.root).ok()?.reply().ok()?;
        let monitors = connection.randr_get_monitors(whole.root, true).ok()?.reply().ok()?.monitors;
        let area = |it: &MonitorInfo| {
            Rect::from_min_size(
                pos2(it.x.into(), it.y.into()),
                vec2(it.width.into(), it.height.into()),
            )
        };
        let pointer = pos2(pointer.root_x.into(), pointer.root_y.into());
        monitors.iter().map(area).find(|area| area.contains(pointer)).map(|area| area.size())
    };
    let resources = x11rb::resource_manager::new_from_default(&connection).ok();
    let dpi = resources.and_then(|it| it.get_value::<u32>("Xft.dpi", "").ok().flatten());
    Some(Screen {
        size: monitor()
            .unwrap_or(vec2(whole.width_in_pixels.into(), whole.height_in_pixels.into())),
        scale: dpi.filter(|&dpi| dpi > 0).map(|dpi| f64::from(dpi) / UNSCALED_DPI),
    })
}

/// Has the window library hear of the screen's frames from the start.
///
/// The library listens for them only once the host has shown the window. If it asks for a frame sooner, it
/// waits for that answer for ever, and the editor stays blank.
#[expect(unsafe_code, reason = "the window library's own connection")]
pub fn listen_for_frames(window: &WindowContext) -> Option<()> {
    let handle = window.platform_handle();
    let (RawDisplayHandle::Xcb(display), RawWindowHandle::Xcb(window)) =
        (handle.display_handle().ok()?.as_raw(), handle.window_handle().ok()?.as_raw())
    else {
        return None;
    };
    // SAFETY: `handle` keeps the connection open, and this wrapper does not close it.
    let connection =
        unsafe { XCBConnection::from_raw_xcb_connection(display.connection?.as_ptr(), false) }
            .ok()?;
    let (id, mask) = (connection.generate_id().ok()?, present::EventMask::COMPLETE_NOTIFY);
    connection.present_select_input(id, window.window.get(), mask).ok()?.check().ok()
}

/// Passes the keys that the editor does not claim on to the host.
///
/// The window library listens for keys, so the server sends none to the windows around its own.
/// This listens to the same window, and sends the host a copy.
pub struct KeyRelay {
    connection: RustConnection,
    window: Window,
    router: Router,
}

impl KeyRelay {
    pub fn start(window: &WindowContext) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else {
            return None;
        };
        let (connection, window) = (x11rb::connect(None).ok()?.0, handle.window as Window);
        let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        let listen = ChangeWindowAttributesAux::new().event_mask(keys);
        connection.change_window_attributes(window, &listen).ok()?.check().ok()?;
        Some(Self { connection, window, router: Router::new() })
    }

    /// Call it after each drawing. Every key causes one, so no key waits long.
    pub fn follow(&mut self, claim: Claim) {
        // After a round trip, this connection has every key that the editor has seen.
        let _ = self.connection.get_input_focus().map(|cookie| cookie.reply());
        let mut events: Vec<_> =
            std::iter::from_fn(|| self.connection.poll_for_event().ok()?).collect();
        // The server puts a release before each press that it takes for a repeat, which to a second
        // listener is every press. The two have the same time.
        events.dedup_by(|next, last| match (&*next, &*last) {
            (Event::KeyPress(press), Event::KeyRelease(release))
                if (press.detail, press.time) == (release.detail, release.time) =>
            {
                std::mem::swap(next, last);
                true
            }
            _ => false,
        });
        for event in events {
            match event {
                Event::KeyPress(key) => self.relay(key, true),
                Event::KeyRelease(key) => self.relay(key, false),
                _ => None,
            };
        }
        self.router.claim = claim;
    }

    fn relay(&mut self, key: KeyPressEvent, is_press: bool) -> Option<()> {
        // These are the codes of Tab; and of Escape, both Enter keys and the arrows, in any layout.
        let needs = match key.detail {
            23 => Claim::Tab,
            9 | 36 | 104 | 111 | 113 | 114 | 116 => Claim::Navigation,
            _ => Claim::All,
        };
        let is_shortcut = key.state.intersects(KeyButMask::CONTROL | KeyButMask::MOD1);
        let is_for_host =
            self.router.is_for_host(Keystroke { code: key.detail, needs, is_press, is_shortcut });
        // Some hosts send a key that they have no use for back again, marked as a copy.
        let is_copy = !matches!(key.response_type, KEY_PRESS_EVENT | KEY_RELEASE_EVENT);
        if !is_for_host || is_copy {
            return None;
        }
        let (host, mask) =
            (self.listening_ancestor()?, EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        let copy = KeyPressEvent { event: host, child: x11rb::NONE, ..key };
        self.connection.send_event(false, host, mask, copy).ok()?.check().ok()
    }

    /// The window that would get the keys if the editor's did not listen.
    fn listening_ancestor(&self) -> Option<Window> {
        let mut window = self.window;
        loop {
            let tree = self.connection.query_tree(window).ok()?.reply().ok()?;
            window = Some(tree.parent).filter(|&parent| parent != tree.root)?;
            let attributes = self.connection.get_window_attributes(window).ok()?.reply().ok()?;
            if attributes.all_event_masks.contains(EventMask::KEY_PRESS) {
                return Some(window);
            }
        }
    }
}
