//! How the library is linked on Linux. `src/ffi/system.rs` has the reasons.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete,--wrap=hypot,--wrap=hypotf");
    }
}
