//! Where the plugins under test are.

use crate::daw::Format;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::PathBuf;

/// The library that Cargo builds beside the tests, which is both bundles by another name.
/// `UNTANGLE_CLAP` and `UNTANGLE_VST3` name bundles to use instead.
pub fn library(format: Format) -> PathBuf {
    let given = if format == Format::Clap {
        std::env::var_os("UNTANGLE_CLAP").map(PathBuf::from)
    } else {
        let inside = format!("Contents/{}-linux/Untangle.so", std::env::consts::ARCH);
        std::env::var_os("UNTANGLE_VST3").map(|bundle| PathBuf::from(bundle).join(inside))
    };
    given.unwrap_or_else(|| {
        let tests = std::env::current_exe().expect("the tests are a file");
        tests.with_file_name(format!("{DLL_PREFIX}untangle_plugin{DLL_SUFFIX}"))
    })
}
