//! The host's window on Windows. Each call passes a live window of this thread, or places to fill in.

#![expect(unsafe_code, clippy::undocumented_unsafe_blocks, reason = "the line above holds for all")]

use super::Key;
use std::cell::Cell;
use std::ptr::{null, null_mut};
use windows_sys::Win32::Foundation::{HWND, RECT, SetLastError};
use windows_sys::Win32::Graphics::Gdi::{
    RDW_ALLCHILDREN, RDW_INVALIDATE, RDW_UPDATENOW, RedrawWindow,
};
use windows_sys::Win32::UI::HiDpi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

thread_local! {
    /// The open window, and the key messages that the loop has seen for it.
    static OPEN: Cell<HWND> = const { Cell::new(null_mut()) };
    static KEYS: Cell<usize> = const { Cell::new(0) };
}

/// A host's window, at the top left of the screen. Dropping it destroys whatever is inside.
pub struct Window(HWND);

impl Window {
    /// Opens one, in a process that scales itself as a recent DAW does.
    pub fn open() -> Self {
        unsafe {
            SetProcessDpiAwarenessContext(DPI_AWARENESS_CONTEXT_SYSTEM_AWARE);
            let (class, style) = (w!("STATIC"), WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN);
            let window = CreateWindowExW(
                0,
                class,
                null(),
                style,
                0,
                0,
                1400,
                900,
                null_mut(),
                null_mut(),
                null_mut(),
                null(),
            );
            assert!(!window.is_null(), "the window opens");
            SetForegroundWindow(window);
            OPEN.set(window);
            Self(window)
        }
    }

    /// The number that the system knows it by.
    pub fn id(&self) -> usize {
        self.0 as usize
    }

    /// Returns whether `scale` is the system's scale, which a program cannot change here.
    pub fn use_scale(&self, scale: Option<f64>) -> bool {
        scale == Some(f64::from(unsafe { GetDpiForWindow(self.0) }) / 96.0)
    }

    /// The screen's size in pixels.
    pub fn screen_size(&self) -> (u32, u32) {
        unsafe { (GetSystemMetrics(SM_CXSCREEN) as u32, GetSystemMetrics(SM_CYSCREEN) as u32) }
    }

    /// The size in pixels of the editor inside it.
    pub fn editor_size(&self) -> (u32, u32) {
        let mut area = RECT::default();
        unsafe { GetClientRect(GetWindow(self.0, GW_CHILD), &mut area) };
        (area.right as u32, area.bottom as u32)
    }

    /// Turns the mouse wheel over a place in it.
    pub fn scroll(&self, x: i16, y: i16) {
        self.use_mouse(x, y, &[(WM_MOUSEWHEEL, (WHEEL_DELTA as usize) << 16)]);
    }

    /// Clicks a place in it, at a moment when no window has the keyboard.
    pub fn click(&self, x: i16, y: i16) {
        unsafe { SetFocus(null_mut()) };
        self.use_mouse(x, y, &[(WM_LBUTTONDOWN, 0), (WM_LBUTTONUP, 0)]);
    }

    /// Presses a key and lets it go, in whichever window has the keyboard.
    pub fn press(&self, key: Key) {
        let code = match key {
            Key::Space => VK_SPACE,
            Key::S => VK_S,
            Key::Tab => VK_TAB,
            Key::Escape => VK_ESCAPE,
            Key::Down => VK_DOWN,
        };
        for way in [0, KEYEVENTF_KEYUP] {
            unsafe {
                keybd_event(code as u8, MapVirtualKeyW(code.into(), MAPVK_VK_TO_VSC) as u8, way, 0)
            };
        }
    }

    /// How many presses and releases of keys the host has been sent since the last call.
    pub fn take_keys(&self) -> usize {
        KEYS.take()
    }

    fn use_mouse(&self, x: i16, y: i16, messages: &[(u32, usize)]) {
        let place = (y as isize) << 16 | x as isize;
        unsafe {
            SetCursorPos(x.into(), y.into());
            for &(message, detail) in [(WM_MOUSEMOVE, 0)].iter().chain(messages) {
                PostMessageW(GetWindow(self.0, GW_CHILD), message, detail, place);
            }
        }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        OPEN.set(null_mut());
        unsafe { DestroyWindow(self.0) };
    }
}

pub fn pump_messages() {
    /// An editor that draws slowly always has another message waiting.
    const MOST_MESSAGES: usize = 20;
    let mut message = MSG::default();
    for _ in 0..MOST_MESSAGES {
        if unsafe { PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) } == 0 {
            return;
        }
        let is_key = matches!(message.message, WM_KEYDOWN | WM_KEYUP);
        KEYS.set(KEYS.get() + usize::from(is_key && message.hwnd == OPEN.get()));
        unsafe {
            TranslateMessage(&message);
            // A real host leaves the error codes of its own calls behind.
            SetLastError(1);
            DispatchMessageW(&message);
        }
    }
}

pub fn redraw_now() {
    if !OPEN.get().is_null() {
        let at_once = RDW_INVALIDATE | RDW_UPDATENOW | RDW_ALLCHILDREN;
        unsafe { RedrawWindow(OPEN.get(), null(), null_mut(), at_once) };
    }
}
