//! Stands between a host's audio buffers and the framework.
//!
//! A host may turn any bus off, give it null pointers, or leave it out. The framework would read those
//! pointers, or skip the block. So it plays in buffers of our own, which are always whole, and the result
//! is copied to whichever buses the host has. A stem that has nowhere to go joins the main output.

use crate::product::Product;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use untangle_engine::{Engine, Role};

/// The main output and the stems.
pub const OUTPUTS: usize = 1 + Engine::STEMS;

/// The buffers hold at least this many frames, since some hosts exceed the size that they announced.
const LEAST_FRAMES: usize = 8192;

/// The left and the right channel of a bus. Either may be null.
pub type Stereo = [*mut f32; 2];

pub const MISSING: Stereo = [std::ptr::null_mut(); 2];

/// The first two of the `count` channels that a host's array has.
pub unsafe fn stereo(channels: *const *mut f32, count: usize) -> Stereo {
    let channel = |index: usize| match !channels.is_null() && index < count {
        // SAFETY: The module's contract.
        true => unsafe { *channels.add(index) },
        false => std::ptr::null_mut(),
    };
    [0, 1].map(channel)
}

/// A host's buffers for one block.
pub struct Given {
    pub frames: usize,
    pub input: Stereo,
    pub outputs: [Stereo; OUTPUTS],
}

#[derive(Default)]
struct Buffers {
    /// The channels of each bus.
    channels: usize,
    buses: [[Vec<f32>; 2]; OUTPUTS],
}

pub struct Buses {
    /// How many input and output buses the plugin has.
    pub inputs: usize,
    pub outputs: usize,
    /// Only activation and the audio thread take this lock, and the audio thread never waits for it.
    buffers: Mutex<Buffers>,
    is_input_off: AtomicBool,
    is_output_off: [AtomicBool; OUTPUTS],
}

impl Buses {
    pub fn new(product: Product) -> Self {
        let (inputs, outputs) = (
            usize::from(product.role() == Role::Effect),
            if product == Product::Multi { OUTPUTS } else { 1 },
        );
        let (buffers, is_input_off, is_output_off) = Default::default();
        Self { inputs, outputs, buffers, is_input_off, is_output_off }
    }

    /// Not for the audio thread. Makes room for blocks of so many `frames`, in so many `channels`.
    pub fn prepare(&self, channels: usize, frames: usize) {
        let mut buffers = self.buffers.lock();
        buffers.channels = channels;
        buffers.buses[..self.outputs].as_flattened_mut().fill(vec![0.0; frames.max(LEAST_FRAMES)]);
    }

    /// Turns a bus on or off. Returns false if there is no such bus.
    pub fn set_active(&self, is_input: bool, index: usize, is_active: bool) -> bool {
        let buses =
            if is_input { std::slice::from_ref(&self.is_input_off) } else { &self.is_output_off };
        buses.get(index).inspect(|is_off| is_off.store(!is_active, SeqCst)).is_some()
    }

    /// Has `play` process the block in place in the main output's buffers, and fill the stems'. It is told
    /// the channels of each bus. Returns `None`, and leaves silence, if the block is too long.
    pub unsafe fn play<R>(
        &self,
        Given { frames, input, outputs }: Given,
        play: impl FnOnce(&mut [Stereo; OUTPUTS], usize) -> R,
    ) -> Option<R> {
        // SAFETY: Each channel that is not null has `frames` frames. A host may use one buffer for
        // several of them, so only one slice exists at a time.
        let host = |channel: *mut f32| unsafe {
            (!channel.is_null()).then(|| std::slice::from_raw_parts_mut(channel, frames))
        };
        let mut buffers =
            self.buffers.try_lock().filter(|buffers| buffers.buses[0][0].len() >= frames);
        let result = buffers.as_deref_mut().map(|Buffers { channels, buses }| {
            for (side, own) in buses[0][..*channels].iter_mut().enumerate() {
                // A mono input goes to both sides.
                let given = host(input[side]).or_else(|| host(input[1 - side]));
                match given.filter(|_| !self.is_input_off.load(SeqCst)) {
                    Some(given) => own[..frames].copy_from_slice(given),
                    None => own[..frames].fill(0.0),
                }
            }
            play(&mut buses.each_mut().map(|bus| bus.each_mut().map(Vec::as_mut_ptr)), *channels)
        });
        outputs.as_flattened().iter().filter_map(|&it| host(it)).for_each(|it| it.fill(0.0));

        let Buffers { channels, buses: [main, stems @ ..] } = buffers.as_deref_mut()?;
        for (bus, stem) in (1..self.outputs).zip(stems) {
            let is_heard = !self.is_output_off[bus].load(SeqCst)
                && outputs[bus].iter().all(|channel| !channel.is_null());
            for (side, stem) in stem.iter().enumerate() {
                let out = host(outputs[bus][side]).filter(|_| is_heard);
                add(out.unwrap_or(&mut main[side][..frames]), 1.0, stem);
            }
        }
        for (side, main) in
            main[..*channels].iter().enumerate().filter(|_| !self.is_output_off[0].load(SeqCst))
        {
            // A host that has only one channel for it gets the mean of the sides.
            let is_narrower = outputs[0].iter().any(|channel| channel.is_null());
            let share = if is_narrower { 1.0 / *channels as f32 } else { 1.0 };
            if let Some(out) = host(outputs[0][side]).or_else(|| host(outputs[0][1 - side])) {
                add(out, share, main);
            }
        }
        result
    }
}

fn add(out: &mut [f32], gain: f32, samples: &[f32]) {
    out.iter_mut().zip(samples).for_each(|(out, x)| *out += gain * x);
}
