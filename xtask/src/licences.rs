//! Collects the licence notices of the third-party crates in the product, to ship with it.
//!
//! cargo-about will not do. It leaves out the font's notice `Hack-Regular.txt` of `epaint_default_fonts`, and puts a
//! blank MIT licence in place of `libm`'s `LICENSE.txt`, which names the holders of the copyright.

use crate::shell;
use anyhow::{Result, ensure};
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

pub fn collect() -> Result<String> {
    let tree = "tree --edges normal --prefix none --package untangle --package untangle-plugin \
 --features untangle-plugin/standalone";
    let tree = shell::cargo().args(tree.split(' ')).output()?;
    ensure!(tree.status.success(), "cargo tree failed");
    let tree = String::from_utf8(tree.stdout)?;

    let mut text = String::from(
        "Untangle uses these Rust crates, unmodified. Each one's source is published under its name.\n\n",
    );
    // Most crates use one of a few licence texts, so each text is printed once with its users.
    let mut users: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in cargo_metadata::MetadataCommand::new()
        .features(cargo_metadata::CargoOpt::AllFeatures)
        .exec()?
        .packages
    {
        let name = format!("{} v{}", package.name, package.version);
        if package.source.is_none()
            || !tree.lines().any(|line| line.split(" (").next() == Some(&name))
        {
            continue;
        }
        writeln!(text, "{name}: {}", package.license.as_deref().unwrap_or("see its notice"))?;
        for notice in
            package.manifest_path.parent().map_or(Vec::new(), |folder| notices(folder.as_ref()))
        {
            users.entry(notice).or_default().push(name.clone());
        }
    }
    for (notice, names) in users {
        write!(text, "\n{:=<80}\n{}\n\n{notice}\n", "", names.join(", "))?;
    }
    Ok(text)
}

/// The licence files in a crate's folder, and those of any fonts that it carries.
fn notices(folder: &Path) -> Vec<String> {
    let files = [folder.to_owned(), folder.join("fonts")]
        .into_iter()
        .flat_map(std::fs::read_dir)
        .flatten()
        .flatten();
    let is_notice = |file: &std::fs::DirEntry| {
        let name = file.file_name().to_string_lossy().to_uppercase();
        let is_fonts = name.ends_with(".TXT") && file.path().parent() != Some(folder);
        is_fonts || ["LICEN", "COPYING", "NOTICE"].iter().any(|start| name.starts_with(start))
    };
    files.filter(is_notice).flat_map(|file| std::fs::read_to_string(file.path())).collect()
}
