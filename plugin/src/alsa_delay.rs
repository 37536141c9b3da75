//! Keeps the application's sound going on PulseAudio.
//!
//! ALSA's bridge to PulseAudio fails with an I/O error when it is asked for a stream's delay before the server has told
//! it, which is at the start and after a dropout (alsa-plugins issue 65). cpal asks before each buffer, and the framework
//! stops for good at that error. The linker prefers a function of the application's to ALSA's of the same name.

#![expect(unsafe_code, reason = "it stands in for a function of ALSA's")]

use nix::libc::EIO;
use std::ffi::{c_int, c_long, c_void};

unsafe extern "C" {
    fn snd_pcm_avail(stream: *mut c_void) -> c_long;
    fn snd_pcm_delay(stream: *mut c_void, delay: *mut c_long) -> c_int;
}

/// Gives the frames that `stream` is ready for, and its delay, which is 0 while that is unknown. Only cpal's timestamps use
/// the delay. A stream that is really broken gives its error for the frames too.
#[unsafe(no_mangle)]
unsafe extern "C" fn snd_pcm_avail_delay(
    stream: *mut c_void,
    ready: *mut c_long,
    delay: *mut c_long,
) -> c_int {
    // SAFETY: The caller passes an open stream and room for both numbers, as ALSA's own function requires.
    unsafe {
        let frames = snd_pcm_avail(stream);
        if frames < 0 {
            return frames as c_int;
        }
        ready.write(frames);
        delay.write(0);
        match snd_pcm_delay(stream, delay) {
            error if error == -EIO => 0,
            status => status,
        }
    }
}
