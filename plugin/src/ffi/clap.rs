//! CLAP: the framework's plugin, with its tail, its render mode and the project's changed mark.

use crate::contain::contain;
use crate::outbox::Outbox;
use crate::{Effect, Sampler, Untangle};
use clap_sys::ext::{gui, render, state, tail};
use nice_plug::wrapper::clap::*;
use nice_plug::wrapper::setup_logger;
use nice_plug_egui::EguiEditorState;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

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

static PLUGINS: LazyLock<[PluginDescriptor; 2]> = LazyLock::new(|| {
    [PluginDescriptor::for_plugin::<Effect>(), PluginDescriptor::for_plugin::<Sampler>()]
});

static TAIL: tail::clap_plugin_tail = tail::clap_plugin_tail { get: Some(endless_tail) };

static RENDER: render::clap_plugin_render = render::clap_plugin_render {
    has_hard_realtime_requirement: Some(needs_real_time),
    set: Some(set_render_mode),
};

/// The host is given a pointer to `table`, which is therefore a pointer to the whole.
#[repr(C)]
struct Instance {
    /// The framework's, with three functions replaced. The others find their data through it.
    table: clap_plugin,
    framework: clap_plugin,
    host: Host,
    outbox: Arc<Outbox>,
    offline: Arc<AtomicBool>,
    window: Arc<EguiEditorState>,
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
        Some(_) => wrap(Sampler::default(), Host(host)),
        None => null(),
    });
    made.unwrap_or(null())
}

fn wrap<const INSTRUMENT: bool>(plugin: Untangle<INSTRUMENT>, host: Host) -> *const clap_plugin {
    let (outbox, offline) = (plugin.outbox.clone(), plugin.processor.offline.clone());
    let window = plugin.window_state.clone();
    // SAFETY: The host outlives the wrapper, whose own `destroy` takes this reference back.
    let framework = unsafe {
        let wrapper = plugin.hand_to(|| Wrapper::<Untangle<INSTRUMENT>>::new(host.0));
        *(*Arc::into_raw(wrapper)).clap_plugin.as_ptr()
    };
    outbox.connect(move || {
        // SAFETY: `destroy` disconnects this before the host may go.
        host.get().request_callback.inspect(|request| unsafe { request(host.get()) });
    });
    let table = clap_plugin {
        destroy: Some(destroy),
        get_extension: Some(get_extension),
        on_main_thread: Some(on_main_thread),
        ..framework
    };
    Box::into_raw(Box::new(Instance { table, framework, host, outbox, offline, window })).cast()
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: It came from `wrap`, and the host has finished with it.
    unsafe {
        // An editor that was left open must not outlive what it edits.
        if (*plugin.cast::<Instance>()).window.is_open() {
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
            (&raw const TAIL).cast()
        } else if is(id, render::CLAP_EXT_RENDER) {
            (&raw const RENDER).cast()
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

/// A frozen sound never ends.
extern "C" fn endless_tail(_: *const clap_plugin) -> u32 {
    u32::MAX
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

/// The mode holds from the next block, whether or not the host restarts the plugin.
unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: i32) -> bool {
    // SAFETY: It came from `wrap`.
    unsafe { &*plugin.cast::<Instance>() }
        .offline
        .store(mode == render::CLAP_RENDER_OFFLINE, SeqCst);
    true
}
