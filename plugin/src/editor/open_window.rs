//! A window while it is open, and how it closes.

use super::Editor;
use super::dimensions::Dimensions;
use super::system::KeyRelay;
use crate::contain::contain;
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview;
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

/// The longest that closing waits for the window's thread.
const LONGEST_CLOSE: Duration = Duration::from_secs(3);

pub struct Contents {
    pub editor: Editor,
    pub host: Option<GuiContext>,
    pub keys: Option<KeyRelay>,
    /// Handed to the window's own thread, and dropped as that ends.
    pub lifeline: Option<Sender<()>>,
}

/// A window that is wholly gone once this has been dropped.
pub struct OpenWindow {
    pub window: Option<baseview::Window>,
    pub thread: Receiver<()>,
    pub contents: Arc<Mutex<Contents>>,
    pub dimensions: Arc<Dimensions>,
    pub is_open: Arc<AtomicBool>,
}

impl Drop for OpenWindow {
    fn drop(&mut self) {
        // On X11 the window has a thread. If that has panicked, the framework passes the panic on
        // here. If not, it often leaves it drawing while the host destroys the parent.
        contain(|| drop(self.window.take()));
        let _ = self.thread.recv_timeout(LONGEST_CLOSE);
        if let Some(mut contents) = self.contents.try_lock_for(LONGEST_CLOSE)
            && let Some(host) = contents.host.take()
        {
            contents.keys = None;
            contents.editor.let_go(&host);
        }
        self.dimensions.close();
        self.is_open.store(false, SeqCst);
    }
}
