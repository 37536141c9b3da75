//! VST3's entry points, and the factory that makes each [`Component`].

use super::component::Component;
use crate::contain::contain;
use crate::host::plugin::{Effect, Multi, Sampler};
use nice_plug::wrapper::setup_logger;
use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::{Linux::IRunLoop, *};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};
use parking_lot::Mutex;
use std::ffi::c_void;

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    setup_logger::<Effect>();
    let classes = [
        PluginInfo::for_plugin::<Effect>(),
        PluginInfo::for_plugin::<Sampler>(),
        PluginInfo::for_plugin::<Multi>(),
    ];
    let factory = ComWrapper::new(Factory { classes, run_loop: Mutex::new(None) });
    factory.to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw)
}

/// Hosts require a module entry and exit function, whose names differ between systems. There is
/// nothing to set up.
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
extern "C" fn enter() -> bool {
    true
}

#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleExit"))]
extern "C" fn leave() -> bool {
    true
}

struct Factory {
    classes: [PluginInfo; 3],
    /// The run loop of the host's UI thread, which newer Linux hosts pass to the factory.
    run_loop: Mutex<Option<ComPtr<IRunLoop>>>,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl Factory {
    unsafe fn describe<T>(&self, index: i32, place: *mut T, as_: fn(&PluginInfo) -> T) -> tresult {
        let class = self.classes.get(index as usize).filter(|_| !place.is_null());
        // SAFETY: The module's contract.
        class
            .map(|class| unsafe { place.write(as_(class)) })
            .map_or(kInvalidArgument, |()| kResultOk)
    }
}

#[expect(clippy::undocumented_unsafe_blocks, reason = "the module's contract")]
impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        unsafe { self.describe(0, info, PluginInfo::create_factory_info) }
    }

    unsafe fn countClasses(&self) -> i32 {
        self.classes.len() as i32
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        unsafe { self.describe(index, info, PluginInfo::create_class_info) }
    }

    unsafe fn createInstance(
        &self,
        cid: FIDString,
        iid: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        let wanted = unsafe { cid.cast::<[u8; 16]>().as_ref() };
        let class = self.classes.iter().position(|class| Some(class.cid) == wanted);
        let run_loop = self.run_loop.lock().clone();
        // The framework panics if the system refuses it a thread or a window.
        let made = contain(|| match class.filter(|_| !iid.is_null() && !out.is_null()) {
            Some(0) => ComWrapper::new(Component::new(Effect::default(), run_loop)).to_com_ptr(),
            Some(1) => ComWrapper::new(Component::new(Sampler::default(), run_loop)).to_com_ptr(),
            Some(_) => ComWrapper::new(Component::new(Multi::default(), run_loop)).to_com_ptr(),
            None => None,
        });
        let Some(object) = made else { return kInternalError };
        object.map_or(kInvalidArgument, |object: ComPtr<FUnknown>| unsafe {
            ((*(*object.as_ptr()).vtbl).queryInterface)(object.as_ptr(), iid.cast(), out)
        })
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: The module's contract.
        unsafe { self.describe(index, info, PluginInfo::create_class_info_2) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: The module's contract.
        unsafe { self.describe(index, info, PluginInfo::create_class_info_unicode) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: The module's contract.
        *self.run_loop.lock() = unsafe { ComRef::from_raw(context) }.and_then(|host| host.cast());
        kResultOk
    }
}
