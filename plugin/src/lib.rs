//! Untangle and Untangle Sampler: the glue between hosts and the engine.

mod editor;
mod library;
mod monitor;
mod notes;
mod params;
mod processor;
mod state;

use editor::Window;
use library::Worker;
use monitor::Watcher;
use nice_plug::prelude::*;
use nice_plug_egui::EguiEditorState;
use params::Parameters;
use processor::Processor;
use std::sync::Arc;
use untangle_engine::{Role, Setting};

/// The audio effect.
pub type Effect = Untangle<false>;

/// The instrument.
pub type Sampler = Untangle<true>;

/// One instance of either plugin.
pub struct Untangle<const INSTRUMENT: bool> {
    params: Arc<Parameters>,
    processor: Processor,
    /// The editor's end of the monitor, until the host asks for the editor.
    watcher: Option<Watcher>,
    window: Arc<EguiEditorState>,
    /// The latency that the host has been told, or asked to restart for.
    told_latency: usize,
}

impl<const INSTRUMENT: bool> Untangle<INSTRUMENT> {
    const ROLE: Role = if INSTRUMENT { Role::Instrument } else { Role::Effect };
}

impl<const INSTRUMENT: bool> Default for Untangle<INSTRUMENT> {
    fn default() -> Self {
        let params = Arc::new(Parameters::new(Self::ROLE));
        let (publisher, watcher) = monitor::connect();
        let processor =
            Processor::new(params.clone(), publisher, Worker::spawn(params.library.clone()));
        Self { params, processor, watcher: Some(watcher), window: Window::state(), told_latency: 0 }
    }
}

const fn layout(channels: u32, has_input: bool) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(if has_input { channels } else { 0 }),
        main_output_channels: NonZeroU32::new(channels),
        ..AudioIOLayout::const_default()
    }
}

impl<const INSTRUMENT: bool> Plugin for Untangle<INSTRUMENT> {
    const NAME: &str = if INSTRUMENT { "Untangle Sampler" } else { "Untangle" };
    const VENDOR: &str = "Untangle";
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    // No sidechain: with one, hosts refuse mono tracks or crash on them.
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = &[layout(2, !INSTRUMENT), layout(1, !INSTRUMENT)];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    // VST3 sends MIDI controllers as 2,080 parameters, and Ardour sets them all in one block.
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = Window;
    type SysExMessage = ();
    // The framework's worker is shared, and dies with an instance that has a task queued.
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Window::new(Self::NAME, self.window.clone(), self.params.clone(), self.watcher.take()?)
    }

    fn filter_state(state: &mut PluginState) {
        state::complete(state, Self::ROLE);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let channels = layout.main_output_channels.map_or(2, |channels| channels.get() as usize);
        self.processor.activate(
            channels,
            config.sample_rate.into(),
            config.process_mode == ProcessMode::Offline,
        );
        self.told_latency = self.processor.latency();
        context.set_latency_samples(self.told_latency as u32);
        true
    }

    fn reset(&mut self) {
        self.processor.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let api = context.plugin_api();
        let events = std::iter::from_fn(|| context.next_event());
        let events = events
            .filter_map(|event| Some((event.timing() as usize, notes::translate(event, api)?)));
        self.processor.process(buffer.as_slice(), events, self.window.is_open());

        let latency = self.processor.latency();
        if std::mem::replace(&mut self.told_latency, latency) != latency {
            // CLAP lets the latency change only while a plugin is being activated.
            match api {
                PluginApi::Clap => context.request_restart(),
                _ => context.set_latency_samples(latency as u32),
            }
        }
        // A frozen sound goes on without input, and must not be put to sleep.
        ProcessStatus::KeepAlive
    }
}

impl<const INSTRUMENT: bool> ClapPlugin for Untangle<INSTRUMENT> {
    const CLAP_ID: &str =
        if INSTRUMENT { "audio.untangle.sampler" } else { "audio.untangle.effect" };
    const CLAP_DESCRIPTION: Option<&str> = Some(if INSTRUMENT {
        "Plays one recorded note at any pitch, speed and length"
    } else {
        "Controls the pitch and the timbre of a single-line sound independently"
    });
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] = {
        use ClapFeature::{AudioEffect, Instrument, Mono, PitchShifter, Sampler, Stereo};
        if INSTRUMENT {
            &[Instrument, Sampler, Stereo, Mono]
        } else {
            &[AudioEffect, PitchShifter, Stereo, Mono]
        }
    };

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        use Setting::*;
        let pages: [(&str, &[Setting]); 4] = [
            ("Play", &[Pitch, Speed, Position, Freeze, Formant, FormantShift, Mix, Output]),
            ("Keys", &[MidiMode, Root, Gate, Voices, Glide, BendRange, Mpe, Retrigger]),
            (
                "Tone",
                &[Source, Capture, Loop, LoopStart, LoopEnd, Period, ManualFrequency, Quality],
            ),
            ("Voice", &[Attack, Decay, Sustain, Release, FmDepth, FmRatio]),
        ];
        context.add_section(Self::NAME, |section| {
            for (name, settings) in pages {
                section.add_page(name, |page| {
                    for &setting in settings {
                        params::with_param!(self.params.get(setting), param => page.add_param(param));
                    }
                });
            }
        });
    }
}

impl<const INSTRUMENT: bool> Vst3Plugin for Untangle<INSTRUMENT> {
    const VST3_CLASS_ID: [u8; 16] =
        if INSTRUMENT { *b"UntangleSampler1" } else { *b"UntangleEffect01" };
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = {
        use Vst3SubCategory::{Fx, Instrument, PitchShift, Sampler};
        if INSTRUMENT { &[Instrument, Sampler] } else { &[Fx, PitchShift] }
    };
}

nice_export_clap!(Effect, Sampler);
nice_export_vst3!(Effect, Sampler);
