//! How the library and the application are linked on Linux. `src/linking.rs` has the reasons.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        let older_glibc = "--wrap=hypot,--wrap=hypotf";
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete,{older_glibc}");
        println!("cargo::rustc-link-arg-bins=-Wl,{older_glibc}");
    }
}
