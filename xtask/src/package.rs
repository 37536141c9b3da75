//! The archive that users download.

use crate::macos::STANDALONE;
use crate::{bundles, shell};
use anyhow::Result;
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::Path;
use std::process::Command;

const MAC_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

/// With `universal`, it holds code for both kinds of Mac.
pub fn run(universal: bool) -> Result<()> {
    let (built, target) = (bundles::build(universal)?, shell::target_folder()?);
    let name = format!(
        "untangle-{}-{OS}-{}",
        env!("CARGO_PKG_VERSION"),
        if universal { "universal" } else { ARCH }
    );
    let (packages, folder) = (target.join("packages"), target.join("packages").join(&name));
    shell::remove(&folder)?;
    std::fs::create_dir_all(&folder)?;

    for bundle in bundles::NAMES {
        shell::copy(&built.join(bundle), &folder.join(bundle))?;
    }
    for text in ["README.md", "CHANGELOG.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"] {
        shell::copy(Path::new(text), &folder.join(text))?;
    }
    shell::copy(Path::new("docs/install.md"), &folder.join("INSTALL.txt"))?;
    std::fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), crate::licences::collect()?)?;

    program("untangle", &["--package", "untangle"], universal, &folder)?;
    let standalone = ["--package", "untangle-plugin", "--features", "standalone"];
    if OS == "macos" {
        crate::macos::application(&folder, |into| {
            program(STANDALONE, &standalone, universal, into)
        })?;
    } else {
        program(STANDALONE, &standalone, universal, &folder)?;
    }

    // The tar of Windows and of macOS writes zip files too.
    let archive = format!("{name}.{}", if OS == "linux" { "tar.gz" } else { "zip" });
    shell::run(
        Command::new("tar").current_dir(&packages).args(["-a", "-c", "-f", &archive, &name]),
    )?;
    shell::remove(&folder)?;
    println!("Packaged {}", packages.join(archive).display());
    Ok(())
}

/// Builds the program of this `name`, which cargo finds by the `options`, into a `folder`.
fn program(name: &str, options: &[&str], universal: bool, folder: &Path) -> Result<()> {
    let (file, target) = (format!("{name}{EXE_SUFFIX}"), shell::target_folder()?);
    let mut build = shell::cargo();
    build.args(["build", "--locked", "--release", "--bin", name]).args(options);
    if !universal {
        shell::run(&mut build)?;
        return shell::copy(&target.join("release").join(&file), &folder.join(&file));
    }
    shell::run(build.args(MAC_TARGETS.map(|triple| format!("--target={triple}"))))?;
    let halves = MAC_TARGETS.map(|triple| target.join(triple).join("release").join(&file));
    shell::run(
        Command::new("lipo").arg("-create").args(halves).arg("-output").arg(folder.join(&file)),
    )
}
