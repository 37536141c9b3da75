//! Untangle without a DAW.

fn main() {
    nice_plug::nice_export_standalone::<untangle_plugin::Effect>();
}
