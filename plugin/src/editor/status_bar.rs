//! The status bar, which shows progress, errors and hints, and the current latency and lag.

use super::controls::Controls;
use super::layout::Slice;
use super::theme;
use super::theme::{AMBER, BLUE, LINE, PROBLEM, TEXT};
use super::widgets::{caption, menu, switch};
use crate::audio::monitor::StatusReport;
use crate::product::Product;
use crate::session::Notice;
use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, FontId, Rect, Ui, vec2};
use nice_plug::prelude::PluginApi;
use untangle_engine::{
    Captured, Chord, ChordsFrom, FreezeMode, HarmonyMode, KeyScale, Latency, MidiMode, Role,
    Setting, Source,
};

/// How long a success message is shown, in seconds. An error stays until it is dismissed.
const NEWS_SECONDS: f64 = 6.0;

/// The sample rate in hertz that is assumed until the host has played.
const USUAL_RATE: f64 = 48e3;

#[derive(Default)]
pub struct StatusBar {
    /// The notice that is shown, and the time at which it appeared.
    shown: Option<(Notice, f64)>,
}

impl StatusBar {
    pub fn show(
        &mut self,
        ui: &Ui,
        mut rect: Rect,
        controls: &mut Controls,
        report: &StatusReport,
    ) {
        delays(ui, rect.take_right(124.0), controls, report);
        let (session, now) = (controls.session, ui.input(|input| input.time));
        if let Some(setting) = controls.edit.pedals.learning {
            return ask_for_controller(ui, rect, controls, setting);
        }
        let mut contents = session.contents.lock();
        if self.shown.as_ref().map(|shown| &shown.0) != contents.notice.as_ref() {
            self.shown = contents.notice.clone().map(|notice| (notice, now));
        }
        match (&self.shown, contents.busy, report.status.captured) {
            (_, Some(busy), _) => progress(ui, rect, &format!("{}…", busy.verb), busy.progress),
            (_, _, Some(take)) if take.length.0 == 0.0 => {
                say(ui, rect, "Waiting for sound to capture.", AMBER)
            }
            (_, _, Some(Captured { length, longest })) => {
                let words = format!("Capturing: {:.1} s of {}", length.0, longest.0.floor());
                progress(ui, rect, &words, (length / longest) as f32);
            }
            (Some((Notice::Problem(cause), _)), ..) => {
                let centre = rect.take_right(32.0).center();
                let button = Rect::from_center_size(centre, vec2(32.0, switch::HEIGHT));
                if switch::action(ui, button, "OK", "Dismisses the message.", true) {
                    contents.notice = None;
                }
                say(ui, rect, &format!("Problem: {}", without_folders(cause)), PROBLEM);
            }
            (Some((notice @ (Notice::Done(news) | Notice::Refusal(news)), since)), ..)
                if now - since < NEWS_SECONDS =>
            {
                ui.ctx().request_repaint_after_secs((since + NEWS_SECONDS - now) as f32);
                say(ui, rect, news, if matches!(notice, Notice::Done(_)) { TEXT } else { PROBLEM })
            }
            _ => {
                contents.notice = None;
                drop(contents);
                hint(ui, rect, controls, report);
            }
        }
    }
}

/// Removes the folders from the path that an error message begins with, because there is no room
/// for them.
fn without_folders(cause: &str) -> &str {
    let path = cause.split(": ").next().unwrap_or_default();
    let folders =
        path.rfind(std::path::is_separator).filter(|_| std::path::Path::new(path).has_root());
    folders.map_or(cause, |separator| &cause[separator + 1..])
}

fn ask_for_controller(ui: &Ui, mut rect: Rect, controls: &mut Controls, setting: Setting) {
    let button = Rect::from_center_size(rect.take_right(54.0).center(), vec2(54.0, switch::HEIGHT));
    if switch::action(ui, button, "Cancel", "Stops waiting for a controller.", true) {
        controls.edit.pedals.learning = None;
    }
    say(
        ui,
        rect,
        &format!(
            "Move the pedal or knob for {}. Its MIDI must be routed to this plugin.",
            setting.spec().name
        ),
        AMBER,
    );
}

/// Shows the most likely reason why the sound may not be what the user expects, if there is one.
fn hint(ui: &Ui, rect: Rect, controls: &Controls, report: &StatusReport) {
    let acts = |setting| controls.why_idle(setting).is_none();
    let needs_notes = controls.is(Setting::Gate, true) && acts(Setting::Gate)
        || controls.is(Setting::MidiMode, MidiMode::Retune) && acts(Setting::MidiMode)
        || controls.is(Setting::ChordsFrom, ChordsFrom::Keys)
        || controls.is(Setting::HarmonyMode, HarmonyMode::Keys)
        || controls.scale() == KeyScale::Keys;
    let is_sung = |steps| controls.why_idle(steps).is_none() && controls.value(steps) != 0.0;
    let has_harmony = Setting::HARMONIES.iter().any(|harmony| is_sung(harmony.steps));
    let is_live = controls.is(Setting::Source, Source::Live);
    let has_sidechain = controls.is(Setting::ChordsFrom, ChordsFrom::Sidechain);
    let is_alone = controls.host.plugin_api() == PluginApi::Standalone;
    let words = match controls.scale() {
        _ if is_alone && controls.session.params.edits.is_host_stalled() => {
            "The audio device is not running. Choose another under Devices."
        }
        _ if controls.awaits_key() => {
            "This preset waits for the song's key. Choose it, or use the one that is heard."
        }
        _ if needs_notes && report.notes_received == 0 && report.status.keys == 0 => {
            "No MIDI notes have arrived. Route a MIDI track to this plugin, or click the keys here."
        }
        _ if controls.is(Setting::Freeze, true) && is_live && !report.status.is_frozen => {
            "Freeze will hold the next note."
        }
        _ if has_sidechain && controls.session.params.product != Product::Multi => {
            "Only Untangle Multi has a sidechain. Use that plugin, or take the chords from the keyboard."
        }
        _ if has_sidechain && report.status.followed == Chord::NONE => {
            "No chord has been heard. Route a guitar or a piano to this plugin's sidechain."
        }
        KeyScale::ScalaFile if controls.scala().is_none() => "Load a Scala file on the Tune tab.",
        KeyScale::Chromatic if has_harmony => {
            "Choose the song's key and scale, so that the harmony keeps to it."
        }
        _ if controls.manual_frequency().is_some() && is_live => {
            "The period is set by hand, so the input's pitch is not followed. See Period, on the Setup tab."
        }
        _ => return,
    };
    say(ui, rect, words, AMBER);
}

fn say(ui: &Ui, rect: Rect, words: &str, colour: Color32) {
    let mut job =
        LayoutJob::simple(words.to_owned(), FontId::proportional(12.0), colour, rect.width());
    job.wrap = TextWrapping { max_rows: 3, ..job.wrap };
    let galley = ui.painter().layout_job(job);
    ui.painter().galley(
        Align2::LEFT_CENTER.anchor_size(rect.left_center(), galley.size()).min,
        galley,
        colour,
    );
    caption(ui, rect, "message", words).on_hover_text(words);
}

fn progress(ui: &Ui, mut rect: Rect, words: &str, share: f32) {
    let bar = rect.take_bottom(10.0).with_max_y(rect.bottom() + 12.0);
    ui.painter().rect_filled(bar, 2.0, LINE);
    ui.painter().rect_filled(bar.with_max_x(bar.left() + share * bar.width()), 2.0, BLUE);
    say(ui, rect, words, TEXT);
}

/// The latency, which is its own menu, and the lag if there is any.
fn delays(ui: &Ui, rect: Rect, controls: &mut Controls, report: &StatusReport) {
    if controls.session.params.role != Role::Effect {
        return;
    }
    // The engine has nothing to report until the host has played something.
    let rate = if report.rate > 0.0 { report.rate } else { USUAL_RATE };
    let (latency, below) = rect.split_top_bottom_at_y(rect.top() + switch::HEIGHT);
    let present = controls.value(Setting::Latency);
    let milliseconds =
        |plain: f32| 1000.0 * Latency::ALL[plain as usize].frames(rate) as f64 / rate;
    let name =
        |plain| format!("{}, {:.1} ms", Setting::Latency.spec().format(plain), milliseconds(plain));
    let words = format!("Latency {:.1} ms", milliseconds(present));
    menu::menu_with(ui, latency, controls, Setting::Latency, &words, name);

    let is_live = controls.is(Setting::Source, Source::Live);
    let lag = if is_live { 1000.0 * report.status.lag / rate } else { 0.0 };
    let is_held =
        is_live && report.status.is_frozen && controls.is(Setting::FreezeMode, FreezeMode::Replace);
    let lag = match lag {
        _ if is_held => "Frozen".to_owned(),
        ..0.5 => String::new(),
        ..1000.0 => format!("Lag {lag:.0} ms"),
        _ => format!("Lag {:.2} s", lag / 1000.0),
    };
    theme::text(ui.painter(), below.center(), Align2::CENTER_CENTER, &lag, 12.0, BLUE);
    caption(ui, below, "delays", &format!("{words}, {lag}"))
        .on_hover_text("The lag is how far Speed and Position keep the timbre behind.");
}
