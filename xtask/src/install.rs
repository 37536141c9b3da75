//! Copies the bundles to where hosts look for them.

use crate::{bundles, shell};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

pub fn run() -> Result<()> {
    let built = bundles::build(false)?;
    for (name, format) in bundles::NAMES.into_iter().zip(["VST3", "CLAP"]) {
        let (bundle, own) =
            (built.join(name), own_folder(format).context("you have no home folder")?);
        // Many Windows hosts scan only the folder of all users, which takes an administrator.
        let common = std::env::var_os("CommonProgramFiles").filter(|_| cfg!(windows));
        let common = common.map(|common| PathBuf::from(common).join(format));
        match common.as_ref().map(|common| (common, install(&bundle, common))) {
            Some((_, Ok(()))) => {}
            None => install(&bundle, &own)?,
            Some((common, Err(cause))) => {
                install(&bundle, &own)?;
                println!(
                    "  Many DAWs scan only {}, but: {cause:#}\n  If yours does not find Untangle, \
                     add {} to its plugin folders, or run this again as an administrator.",
                    common.display(),
                    own.display()
                );
            }
        }
    }
    println!("Now let your DAW scan for new plugins.");
    Ok(())
}

fn install(bundle: &Path, folder: &Path) -> Result<()> {
    let target = folder.join(bundle.file_name().unwrap_or_default());
    std::fs::create_dir_all(folder)
        .with_context(|| format!("could not create {}", folder.display()))?;
    // Writing over a library that a host has loaded would crash the host.
    shell::remove(&target)?;
    shell::copy(bundle, &target)?;
    println!("Installed {}", target.display());
    Ok(())
}

fn own_folder(format: &str) -> Option<PathBuf> {
    Some(if cfg!(windows) {
        dirs::data_local_dir()?.join("Programs").join("Common").join(format)
    } else if cfg!(target_os = "macos") {
        dirs::home_dir()?.join("Library/Audio/Plug-Ins").join(format)
    } else {
        dirs::home_dir()?.join(format!(".{}", format.to_lowercase()))
    })
}
