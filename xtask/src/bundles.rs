//! Builds the VST3 and CLAP bundles.

use crate::shell::target_folder;
use crate::{macos, windows};
use anyhow::Result;
use std::path::PathBuf;

pub const NAMES: [&str; 2] = ["Untangle.vst3", "Untangle.clap"];

/// Builds both bundles, and returns the folder that holds them.
pub fn build(universal: bool) -> Result<PathBuf> {
    let task = if universal { "bundle-universal" } else { "bundle" };
    nice_plug_xtask::main_with_args(
        "cargo xtask",
        [task, "untangle-plugin", "--release", "--locked"].map(String::from),
    )?;
    finish()
}

/// Corrects what the bundler has made, and returns the folder that holds it.
pub fn finish() -> Result<PathBuf> {
    let folder = target_folder()?.join("bundled");
    NAMES.iter().try_for_each(|name| macos::finish(&folder.join(name)))?;
    windows::finish(&folder).map(|()| folder)
}
