//! The CLAP host, on clack.

mod handlers;
mod parameter;
mod player;

pub use parameter::Parameter;
pub use player::ClapPlayer;

use super::{BLOCK, Calls, Instance, Player, Plugin};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_activation::{PluginAudioPortsActivation, SampleSize};
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{self, GuiApiType, GuiConfiguration, GuiSize, PluginGui};
use clack_extensions::latency::PluginLatency;
use clack_extensions::note_ports::PluginNotePorts;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use handlers::{Handlers, MainThread, Shared};
use std::ffi::CString;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

pub struct Clap {
    instance: PluginInstance<Handlers>,
    pub id: String,
    pub parameters: Vec<Parameter>,
    has_input: bool,
}

impl Clap {
    pub fn new(library: &Path, plugin: Plugin) -> Self {
        // SAFETY: Loading runs the library's own code, and the library is the one that we built.
        let entry = unsafe { PluginEntry::load(library) }.expect("the bundle loads");
        let found =
            entry.get_plugin_factory().expect("it has plugins").plugin_descriptor(plugin as u32);
        let id = found.and_then(|plugin| plugin.id()).expect("it has this one");
        let info =
            HostInfo::new("Untangle test host", "Untangle", "", "1").expect("the names are plain");
        let shared = Shared { calls: Calls::new(), wants_callback: AtomicBool::new(false) };
        let main = MainThread(shared.calls.clone());
        let instance =
            PluginInstance::new(|()| shared, |_| main, &entry, id, &info).expect("it starts");
        let (id, has_input) = (id.to_string_lossy().into_owned(), plugin != Plugin::Sampler);
        let mut clap = Self { instance, id, parameters: Vec::new(), has_input };
        let (params, mut buffer) = (clap.extension::<PluginParams>(), ParamInfoBuffer::new());
        let handle = clap.instance.plugin_handle();
        for index in 0..params.count(&handle) {
            let info = params.get_info(&handle, index, &mut buffer).expect("it is described");
            let [name, module] =
                [info.name, info.module].map(|text| String::from_utf8_lossy(text).into_owned());
            let (id, top, default) = (info.id.get(), info.max_value, info.default_value);
            clap.parameters.push(Parameter { id, name, module, top, default, flags: info.flags });
        }
        clap
    }

    /// Chooses mono or stereo, while it is not active.
    pub fn select_channels(&mut self, channels: usize) {
        let (layouts, layout) =
            (self.extension::<PluginAudioPortsConfig>(), ClapId::new(2 - channels as u32));
        layouts.select(&self.instance.plugin_handle(), layout).expect("it takes the layout");
    }

    /// Activates it for blocks of up to so many `frames`.
    pub fn start(&mut self, rate: f64, offline: bool, frames: usize) -> ClapPlayer {
        let mode = if offline { RenderMode::Offline } else { RenderMode::Realtime };
        let render = self.extension::<PluginRender>();
        render.set(&self.instance.plugin_handle(), mode).expect("it takes the mode");
        let audio = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: frames as u32,
        };
        let processor = self.instance.activate(|_, _| (), audio).expect("it activates");
        ClapPlayer {
            processor: processor.start_processing().expect("it starts processing"),
            tail: self.extension(),
            parameters: self.parameters.clone(),
            has_input: self.has_input,
            constant_mask: 0,
        }
    }

    pub fn index(&self, name: &str) -> usize {
        let index = self.parameters.iter().position(|parameter| parameter.name == name);
        index.unwrap_or_else(|| panic!("no parameter is called {name}"))
    }

    /// The value that it reads from typed text.
    pub fn read(&mut self, index: usize, text: &str) -> Option<f64> {
        let (id, text) = (ClapId::new(self.parameters[index].id), CString::new(text).ok()?);
        self.extension::<PluginParams>().text_to_value(&self.instance.plugin_handle(), id, &text)
    }

    /// The text that it shows for a value, or for the present one.
    pub fn show(&mut self, index: usize, value: Option<f64>) -> String {
        let (id, params) =
            (ClapId::new(self.parameters[index].id), self.extension::<PluginParams>());
        let (handle, mut buffer) = (self.instance.plugin_handle(), [0; 256]);
        let value = value.or_else(|| params.get_value(&handle, id)).expect("it has a value");
        let text = params.value_to_text(&handle, id, value, &mut buffer).expect("it has a text");
        String::from_utf8_lossy(text).into_owned()
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.instance.plugin_shared_handle().get_extension().expect("it has the extension")
    }
}

impl Instance for Clap {
    fn activate(&mut self, rate: f64, offline: bool) -> Box<dyn Player> {
        Box::new(self.start(rate, offline, BLOCK))
    }

    fn deactivate(&mut self, player: Box<dyn Player>) {
        drop(player);
        self.instance.try_deactivate().expect("it deactivates");
    }

    fn ask_for_mono_input(&mut self) -> usize {
        self.select_channels(1);
        let ports = self.extension::<PluginAudioPorts>();
        let (handle, mut buffer) = (self.instance.plugin_handle(), AudioPortInfoBuffer::new());
        ports.get(&handle, 0, true, &mut buffer).map_or(0, |port| port.channel_count as usize)
    }

    fn outputs(&mut self) -> Vec<(String, usize)> {
        let (ports, mut buffer) =
            (self.extension::<PluginAudioPorts>(), AudioPortInfoBuffer::new());
        let handle = self.instance.plugin_handle();
        let describe = |index| {
            let port = ports.get(&handle, index, false, &mut buffer).expect("it is described");
            (String::from_utf8_lossy(port.name).into_owned(), port.channel_count as usize)
        };
        (0..ports.count(&handle, false)).map(describe).collect()
    }

    fn switch_output(&mut self, bus: usize, is_on: bool) {
        let ports = self.extension::<PluginAudioPortsActivation>();
        let handle = &mut self.instance.inactive_plugin_handle().expect("it is not active");
        assert!(ports.set_active_audio_inactive(
            handle,
            false,
            bus as u32,
            is_on,
            SampleSize::Float32
        ));
    }

    fn switch_sidechain(&mut self, is_on: bool) {
        let ports = self.extension::<PluginAudioPortsActivation>();
        let handle = &mut self.instance.inactive_plugin_handle().expect("it is not active");
        assert!(ports.set_active_audio_inactive(handle, true, 1, is_on, SampleSize::Float32));
    }

    fn sends_midi(&mut self) -> bool {
        self.extension::<PluginNotePorts>().count(&self.instance.plugin_handle(), false) > 0
    }

    fn parameters(&self) -> usize {
        self.parameters.len()
    }

    fn idle(&mut self) {
        super::window::pump_messages();
        if self.instance.access_shared_handler(|shared| shared.wants_callback.swap(false, SeqCst)) {
            self.instance.call_on_main_thread_callback();
        }
    }

    fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.instance.plugin_handle()) as usize
    }

    fn value(&mut self, index: usize) -> f64 {
        let (Parameter { id, top, .. }, params) =
            (&self.parameters[index], self.extension::<PluginParams>());
        params.get_value(&self.instance.plugin_handle(), ClapId::new(*id)).expect("it has a value")
            / top
    }

    fn set(&mut self, index: usize, share: f64) {
        let (params, events) = (
            self.extension::<PluginParams>(),
            [self.parameters[index].event(0, share * self.parameters[index].top)],
        );
        if let Some(mut handle) = self.instance.inactive_plugin_handle() {
            params.flush(
                &mut handle,
                &InputEvents::from_buffer(&events),
                &mut OutputEvents::void(),
            );
        }
    }

    fn save(&mut self) -> Vec<u8> {
        let (extension, mut state) = (self.extension::<PluginState>(), Vec::new());
        extension.save(&self.instance.plugin_handle(), &mut state).expect("it saves");
        state
    }

    fn load(&mut self, mut state: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut state).is_ok()
    }

    fn is_list(&mut self, index: usize) -> bool {
        self.parameters[index].flags.contains(ParamInfoFlags::IS_ENUM)
    }

    fn open(&mut self, parent: usize, scale: Option<f64>) -> (u32, u32) {
        let (gui, handle) = (self.extension::<PluginGui>(), self.instance.plugin_handle());
        let api_type = GuiApiType::default_for_current_platform().expect("the system has windows");
        gui.create(&handle, GuiConfiguration { api_type, is_floating: false })
            .expect("it has an editor");
        scale.inspect(|&scale| gui.set_scale(&handle, scale).expect("it takes the scale"));
        let size = gui.get_size(&handle).expect("it has a size");
        // SAFETY: The caller keeps the window until the editor is closed.
        unsafe { gui.set_parent(&handle, gui::Window::from_generic_ptr(api_type, parent as _)) }
            .expect("it takes the window");
        gui.show(&handle).expect("it shows");
        (size.width, size.height)
    }

    fn size(&mut self) -> (u32, u32) {
        let size = self.extension::<PluginGui>().get_size(&self.instance.plugin_handle());
        size.map(|size| (size.width, size.height)).expect("it has a size")
    }

    fn resize(&mut self, width: u32, height: u32) {
        let (gui, handle) = (self.extension::<PluginGui>(), self.instance.plugin_handle());
        let size = gui.adjust_size(&handle, GuiSize { width, height }).expect("it has a size");
        gui.set_size(&handle, size).expect("it resizes");
    }

    fn close(&mut self) {
        self.extension::<PluginGui>().destroy(&self.instance.plugin_handle());
    }

    fn calls(&self) -> Arc<Calls> {
        self.instance.access_shared_handler(|shared| shared.calls.clone())
    }
}
