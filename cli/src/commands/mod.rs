//! The subcommands. Each file declares a command's options, and passes them on to `untangle_files`.

pub mod analyze;
pub mod looping;
pub mod pack;
pub mod play;
pub mod shift;
pub mod wavetable;
