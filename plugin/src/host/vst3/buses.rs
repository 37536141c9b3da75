//! VST3's side of the buses.

use crate::host::buses::{Buses, Given, MISSING, OUTPUTS, Stereo, stereo};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;

/// The buses that Untangle Multi has, and whether they are all that a host asked for.
pub struct Arrangement {
    pub input: SpeakerArrangement,
    pub outputs: [SpeakerArrangement; OUTPUTS],
    pub is_as_asked: bool,
}

impl Arrangement {
    /// The nearest to a host's wish. A host that gets less than it asked for reads the buses back, so a
    /// mono track still gets a mono input.
    pub fn nearest(inputs: &[SpeakerArrangement], outputs: &[SpeakerArrangement]) -> Self {
        let is_mono = inputs.first().is_some_and(|input| input.count_ones() == 1);
        // A host may leave out a stem that it does not use, or give it no speakers.
        let fits = |(bus, speakers): (usize, &SpeakerArrangement)| {
            bus < OUTPUTS && (speakers.count_ones() == 2 || bus > 0 && *speakers == 0)
        };
        Self {
            input: if is_mono { SpeakerArr::kMono } else { SpeakerArr::kStereo },
            outputs: [SpeakerArr::kStereo; OUTPUTS],
            is_as_asked: matches!(inputs, [input] if matches!(input.count_ones(), 1 | 2))
                && !outputs.is_empty()
                && outputs.iter().enumerate().all(fits),
        }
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
        let input = given(data.inputs, data.numInputs, 0);
        let outputs = std::array::from_fn(|index| given(data.outputs, data.numOutputs, index));
        buses.play(Given { frames: data.numSamples as usize, input, outputs }, |own, channels| {
            let mut own = own.each_mut().map(|bus| whole(bus, channels));
            let (inputs, outputs) = (own.as_mut_ptr(), own.as_mut_ptr());
            play(&mut ProcessData {
                inputs,
                outputs,
                numInputs: buses.inputs as i32,
                numOutputs: buses.outputs as i32,
                ..*data
            })
        })
    }
}
