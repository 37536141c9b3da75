//! `cargo xtask`: the tasks that go beyond `cargo build`.

mod bundles;
mod demo;
mod install;
mod licences;
mod macos;
mod package;
#[cfg(feature = "plots")]
mod plots;
mod shell;
mod windows;

use anyhow::{Result, bail};
use shell::{cargo, copy, run, target_folder};
use std::path::Path;

const USAGE: &str = "\
Usage: cargo xtask TASK

  demo                    Builds the plugins, and plays a phrase through them to a WAV file
  install                 Builds the plugins, and copies them to your plugin folders
  package [--universal]   Makes an archive of the plugins, the standalone and the command
  plots                   Draws the figures of docs/method.md
  screenshot              Renders the editor in each state, and updates the README's picture
  bundle untangle-plugin --release
                          Only builds the plugins";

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
            bundles::finish().map(drop)
        }
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no such task\n\n{USAGE}"),
    }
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
