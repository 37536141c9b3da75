//! SoundTouch has only a C++ interface, so it needs a few lines of glue.

fn main() {
    println!("cargo::rerun-if-changed=src/soundtouch.cpp");
    cc::Build::new().cpp(true).file("src/soundtouch.cpp").compile("glue");
    println!("cargo::rustc-link-lib=SoundTouch");
    println!("cargo::rustc-link-lib=rubberband");
}
