//! `cargo xtask`: the tasks that go beyond `cargo build`.

mod demo;
mod install;
mod licences;
mod macos;
mod package;
#[cfg(feature = "plots")]
mod plots;
mod windows;

use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

const USAGE: &str = "\
Usage: cargo xtask TASK

  demo                    Builds the plugins, and plays a phrase through them to a WAV file
  install                 Builds the plugins, and copies them to your plugin folders
  package [--universal]   Makes an archive of the plugins, the standalone and the command
  plots                   Draws the figures of docs/method.md
  screenshot              Renders the editor in each state, and updates the README's picture
  bundle untangle-plugin --release
                          Only builds the plugins";

const BUNDLES: [&str; 2] = ["Untangle.vst3", "Untangle.clap"];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["demo"] => demo::run(),
        ["install"] => install::run(),
        ["package"] => package::run(false),
        ["package", "--universal"] => package::run(true),
        #[cfg(feature = "plots")]
        ["plots"] => plots::run(),
        #[cfg(not(feature = "plots"))]
        ["plots"] => {
            run(cargo().args("run --quiet --package xtask --features plots -- plots".split(' ')))
        }
        ["screenshot"] => screenshot(),
        ["bundle" | "bundle-universal", ..] => {
            nice_plug_xtask::main()?;
            finish_bundles().map(drop)
        }
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no such task\n\n{USAGE}"),
    }
}

fn target_folder() -> Result<PathBuf> {
    Ok(cargo_metadata::MetadataCommand::new().no_deps().exec()?.target_directory.into())
}

/// Builds both bundles, and returns the folder that holds them.
fn bundle(universal: bool) -> Result<PathBuf> {
    let task = if universal { "bundle-universal" } else { "bundle" };
    nice_plug_xtask::main_with_args(
        "cargo xtask",
        [task, "untangle-plugin", "--release", "--locked"].map(String::from),
    )?;
    finish_bundles()
}

/// Corrects what the bundler has made, and returns the folder that holds it.
fn finish_bundles() -> Result<PathBuf> {
    let folder = target_folder()?.join("bundled");
    macos::finish(&folder)?;
    windows::finish(&folder).map(|()| folder)
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

fn run(command: &mut Command) -> Result<()> {
    let status = command
        .status()
        .with_context(|| format!("could not run {}", command.get_program().display()))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// Copies a file, or a folder with all that is in it.
fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_file() {
        return std::fs::copy(from, to)
            .map(drop)
            .with_context(|| format!("could not write {}", to.display()));
    }
    std::fs::create_dir_all(to).with_context(|| format!("could not create {}", to.display()))?;
    for entry in std::fs::read_dir(from)? {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))?;
    }
    Ok(())
}

fn remove(path: &Path) -> Result<()> {
    let removed = match path.symlink_metadata() {
        Ok(found) if found.is_dir() => std::fs::remove_dir_all(path),
        Ok(_) => std::fs::remove_file(path),
        Err(_) => Ok(()),
    };
    removed.with_context(|| format!("could not replace {}; is a host using it?", path.display()))
}

fn screenshot() -> Result<()> {
    let folder = target_folder()?.join("screenshots");
    std::fs::create_dir_all(&folder)?;
    let test = "test --workspace --lib --features untangle-plugin/screenshots screenshots";
    run(cargo().args(test.split(' ')).env("UNTANGLE_SCREENSHOTS", &folder))?;
    copy(&folder.join("usual-harmony.png"), Path::new("docs/images/editor.png"))?;
    println!("The pictures are in {}, and the README's is updated.", folder.display());
    Ok(())
}
