//! Untangle and Untangle Sampler: the glue between hosts and the engine.

mod contain;
mod editor;
mod ffi;
mod geometry;
mod library;
mod monitor;
mod notes;
mod params;
mod processor;
mod running;
mod state;

use editor::{Alarm, Window};
use ffi::Outbox;
use library::Worker;
use nice_plug::prelude::*;
use params::Parameters;
use processor::Processor;
use rtrb::Consumer;
use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use untangle_engine::{Event, Role, Setting};

/// The audio effect.
pub type Effect = Untangle<false>;

/// The instrument.
pub type Sampler = Untangle<true>;

/// One instance of either plugin.
pub struct Untangle<const INSTRUMENT: bool> {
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

impl<const INSTRUMENT: bool> Untangle<INSTRUMENT> {
    const ROLE: Role = if INSTRUMENT { Role::Instrument } else { Role::Effect };

    fn new() -> Self {
        let (params, outbox) = (Arc::new(Parameters::new(Self::ROLE)), Arc::<Outbox>::default());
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

impl<const INSTRUMENT: bool> Default for Untangle<INSTRUMENT> {
    fn default() -> Self {
        let handed_over = HANDED_OVER.take().and_then(|plugin| plugin.downcast().ok());
        handed_over.map_or_else(Self::new, |plugin| *plugin)
    }
}

/// What the worker does between its jobs, so that neither the audio thread nor the editor must.
fn chores(params: Arc<Parameters>, outbox: Arc<Outbox>, alarm: Alarm) -> impl Fn() + Send {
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
        state::complete(state, Self::ROLE);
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
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (api, transport) = (context.plugin_api(), notes::transport(context.transport()));
        let notes = std::iter::from_fn(|| context.next_event())
            .filter_map(|event| Some((event.timing() as usize, notes::translate(event)?)));
        // VST3 has all of its events in the lanes, and the other formats have none there.
        let events = std::iter::from_fn(|| self.lanes.as_mut()?.pop().ok()).chain(notes);
        let events = transport.map(|event| (0, event)).into_iter().chain(events);
        self.processor.process(buffer.as_slice(), events, self.is_window_open.load(SeqCst));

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
        let pages: [(&str, &[Setting]); 13] = [
            ("Play", &[Pitch, Speed, Position, Freeze, Formant, FormantShift, Mix, Output]),
            ("Keys", &[MidiMode, Root, Gate, Voices, Glide, BendRange, Mpe, Retrigger]),
            (
                "Tone",
                &[Source, Capture, Loop, LoopStart, LoopEnd, Period, ManualFrequency, Quality],
            ),
            ("Voice", &[Attack, Decay, Sustain, Release, FmDepth, FmRatio, Wander, AutoRoot]),
            (
                "Tune",
                &[Key, KeyScale, Correction, CorrectionTime, Reference, Formant, Spread, Humanize],
            ),
            (
                "Harmony",
                &[
                    LeadLevel,
                    Harmony1Level,
                    Harmony2Level,
                    Harmony3Level,
                    Glide,
                    Harmony1Steps,
                    Harmony2Steps,
                    Harmony3Steps,
                ],
            ),
            (
                "Pans and sharps",
                &[
                    Harmony1Pan,
                    Harmony2Pan,
                    Harmony3Pan,
                    NoteCSharp,
                    NoteDSharp,
                    NoteFSharp,
                    NoteGSharp,
                    NoteASharp,
                ],
            ),
            ("Naturals", &[NoteC, NoteD, NoteE, NoteF, NoteG, NoteA, NoteB]),
            ("Input", &[Threshold, LowestNote, HighestNote, Polyphony]),
            (
                "Motion",
                &[LfoTarget, LfoShape, LfoDepth, LfoRate, LfoSync, Restart, FreezeMode, FreezeFade],
            ),
            (
                "Harmony 1",
                &[
                    HarmonyMode,
                    Harmony1Interval,
                    Harmony1Octave,
                    Harmony1Detune,
                    Harmony1Delay,
                    Harmony1Formant,
                    Harmony1Mute,
                    Harmony1Solo,
                ],
            ),
            (
                "Harmony 2",
                &[
                    HarmonyMode,
                    Harmony2Interval,
                    Harmony2Octave,
                    Harmony2Detune,
                    Harmony2Delay,
                    Harmony2Formant,
                    Harmony2Mute,
                    Harmony2Solo,
                ],
            ),
            (
                "Harmony 3",
                &[
                    HarmonyMode,
                    Harmony3Interval,
                    Harmony3Octave,
                    Harmony3Detune,
                    Harmony3Delay,
                    Harmony3Formant,
                    Harmony3Mute,
                    Harmony3Solo,
                ],
            ),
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
