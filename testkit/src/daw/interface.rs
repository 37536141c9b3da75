//! What a test can do to a plugin in either format, and what the plugin tells its host.

use super::routing::{Block, Midi, Routing};
use super::window;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

/// The plugin format, and for VST3 how a plugin can reach the UI thread on Linux.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// CLAP, whose hosts always offer their UI thread.
    Clap,
    /// VST3 with a run loop at all times.
    Vst3,
    /// VST3 with a run loop in the editor's frame only, as in older hosts.
    Vst3FrameLoop,
    /// VST3 with no run loop.
    Vst3NoLoop,
}

impl Format {
    /// Every kind of host.
    pub const ALL: [Self; 4] = [Self::Clap, Self::Vst3, Self::Vst3FrameLoop, Self::Vst3NoLoop];
}

/// The plugins, in the order of their factory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plugin {
    /// Untangle.
    Effect,
    /// Untangle Sampler.
    Sampler,
    /// Untangle Multi.
    Multi,
}

/// A point of automation, or a MIDI controller.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// At a frame, moves the parameter of an index to a share of its range.
    Lane(usize, usize, f64),
    /// At a frame, gives a controller of the first channel a value.
    Controller(usize, u8, u8),
    /// At a frame, presses a key on the first channel.
    Key(usize, u8),
    /// Presses a key as `Key` does, with an id for the note and its detuning in cents. Only VST3 has the detuning.
    Note(usize, u8, i32, f32),
    /// At a frame, bends the note of an id by some semitones.
    Bend(usize, i32, f64),
}

/// The UI thread's side of a plugin. Dropping it removes the plugin.
pub trait Instance {
    /// Activates it, and gives the audio thread's side.
    fn activate(&mut self, rate: f64, offline: bool) -> Box<dyn Player>;
    /// Deactivates it.
    fn deactivate(&mut self, player: Box<dyn Player>);
    /// Asks for a mono input, while it is not active. Returns the channels that the input then has.
    fn ask_for_mono_input(&mut self) -> usize;
    /// The name and the number of channels of each audio output.
    fn outputs(&mut self) -> Vec<(String, usize)>;
    /// Turns an audio output on or off, while it is not active.
    fn switch_output(&mut self, bus: usize, is_on: bool);
    /// Turns the sidechain on or off, while it is not active.
    fn switch_sidechain(&mut self, is_on: bool);
    /// Whether it has a MIDI output.
    fn sends_midi(&mut self) -> bool;
    /// How many parameters of its own it has.
    fn parameters(&self) -> usize;
    /// One turn of the UI thread's loop.
    fn idle(&mut self);
    /// The latency that it reports.
    fn latency(&mut self) -> usize;
    /// The parameter of an index, as a share of its range.
    fn value(&mut self, index: usize) -> f64;
    /// Moves a parameter as the host's own control does, while no block is played.
    fn set(&mut self, index: usize, share: f64);
    /// Its state.
    fn save(&mut self) -> Vec<u8>;
    /// Returns whether it took the state.
    fn load(&mut self, state: &[u8]) -> bool;
    /// Whether it asks for the parameter of an index to be shown as a list of names.
    fn is_list(&mut self, index: usize) -> bool;
    /// In VST3: the defaults of the bend wheel, of CC 7 and of a note's volume expression.
    fn midi_defaults(&mut self) -> Option<[f64; 3]> {
        None
    }
    /// Opens the editor in a window, after suggesting any scale. Returns the size that it asked for.
    fn open(&mut self, parent: usize, scale: Option<f64>) -> (u32, u32);
    /// The size that the open editor reports.
    fn size(&mut self) -> (u32, u32);
    /// Resizes the open editor.
    fn resize(&mut self, width: u32, height: u32);
    /// Closes the editor.
    fn close(&mut self);
    /// What it has told the host.
    fn calls(&self) -> Arc<Calls>;

    /// Runs the UI thread's loop until `done`, for at most a minute. Returns whether it is.
    fn idle_until(&mut self, done: &mut dyn FnMut() -> bool) -> bool {
        let began = Instant::now();
        while !done() && began.elapsed() < Duration::from_secs(60) {
            self.idle();
            thread::sleep(Duration::from_millis(1));
        }
        done()
    }
}

/// The audio thread's side of a plugin.
pub trait Player: Send {
    /// Replaces a block with the output. `changes` are in order of time.
    fn process(&mut self, block: &mut Block, changes: &[Change]);
    /// Plays a block on any buses. Returns the MIDI that it sent, with each message's frame.
    fn route(&mut self, routing: &mut Routing, changes: &[Change]) -> Vec<(usize, Midi)>;
    /// What a host does when its transport jumps.
    fn reset(&mut self);
    /// The tail that it reports, or `None` for an endless one.
    fn tail(&mut self) -> Option<u32>;
    /// Whether the last block's output is still marked as silent, as it was when it was handed over.
    fn is_marked_silent(&self) -> bool;
}

/// Counts of a plugin's calls to its host.
#[derive(Debug)]
pub struct Calls {
    ui_thread: ThreadId,
    /// Requests to be restarted for a new latency.
    pub latency: AtomicUsize,
    /// News of a latency, in CLAP.
    pub latency_changes: AtomicUsize,
    /// News that the project has changed.
    pub dirty: AtomicUsize,
    /// Edits of a parameter, in VST3.
    pub edits: AtomicUsize,
    /// Calls that belong on the UI thread and came on another.
    pub strays: AtomicUsize,
    /// Each size that the editor has asked its host for.
    pub resizes: Mutex<Vec<(u32, u32)>>,
}

impl Calls {
    pub(super) fn new() -> Arc<Self> {
        let [latency, latency_changes, dirty, edits, strays] = Default::default();
        let (ui_thread, resizes) = (thread::current().id(), Mutex::default());
        Arc::new(Self { ui_thread, latency, latency_changes, dirty, edits, strays, resizes })
    }

    pub(super) fn resize(&self, size: (u32, u32)) {
        self.resizes.lock().unwrap().push(size);
        window::redraw_now();
    }

    pub(super) fn expect_ui_thread(&self) {
        self.strays.fetch_add(usize::from(thread::current().id() != self.ui_thread), SeqCst);
    }
}
