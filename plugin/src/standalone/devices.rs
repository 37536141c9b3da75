//! Lists the system's audio and MIDI devices, under the names by which the framework opens them.

use cpal::traits::{DeviceTrait, HostTrait};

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
        let ports = |midi: midir::MidiInput| {
            midi.ports().iter().filter_map(|it| midi.port_name(it).ok()).collect()
        };
        Self {
            inputs: host.input_devices().map(names).unwrap_or_default(),
            outputs: host.output_devices().map(names).unwrap_or_default(),
            midi: midir::MidiInput::new("Untangle").map(ports).unwrap_or_default(),
        }
    }
}

/// Whether an input has only one channel. The framework would refuse it for the stereo effect.
pub fn is_mono(input: &str) -> bool {
    let mut inputs = cpal::default_host().input_devices().into_iter().flatten();
    let device = inputs.find(|device| name(device).is_some_and(|name| name == input));
    let formats = device.and_then(|device| device.supported_input_configs().ok());
    formats.is_some_and(|mut formats| formats.all(|format| format.channels() == 1))
}
