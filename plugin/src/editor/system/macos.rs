//! The screen on macOS, and a display link for the versions that have none.
//!
//! The window library paces its drawing with `-[NSView displayLinkWithTarget:selector:]`, which
//! came with macOS 14. Calling it on an earlier system takes the host down. There, the library's
//! view is given a method of that name, which answers with a timer.

#![expect(unsafe_code, reason = "the Objective-C runtime")]

use super::Screen;
use crate::editor::focus::Claim;
use egui::vec2;
use nice_plug_egui::baseview::WindowContext;
use objc2::rc::Retained;
use objc2::runtime::{AnyClass, AnyObject, Bool, Imp, NSObject, Sel};
use objc2::{
    AnyThread, ClassType, DefinedClass, Encode, MainThreadMarker, define_class, ffi, msg_send, sel,
};
use objc2_app_kit::{NSScreen, NSView};
use objc2_foundation::{NSDate, NSRunLoop, NSString, NSTimer};
use std::cell::Cell;
use std::ffi::CString;
use std::mem::transmute;
use std::sync::OnceLock;

/// The time between two ticks of the timer, in seconds: that of an ordinary screen.
const REFRESH_SECONDS: f64 = 1.0 / 60.0;

/// The screen of the window that has the keyboard.
pub fn screen() -> Option<Screen> {
    let size = NSScreen::mainScreen(MainThreadMarker::new()?)?.frame().size;
    Some(Screen { size: vec2(size.width as f32, size.height as f32), scale: Some(1.0) })
}

/// There is none, since the window library passes unclaimed keys on by itself here.
pub enum KeyRelay {}

impl KeyRelay {
    pub fn start(_: &WindowContext) -> Option<Self> {
        None
    }

    pub fn follow(&mut self, _: Claim) {}
}

define_class!(
    /// The three methods of `CADisplayLink` that the window library calls.
    // SAFETY: `NSObject` asks nothing of a subclass, and this one does not implement `Drop`.
    #[unsafe(super(NSObject))]
    #[ivars = Retained<NSTimer>]
    struct TimerLink;

    impl TimerLink {
        #[unsafe(method(addToRunLoop:forMode:))]
        fn add_to_run_loop(&self, run_loop: &NSRunLoop, mode: &NSString) {
            // SAFETY: The window library passes the main thread's loop, on that thread.
            unsafe { run_loop.addTimer_forMode(self.ivars(), mode) };
        }

        #[unsafe(method(setPaused:))]
        fn set_paused(&self, is_paused: bool) {
            let next = if is_paused { NSDate::distantFuture() } else { NSDate::date() };
            self.ivars().setFireDate(&next);
        }

        #[unsafe(method(invalidate))]
        fn invalidate(&self) {
            self.ivars().invalidate();
        }
    }
);

type MakeLink = extern "C-unwind" fn(&AnyObject, Sel, &AnyObject, Sel) -> *mut TimerLink;
type Resolve = extern "C-unwind" fn(&AnyClass, Sel, Sel) -> Bool;

extern "C-unwind" fn make_link(
    _: &AnyObject,
    _: Sel,
    target: &AnyObject,
    action: Sel,
) -> *mut TimerLink {
    // SAFETY: The action takes one object, the sender, and does not use it.
    let link: Retained<TimerLink> = unsafe {
        let timer = NSTimer::timerWithTimeInterval_target_selector_userInfo_repeats(
            REFRESH_SECONDS,
            target,
            action,
            None,
            true,
        );
        msg_send![super(TimerLink::alloc().set_ivars(timer)), init]
    };
    Retained::autorelease_return(link)
}

thread_local! {
    static IS_OPENING: Cell<bool> = const { Cell::new(false) };
}

/// What `NSView` did about a missing method before `resolve` took its place.
static EARLIER_RESOLVE: OnceLock<Option<Resolve>> = OnceLock::new();

/// The runtime calls this when a view lacks a method. The window library makes a new class for each
/// view, so only that view gains the method, and the host's own views stay as they are.
extern "C-unwind" fn resolve(class: &AnyClass, own: Sel, missing: Sel) -> Bool {
    if IS_OPENING.get() && missing == sel!(displayLinkWithTarget:selector:) {
        // SAFETY: The types are those of `make_link`.
        return unsafe {
            let method = transmute::<MakeLink, Imp>(make_link);
            ffi::class_addMethod(
                std::ptr::from_ref(class).cast_mut(),
                missing,
                method,
                c"@@:@:".as_ptr(),
            )
        };
    }
    EARLIER_RESOLVE
        .get()
        .copied()
        .flatten()
        .map_or(Bool::NO, |earlier| earlier(class, own, missing))
}

/// While this exists, a view that is made on this thread can be asked for a display link.
pub struct DisplayLinkSupply;

pub fn supply_display_link() -> DisplayLinkSupply {
    let class = NSView::class();
    if !class.responds_to(sel!(displayLinkWithTarget:selector:)) {
        EARLIER_RESOLVE.get_or_init(|| {
            let name = sel!(resolveInstanceMethod:);
            let earlier = class.class_method(name).map(|method| method.implementation());
            let types = CString::new(format!("{}@::", Bool::ENCODING)).unwrap_or_default();
            // SAFETY: Both functions have the types of that method, and this library is never unloaded.
            unsafe {
                let metaclass = std::ptr::from_ref(class.metaclass()).cast_mut();
                ffi::class_replaceMethod(
                    metaclass,
                    name,
                    transmute::<Resolve, Imp>(resolve),
                    types.as_ptr(),
                );
                earlier.map(|earlier| transmute::<Imp, Resolve>(earlier))
            }
        });
        IS_OPENING.set(true);
    }
    DisplayLinkSupply
}

impl Drop for DisplayLinkSupply {
    fn drop(&mut self) {
        IS_OPENING.set(false);
    }
}
