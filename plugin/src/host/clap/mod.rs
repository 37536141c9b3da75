//! The CLAP entry point. It wraps the framework's plugin, and replaces the callbacks and extensions
//! that the framework lacks or gets wrong.

mod buses;
mod order;

use super::buses::{Buses, LEAST_FRAMES};
use super::outbox::Outbox;
use super::plugin::{Effect, Multi, Sampler, Untangle};
use crate::contain::contain;
use crate::product::Product;
use crate::session::Session;
use clap_sys::ext::audio_ports_activation as activation;
use clap_sys::ext::audio_ports_config as config;
use clap_sys::ext::{gui, latency, params, render, state, tail};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use nice_plug::wrapper::clap::*;
use nice_plug::wrapper::setup_logger;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};
use untangle_engine::Scale;

#[unsafe(no_mangle)]
pub static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

static PLUGINS: LazyLock<[PluginDescriptor; 3]> = LazyLock::new(|| {
    [
        PluginDescriptor::for_plugin::<Effect>(),
        PluginDescriptor::for_plugin::<Sampler>(),
        PluginDescriptor::for_plugin::<Multi>(),
    ]
});

static TAIL_EXTENSION: tail::clap_plugin_tail = tail::clap_plugin_tail { get: Some(endless_tail) };

static LATENCY_EXTENSION: latency::clap_plugin_latency =
    latency::clap_plugin_latency { get: Some(get_latency) };

static RENDER_EXTENSION: render::clap_plugin_render = render::clap_plugin_render {
    has_hard_realtime_requirement: Some(needs_real_time),
    set: Some(set_render_mode),
};

static ACTIVATION_EXTENSION: activation::clap_plugin_audio_ports_activation =
    activation::clap_plugin_audio_ports_activation {
        can_activate_while_processing: Some(can_switch_ports_while_processing),
        set_active: Some(set_port_active),
    };

/// One plugin instance. `table` is the first field, so the pointer to it that the host is given can
/// be cast back to the whole struct.
#[repr(C)]
struct Instance {
    /// A copy of the framework's function table, with some functions replaced. The framework's
    /// remaining functions find their data through it.
    table: clap_plugin,
    framework: clap_plugin,
    host: Host,
    outbox: Arc<Outbox>,
    /// The framework's parameter extension, and the copy of it that the host is given.
    framework_params: params::clap_plugin_params,
    params_table: params::clap_plugin_params,
    /// Likewise its extension for the sets of ports.
    framework_configs: config::clap_plugin_audio_ports_config,
    configs_table: config::clap_plugin_audio_ports_config,
    session: Arc<Session>,
    is_window_open: Arc<AtomicBool>,
    buses: Arc<Buses>,
}

#[derive(Clone, Copy)]
struct Host(*const clap_host);

// SAFETY: Other threads only call `request_callback`, which CLAP allows from any.
unsafe impl Send for Host {}

impl Host {
    /// A CLAP host outlives its plugins.
    fn get(&self) -> &clap_host {
        // SAFETY: `create` has seen that it is not null.
        unsafe { &*self.0 }
    }

    fn extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: Each caller names the type that belongs to `id`.
        unsafe { self.get().get_extension?(self.0, id.as_ptr()).cast::<T>().as_ref() }
    }
}

unsafe fn is(text: *const c_char, id: &CStr) -> bool {
    // SAFETY: The host's strings end in a zero.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == id
}

extern "C" fn init(_: *const c_char) -> bool {
    setup_logger::<Effect>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: The module's contract.
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } { (&raw const FACTORY).cast() } else { null() }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    PLUGINS.len() as u32
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    PLUGINS.get(index as usize).map_or(null(), |plugin| plugin.clap_plugin_descriptor())
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: The module's contract.
    let index = PLUGINS.iter().position(|plugin| unsafe { is(id, plugin.clap_id()) });
    // The framework panics if the system refuses it a thread.
    let made = contain(|| match index.filter(|_| !host.is_null()) {
        Some(0) => wrap(Effect::default(), Host(host)),
        Some(1) => wrap(Sampler::default(), Host(host)),
        Some(_) => wrap(Multi::default(), Host(host)),
        None => null(),
    });
    made.unwrap_or(null())
}

fn wrap<const INSTRUMENT: bool, const MULTI: bool>(
    plugin: Untangle<INSTRUMENT, MULTI>,
    host: Host,
) -> *const clap_plugin {
    let (outbox, session, buses) =
        (plugin.outbox.clone(), plugin.session.clone(), plugin.buses.clone());
    let is_window_open = plugin.is_window_open.clone();
    // SAFETY: The host outlives the wrapper, whose own `destroy` takes this reference back.
    let framework = unsafe {
        let wrapper = plugin.hand_to(|| Wrapper::<Untangle<INSTRUMENT, MULTI>>::new(host.0));
        *(*Arc::into_raw(wrapper)).clap_plugin.as_ptr()
    };
    outbox.connect(move || {
        // SAFETY: `destroy` disconnects this before the host may go.
        host.get().request_callback.inspect(|request| unsafe { request(host.get()) });
    });
    // SAFETY: The framework always has these extensions.
    let (framework_params, framework_configs) = unsafe {
        let get = framework.get_extension.expect("the framework has extensions");
        (
            *get(&framework, params::CLAP_EXT_PARAMS.as_ptr()).cast::<params::clap_plugin_params>(),
            *get(&framework, config::CLAP_EXT_AUDIO_PORTS_CONFIG.as_ptr()).cast(),
        )
    };
    let configs_table =
        config::clap_plugin_audio_ports_config { select: Some(select_ports), ..framework_configs };
    let params_table =
        params::clap_plugin_params { get_info: Some(describe_parameter), ..framework_params };
    let table = clap_plugin {
        activate: Some(activate),
        process: Some(process),
        destroy: Some(destroy),
        get_extension: Some(get_extension),
        on_main_thread: Some(on_main_thread),
        ..framework
    };
    Box::into_raw(Box::new(Instance {
        table,
        framework,
        host,
        outbox,
        framework_params,
        params_table,
        framework_configs,
        configs_table,
        session,
        is_window_open,
        buses,
    }))
    .cast()
}

/// CLAP requires a new latency to be reported during this call. The framework would report it
/// afterwards, and would then have to ask for another restart.
unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate: f64,
    least: u32,
    most: u32,
) -> bool {
    // SAFETY: It came from `wrap`, and this is the thread that `changed` needs.
    unsafe {
        let Instance { framework, host, outbox, .. } = &*plugin.cast::<Instance>();
        let is_active = framework
            .activate
            .is_some_and(|it| it(plugin, rate, least, most.max(LEAST_FRAMES as u32)));
        if outbox.take_latency_change() {
            let latency = host.extension::<latency::clap_host_latency>(latency::CLAP_EXT_LATENCY);
            latency.and_then(|latency| latency.changed).inspect(|changed| changed(host.get()));
        }
        is_active
    }
}

unsafe extern "C" fn get_latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: It came from `wrap`.
    unsafe { &*plugin.cast::<Instance>() }.outbox.latency()
}

/// Processes a block, and clears the outputs' constant flags. A host may otherwise skip a channel
/// that is still marked as constant from an earlier use of its buffer.
unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: It came from `wrap`, and the block has as many outputs as it says.
    unsafe {
        let Instance { framework, buses, .. } = &*plugin.cast::<Instance>();
        let Some((play, block)) = framework.process.zip(block.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        let play_in_order = |block: &clap_process| match block.out_events.as_ref() {
            Some(host) => {
                order::keep(host, |own| play(plugin, &clap_process { out_events: own, ..*block }))
            }
            None => play(plugin, block),
        };
        let status = buses::play(buses, block, play_in_order).unwrap_or(CLAP_PROCESS_ERROR);
        if !block.audio_outputs.is_null() {
            for port in 0..block.audio_outputs_count as usize {
                (*block.audio_outputs.add(port)).constant_mask = 0;
            }
        }
        status
    }
}

/// Flags choice parameters as enums, so that hosts show a menu of their names.
unsafe extern "C" fn describe_parameter(
    plugin: *const clap_plugin,
    index: u32,
    info: *mut params::clap_param_info,
) -> bool {
    // SAFETY: It came from `wrap`, and the framework succeeds only if `info` is not null.
    unsafe {
        let Instance { framework_params, session, .. } = &*plugin.cast::<Instance>();
        let Some(setting) = session.params.product.settings().nth(index as usize) else {
            return false;
        };
        let describe = framework_params.get_info;
        let is_described = describe.is_some_and(|describe| describe(plugin, index, info));
        if is_described && matches!(setting.spec().scale, Scale::Choice(_)) {
            (*info).flags |= params::CLAP_PARAM_IS_ENUM;
        }
        is_described
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: It came from `wrap`, and the host has finished with it.
    unsafe {
        // An editor that was left open must not outlive what it edits.
        if (*plugin.cast::<Instance>()).is_window_open.load(SeqCst) {
            let editor = get_extension(plugin, gui::CLAP_EXT_GUI.as_ptr());
            (*editor.cast::<gui::clap_plugin_gui>()).destroy.inspect(|close| close(plugin));
        }
        let instance = Box::from_raw(plugin.cast::<Instance>().cast_mut());
        instance.outbox.disconnect();
        instance.framework.destroy.inspect(|destroy| destroy(plugin));
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: It came from `wrap`.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        if is(id, tail::CLAP_EXT_TAIL) {
            (&raw const TAIL_EXTENSION).cast()
        } else if is(id, latency::CLAP_EXT_LATENCY) {
            (&raw const LATENCY_EXTENSION).cast()
        } else if is(id, params::CLAP_EXT_PARAMS) {
            (&raw const instance.params_table).cast()
        } else if is(id, config::CLAP_EXT_AUDIO_PORTS_CONFIG) {
            (&raw const instance.configs_table).cast()
        } else if is(id, gui::CLAP_EXT_GUI)
            && instance.host.extension::<gui::clap_host_gui>(gui::CLAP_EXT_GUI).is_none()
        {
            // The framework would abort such a host when the editor opens.
            null()
        } else if is(id, render::CLAP_EXT_RENDER) {
            (&raw const RENDER_EXTENSION).cast()
        } else if instance.session.params.product == Product::Multi
            && (is(id, activation::CLAP_EXT_AUDIO_PORTS_ACTIVATION)
                || is(id, activation::CLAP_EXT_AUDIO_PORTS_ACTIVATION_COMPAT))
        {
            (&raw const ACTIVATION_EXTENSION).cast()
        } else {
            instance.framework.get_extension.map_or(null(), |get| get(plugin, id))
        }
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: It came from `wrap`, and this is the thread that `mark_dirty` needs.
    unsafe {
        let Instance { framework, host, outbox, .. } = &*plugin.cast::<Instance>();
        framework.on_main_thread.inspect(|callback| callback(plugin));
        if outbox.take_project_change() {
            let state = host.extension::<state::clap_host_state>(state::CLAP_EXT_STATE);
            state.and_then(|state| state.mark_dirty).inspect(|mark| mark(host.get()));
        }
    }
}

/// CLAP turns every port on when a set of them is selected.
unsafe extern "C" fn select_ports(plugin: *const clap_plugin, id: u32) -> bool {
    // SAFETY: It came from `wrap`.
    unsafe {
        let Instance { framework_configs, buses, .. } = &*plugin.cast::<Instance>();
        let is_selected = framework_configs.select.is_some_and(|select| select(plugin, id));
        if is_selected {
            buses.set_all_active(true);
        }
        is_selected
    }
}

extern "C" fn can_switch_ports_while_processing(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn set_port_active(
    plugin: *const clap_plugin,
    is_input: bool,
    index: u32,
    is_active: bool,
    _: u32,
) -> bool {
    // SAFETY: It came from `wrap`.
    let buses = unsafe { &(*plugin.cast::<Instance>()).buses };
    buses.set_active(is_input, index as usize, is_active)
}

/// Reports an infinite tail, because a frozen sound never ends.
extern "C" fn endless_tail(_: *const clap_plugin) -> u32 {
    u32::MAX
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

/// Switches between real-time and offline rendering. It takes effect from the next block, whether
/// or not the host restarts the plugin.
unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: i32) -> bool {
    // SAFETY: It came from `wrap`.
    unsafe { &*plugin.cast::<Instance>() }
        .session
        .params
        .is_bounce
        .store(mode == render::CLAP_RENDER_OFFLINE, SeqCst);
    true
}

#[test]
fn a_host_that_cannot_show_an_editor_is_offered_none() {
    extern "C" fn nothing(_: *const clap_host, _: *const c_char) -> *const c_void {
        null()
    }
    // SAFETY: A host may have null for everything else, and this one outlives the plugin.
    unsafe {
        let host = clap_host {
            clap_version: CLAP_VERSION,
            get_extension: Some(nothing),
            ..std::mem::zeroed()
        };
        let plugin = wrap(Effect::default(), Host(&host));
        assert!(get_extension(plugin, gui::CLAP_EXT_GUI.as_ptr()).is_null());
        destroy(plugin);
    }
}
