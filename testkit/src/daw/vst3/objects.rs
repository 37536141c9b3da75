//! The objects that a VST3 host gives to a plugin.

use crate::daw::Calls;
use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use vst3::Steinberg::{Linux::*, Vst::*, *};
use vst3::{Class, ComPtr, ComRef, ComWrapper};

pub struct Handler(pub Arc<Calls>);

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

impl Handler {
    fn heard(&self) -> tresult {
        self.0.expect_ui_thread();
        kResultOk
    }
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.heard()
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        self.0.edits.fetch_add(1, SeqCst);
        crate::daw::window::redraw_now();
        self.heard()
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.heard()
    }

    unsafe fn restartComponent(&self, flags: i32) -> tresult {
        let result = self.heard();
        self.0.latency.fetch_add(usize::from(flags & RestartFlags_::kLatencyChanged != 0), SeqCst);
        result
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, state: TBool) -> tresult {
        let result = self.heard();
        self.0.dirty.fetch_add(state.into(), SeqCst);
        result
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

/// What a plugin has asked the UI thread to call.
#[derive(Default)]
pub struct Callbacks {
    timers: RefCell<Vec<ComPtr<ITimerHandler>>>,
    sockets: RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Callbacks {
    pub fn run(&self) {
        let (timers, sockets) = (self.timers.borrow().clone(), self.sockets.borrow().clone());
        // SAFETY: Each is registered, and this is the UI thread.
        unsafe {
            timers.iter().for_each(|timer| timer.onTimer());
            sockets.iter().for_each(|(handler, socket)| handler.onFDIsSet(*socket));
        }
    }

    pub fn count(&self) -> usize {
        self.timers.borrow().len() + self.sockets.borrow().len()
    }
}

/// Serves as the host's context and as an editor's frame, with or without a run loop.
pub struct Frame<const RUN_LOOP: bool>(pub Rc<Callbacks>, pub Arc<Calls>);

impl Class for Frame<true> {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl Class for Frame<false> {
    type Interfaces = (IPlugFrame,);
}

impl<const RUN_LOOP: bool> IPlugFrameTrait for Frame<RUN_LOOP> {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        self.1.expect_ui_thread();
        // SAFETY: The plugin passes its own view, and a size.
        unsafe {
            self.1.resize(((*size).right as u32, (*size).bottom as u32));
            ComRef::from_raw(view).map_or(kInvalidArgument, |view| view.onSize(size))
        }
    }
}

impl IRunLoopTrait for Frame<true> {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, fd: i32) -> tresult {
        // SAFETY: The plugin passes an object of its own.
        let handler = unsafe { ComRef::from_raw(handler) };
        self.0.sockets.borrow_mut().extend(handler.map(|handler| (handler.to_com_ptr(), fd)));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.0.sockets.borrow_mut().retain(|socket| socket.0.as_ptr() != handler);
        kResultOk
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: The plugin passes an object of its own.
        let timer = unsafe { ComRef::from_raw(timer) };
        self.0.timers.borrow_mut().extend(timer.map(|timer| timer.to_com_ptr()));
        kResultOk
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.0.timers.borrow_mut().retain(|known| known.as_ptr() != timer);
        kResultOk
    }
}

pub struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

/// Writes to an argument that the caller may leave out.
unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    // SAFETY: The caller has checked that it is null or valid.
    if let Some(place) = unsafe { place.as_mut() } {
        *place = value;
    }
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: i32, done: *mut i32) -> tresult {
        let mut bytes = Vec::new();
        Read::take(&mut *self.0.borrow_mut(), length as u64).read_to_end(&mut bytes).unwrap();
        // SAFETY: The buffer has room for `length` bytes.
        unsafe {
            buffer.copy_from(bytes.as_ptr().cast(), bytes.len());
            answer(done, bytes.len() as i32)
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, length: i32, done: *mut i32) -> tresult {
        // SAFETY: The buffer holds `length` bytes.
        unsafe {
            let bytes = std::slice::from_raw_parts(buffer.cast(), length as usize);
            self.0.borrow_mut().write_all(bytes).unwrap();
            answer(done, length)
        }
    }

    unsafe fn seek(&self, by: i64, mode: i32, place: *mut i64) -> tresult {
        let to = [SeekFrom::Start(by as u64), SeekFrom::Current(by), SeekFrom::End(by)];
        let reached = self.0.borrow_mut().seek(to[mode as usize]).unwrap();
        // SAFETY: It is null or valid.
        unsafe { answer(place, reached as i64) }
    }

    unsafe fn tell(&self, place: *mut i64) -> tresult {
        // SAFETY: It is null or valid.
        unsafe { answer(place, self.0.borrow().position() as i64) }
    }
}

/// One parameter's points in a block.
pub struct Queue(pub ParamID, pub RefCell<Vec<(i32, f64)>>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.1.borrow().len() as i32
    }

    unsafe fn getPoint(&self, index: i32, frame: *mut i32, value: *mut f64) -> tresult {
        // SAFETY: The plugin passes places of its own.
        unsafe { (*frame, *value) = self.1.borrow()[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: i32, _: f64, _: *mut i32) -> tresult {
        kNotImplemented
    }
}

/// All that happens in a block.
#[derive(Default)]
pub struct Happenings {
    pub queues: Vec<ComWrapper<Queue>>,
    pub notes: Vec<Event>,
    /// The events that the plugin has added, or `None` if there is no room for any.
    pub sent: Option<RefCell<Vec<Event>>>,
}

impl Class for Happenings {
    type Interfaces = (IParameterChanges, IEventList);
}

impl IParameterChangesTrait for Happenings {
    unsafe fn getParameterCount(&self) -> i32 {
        self.queues.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.queues[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut i32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }
}

impl IEventListTrait for Happenings {
    unsafe fn getEventCount(&self) -> i32 {
        self.notes.len() as i32
    }

    unsafe fn getEvent(&self, index: i32, event: *mut Event) -> tresult {
        // SAFETY: The plugin passes a place of its own.
        unsafe { event.write(self.notes[index as usize]) };
        kResultOk
    }

    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        let Some(sent) = &self.sent else { return kOutOfMemory };
        // SAFETY: The plugin passes an event of its own.
        sent.borrow_mut().push(unsafe { *event });
        kResultOk
    }
}
