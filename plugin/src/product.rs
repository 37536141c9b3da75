//! The three plugins in the bundle, and what sets each apart.

use nice_plug::prelude::{AudioIOLayout, NonZeroU32, PortNames};
use untangle_engine::{Engine, Group, Role, Setting};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Product {
    Effect,
    Sampler,
    /// The effect, with an output for each voice and one for MIDI, and with a sidechain.
    Multi,
}

const STEREO: NonZeroU32 = NonZeroU32::new(2).unwrap();

const STEM_NAMES: [&str; Engine::STEMS] = ["Lead", "Harmony 1", "Harmony 2", "Harmony 3"];

impl Product {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Effect => "Untangle",
            Self::Sampler => "Untangle Sampler",
            Self::Multi => "Untangle Multi",
        }
    }

    pub const fn role(self) -> Role {
        match self {
            Self::Effect | Self::Multi => Role::Effect,
            Self::Sampler => Role::Instrument,
        }
    }

    /// The settings that are its parameters, in the order that hosts see.
    pub fn settings(self) -> impl Iterator<Item = Setting> {
        let has = move |it: &Setting| self == Self::Multi || it.spec().group != Group::Routing;
        Setting::ALL.iter().copied().filter(has)
    }

    /// Its sets of buses, the usual one first. Only Multi has a sidechain, because with one some hosts refuse
    /// mono tracks or crash on them.
    pub const fn layouts(self) -> &'static [AudioIOLayout] {
        match self {
            Self::Effect => const { &[layout(2, 2), layout(1, 1)] },
            Self::Sampler => const { &[layout(0, 2), layout(0, 1)] },
            Self::Multi => const { &[with_stems(2, "Stereo"), with_stems(1, "Mono to stereo")] },
        }
    }
}

/// The most inputs that the standalone's device may have. The first two are heard.
pub const MOST_DEVICE_INPUTS: usize = 64;

/// The standalone's layouts: the effect's own two, and then stereo from each number of inputs, from 1. The framework
/// opens a device only with a layout that has just as many.
pub const DEVICE_LAYOUTS: [AudioIOLayout; 2 + MOST_DEVICE_INPUTS] = {
    let (mut layouts, mut inputs) = ([layout(2, 2); _], 1);
    layouts[1] = layout(1, 1);
    while inputs <= MOST_DEVICE_INPUTS {
        layouts[1 + inputs] = layout(inputs as u32, 2);
        inputs += 1;
    }
    layouts
};

const fn layout(inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        ..AudioIOLayout::const_default()
    }
}

const fn with_stems(inputs: u32, name: &'static str) -> AudioIOLayout {
    let names = PortNames {
        layout: Some(name),
        aux_inputs: &["Sidechain"],
        aux_outputs: &STEM_NAMES,
        ..PortNames::const_default()
    };
    AudioIOLayout {
        aux_input_ports: &[STEREO],
        aux_output_ports: &[STEREO; Engine::STEMS],
        names,
        ..layout(inputs, 2)
    }
}
