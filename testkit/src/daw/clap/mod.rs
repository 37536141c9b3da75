//! The DAW's CLAP side.

mod player;

use super::{BLOCK, Calls, Instance, Player, Plugin};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_activation::{PluginAudioPortsActivation, SampleSize};
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{self, GuiApiType, GuiConfiguration, GuiSize, HostGui, PluginGui};
use clack_extensions::latency::{HostLatency, HostLatencyImpl, PluginLatency};
use clack_extensions::note_ports::PluginNotePorts;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use player::ClapPlayer;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

struct Shared {
    calls: Arc<Calls>,
    wants_callback: AtomicBool,
}

impl SharedHandler<'_> for Shared {
    fn request_restart(&self) {
        self.calls.latency.fetch_add(1, SeqCst);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, SeqCst);
    }
}

impl gui::HostGuiImpl for Shared {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.calls.resize((size.width, size.height));
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

struct MainThread(Arc<Calls>);

impl MainThreadHandler<'_> for MainThread {}

impl HostStateImpl for MainThread {
    fn mark_dirty(&self) {
        self.0.expect_ui_thread();
        self.0.dirty.fetch_add(1, SeqCst);
    }
}

impl HostLatencyImpl for MainThread {
    fn changed(&self) {
        self.0.expect_ui_thread();
    }
}

struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Shared) {
        extensions.register::<HostGui>().register::<HostState>().register::<HostLatency>();
    }
}

/// Each parameter's id and highest value.
#[derive(Clone)]
struct Lanes(Vec<(ClapId, f64)>);

impl Lanes {
    fn event(&self, frame: usize, index: usize, share: f64) -> ParamValueEvent {
        let (id, top) = self.0[index];
        ParamValueEvent::new(frame as u32, id, Pckn::match_all(), share * top)
    }
}

pub struct Clap {
    instance: PluginInstance<Handlers>,
    lanes: Lanes,
    has_input: bool,
}

impl Clap {
    pub fn new(library: &Path, plugin: Plugin) -> Self {
        let shared = Shared { calls: Calls::new(), wants_callback: AtomicBool::new(false) };
        let main = MainThread(shared.calls.clone());
        let (entry, id, info) = crate::host::find(library, plugin as u32);
        let instance = PluginInstance::new(|()| shared, |_| main, &entry, &id, &info);
        let instance = instance.expect("it starts");
        let mut clap =
            Self { instance, lanes: Lanes(Vec::new()), has_input: plugin != Plugin::Sampler };
        let (params, mut buffer) = (clap.extension::<PluginParams>(), ParamInfoBuffer::new());
        let handle = clap.instance.plugin_handle();
        for index in 0..params.count(&handle) {
            let info = params.get_info(&handle, index, &mut buffer).expect("it is described");
            clap.lanes.0.push((info.id, info.max_value));
        }
        clap
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.instance.plugin_shared_handle().get_extension().expect("it has the extension")
    }
}

impl Instance for Clap {
    fn activate(&mut self, rate: f64, offline: bool) -> Box<dyn Player> {
        let mode = if offline { RenderMode::Offline } else { RenderMode::Realtime };
        let render = self.extension::<PluginRender>();
        render.set(&self.instance.plugin_handle(), mode).expect("it takes the mode");
        let audio = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: BLOCK as u32,
        };
        let processor = self.instance.activate(|_, _| (), audio).expect("it activates");
        Box::new(ClapPlayer {
            processor: processor.start_processing().expect("it starts processing"),
            tail: self.extension(),
            lanes: self.lanes.clone(),
            has_input: self.has_input,
            constant_mask: 0,
        })
    }

    fn deactivate(&mut self, player: Box<dyn Player>) {
        drop(player);
        self.instance.try_deactivate().expect("it deactivates");
    }

    fn ask_for_mono_input(&mut self) -> usize {
        let (layouts, ports) =
            (self.extension::<PluginAudioPortsConfig>(), self.extension::<PluginAudioPorts>());
        let (handle, mut buffer) = (self.instance.plugin_handle(), AudioPortInfoBuffer::new());
        layouts.select(&handle, ClapId::new(1)).expect("it takes its second layout");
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

    fn sends_midi(&mut self) -> bool {
        self.extension::<PluginNotePorts>().count(&self.instance.plugin_handle(), false) > 0
    }

    fn parameters(&self) -> usize {
        self.lanes.0.len()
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
        let ((id, top), params) = (self.lanes.0[index], self.extension::<PluginParams>());
        params.get_value(&self.instance.plugin_handle(), id).expect("it has a value") / top
    }

    fn set(&mut self, index: usize, share: f64) {
        let (params, events) =
            (self.extension::<PluginParams>(), [self.lanes.event(0, index, share)]);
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
        let (params, mut buffer) = (self.extension::<PluginParams>(), ParamInfoBuffer::new());
        let info = params.get_info(&self.instance.plugin_handle(), index as u32, &mut buffer);
        info.expect("it is described").flags.contains(ParamInfoFlags::IS_ENUM)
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
