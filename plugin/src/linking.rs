//! Workarounds that the plugin's shared library needs on particular operating systems.

#![cfg_attr(not(target_os = "macos"), expect(unsafe_code, reason = "they speak to the loader"))]

/// Keeps the library loaded. A file dialog's thread cannot be stopped from outside, and would crash
/// the host if its code were unmapped under it. On Linux the linker is told the same, and macOS
/// never unloads a library that has thread-local values.
pub fn stay_loaded() {
    #[cfg(windows)]
    {
        use windows_sys::Win32::System::LibraryLoader::*;
        let flags = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
        // SAFETY: With that flag, the name is any address within the library.
        unsafe { GetModuleHandleExW(flags, stay_loaded as *const _, &mut std::ptr::null_mut()) };
    }
}

/// The linker redirects the drawing libraries' calls to `hypot` and `hypotf` here. The system's own
/// versions would raise the minimum glibc from 2.34 to 2.35.
#[cfg(target_os = "linux")]
mod older_glibc {
    #[unsafe(no_mangle)]
    extern "C" fn __wrap_hypot(x: f64, y: f64) -> f64 {
        libm::hypot(x, y)
    }

    #[unsafe(no_mangle)]
    extern "C" fn __wrap_hypotf(x: f32, y: f32) -> f32 {
        libm::hypotf(x, y)
    }
}
