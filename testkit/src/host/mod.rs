//! A small CLAP host, on clack. It panics on any failure, as a test should.

mod action;

pub use action::{Action, Expression, set};

use crate::RATE;
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::latency::{HostLatency, HostLatencyImpl, PluginLatency};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use std::cell::Cell;
use std::ffi::CString;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

/// The largest block that is ever played.
pub const LARGEST_BLOCK: usize = 4096;

/// How a plugin is run.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    /// The plugin's place in the bundle.
    pub index: u32,
    /// 1 or 2.
    pub channels: usize,
    /// Frames a second.
    pub rate: f64,
    /// Whether it is told that this is a bounce.
    pub offline: bool,
}

impl Setup {
    /// The effect, in mono.
    pub const EFFECT: Self = Self { index: 0, channels: 1, rate: RATE, offline: false };
    /// The instrument, in mono.
    pub const SAMPLER: Self = Self { index: 1, ..Self::EFFECT };
}

/// A parameter as the plugin declares it.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// The number that projects store.
    pub id: u32,
    /// The name that users see.
    pub name: String,
    /// Its group.
    pub module: String,
    /// Its highest value; the lowest is 0.
    pub top: f64,
    /// Its default.
    pub default: f64,
    /// What it can do.
    pub flags: ParamInfoFlags,
}

#[derive(Default)]
struct Requests {
    restart: AtomicBool,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restart.store(true, SeqCst);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {}
}

/// Whether the plugin has said that its latency is new.
#[derive(Default)]
struct LatencyNews(Cell<bool>);

impl MainThreadHandler<'_> for LatencyNews {}

impl HostLatencyImpl for LatencyNews {
    fn changed(&self) {
        self.0.set(true);
    }
}

struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = LatencyNews;
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Requests) {
        extensions.register::<HostLatency>();
    }
}

/// What it takes to start the plugin at `index` of a bundle.
pub(crate) fn find(bundle: &Path, index: u32) -> (PluginEntry, CString, HostInfo) {
    #[expect(unsafe_code)]
    // SAFETY: Loading runs the library's own code, and the library is the one that we built.
    let entry = unsafe { PluginEntry::load(bundle) }.expect("the bundle loads");
    let plugin = entry.get_plugin_factory().expect("it has plugins").plugin_descriptor(index);
    let id = plugin.and_then(|plugin| plugin.id()).expect("it has this one").to_owned();
    let info = HostInfo::new("Untangle test host", "Untangle", "", "1");
    (entry, id, info.expect("the names are plain"))
}

/// One running plugin.
pub struct Host {
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    instance: PluginInstance<Handlers>,
    setup: Setup,
    /// The plugin's id.
    pub id: String,
    /// Its parameters, in order.
    pub parameters: Vec<Parameter>,
    /// How often it has asked to be restarted, and has been.
    pub restarts: usize,
    /// How often it has told of a new latency while it was being activated.
    pub latency_changes: usize,
    /// How long the plugin took over each block that was last played, for benchmarks.
    pub block_times: Vec<Duration>,
}

impl Host {
    /// Loads a bundle, and starts one of its plugins.
    pub fn load(bundle: &Path, setup: Setup) -> Self {
        let (entry, id, info) = find(bundle, setup.index);
        let instance = PluginInstance::new(
            |()| Requests::default(),
            |_| LatencyNews::default(),
            &entry,
            &id,
            &info,
        )
        .expect("it starts");
        let id = id.to_string_lossy().into_owned();
        let mut host = Self {
            processor: None,
            instance,
            setup,
            id,
            parameters: Vec::new(),
            restarts: 0,
            latency_changes: 0,
            block_times: Vec::new(),
        };

        let (params, mut buffer) = (host.extension::<PluginParams>(), ParamInfoBuffer::new());
        for index in 0..params.count(&host.instance.plugin_handle()) {
            let info = params
                .get_info(&host.instance.plugin_handle(), index, &mut buffer)
                .expect("it is described");
            let [name, module] =
                [info.name, info.module].map(|text| String::from_utf8_lossy(text).into_owned());
            host.parameters.push(Parameter {
                id: info.id.get(),
                name,
                module,
                top: info.max_value,
                default: info.default_value,
                flags: info.flags,
            });
        }
        host.restart(setup);
        host
    }

    /// Deactivates the plugin, and activates it as `setup` says.
    pub fn restart(&mut self, setup: Setup) {
        self.stop();
        self.setup = setup;
        let ports = self.extension::<PluginAudioPortsConfig>();
        let render = self.extension::<PluginRender>();
        let handle = self.instance.plugin_handle();
        ports.select(&handle, ClapId::new(2 - setup.channels as u32)).expect("it takes the layout");
        render
            .set(&handle, if setup.offline { RenderMode::Offline } else { RenderMode::Realtime })
            .expect("it takes the mode");
        let audio = PluginAudioConfiguration {
            sample_rate: setup.rate,
            min_frames_count: 1,
            max_frames_count: LARGEST_BLOCK as u32,
        };
        let stopped = self.instance.activate(|_, _| (), audio).expect("it activates");
        self.latency_changes += usize::from(self.instance.access_handler(|news| news.0.take()));
        self.processor = Some(stopped.start_processing().expect("it starts processing"));
    }

    /// What a host does at each start of its transport.
    pub fn reset(&mut self) {
        self.processor.as_mut().expect("it is active").reset();
    }

    /// The latency that it reports, in frames.
    pub fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.instance.plugin_handle()) as usize
    }

    /// Its state.
    pub fn save(&mut self) -> Vec<u8> {
        let mut state = Vec::new();
        self.extension::<PluginState>()
            .save(&self.instance.plugin_handle(), &mut state)
            .expect("it saves");
        state
    }

    /// Returns whether it took the state.
    pub fn restore(&mut self, mut state: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut state).is_ok()
    }

    /// The index of the parameter of a name.
    pub fn index(&self, name: &str) -> usize {
        self.parameters
            .iter()
            .position(|parameter| parameter.name == name)
            .unwrap_or_else(|| panic!("no parameter is called {name}"))
    }

    /// The value that it reads from typed text.
    pub fn read(&mut self, index: usize, text: &str) -> Option<f64> {
        let (id, text) = (ClapId::new(self.parameters[index].id), CString::new(text).ok()?);
        self.extension::<PluginParams>().text_to_value(&self.instance.plugin_handle(), id, &text)
    }

    /// The text that it shows for a value, or for the present one.
    pub fn show(&mut self, index: usize, value: Option<f64>) -> String {
        let id = ClapId::new(self.parameters[index].id);
        let params = self.extension::<PluginParams>();
        let mut buffer = [0; 256];
        let handle = self.instance.plugin_handle();
        let value = value.or_else(|| params.get_value(&handle, id)).expect("it has a value");
        String::from_utf8_lossy(
            params.value_to_text(&handle, id, value, &mut buffer).expect("it has a text"),
        )
        .into_owned()
    }

    /// Plays `input` in blocks whose sizes `block` gives, with actions at frames in order.
    /// The output is as the plugin gives it, latency included.
    pub fn play(
        &mut self,
        input: &[Vec<f32>],
        script: &[(usize, Action)],
        mut block: impl FnMut() -> usize,
    ) -> Vec<Vec<f32>> {
        let (frames, mut input) = (input[0].len(), input.to_vec());
        // A plugin must not count on a cleared buffer.
        let mut output = vec![vec![9.0; frames]; self.setup.channels];
        let mut ports = [(); 2].map(|()| AudioPorts::with_capacity(2, 1));
        let (mut script, mut events, mut done) = (script.iter().peekable(), EventBuffer::new(), 0);
        self.block_times.clear();
        while done < frames {
            let end = frames.min(done + block().min(LARGEST_BLOCK));
            events.clear();
            while let Some((frame, action)) = script.next_if(|(frame, _)| *frame < end) {
                self.encode((frame - done) as u32, action, &mut events);
            }
            let [in_ports, out_ports] = &mut ports;
            let channels =
                input.iter_mut().map(|channel| InputChannel::variable(&mut channel[done..end]));
            let port = AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_input_only(channels),
            };
            let inputs = in_ports.with_input_buffers((self.setup.index == 0).then_some(port));
            let channels = AudioPortBufferType::f32_output_only(
                output.iter_mut().map(|channel| &mut channel[done..end]),
            );
            let mut outputs =
                out_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
            let processor = self.processor.as_mut().expect("it is active");
            let began = Instant::now();
            let status = processor.process(
                &inputs,
                &mut outputs,
                &events.as_input(),
                &mut OutputEvents::void(),
                None,
                None,
            );
            self.block_times.push(began.elapsed());
            assert!(
                status.expect("it processes") == ProcessStatus::Continue || end == done,
                "it must not be put to sleep"
            );
            done = end;

            self.instance.call_on_main_thread_callback();
            if self.instance.access_shared_handler(|requests| requests.restart.swap(false, SeqCst))
            {
                self.restarts += 1;
                self.restart(self.setup);
            }
        }
        output
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.instance.plugin_shared_handle().get_extension().expect("it has the extension")
    }

    fn stop(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.stop();
    }
}
