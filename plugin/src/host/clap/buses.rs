//! CLAP's side of the buses.

use crate::host::buses::{Buses, Given, MISSING, Stereo, stereo};
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::process::clap_process;

/// Has `play` process a copy of `block` in which every port is whole.
pub unsafe fn play<R>(
    buses: &Buses,
    block: &clap_process,
    play: impl FnOnce(&clap_process) -> R,
) -> Option<R> {
    let whole = |channels: &mut Stereo, count: usize| clap_audio_buffer {
        data32: channels.as_mut_ptr(),
        data64: std::ptr::null_mut(),
        channel_count: count as u32,
        latency: 0,
        constant_mask: 0,
    };
    // SAFETY: The module's contract.
    unsafe {
        let given = |all: *const clap_audio_buffer, count: u32, index: usize| {
            let port = (!all.is_null() && index < count as usize).then(|| &*all.add(index));
            port.map_or(MISSING, |port| stereo(port.data32, port.channel_count as usize))
        };
        let inputs =
            std::array::from_fn(|index| given(block.audio_inputs, block.audio_inputs_count, index));
        let outputs = std::array::from_fn(|index| {
            given(block.audio_outputs, block.audio_outputs_count, index)
        });
        buses.play(Given { frames: block.frames_count as usize, inputs, outputs }, |mut own| {
            let inputs = own.inputs.each_mut().map(|bus| whole(bus, own.channels));
            let mut outputs = own.outputs.each_mut().map(|bus| whole(bus, own.channels));
            play(&clap_process {
                audio_inputs: inputs.as_ptr(),
                audio_outputs: outputs.as_mut_ptr(),
                audio_inputs_count: buses.inputs as u32,
                audio_outputs_count: buses.outputs as u32,
                ..*block
            })
        })
    }
}
