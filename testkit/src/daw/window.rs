//! An X11 window for an editor to open in, and a mouse to use it with.

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT, ConfigureWindowAux, ConnectionExt, CreateWindowAux,
    MOTION_NOTIFY_EVENT, StackMode, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

/// A host's window, at the top left of the screen. Dropping it destroys whatever is inside.
pub struct Window {
    connection: RustConnection,
    root: u32,
    /// The number that X11 knows it by.
    pub id: u32,
}

impl Window {
    /// Opens one on the display that `DISPLAY` names.
    pub fn open() -> Self {
        let (connection, screen) = x11rb::connect(None).expect("there is a display");
        let root = connection.setup().roots[screen].root;
        let id = connection.generate_id().expect("there is an id");
        let (class, unmanaged) =
            (WindowClass::INPUT_OUTPUT, CreateWindowAux::new().override_redirect(1));
        connection.create_window(0, id, root, 0, 0, 1400, 900, 0, class, 0, &unmanaged).unwrap();
        connection.map_window(id).unwrap().check().expect("the window opens");
        Self { connection, root, id }
    }

    /// Raises the window, and turns the mouse wheel over a place in it.
    pub fn scroll(&self, x: i16, y: i16) {
        const WHEEL_UP: u8 = 4;
        let on_top = ConfigureWindowAux::new().stack_mode(StackMode::ABOVE);
        self.connection.configure_window(self.id, &on_top).unwrap();
        for (kind, button) in [
            (MOTION_NOTIFY_EVENT, 0),
            (BUTTON_PRESS_EVENT, WHEEL_UP),
            (BUTTON_RELEASE_EVENT, WHEEL_UP),
        ] {
            let sent = self.connection.xtest_fake_input(kind, button, 0, self.root, x, y, 0);
            sent.unwrap().check().expect("the display takes made-up input");
        }
    }
}
