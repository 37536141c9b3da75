//! Puts the Windows ARM plugin where hosts look for it. The bundler misspells that folder.

use crate::shell;
use anyhow::Result;
use std::path::Path;

/// Does nothing to another system's bundles.
pub fn finish(folder: &Path) -> Result<()> {
    let contents = folder.join("Untangle.vst3/Contents");
    let (misspelt, right) = (contents.join("arm_64-win"), contents.join("arm64-win"));
    if misspelt.is_dir() {
        shell::remove(&right)?;
        std::fs::rename(misspelt, right)?;
    }
    Ok(())
}

#[test]
fn a_new_arm_plugin_replaces_the_last_one_in_the_folder_that_hosts_read() {
    let folder = tempfile::tempdir().unwrap();
    let contents = folder.path().join("Untangle.vst3/Contents");
    for build in ["first", "second"] {
        std::fs::create_dir_all(contents.join("arm_64-win")).unwrap();
        std::fs::write(contents.join("arm_64-win/Untangle.vst3"), build).unwrap();
        finish(folder.path()).unwrap();
        assert_eq!(
            std::fs::read(contents.join("arm64-win/Untangle.vst3")).unwrap(),
            build.as_bytes()
        );
        assert!(!contents.join("arm_64-win").exists());
    }
}
