//! VST3's side of the buses.

use crate::host::buses::{Buses, Given, INPUTS, MISSING, OUTPUTS, Stereo, stereo};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// Which of Untangle Multi's inputs are mono. The framework cannot have a mono input beside a stereo sidechain, so it is
/// left in stereo, and hosts are answered from here.
#[derive(Default)]
pub struct Arrangement([AtomicBool; INPUTS]);

impl Arrangement {
    /// Takes the nearest to a host's wish, and returns whether that is all that it asked for. A host that gets less reads
    /// the buses back, so a mono track still gets a mono input.
    pub fn set(&self, inputs: &[SpeakerArrangement], outputs: &[SpeakerArrangement]) -> bool {
        for (bus, is_mono) in self.0.iter().enumerate() {
            is_mono.store(inputs.get(bus).is_some_and(|input| input.count_ones() == 1), SeqCst);
        }
        // A host may leave out a stem or the sidechain, or give it no speakers.
        let fit = |buses: &[SpeakerArrangement], most: usize, fewest: u32| {
            let fits = |(bus, it): (usize, &SpeakerArrangement)| {
                (fewest..=2).contains(&it.count_ones()) || bus > 0 && *it == 0
            };
            (1..=most).contains(&buses.len()) && buses.iter().enumerate().all(fits)
        };
        fit(inputs, INPUTS, 1) && fit(outputs, OUTPUTS, 2)
    }

    pub fn is_mono(&self, way: BusDirection, bus: i32) -> bool {
        way == BusDirections_::kInput as BusDirection
            && self.0.get(bus as usize).is_some_and(|it| it.load(SeqCst))
    }
}

/// A host's array of `count` items, which may be null if there are none.
pub unsafe fn array<'a, T>(items: *const T, count: i32) -> &'a [T] {
    match usize::try_from(count).ok().filter(|_| !items.is_null()) {
        // SAFETY: The module's contract.
        Some(count) => unsafe { std::slice::from_raw_parts(items, count) },
        None => &[],
    }
}

/// Has `play` process a copy of `data` in which every bus is whole.
pub unsafe fn play<R>(
    buses: &Buses,
    data: &ProcessData,
    play: impl FnOnce(&mut ProcessData) -> R,
) -> Option<R> {
    let whole = |channels: &mut Stereo, count: usize| AudioBusBuffers {
        numChannels: count as i32,
        silenceFlags: 0,
        __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
    };
    // SAFETY: The module's contract. The plugin takes only 32-bit samples.
    unsafe {
        let given = |all: *mut AudioBusBuffers, count: i32, index: usize| {
            array(all, count).get(index).map_or(MISSING, |bus| {
                stereo(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize)
            })
        };
        let inputs = std::array::from_fn(|index| given(data.inputs, data.numInputs, index));
        let outputs = std::array::from_fn(|index| given(data.outputs, data.numOutputs, index));
        buses.play(Given { frames: data.numSamples as usize, inputs, outputs }, |mut own| {
            let mut inputs = own.inputs.each_mut().map(|bus| whole(bus, own.channels));
            let mut outputs = own.outputs.each_mut().map(|bus| whole(bus, own.channels));
            play(&mut ProcessData {
                inputs: inputs.as_mut_ptr(),
                outputs: outputs.as_mut_ptr(),
                numInputs: buses.inputs as i32,
                numOutputs: buses.outputs as i32,
                ..*data
            })
        })
    }
}
