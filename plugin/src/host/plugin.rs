//! The three plugins, as the framework sees them.

use super::buses::Buses;
use super::outbox::Outbox;
use super::transport::Conductor;
use super::{events, remote_pages, state};
use crate::audio::{Block, Processor, TimedEvent, monitor};
use crate::contain::contain;
use crate::editor::{Alarm, window::Window};
use crate::params::with_param;
use crate::presets::PresetFolder;
use crate::product::{DEVICE_LAYOUTS, Product};
use crate::session::Session;
use crate::worker::Worker;
use nice_plug::prelude::*;
use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use untangle_engine::Engine;

/// The audio effect.
pub type Effect = Untangle<false>;

/// The instrument.
pub type Sampler = Untangle<true>;

/// The audio effect, with an output for each voice and one for MIDI.
pub type Multi = Untangle<false, true>;

/// The way by which a format's wrapper goes around the framework, where that cannot be trusted.
pub trait Detour: Send {
    /// The next of the block's events, which the framework is then not given.
    fn next_event(&mut self) -> Option<TimedEvent>;

    /// Takes a function that makes the framework run the [`ui_task`](Self::ui_task) on the UI thread.
    fn connect(&self, request_ui_task: Box<dyn Fn() + Send>);

    fn ui_task(&self) -> Box<dyn Fn() + Send>;
}

/// One instance of any of the plugins. `ALONE` says that it runs as an application.
pub struct Untangle<const INSTRUMENT: bool, const MULTI: bool = false, const ALONE: bool = false> {
    pub session: Arc<Session>,
    processor: Processor,
    pub(super) outbox: Arc<Outbox>,
    pub(super) buses: Arc<Buses>,
    pub(super) detour: Option<Box<dyn Detour>>,
    /// The editor, until the code that shows it takes it.
    pub window: Option<Window>,
    pub(super) is_window_open: Arc<AtomicBool>,
    /// The latency that the host has been told, or asked to restart for.
    told_latency: usize,
    pub(super) conductor: Conductor,
    /// Whether the framework leaves the right side of the input silent.
    has_mono_device: bool,
}

thread_local! {
    /// An instance on its way to the framework, which can only ask for a default one.
    static HANDED_OVER: Cell<Option<Box<dyn Any>>> = const { Cell::new(None) };
}

impl<const INSTRUMENT: bool, const MULTI: bool, const ALONE: bool>
    Untangle<INSTRUMENT, MULTI, ALONE>
{
    const PRODUCT: Product = match (INSTRUMENT, MULTI) {
        (true, _) => Product::Sampler,
        (_, true) => Product::Multi,
        _ => Product::Effect,
    };

    pub fn new() -> Self {
        let session = Arc::new(Session::new(Self::PRODUCT, PresetFolder::of_user()));
        let (outbox, is_window_open): (Arc<Outbox>, Arc<AtomicBool>) = Default::default();
        let (publisher, watcher) = monitor::connect();
        let alarm = Alarm::new(session.clone(), is_window_open.clone(), &watcher);
        let window = Some(Window::new(Self::NAME, session.clone(), watcher, &alarm));
        let worker = Worker::spawn(session.clone(), chores(session.clone(), outbox.clone(), alarm));
        Self {
            processor: Processor::new(session.clone(), publisher, worker),
            session,
            outbox,
            buses: Arc::new(Buses::new(Self::PRODUCT)),
            detour: None,
            window,
            is_window_open,
            told_latency: 0,
            conductor: Conductor::default(),
            has_mono_device: false,
        }
    }

    /// Makes this the instance that `wrap` gets when it asks for a default one.
    pub fn hand_to<T>(self, wrap: impl FnOnce() -> T) -> T {
        HANDED_OVER.set(Some(Box::new(self)));
        wrap()
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool, const ALONE: bool> Default
    for Untangle<INSTRUMENT, MULTI, ALONE>
{
    fn default() -> Self {
        let handed_over = HANDED_OVER.take().and_then(|plugin| plugin.downcast().ok());
        handed_over.map_or_else(Self::new, |plugin| *plugin)
    }
}

/// What the worker does for the host and the editor in each round. It returns whether the editor is open.
fn chores(session: Arc<Session>, outbox: Arc<Outbox>, alarm: Alarm) -> impl Fn() -> bool + Send {
    move || {
        if session.take_change() {
            outbox.mark_project_changed();
        }
        outbox.announce();
        alarm.check();
        alarm.is_watched()
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool, const ALONE: bool> Plugin
    for Untangle<INSTRUMENT, MULTI, ALONE>
{
    const NAME: &str = Self::PRODUCT.name();
    const VENDOR: &str = "Untangle";
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] =
        if ALONE { &DEVICE_LAYOUTS } else { Self::PRODUCT.layouts() };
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
        self.session.clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        if let Some(detour) = &self.detour {
            detour.connect(Box::new(move || executor.execute_gui(())));
        }
        self.window.take()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let task = self.detour.as_ref().map(|detour| detour.ui_task());
        Box::new(move |()| task.iter().for_each(|task| task()))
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
        self.has_mono_device = ALONE && layout.main_input_channels.is_some_and(|it| it.get() == 1);
        self.buses.prepare(channels, config.max_buffer_size as usize);
        let activate = || self.processor.activate(channels, config.sample_rate.into());
        let is_ready = contain(activate).is_some();
        self.told_latency = self.processor.latency();
        match context.plugin_api() {
            PluginApi::Standalone => context.set_latency_samples(self.told_latency as u32),
            _ => self.outbox.set_latency(self.told_latency as u32),
        }
        is_ready
    }

    fn deactivate(&mut self) {
        self.session.params.edits.host_has_stopped();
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
        let api = context.plugin_api();
        let transport =
            self.conductor.follow(context.transport(), ALONE || self.buses.begins_block());
        // An application has no song, only a clock that never stops.
        let transport = if ALONE { transport.at(None) } else { transport };
        if let ([left, right], true) = (buffer.as_slice(), self.has_mono_device) {
            right.copy_from_slice(left);
        }
        let next_event = || match &mut self.detour {
            Some(detour) => detour.next_event(),
            None => std::iter::from_fn(|| context.next_event()).find_map(events::translate),
        };
        let stems = aux.outputs.iter_mut().flat_map(|bus| bus.as_slice()).map(|it| &mut **it);
        let mut given = buffer.as_slice().iter_mut().map(|it| &mut **it).chain(stems);
        let mut channels = [(); 2 * (1 + Engine::STEMS)].map(|()| given.next().unwrap_or_default());
        let count = channels.iter().take_while(|channel| !channel.is_empty()).count();
        let sidechain = aux.inputs.first().and_then(|bus| bus.as_slice_immutable().first_chunk());
        self.processor.process(Block {
            channels: &mut channels[..count],
            sidechain: sidechain.map(|sides| sides.each_ref().map(|side| &**side)),
            events: std::iter::from_fn(next_event),
            transport: Some(transport),
            is_watched: self.is_window_open.load(SeqCst),
        });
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
                        with_param!(self.session.params.get(setting), param => page.add_param(param));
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
