//! The host's window on X11.

use super::Key;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT, ChangeWindowAttributesAux,
    ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask, KEY_PRESS_EVENT,
    KEY_RELEASE_EVENT, MOTION_NOTIFY_EVENT, PropMode, StackMode, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

const LEFT_BUTTON: u8 = 1;
const WHEEL_UP: u8 = 4;

/// A host's window, at the top left of the screen. Dropping it destroys whatever is inside.
pub struct Window {
    connection: RustConnection,
    root: u32,
    id: u32,
}

impl Window {
    /// Opens one on the display that `DISPLAY` names.
    pub fn open() -> Self {
        let (connection, screen) = x11rb::connect(None).expect("there is a display");
        let root = connection.setup().roots[screen].root;
        let id = connection.generate_id().expect("there is an id");
        let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        let (class, unmanaged) = (
            WindowClass::INPUT_OUTPUT,
            CreateWindowAux::new().override_redirect(1).event_mask(keys),
        );
        connection.create_window(0, id, root, 0, 0, 1400, 900, 0, class, 0, &unmanaged).unwrap();
        connection.map_window(id).unwrap().check().expect("the window opens");
        Self { connection, root, id }
    }

    /// The number that the system knows it by.
    pub fn id(&self) -> usize {
        self.id as usize
    }

    /// Makes `scale` the system's scale, or with `None` leaves it unsaid. Returns whether it could.
    pub fn use_scale(&self, scale: Option<f64>) -> bool {
        let text = scale.map_or(String::new(), |scale| format!("Xft.dpi:\t{}\n", 96.0 * scale));
        let (name, kind) = (AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING);
        let set = self.connection.change_property8(
            PropMode::REPLACE,
            self.root,
            name,
            kind,
            text.as_bytes(),
        );
        set.unwrap().check().is_ok()
    }

    /// Keeps an editor that opens from now on hidden until [`show_editor`](Self::show_editor), as Ardour's window does.
    pub fn hold_editor_back(&self) {
        let redirect =
            ChangeWindowAttributesAux::new().event_mask(EventMask::SUBSTRUCTURE_REDIRECT);
        self.connection.change_window_attributes(self.id, &redirect).unwrap().check().unwrap();
    }

    /// Shows an editor that was held back.
    pub fn show_editor(&self) {
        self.connection.map_subwindows(self.id).unwrap().check().unwrap();
    }

    /// The screen's size in pixels.
    pub fn screen_size(&self) -> (u32, u32) {
        self.size_of(self.root)
    }

    /// The size in pixels of the editor inside it.
    pub fn editor_size(&self) -> (u32, u32) {
        self.size_of(self.connection.query_tree(self.id).unwrap().reply().unwrap().children[0])
    }

    /// Raises the window, and turns the mouse wheel over a place in it.
    pub fn scroll(&self, x: i16, y: i16) {
        self.use_button(WHEEL_UP, x, y);
    }

    /// Raises the window, and clicks a place in it.
    pub fn click(&self, x: i16, y: i16) {
        self.use_button(LEFT_BUTTON, x, y);
    }

    /// Presses a key and lets it go.
    pub fn press(&self, key: Key) {
        let code = match key {
            Key::Space => 65,
            Key::S => 39,
            Key::Tab => 23,
            Key::Escape => 9,
            Key::Down => 116,
        };
        [KEY_PRESS_EVENT, KEY_RELEASE_EVENT]
            .into_iter()
            .for_each(|kind| self.fake(kind, code, 0, 0));
    }

    /// How many presses and releases of keys the host has been sent since the last call.
    pub fn take_keys(&self) -> usize {
        let events = std::iter::from_fn(|| self.connection.poll_for_event().unwrap());
        events.filter(|event| matches!(event, Event::KeyPress(_) | Event::KeyRelease(_))).count()
    }

    fn size_of(&self, window: u32) -> (u32, u32) {
        let geometry = self.connection.get_geometry(window).unwrap().reply().unwrap();
        (geometry.width.into(), geometry.height.into())
    }

    fn use_button(&self, button: u8, x: i16, y: i16) {
        let on_top = ConfigureWindowAux::new().stack_mode(StackMode::ABOVE);
        self.connection.configure_window(self.id, &on_top).unwrap();
        self.fake(MOTION_NOTIFY_EVENT, 0, x, y);
        self.fake(BUTTON_PRESS_EVENT, button, x, y);
        self.fake(BUTTON_RELEASE_EVENT, button, x, y);
    }

    fn fake(&self, kind: u8, detail: u8, x: i16, y: i16) {
        let sent = self.connection.xtest_fake_input(kind, detail, 0, self.root, x, y, 0);
        sent.unwrap().check().expect("the display takes made-up input");
    }
}
