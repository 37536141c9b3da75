//! Puts Untangle and each of its peers behind one interface, as a live stereo effect with its own
//! default settings, so that all can be timed alike.

use std::ffi::c_void;
use std::sync::Arc;
use untangle_engine::{Engine, Event, Role, Setting, Tone};

/// The host buffer size that is simulated, in frames.
pub const BLOCK_FRAMES: usize = 64;

/// One block of audio, both planar and interleaved, so that no shifter's time includes converting
/// it.
#[derive(Clone, Copy)]
pub struct Block {
    pub planar: [[f32; BLOCK_FRAMES]; 2],
    pub interleaved: [f32; 2 * BLOCK_FRAMES],
}

pub trait Shifter {
    fn process(&mut self, block: &mut Block);

    /// The latency that the shifter reports, in frames.
    fn latency(&self) -> usize;
}

pub struct Untangle(Engine);

impl Untangle {
    pub fn new(
        role: Role,
        rate: f64,
        settings: &[(Setting, f32)],
        events: &[Event],
        tone: Option<Arc<Tone>>,
    ) -> Self {
        let (mut engine, _link) = Engine::new(role, 2, rate);
        tone.into_iter().for_each(|tone| engine.play(tone));
        settings.iter().for_each(|&(setting, plain)| engine.send(Event::Set(setting, plain)));
        events.iter().for_each(|&event| engine.send(event));
        Self(engine)
    }
}

impl Shifter for Untangle {
    fn process(&mut self, block: &mut Block) {
        let [left, right] = &mut block.planar;
        self.0.process(&mut [left, right], 0..BLOCK_FRAMES);
    }

    fn latency(&self) -> usize {
        self.0.latency()
    }
}

pub struct Signalsmith(signalsmith_stretch::Stretch);

impl Signalsmith {
    pub fn new(rate: f64, semitones: f64) -> Self {
        let mut stretch = signalsmith_stretch::Stretch::preset_default(2, rate as u32);
        stretch.set_transpose_factor_semitones(semitones as f32, None);
        Self(stretch)
    }
}

impl Shifter for Signalsmith {
    fn process(&mut self, block: &mut Block) {
        self.0.process(&block.interleaved[..], block.planar.as_flattened_mut());
    }

    fn latency(&self) -> usize {
        self.0.input_latency() + self.0.output_latency()
    }
}

unsafe extern "C" {
    fn soundtouch_new(rate: u32, channels: u32, semitones: f64) -> *mut c_void;
    fn soundtouch_process(shifter: *mut c_void, interleaved: *mut f32, frames: u32);
    fn soundtouch_latency(shifter: *mut c_void) -> i32;
    fn soundtouch_delete(shifter: *mut c_void);

    fn rubberband_new(rate: u32, channels: u32, options: i32, time: f64, pitch: f64)
    -> *mut c_void;
    fn rubberband_process(state: *mut c_void, input: *const *mut f32, frames: u32, is_last: i32);
    fn rubberband_available(state: *mut c_void) -> i32;
    fn rubberband_retrieve(state: *mut c_void, output: *const *mut f32, frames: u32) -> u32;
    fn rubberband_get_start_delay(state: *mut c_void) -> u32;
    fn rubberband_delete(state: *mut c_void);
}

pub struct SoundTouch(*mut c_void);

impl SoundTouch {
    pub fn new(rate: f64, semitones: f64) -> Self {
        // SAFETY: It takes only numbers.
        Self(unsafe { soundtouch_new(rate as u32, 2, semitones) })
    }
}

impl Shifter for SoundTouch {
    fn process(&mut self, block: &mut Block) {
        // SAFETY: The object lives until `drop`, and the buffer has `BLOCK_FRAMES` stereo frames.
        unsafe { soundtouch_process(self.0, block.interleaved.as_mut_ptr(), BLOCK_FRAMES as u32) }
    }

    fn latency(&self) -> usize {
        // SAFETY: The object is alive until `drop`.
        unsafe { soundtouch_latency(self.0) as usize }
    }
}

impl Drop for SoundTouch {
    fn drop(&mut self) {
        // SAFETY: It came from `soundtouch_new`, and is deleted once.
        unsafe { soundtouch_delete(self.0) }
    }
}

pub struct RubberBand(*mut c_void);

impl RubberBand {
    /// Starts Rubber Band in real-time mode, with the R3 engine if `finer` is set and R2 if not.
    pub fn new(rate: f64, semitones: f64, finer: bool) -> Self {
        let options = 1 | if finer { 0x2000_0000 } else { 0 };
        // SAFETY: It takes only numbers.
        Self(unsafe { rubberband_new(rate as u32, 2, options, 1.0, (semitones / 12.0).exp2()) })
    }
}

impl Shifter for RubberBand {
    fn process(&mut self, block: &mut Block) {
        let channels = block.planar.each_mut().map(|channel| channel.as_mut_ptr());
        // SAFETY: The state is alive until `drop`, and each channel has `BLOCK_FRAMES` frames.
        unsafe {
            rubberband_process(self.0, channels.as_ptr(), BLOCK_FRAMES as u32, 0);
            rubberband_retrieve(
                self.0,
                channels.as_ptr(),
                rubberband_available(self.0).clamp(0, BLOCK_FRAMES as i32) as u32,
            );
        }
    }

    fn latency(&self) -> usize {
        // SAFETY: The state is alive until `drop`.
        unsafe { rubberband_get_start_delay(self.0) as usize }
    }
}

impl Drop for RubberBand {
    fn drop(&mut self) {
        // SAFETY: It came from `rubberband_new`, and is deleted once.
        unsafe { rubberband_delete(self.0) }
    }
}
