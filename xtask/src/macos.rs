//! The macOS bundles. Each gets an identity of its own, where the bundler gives all the same, at version 1.0.0.

use crate::shell;
use anyhow::{Context, Result};
use std::path::Path;
use std::process::Command;

pub const STANDALONE: &str = "untangle-standalone";

/// Makes `Untangle.app` in `folder`, around the program that `build` puts into the folder that it is given. Only an
/// application can ask for the microphone.
pub fn application(folder: &Path, build: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let (bundle, version) = (folder.join("Untangle.app"), env!("CARGO_PKG_VERSION"));
    let values = [
        ("CFBundleExecutable", STANDALONE),
        ("CFBundleIdentifier", "audio.untangle.standalone"),
        ("CFBundleName", "Untangle"),
        ("CFBundlePackageType", "APPL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
        ("NSMicrophoneUsageDescription", "Untangle shifts the sound of the input that you choose."),
    ];
    let entries =
        values.map(|(key, value)| format!("<key>{key}</key><string>{value}</string>\n")).concat();
    std::fs::create_dir_all(bundle.join("Contents/MacOS"))?;
    std::fs::write(
        bundle.join("Contents/Info.plist"),
        format!("<plist version=\"1.0\"><dict>\n{entries}</dict></plist>\n"),
    )?;
    build(&bundle.join("Contents/MacOS"))?;
    sign(&bundle)
}

/// Apple's processors load nothing unsigned.
fn sign(bundle: &Path) -> Result<()> {
    shell::run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle))
}

/// Does nothing to another system's bundle.
pub fn finish(bundle: &Path) -> Result<()> {
    let path = bundle.join("Contents/Info.plist");
    if !path.is_file() {
        return Ok(());
    }
    let format = bundle.extension().unwrap_or_default().to_string_lossy();
    std::fs::write(&path, identified(&std::fs::read_to_string(&path)?, &format)?)?;
    // The change has broken the old signature.
    if cfg!(target_os = "macos") { sign(bundle) } else { Ok(()) }
}

fn identified(list: &str, format: &str) -> Result<String> {
    let (identifier, version) = (format!("audio.untangle.{format}"), env!("CARGO_PKG_VERSION"));
    let values = [
        ("CFBundleIdentifier", identifier.as_str()),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
    ];
    values.into_iter().try_fold(list.to_owned(), |mut list, (key, value)| {
        let after = |from: usize, text: &str| Some(from + list[from..].find(text)? + text.len());
        let start = after(0, &format!("<key>{key}</key>")).and_then(|it| after(it, "<string>"));
        let span = start.and_then(|start| Some(start..after(start, "<")? - 1));
        list.replace_range(span.with_context(|| format!("Info.plist has no {key}"))?, value);
        Ok(list)
    })
}

#[test]
fn the_bundlers_own_lists_get_an_identifier_each_and_our_version() {
    use nice_plug_xtask::{BundleType, CompilationTarget, maybe_create_macos_bundle_metadata};
    let bundle = tempfile::tempdir().unwrap();
    std::fs::create_dir(bundle.path().join("Contents")).unwrap();
    let (target, kind) = (CompilationTarget::MacOSUniversal, BundleType::Plugin);
    maybe_create_macos_bundle_metadata("package", "Untangle", bundle.path(), target, kind).unwrap();
    let list = std::fs::read_to_string(bundle.path().join("Contents/Info.plist")).unwrap();
    let version = concat!(">", env!("CARGO_PKG_VERSION"), "<");
    let wanted = list.replace("com.nice-plug.package", "audio.untangle.clap");
    assert_eq!(identified(&list, "clap").unwrap(), wanted.replace(">1.0.0<", version));
}
