//! Embeds the editor in a VST3 host's window, by implementing `IPlugView`. All of this runs on the
//! host's UI thread.

#![expect(clippy::undocumented_unsafe_blocks, reason = "the module's contract")]

use super::host::{EditorTask, RunLoopLink, Vst3Host};
use crate::editor::window::Window;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    Editor, EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle,
    SpawnedEditor,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};
use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ffi::{CStr, c_void};
use std::num::NonZeroIsize;
use std::ptr::NonNull;
use std::rc::{Rc, Weak};
use std::sync::Arc;

type Open = SpawnedEditor<<Window as Editor>::Handle>;

pub struct View {
    window: Arc<Window>,
    host: Arc<Vst3Host>,
    state: Rc<ViewState>,
    run_loop: Cell<Option<RunLoopLink>>,
}

/// The state that callbacks share. They clone what they use rather than keep it borrowed, because
/// the host may call back into the view.
#[derive(Default)]
struct ViewState {
    /// The pointer by which the host knows the view that owns this state.
    view: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    open: RefCell<Option<Rc<Open>>>,
}

impl ViewState {
    fn open(&self) -> Option<Rc<Open>> {
        self.open.borrow().clone()
    }
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl View {
    pub fn create(window: Arc<Window>, host: Arc<Vst3Host>) -> Option<ComPtr<IPlugView>> {
        let (state, run_loop) = Default::default();
        let view = ComWrapper::new(Self { window, host, state, run_loop });
        view.to_com_ptr().inspect(|pointer| view.state.view.set(pointer.as_ptr()))
    }

    fn join_run_loop(&self) {
        let run_loop = self.state.frame.borrow().as_ref().and_then(|frame| frame.cast());
        self.run_loop.set(run_loop.and_then(|it| RunLoopLink::start(&self.host, it)));
    }

    fn spawn(&self, parent: ParentWindowHandle) -> Result<Open, Box<dyn Error>> {
        let callbacks = Box::new(Resizer(Rc::downgrade(&self.state)));
        let methods =
            HostMethods { callbacks, main_thread_caller: Box::new(Caller(self.host.clone())) };
        let context = GuiContext::new(self.host.clone());
        let open = self.window.spawn(Some(parent), false, None, context, Some(methods))?;
        open.handle.show(&open.window)?;
        Ok(open)
    }

    /// Closes the editor, and delivers its last edits while the host is still listening. Returns
    /// whether it was open.
    fn close(&self) -> bool {
        let was_open = self.state.open.take().is_some();
        self.host.editor_task.lock().take_if(|_| was_open);
        self.host.deliver();
        self.run_loop.set(None);
        was_open
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.close();
    }
}

fn answer(success: bool) -> tresult {
    if success { kResultOk } else { kResultFalse }
}

fn size_of(rect: &ViewRect) -> Option<NativeSize<u32>> {
    let side = |from: i32, to: i32| u32::try_from(to.checked_sub(from)?).ok().filter(|&n| n > 0);
    Some(NativeSize::new(side(rect.left, rect.right)?, side(rect.top, rect.bottom)?))
}

fn rect_of(NativeSize { width, height }: NativeSize<u32>) -> ViewRect {
    ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 }
}

/// Returns this platform's VST3 window type, and `handle` as a parent window of that type.
fn native(handle: NonNull<c_void>) -> (FIDString, ParentWindowHandle) {
    let number = handle.addr();
    if cfg!(windows) {
        (kPlatformTypeHWND, ParentWindowHandle::Win32Hwnd(NonZeroIsize::from(number.cast_signed())))
    } else if cfg!(target_os = "macos") {
        (kPlatformTypeNSView, ParentWindowHandle::AppKitNsView(handle))
    } else {
        (kPlatformTypeX11EmbedWindowID, ParentWindowHandle::XlibWindow(number.get() as _))
    }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        let ours = native(NonNull::dangling()).0;
        answer(!kind.is_null() && unsafe { CStr::from_ptr(kind) == CStr::from_ptr(ours) })
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        let is_ours = unsafe { self.isPlatformTypeSupported(kind) } == kResultOk;
        let parent = NonNull::new(parent).filter(|_| is_ours && self.state.open().is_none());
        let Some(parent) = parent else { return kResultFalse };
        self.join_run_loop();
        match self.spawn(native(parent).1) {
            Ok(open) => {
                let open = Rc::new(open);
                let weak = Rc::downgrade(&open);
                let task = move || {
                    weak.upgrade().inspect(|it| it.handle.host_main_thread_callback(&it.window));
                };
                *self.state.open.borrow_mut() = Some(open);
                *self.host.editor_task.lock() = Some(EditorTask(Rc::new(task)));
            }
            Err(error) => {
                nice_plug::nice_error!("The editor could not open: {error}");
                self.close();
            }
        }
        // The editor may have requested a size before `editor_task` was set, so run it now.
        self.host.call_back_editor();
        answer(self.state.open().is_some())
    }

    unsafe fn removed(&self) -> tresult {
        answer(self.close())
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        self.state.frame.replace(unsafe { ComRef::from_raw(frame) }.map(|it| it.to_com_ptr()));
        if self.state.open().is_some() {
            self.join_run_loop();
        }
        kResultOk
    }

    unsafe fn getSize(&self, rect: *mut ViewRect) -> tresult {
        answer(unsafe { rect.as_mut() }.map(|rect| *rect = rect_of(self.window.size())).is_some())
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        let Some(size) = unsafe { rect.as_ref() }.and_then(size_of) else { return kResultFalse };
        // Hosts also call this before `attached`, and during it.
        let Some(open) = self.state.open() else {
            self.window.dimensions.plan_size(size);
            return kResultOk;
        };
        answer(open.handle.set_size(size, &open.window).is_ok())
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        let adjust = |rect: &mut ViewRect| {
            let size = rect_of(self.window.dimensions.constrain(size_of(rect)?));
            (rect.right, rect.bottom) = (rect.left + size.right, rect.top + size.bottom);
            Some(())
        };
        answer(unsafe { rect.as_mut() }.and_then(adjust).is_some())
    }

    unsafe fn canResize(&self) -> tresult {
        kResultOk
    }

    // The window gets wheel, key and focus events directly from the operating system.
    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultFalse
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    /// On macOS this is refused, because sizes are in points and the system does the scaling.
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        if cfg!(target_os = "macos") || !scale.is_finite() || scale <= 0.0 {
            return kResultFalse;
        }
        self.window.dimensions.suggest_scale(scale.into());
        answer(self.state.open().is_none_or(|open| {
            open.handle.set_fallback_scale_factor(scale.into(), &open.window).is_ok()
        }))
    }
}

struct Resizer(Weak<ViewState>);

impl HostCallbacks for Resizer {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        let state = self.0.upgrade().ok_or("the editor has closed")?;
        let frame = state.frame.borrow().clone().ok_or("the host has given no frame")?;
        // Some hosts resize and yet report a failure. The editor fits itself to what it gets.
        unsafe {
            frame.resizeView(state.view.get(), &mut rect_of(NativeSize::from_size(size, scale)))
        };
        Ok(())
    }

    fn destroyed(&mut self) {}
}

struct Caller(Arc<Vst3Host>);

impl HostMainThreadCaller for Caller {
    fn call_main_thread(&mut self) {
        self.0.call_back_editor();
    }
}
