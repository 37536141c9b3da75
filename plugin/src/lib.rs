//! Untangle, Untangle Sampler and Untangle Multi: the glue between hosts and the engine.

mod contain;
mod editor;
mod ffi;
mod geometry;
mod library;
mod midi_out;
mod monitor;
mod notes;
mod params;
mod processor;
mod product;
mod remote_pages;
mod running;
#[cfg(feature = "standalone")]
mod standalone;
// The stored format is tested in every build.
#[cfg(all(test, not(feature = "standalone")))]
#[path = "standalone/choice.rs"]
mod standalone_choice;
mod state;

#[cfg(feature = "standalone")]
pub use standalone::run_standalone;

use editor::{Alarm, Window};
use ffi::Outbox;
use library::Worker;
use nice_plug::prelude::*;
use params::Parameters;
use processor::Processor;
use product::Product;
use rtrb::Consumer;
use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use untangle_engine::{Engine, Event};

/// The audio effect.
pub type Effect = Untangle<false>;

/// The instrument.
pub type Sampler = Untangle<true>;

/// The audio effect, with an output for each voice and one for MIDI.
pub type Multi = Untangle<false, true>;

/// One instance of any of the plugins.
pub struct Untangle<const INSTRUMENT: bool, const MULTI: bool = false> {
    params: Arc<Parameters>,
    processor: Processor,
    outbox: Arc<Outbox>,
    /// The editor, until the code that shows it takes it.
    window: Option<Window>,
    is_window_open: Arc<AtomicBool>,
    /// In VST3: the way to the host, and its automation, controllers and notes.
    vst3: Option<Arc<ffi::Vst3Host>>,
    lanes: Option<Consumer<(usize, Event)>>,
    /// The latency that the host has been told, or asked to restart for.
    told_latency: usize,
}

thread_local! {
    /// An instance on its way to the framework, which can only ask for a default one.
    static HANDED_OVER: Cell<Option<Box<dyn Any>>> = const { Cell::new(None) };
}

impl<const INSTRUMENT: bool, const MULTI: bool> Untangle<INSTRUMENT, MULTI> {
    const PRODUCT: Product = match (INSTRUMENT, MULTI) {
        (true, _) => Product::Sampler,
        (_, true) => Product::Multi,
        _ => Product::Effect,
    };

    fn new() -> Self {
        let (params, outbox) = (Arc::new(Parameters::new(Self::PRODUCT)), Arc::<Outbox>::default());
        let (publisher, watcher) = monitor::connect();
        let is_window_open = Arc::<AtomicBool>::default();
        let alarm = Alarm::new(params.clone(), is_window_open.clone(), &watcher);
        let window = Some(Window::new(Self::NAME, params.clone(), watcher, &alarm));
        let chores = chores(params.clone(), outbox.clone(), alarm);
        Self {
            processor: Processor::new(
                params.clone(),
                publisher,
                Worker::spawn(params.library.clone(), chores),
            ),
            window,
            params,
            outbox,
            is_window_open,
            vst3: None,
            lanes: None,
            told_latency: 0,
        }
    }

    /// Makes this the instance that `wrap` gets when it asks for a default one.
    fn hand_to<T>(self, wrap: impl FnOnce() -> T) -> T {
        HANDED_OVER.set(Some(Box::new(self)));
        wrap()
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> Default for Untangle<INSTRUMENT, MULTI> {
    fn default() -> Self {
        let handed_over = HANDED_OVER.take().and_then(|plugin| plugin.downcast().ok());
        handed_over.map_or_else(Self::new, |plugin| *plugin)
    }
}

/// What the worker does between its jobs, so that neither the audio thread nor the editor must. It gives
/// whether the instance is dormant, with no audio and no window.
fn chores(params: Arc<Parameters>, outbox: Arc<Outbox>, alarm: Alarm) -> impl Fn() -> bool + Send {
    move || {
        params.make_overdue_edits();
        // A bounce may pause for any time between two blocks, and must still repeat exactly.
        if !params.engine.offline.load(SeqCst) {
            params.engine.end_stranded_take(&params);
        }
        if params.library.take_change() {
            outbox.mark_project_changed();
        }
        outbox.announce();
        alarm.check();
        params.edits.is_host_stalled() && !alarm.is_watched()
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> Plugin for Untangle<INSTRUMENT, MULTI> {
    const NAME: &str = Self::PRODUCT.name();
    const VENDOR: &str = "Untangle";
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = Self::PRODUCT.layouts();
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = if MULTI { MidiConfig::MidiCCs } else { MidiConfig::None };
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    // The framework allocates on the audio thread if a block has more notes and controllers.
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = Window;
    type SysExMessage = ();
    // Only ever a call to the UI thread. The framework's worker is shared, and dies with an
    // instance that has a task queued.
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        if let Some(host) = self.vst3.clone() {
            host.connect(move || executor.execute_gui(()));
        }
        self.window.take()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let host = self.vst3.clone();
        Box::new(move |()| host.iter().for_each(|host| host.answer_summons()))
    }

    fn filter_state(state: &mut PluginState) {
        state::complete(state, Self::PRODUCT);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let channels = layout.main_output_channels.map_or(2, |channels| channels.get() as usize);
        let activate = || self.processor.activate(channels, config.sample_rate.into());
        let is_ready = contain::contain(activate).is_some();
        self.told_latency = self.processor.latency();
        match context.plugin_api() {
            PluginApi::Standalone => context.set_latency_samples(self.told_latency as u32),
            _ => self.outbox.set_latency(self.told_latency as u32),
        }
        is_ready
    }

    fn deactivate(&mut self) {
        self.params.edits.host_has_stopped();
    }

    fn reset(&mut self) {
        self.processor.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (api, transport) = (context.plugin_api(), notes::transport(context.transport()));
        let notes = std::iter::from_fn(|| context.next_event())
            .filter_map(|event| Some((event.timing() as usize, notes::translate(event)?)));
        // VST3 has all of its events in the lanes, and the other formats have none there.
        let events = std::iter::from_fn(|| self.lanes.as_mut()?.pop().ok()).chain(notes);
        let events = transport.map(|event| (0, event)).into_iter().chain(events);
        let mut given = aux.outputs.iter_mut().flat_map(|bus| bus.as_slice()).map(|it| &mut **it);
        let mut stems: [_; 2 * Engine::STEMS] =
            std::array::from_fn(|_| given.next().unwrap_or_default());
        let (stems, watched) =
            (if MULTI { &mut stems[..] } else { &mut [] }, self.is_window_open.load(SeqCst));
        self.processor.process(buffer.as_slice(), stems, events, watched);
        if MULTI {
            let is_playing = context.transport().playing;
            let offer = &mut |event| context.try_send_event(event).is_ok();
            self.processor.send_midi(buffer.samples(), is_playing, offer);
        }

        let latency = self.processor.latency();
        if std::mem::replace(&mut self.told_latency, latency) != latency {
            match api {
                PluginApi::Vst3 => self.outbox.set_latency(latency as u32),
                // CLAP lets the latency change only while a plugin is being activated.
                PluginApi::Clap => context.request_restart(),
                PluginApi::Standalone => context.set_latency_samples(latency as u32),
            }
        }
        // A frozen sound goes on without input, and must not be put to sleep.
        ProcessStatus::KeepAlive
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> ClapPlugin for Untangle<INSTRUMENT, MULTI> {
    const CLAP_ID: &str = match Self::PRODUCT {
        Product::Effect => "audio.untangle.effect",
        Product::Sampler => "audio.untangle.sampler",
        Product::Multi => "audio.untangle.multi",
    };
    const CLAP_DESCRIPTION: Option<&str> = Some(match Self::PRODUCT {
        Product::Effect => "Controls the pitch and the timbre of a sound independently",
        Product::Sampler => "Plays one recorded note at any pitch, speed and length",
        Product::Multi => "Tunes and harmonises, with an output for each voice and one for MIDI",
    });
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] = {
        use ClapFeature::{AudioEffect, Instrument, Mono, PitchShifter, Sampler, Stereo};
        match Self::PRODUCT {
            Product::Effect => &[AudioEffect, PitchShifter, Stereo, Mono],
            Product::Sampler => &[Instrument, Sampler, Stereo, Mono],
            Product::Multi => &[AudioEffect, PitchShifter, Stereo],
        }
    };

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section(Self::NAME, |section| {
            let has = |setting| Self::PRODUCT.settings().any(|own| own == setting);
            for (name, settings) in remote_pages::PAGES.into_iter().filter(|page| has(page.1[0])) {
                section.add_page(name, |page| {
                    for &setting in settings {
                        params::with_param!(self.params.get(setting), param => page.add_param(param));
                    }
                });
            }
        });
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> Vst3Plugin for Untangle<INSTRUMENT, MULTI> {
    const VST3_CLASS_ID: [u8; 16] = match Self::PRODUCT {
        Product::Effect => *b"UntangleEffect01",
        Product::Sampler => *b"UntangleSampler1",
        Product::Multi => *b"UntangleMulti001",
    };
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = {
        use Vst3SubCategory::{Fx, Instrument, PitchShift, Sampler};
        if INSTRUMENT { &[Instrument, Sampler] } else { &[Fx, PitchShift] }
    };
}
