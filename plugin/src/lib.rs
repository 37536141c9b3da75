//! Untangle, Untangle Sampler and Untangle Multi: the glue between hosts and the engine.
//!
//! Each module uses only those above it.
//!
//! | Module | Is |
//! |---|---|
//! | `params` | The engine's settings, as the host's parameters |
//! | `presets` | What a preset holds, and the user's folder of them |
//! | `song` | What was sung, by the song's time, and the editing of its notes |
//! | `project` | Everything else that is saved and undone, as one value |
//! | `session` | The owner of the parameters and the project, which the threads share |
//! | `worker` | The thread that does slow work |
//! | `audio` | The audio thread, which owns the engine |
//! | `editor` | The window |
//! | `host` | The CLAP and VST3 entry points |
//! | `standalone` | The application |

mod audio;
mod contain;
mod editor;
mod host;
mod linking;
mod params;
mod presets;
mod product;
mod project;
mod session;
mod song;
#[cfg(feature = "standalone")]
mod standalone;
// The stored format is tested in every build.
#[cfg(all(test, not(feature = "standalone")))]
#[path = "standalone/choice/mod.rs"]
mod standalone_choice;
mod worker;

pub use host::plugin::{Effect, Multi, Sampler};
#[cfg(feature = "standalone")]
pub use standalone::run_standalone;
