//! Keeps the library loaded on Linux. A file dialog's thread cannot be stopped from outside, and
//! would crash the host if its code were unmapped under it.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
