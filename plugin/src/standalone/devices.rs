//! Lists the system's audio and MIDI devices, under the names by which the framework opens them.

use super::choice::Choice;
use super::choice::fit::{Format, Offer};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{SupportedBufferSize, SupportedStreamConfigRange};

/// ALSA lists its converters and bridges first among its devices, though nothing can be plugged into them.
const NOT_DEVICES: [&str; 9] =
    ["null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix", "oss", "jack"];

#[derive(Default)]
pub struct Devices {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub midi: Vec<String>,
}

fn name(device: &cpal::Device) -> Option<String> {
    Some(device.description().ok()?.name().to_owned())
}

/// The framework opens the first device of a name, so each is listed once.
fn names(devices: impl Iterator<Item = cpal::Device>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let is_real =
        |device: &cpal::Device| !device.id().is_ok_and(|id| NOT_DEVICES.contains(&id.id()));
    devices
        .filter(is_real)
        .filter_map(|device| name(&device))
        .filter(|name| seen.insert(name.clone()))
        .collect()
}

impl Devices {
    pub fn list() -> Self {
        let host = cpal::default_host();
        Self {
            inputs: host.input_devices().map(names).unwrap_or_default(),
            outputs: host.output_devices().map(names).unwrap_or_default(),
            midi: midi_ports(),
        }
    }
}

/// What the devices of `choice` can do now.
pub fn offer(choice: &Choice) -> Offer {
    let host = cpal::default_host();
    let is = |wanted: &Option<String>, device: &cpal::Device| {
        wanted.is_some() && name(device) == *wanted
    };
    let input = host.input_devices().into_iter().flatten().find(|it| is(&choice.input, it));
    let output = host.output_devices().into_iter().flatten().find(|it| is(&choice.output, it));
    let [output, usual_output] = [output, host.default_output_device()]
        .map(|it| formats(it.and_then(|it| it.supported_output_configs().ok())));
    Offer {
        input: formats(input.and_then(|it| it.supported_input_configs().ok())),
        output,
        usual_output,
        has_midi: choice.midi.as_ref().is_some_and(|midi| midi_ports().contains(midi)),
    }
}

fn formats(ranges: Option<impl Iterator<Item = SupportedStreamConfigRange>>) -> Vec<Format> {
    let format = |range: SupportedStreamConfigRange| match *range.buffer_size() {
        SupportedBufferSize::Range { min, max } => {
            let rates = range.min_sample_rate()..=range.max_sample_rate();
            Some(Format { channels: range.channels(), rates, frames: min..=max })
        }
        SupportedBufferSize::Unknown => None,
    };
    ranges.into_iter().flatten().filter_map(format).collect()
}

fn midi_ports() -> Vec<String> {
    let ports = |midi: midir::MidiInput| {
        midi.ports().iter().filter_map(|it| midi.port_name(it).ok()).collect()
    };
    midir::MidiInput::new("Untangle").map(ports).unwrap_or_default()
}
