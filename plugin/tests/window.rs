//! The real editor in a host's window: its keys and its sizes. `hosts/run` runs these on X11, and
//! `.ci/cross` under Wine.

#![cfg(any(target_os = "linux", windows))]

use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};
use untangle_engine::Setting;
use untangle_testkit::daw::{Format, Instance, Key, Plugin, Window};
use untangle_testkit::library;

/// Places in a window of the usual size, in points.
const LOGO: (f64, f64) = (100.0, 23.0);
const PITCH_KNOB: (f64, f64) = (55.0, 476.0);
const PITCH_VALUE: (f64, f64) = (55.0, 505.0);

/// Loads a new project whose window has a geometry, which must be twelve letters long.
fn load_geometry(instance: &mut dyn Instance, geometry: &str) {
    let mut state = instance.save();
    let before = b"\"window\":\"";
    let place = state.windows(before.len()).position(|text| text == before).unwrap() + before.len();
    state[place..place + 12].copy_from_slice(geometry.as_bytes());
    assert!(instance.load(&state));
}

struct Open {
    instance: Box<dyn Instance>,
    window: Window,
    /// The size that the editor asked for before it opened.
    size: (u32, u32),
    _display: MutexGuard<'static, ()>,
}

impl Open {
    /// `None` if the system cannot have that scale. `geometry` is as a project stores it.
    fn new(format: Format, scales: [Option<f64>; 2], geometry: &str) -> Option<Self> {
        Self::prepared(|_| (), format, scales, geometry)
    }

    fn prepared(
        prepare: impl Fn(&Window),
        format: Format,
        [system, host]: [Option<f64>; 2],
        geometry: &str,
    ) -> Option<Self> {
        static DISPLAY: Mutex<()> = Mutex::new(());
        let _display = DISPLAY.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let window =
            Some(Window::open()).inspect(prepare).filter(|window| window.use_scale(system))?;
        let mut instance = format.create(&library(format), Plugin::Effect);
        load_geometry(&mut *instance, geometry);
        let size = instance.open(window.id(), host);
        Some(Self { instance, window, size, _display })
    }

    fn usual(format: Format) -> Self {
        let at = |scale| Self::new(format, [Some(scale), None], "1120 720 100");
        at(1.0).or_else(|| at(1.5)).expect("the system's scale is 100 % or 150 %")
    }

    fn pixel(&self, (x, y): (f64, f64)) -> (i16, i16) {
        let scale = f64::from(self.size.0) / 1120.0;
        ((scale * x) as i16, (scale * y) as i16)
    }

    fn idle(&mut self, seconds: f64) {
        let end = Instant::now() + Duration::from_secs_f64(seconds);
        self.instance.idle_until(&mut || Instant::now() > end);
    }

    /// Returns once the editor has drawn since all earlier input, however slowly it draws: it turns
    /// a knob, and waits for the parameter to move.
    fn catch_up(&mut self) {
        let (before, (x, y)) =
            (self.instance.value(Setting::Pitch as usize), self.pixel(PITCH_KNOB));
        let has_moved = (0..100).any(|_| {
            self.window.scroll(x, y);
            self.idle(0.3);
            self.instance.value(Setting::Pitch as usize) != before
        });
        assert!(has_moved, "the editor does not answer");
    }

    fn click(&mut self, place: (f64, f64)) {
        let (x, y) = self.pixel(place);
        self.window.click(x, y);
        self.idle(0.3);
        self.catch_up();
    }

    /// Whether the host gets both the press and the release of a key.
    fn host_gets(&mut self, key: Key) -> bool {
        self.window.press(key);
        self.idle(0.1);
        self.catch_up();
        let count = self.window.take_keys();
        assert!(count == 0 || count == 2, "the host got {key:?} {count} times");
        count == 2
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        self.instance.close();
        self.window.use_scale(None);
    }
}

#[test]
#[ignore = "needs a display"]
fn keys_are_the_hosts_unless_text_is_typed_or_a_control_was_reached_by_tab() {
    use Key::*;
    for format in [Format::Vst3, Format::Clap] {
        let mut open = Open::usual(format);
        open.catch_up();
        open.click(LOGO);
        let heard = [Space, S, Down, Tab, Down, Space, Escape, Down].map(|key| open.host_gets(key));
        assert_eq!(heard, [true, true, true, false, false, true, false, true], "{format:?}");
        open.click(PITCH_VALUE);
        let heard = [Space, S, Escape, Space].map(|key| open.host_gets(key));
        assert_eq!(heard, [false, false, false, true], "{format:?}, typing");
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs a display"]
fn a_busy_host_may_be_slow_to_show_the_editor() {
    for format in [Format::Vst3, Format::Clap] {
        let mut open =
            Open::prepared(Window::hold_editor_back, format, [Some(1.0), None], "1120 720 100")
                .unwrap();
        open.idle(1.5);
        open.window.show_editor();
        open.catch_up();
    }
}

/// Our host draws all of its windows inside each edit that it is told of.
#[test]
#[ignore = "needs a display"]
fn a_host_may_draw_while_it_hears_of_an_edit() {
    let mut open = Open::usual(Format::Vst3);
    open.catch_up();
    let calls = open.instance.calls();
    assert!(open.instance.idle_until(&mut || calls.edits.load(SeqCst) > 0));
    assert_eq!(calls.strays.load(SeqCst), 0);
}

#[test]
#[ignore = "needs a display"]
fn the_size_that_it_asks_for_is_the_size_that_it_has_at_each_scale_and_zoom() {
    let mut opened = 0;
    for format in [Format::Vst3, Format::Clap] {
        for (scales, geometry, size) in [
            ([Some(1.0), None], "0900 620 125", (1125, 775)),
            ([Some(1.0), Some(2.0)], "1000 700 070", (700, 490)),
            ([Some(1.5), None], "0900 620 100", (1350, 930)),
            ([Some(1.5), Some(1.5)], "1000 700 080", (1200, 840)),
            ([None, Some(1.5)], "1000 700 080", (1200, 840)),
        ] {
            let Some(mut open) = Open::new(format, scales, geometry) else { continue };
            open.idle(1.0);
            let sizes = [open.size, open.window.editor_size(), open.instance.size()];
            assert_eq!(sizes, [size; 3], "{format:?}, {scales:?}, {geometry}");
            let requests = open.instance.calls().resizes.lock().unwrap().clone();
            assert_eq!(requests, [], "{format:?}, {scales:?}, {geometry}");
            opened += 1;
        }
    }
    assert!(opened >= 4);
}

/// Our host also draws all of its windows inside each request for a size.
#[test]
#[ignore = "needs a display"]
fn an_open_window_asks_its_host_for_the_size_of_a_new_zoom() {
    for format in [Format::Vst3, Format::Clap] {
        let at = |scale| Some((Open::new(format, [Some(scale), None], "1000 620 100")?, scale));
        let (mut open, scale) = at(1.0).or_else(|| at(1.5)).unwrap();
        let wanted = ((800.0 * scale) as u32, (560.0 * scale) as u32);
        load_geometry(&mut *open.instance, "1000 700 080");
        let Open { instance, window, .. } = &mut open;
        assert!(instance.idle_until(&mut || window.editor_size() == wanted), "{format:?}");
        assert_eq!(*instance.calls().resizes.lock().unwrap(), [wanted]);
        assert_eq!(instance.size(), wanted);
    }
}

#[test]
#[ignore = "needs a display"]
fn a_new_window_fits_the_screen() {
    let at = |scale| Open::new(Format::Vst3, [Some(scale), None], "1120 720 100");
    let mut open = [2.25, 1.5, 1.0].into_iter().find_map(at).expect("the system has one of these");
    open.idle(1.0);
    let (size, screen) = (open.window.editor_size(), open.window.screen_size());
    assert!(
        size == open.size && size.0 < screen.0 && size.1 + 100 < screen.1,
        "{size:?} on {screen:?}"
    );
}
