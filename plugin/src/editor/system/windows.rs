//! The screen and the keyboard on Windows.

#![expect(unsafe_code, reason = "Windows has a C interface")]

use super::Screen;
use super::routing::{Keystroke, Router};
use crate::editor::focus::Claim;
use egui::vec2;
use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ptr::null_mut;
use windows_sys::Win32::Foundation::{LPARAM, LRESULT, POINT, WPARAM};
use windows_sys::Win32::Graphics::Gdi::{
    GetMonitorInfoW, MONITOR_DEFAULTTOPRIMARY, MONITORINFO, MonitorFromPoint,
};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::HiDpi::{GetDpiForMonitor, GetDpiForWindow, MDT_EFFECTIVE_DPI};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;

thread_local! {
    /// The router of each open editor, by its window. One hook serves them all.
    static ROUTERS: RefCell<BTreeMap<usize, Router>> = const { RefCell::new(BTreeMap::new()) };
    static HOOK: Cell<HHOOK> = const { Cell::new(null_mut()) };
}

/// The monitor that the pointer is on. A host that does not scale itself is told of 96 dots per
/// inch, and of a monitor that is smaller to match.
pub fn screen() -> Option<Screen> {
    let (mut pointer, mut dpi) = (POINT::default(), (0, 0));
    let mut info = MONITORINFO { cbSize: size_of::<MONITORINFO>() as u32, ..Default::default() };
    // SAFETY: Each call only fills in what it is given.
    let is_known = unsafe {
        GetCursorPos(&mut pointer);
        let monitor = MonitorFromPoint(pointer, MONITOR_DEFAULTTOPRIMARY);
        GetDpiForMonitor(monitor, MDT_EFFECTIVE_DPI, &mut dpi.0, &mut dpi.1);
        GetMonitorInfoW(monitor, &mut info) != 0
    };
    let area = info.rcMonitor;
    is_known.then(|| Screen {
        size: vec2((area.right - area.left) as f32, (area.bottom - area.top) as f32),
        scale: (dpi.0 > 0).then(|| f64::from(dpi.0) / f64::from(USER_DEFAULT_SCREEN_DPI)),
    })
}

/// How many pixels make a point in an open window.
pub fn scale_of(window: &WindowContext) -> Option<f64> {
    // SAFETY: The window is open.
    let dpi = unsafe { GetDpiForWindow(handle_of(window)? as _) };
    (dpi > 0).then(|| f64::from(dpi) / f64::from(USER_DEFAULT_SCREEN_DPI))
}

fn handle_of(window: &WindowContext) -> Option<usize> {
    match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Win32(handle) => Some(handle.hwnd.get() as usize),
        _ => None,
    }
}

/// Passes the keys that the editor does not claim on to the host.
///
/// The window library has a hook that erases every key message for its window. Ours is installed
/// later, so it runs first, and readdresses the message to the host's window. The host's message
/// loop then treats it as any other key.
pub struct KeyRelay {
    window: usize,
}

impl KeyRelay {
    pub fn start(window: &WindowContext) -> Option<Self> {
        let window = handle_of(window)?;
        if HOOK.get().is_null() {
            // SAFETY: The hook is removed with the last relay, before the library can be unloaded.
            HOOK.set(unsafe {
                SetWindowsHookExW(WH_GETMESSAGE, Some(hook), null_mut(), GetCurrentThreadId())
            });
        }
        ROUTERS.with_borrow_mut(|routers| routers.insert(window, Router::new()));
        Some(Self { window })
    }

    /// Call it after each drawing.
    pub fn follow(&mut self, claim: Claim) {
        with_router(self.window, |router| router.claim = claim);
    }
}

impl Drop for KeyRelay {
    fn drop(&mut self) {
        let was_last = ROUTERS.try_with(|routers| {
            let mut routers = routers.borrow_mut();
            routers.remove(&self.window).is_some() && routers.is_empty()
        });
        if was_last == Ok(true) {
            // SAFETY: It is ours, or null.
            unsafe { UnhookWindowsHookEx(HOOK.replace(null_mut())) };
        }
    }
}

fn with_router<T>(window: usize, work: impl FnOnce(&mut Router) -> T) -> Option<T> {
    ROUTERS.try_with(|routers| routers.try_borrow_mut().ok()?.get_mut(&window).map(work)).ok()?
}

unsafe extern "system" fn hook(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    // SAFETY: For this kind of hook, Windows passes a message that may be changed.
    unsafe {
        if code == HC_ACTION as i32 && removal as u32 & PM_REMOVE != 0 {
            intercept(&mut *(message as *mut MSG));
        }
        CallNextHookEx(null_mut(), code, removal, message)
    }
}

fn intercept(message: &mut MSG) {
    let window = message.hwnd as usize;
    let is_for_host = match message.message {
        WM_KEYDOWN | WM_SYSKEYDOWN | WM_KEYUP | WM_SYSKEYUP => {
            with_router(window, |router| router.is_for_host(keystroke(message)))
        }
        WM_CHAR | WM_SYSCHAR => with_router(window, |router| router.claim != Claim::All),
        // On a click the window library takes the focus, and panics if no window had it before
        // and some earlier call has left an error code behind. It does not if we take it first.
        WM_LBUTTONDOWN | WM_MBUTTONDOWN | WM_RBUTTONDOWN | WM_XBUTTONDOWN => {
            // SAFETY: The window is one of ours.
            with_router(window, |_| ()).map(|()| unsafe { SetFocus(message.hwnd) });
            None
        }
        _ => None,
    };
    if is_for_host == Some(true) {
        // SAFETY: The window is one of ours, and lies in the host's.
        message.hwnd = unsafe { GetParent(message.hwnd) };
    }
}

fn keystroke(message: &MSG) -> Keystroke {
    let needs = match message.wParam as VIRTUAL_KEY {
        VK_TAB => Claim::Tab,
        VK_ESCAPE | VK_RETURN | VK_UP | VK_DOWN | VK_LEFT | VK_RIGHT => Claim::Navigation,
        _ => Claim::All,
    };
    // SAFETY: It only reads the keyboard's state.
    let is_held = |key: VIRTUAL_KEY| unsafe { GetKeyState(key.into()) } < 0;
    Keystroke {
        code: message.wParam as u8,
        needs,
        is_press: matches!(message.message, WM_KEYDOWN | WM_SYSKEYDOWN),
        is_shortcut: is_held(VK_CONTROL) || is_held(VK_MENU),
    }
}
