//! Runs code on a Linux VST3 host's UI thread, by writing to a pipe that its run loop watches.
//!
//! A timer would not do: some hosts, such as DawDreamer, accept one and never run it.

use nice_plug::wrapper::vst3::vst3::Steinberg::{Linux::*, kResultOk};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};
use parking_lot::Mutex;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::rc::Rc;
use std::sync::Arc;

/// Wakes the UI thread. Any thread except the audio thread may use it.
pub struct Waker {
    reader: PipeReader,
    writer: PipeWriter,
    /// Whether the pipe holds a byte. It never holds more than one and is read only when it has
    /// one, so neither end ever blocks.
    is_pending: Mutex<bool>,
}

impl Waker {
    pub fn wake(&self) {
        let mut is_pending = self.is_pending.lock();
        *is_pending = *is_pending || (&self.writer).write_all(&[0]).is_ok();
    }

    fn clear(&self) {
        let mut is_pending = self.is_pending.lock();
        *is_pending = *is_pending && (&self.reader).read_exact(&mut [0]).is_err();
    }

    fn descriptor(&self) -> Option<FileDescriptor> {
        #[cfg(unix)]
        return Some(std::os::fd::AsRawFd::as_raw_fd(&self.reader));
        #[cfg(not(unix))]
        None
    }
}

/// Runs a task on the UI thread after each wake, until it is dropped.
pub struct Listener {
    pub waker: Arc<Waker>,
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<IEventHandler>,
}

impl Listener {
    pub fn start(run_loop: ComPtr<IRunLoop>, task: impl Fn() + 'static) -> Option<Self> {
        let (reader, writer) = io::pipe().ok()?;
        let waker = Arc::new(Waker { reader, writer, is_pending: false.into() });
        let descriptor = waker.descriptor()?;
        let handler = ComWrapper::new(Handler(waker.clone(), Rc::new(task)));
        let handler = handler.to_com_ptr::<IEventHandler>()?;
        // SAFETY: We keep the handler and the pipe until they are unregistered.
        let answer = unsafe { run_loop.registerEventHandler(handler.as_ptr(), descriptor) };
        (answer == kResultOk).then(|| Self { waker, run_loop, handler })
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        // SAFETY: It was registered there.
        unsafe { self.run_loop.unregisterEventHandler(self.handler.as_ptr()) };
    }
}

struct Handler(Arc<Waker>, Rc<dyn Fn()>);

impl Class for Handler {
    type Interfaces = (IEventHandler,);
}

impl IEventHandlerTrait for Handler {
    unsafe fn onFDIsSet(&self, _: FileDescriptor) {
        self.0.clear();
        // Clone the task, because the host may drop the listener during a call that the task makes.
        self.1.clone()();
    }
}
