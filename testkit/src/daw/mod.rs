//! A host as a DAW is one: VST3 or CLAP, with a UI thread, an audio thread and editor windows.
//! It panics on any failure, as a test should.

#[expect(unsafe_code, reason = "a host hands over windows and buffers as pointers")]
pub(crate) mod clap;
mod interface;
mod routing;
#[expect(unsafe_code, reason = "VST3 is a C++ interface")]
mod vst3;
mod window;

pub use interface::{Calls, Change, Format, Instance, Player, Plugin};
pub use routing::{BLOCK, Block, Buffers, Midi, Routing};
pub use window::Key;
#[cfg(any(target_os = "linux", windows))]
pub use window::Window;

use std::path::Path;

impl Format {
    /// Makes one of the plugins of `library`. The calling thread is its UI thread.
    pub fn create(self, library: &Path, plugin: Plugin) -> Box<dyn Instance> {
        match self {
            Self::Clap => Box::new(clap::Clap::new(library, plugin)),
            _ => Box::new(vst3::Vst3::new(library, plugin, self)),
        }
    }
}
