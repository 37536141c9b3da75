//! The display: the notes, and beside them the cylinder when that has something to show.

use super::controls::Controls;
use super::dialog::Dialog;
use super::feed::LiveFeed;
use super::layout::Slice;
use super::subject::Subject;
use super::theme;
use super::views::cylinder::{CylinderView, Displayed};
use super::views::notes::NotesView;
use super::views::overview::OverviewStrip;
use super::views::trim;
use super::widgets::switch;
use egui::{Rect, Ui};
use untangle_engine::{Setting, Status};
use untangle_files::Analysed;

/// The share of the display's width that the cylinder takes.
const CYLINDER_SHARE: f32 = 0.44;

#[derive(Default)]
pub struct Display {
    pub notes: NotesView,
    pub cylinder: CylinderView,
    overview: OverviewStrip,
    /// Whether the user wants the cylinder. Until they say, it is shown when it has something to show.
    wants_cylinder: Option<bool>,
    pub fills_window: bool,
}

/// The sound that is displayed.
pub struct Sound<'a> {
    pub subject: &'a Subject,
    /// The stored tone, if that is playing.
    pub tone: Option<&'a Analysed>,
    pub feed: &'a LiveFeed,
    pub status: &'a Status,
}

impl Display {
    pub fn show(
        &mut self,
        ui: &Ui,
        mut rect: Rect,
        sound: Sound,
        controls: &mut Controls,
        dialog: &mut Option<Dialog>,
    ) {
        let is_moved = |setting: Setting| controls.value(setting) != setting.spec().default;
        let is_telling = [Setting::Source, Setting::Freeze, Setting::Speed, Setting::Period]
            .into_iter()
            .any(is_moved);
        let has_cylinder = self.wants_cylinder.unwrap_or(is_telling);
        let beside = has_cylinder.then(|| rect.take_right(CYLINDER_SHARE * rect.width()));
        let mut card = theme::card(ui, rect);
        let mut header = card.take_top(switch::HEIGHT);
        let (whole, cylinder) = (header.take_right(60.0), header.take_right(64.0));
        self.notes.show(ui, [header, card], sound.subject, controls, sound.status, dialog);
        let help = "Shows the sound's waveform, period by period.";
        if switch::selector(ui, cylinder, ["Show the cylinder", "Cylinder"], help, has_cylinder) {
            self.wants_cylinder = Some(!has_cylinder).filter(|&wanted| wanted != is_telling);
        }
        self.fills_window ^= switch::selector(
            ui,
            whole,
            ["Enlarge"; 2],
            "Gives the display the whole window.",
            self.fills_window,
        );
        if let Some(rect) = beside {
            self.show_cylinder(ui, theme::card(ui, rect), sound, controls);
        }
    }

    fn show_cylinder(
        &mut self,
        ui: &Ui,
        mut rect: Rect,
        Sound { subject, tone, feed, .. }: Sound,
        controls: &mut Controls,
    ) {
        if let Some(tone) = tone {
            let (strip, zoom) = (rect.take_bottom(24.0), &mut self.cylinder.zoom);
            self.overview.show(ui, strip, tone, subject, zoom);
            if trim::handles(ui, strip, controls) {
                *zoom = Default::default();
            }
        }
        self.cylinder.show(
            ui,
            rect,
            tone.map_or(Displayed::Live(feed), Displayed::Tone),
            subject,
            controls,
        );
    }
}
