//! Copies the bundles to the user's own plugin folders, which needs no administrator.

use anyhow::{Context, Result};
use std::path::PathBuf;

pub fn run() -> Result<()> {
    let built = crate::bundle(false)?;
    for (name, format) in crate::BUNDLES.into_iter().zip(["VST3", "CLAP"]) {
        let folder = folder(format).context("could not find your home folder")?;
        std::fs::create_dir_all(&folder)
            .with_context(|| format!("could not create {}", folder.display()))?;
        // Writing over a library that a host has loaded would crash the host.
        crate::remove(&folder.join(name))?;
        crate::copy(&built.join(name), &folder.join(name))?;
        println!("Installed {}", folder.join(name).display());
    }
    println!("Now let your DAW scan for new plugins.");
    Ok(())
}

fn folder(format: &str) -> Option<PathBuf> {
    Some(if cfg!(target_os = "windows") {
        dirs::data_local_dir()?.join("Programs").join("Common").join(format)
    } else if cfg!(target_os = "macos") {
        dirs::home_dir()?.join("Library/Audio/Plug-Ins").join(format)
    } else {
        dirs::home_dir()?.join(format!(".{}", format.to_lowercase()))
    })
}
