//! Draws names in any script, with the system's fonts where the built-in ones lack a character.

use egui::epaint::text::{FallbackRequest, FontInsert, FontProvider};
use egui_system_font_provider::SystemFontProvider;
use std::sync::{Arc, LazyLock};

/// Listing the fonts starts a thread and can take a while. So it is done once for all editors, and only
/// when a character is missing.
static SYSTEM: LazyLock<SystemFontProvider> = LazyLock::new(|| {
    crate::linking::stay_loaded();
    SystemFontProvider::new()
});

struct WhenNeeded;

impl FontProvider for WhenNeeded {
    fn font_for(&self, request: &FallbackRequest<'_>) -> Option<FontInsert> {
        crate::contain::contain(|| SYSTEM.font_for(request))?
    }
}

pub fn install(context: &egui::Context) {
    context.add_font_provider(Arc::new(WhenNeeded));
}
