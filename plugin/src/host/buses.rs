//! Stands between a host's audio buffers and the framework.
//!
//! A host may turn any bus off, give it null pointers, or leave it out. The framework would read those
//! pointers, or skip the block. So it plays in buffers of our own, which are always whole, and the result
//! is copied to whichever buses the host has. A stem that has nowhere to go joins the main output.

use crate::product::Product;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use untangle_engine::Engine;

/// The main input and the sidechain.
pub const INPUTS: usize = 2;

/// The main output and the stems.
pub const OUTPUTS: usize = 1 + Engine::STEMS;

/// The buffers hold at least this many frames, since some hosts exceed the size that they announced.
/// The framework must be told as many, or it would allocate for the sidechain.
pub const LEAST_FRAMES: usize = 8192;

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
    pub inputs: [Stereo; INPUTS],
    pub outputs: [Stereo; OUTPUTS],
}

/// Our own buffers for one block. The main input is the main output.
pub struct Whole {
    /// The channels of each bus.
    pub channels: usize,
    pub inputs: [Stereo; INPUTS],
    pub outputs: [Stereo; OUTPUTS],
}

#[derive(Default)]
struct Buffers {
    /// The channels of each bus.
    channels: usize,
    buses: [[Vec<f32>; 2]; OUTPUTS],
    sidechain: [Vec<f32>; 2],
}

pub struct Buses {
    /// How many input and output buses the plugin has.
    pub inputs: usize,
    pub outputs: usize,
    /// Only activation and the audio thread take this lock, and the audio thread never waits for it.
    buffers: Mutex<Buffers>,
    is_input_off: [AtomicBool; INPUTS],
    is_output_off: [AtomicBool; OUTPUTS],
    /// Whether nothing of the host's block has been played yet.
    is_untouched: AtomicBool,
}

impl Buses {
    pub fn new(product: Product) -> Self {
        let (inputs, outputs) = match product {
            Product::Effect => (1, 1),
            Product::Sampler => (0, 1),
            Product::Multi => (INPUTS, OUTPUTS),
        };
        let (buffers, is_input_off, is_output_off, is_untouched) = Default::default();
        Self { inputs, outputs, buffers, is_input_off, is_output_off, is_untouched }
    }

    /// Not for the audio thread. Makes room for blocks of so many `frames`, in so many `channels`.
    pub fn prepare(&self, channels: usize, frames: usize) {
        let mut buffers = self.buffers.lock();
        buffers.channels = channels;
        let silence = vec![0.0; frames.max(LEAST_FRAMES)];
        buffers.buses[..self.outputs].as_flattened_mut().fill(silence.clone());
        if self.inputs == INPUTS {
            buffers.sidechain.fill(silence);
        }
    }

    /// Turns a bus on or off. Returns false if there is no such bus.
    pub fn set_active(&self, is_input: bool, index: usize, is_active: bool) -> bool {
        let buses = if is_input {
            &self.is_input_off[..self.inputs]
        } else {
            &self.is_output_off[..self.outputs]
        };
        buses.get(index).inspect(|is_off| is_off.store(!is_active, SeqCst)).is_some()
    }

    /// Turns the sidechain and all the stems on or off, and the main buses on.
    pub fn set_all_active(&self, is_active: bool) {
        for buses in [&self.is_input_off[..], &self.is_output_off] {
            buses
                .iter()
                .enumerate()
                .for_each(|(bus, is_off)| is_off.store(bus > 0 && !is_active, SeqCst));
        }
    }

    /// Call it once for each piece into which the framework splits a block. Returns whether that is the first.
    pub fn begins_block(&self) -> bool {
        self.is_untouched.swap(false, SeqCst)
    }

    /// Has `play` process the block in place in the main output's buffers, and fill the stems'.
    /// Returns `None`, and leaves silence, if the block is too long.
    pub unsafe fn play<R>(
        &self,
        Given { frames, inputs, outputs }: Given,
        play: impl FnOnce(Whole) -> R,
    ) -> Option<R> {
        // SAFETY: Each channel that is not null has `frames` frames. A host may use one buffer for
        // several of them, so only one slice exists at a time.
        let host = |channel: *mut f32| unsafe {
            (!channel.is_null()).then(|| std::slice::from_raw_parts_mut(channel, frames))
        };
        self.is_untouched.store(true, SeqCst);
        let mut buffers =
            self.buffers.try_lock().filter(|buffers| buffers.buses[0][0].len() >= frames);
        let result = buffers.as_deref_mut().map(|Buffers { channels, buses, sidechain }| {
            for (bus, own) in
                [&mut buses[0], sidechain].into_iter().enumerate().take(self.inputs.max(1))
            {
                // A bus that is off may have stale pointers.
                let input = if self.is_input_off[bus].load(SeqCst) { MISSING } else { inputs[bus] };
                for (side, own) in own[..*channels].iter_mut().enumerate() {
                    // A mono input goes to both sides.
                    match host(input[side]).or_else(|| host(input[1 - side])) {
                        Some(given) => own[..frames].copy_from_slice(given),
                        None => own[..frames].fill(0.0),
                    }
                }
            }
            let pointers = |bus: &mut [Vec<f32>; 2]| bus.each_mut().map(Vec::as_mut_ptr);
            let outputs = buses.each_mut().map(pointers);
            play(Whole { channels: *channels, inputs: [outputs[0], pointers(sidechain)], outputs })
        });
        outputs.as_flattened().iter().filter_map(|&it| host(it)).for_each(|it| it.fill(0.0));

        let Buffers { channels, buses: [main, stems @ ..], .. } = buffers.as_deref_mut()?;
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
