//! The notes of the scale, as level lines with names. Pitches are fractional MIDI keys on which 69 is 440 Hz.

use super::plot::Plot;
use crate::editor::controls::Controls;
use crate::editor::spelling::Spelling;
use crate::editor::theme::{self, DIM, LINE, RAISED, TEXT};
use crate::song::Ladder;
use egui::{Align2, Painter, Stroke, pos2};
use untangle_core::Hertz;
use untangle_engine::{KeyScale, Setting};

/// The room for the names, and the smallest vertical distance between two of them, in points.
pub const NAMES_WIDTH: f32 = 32.0;
const NAME_HEIGHT: f32 = 11.0;

pub struct Staff {
    pub ladder: Ladder,
    pub spelling: Spelling,
    /// The semitones by which Reference is above 440 Hz.
    sharp: f64,
    tonic: u8,
}

impl Staff {
    /// `scale` is a bit mask of pitch classes, with C in bit 0.
    pub fn new(controls: &Controls, scale: u16) -> Self {
        let tonic = controls.value(Setting::Key) as u8;
        let sharp = Hertz(controls.value(Setting::Reference).into()).key() - 69.0;
        let scala = controls.scala().filter(|_| controls.scale() == KeyScale::ScalaFile);
        let pitch = |key: u8| match &scala {
            Some(scala) => scala.tuning().key(key, tonic),
            None => (scale >> (key % 12) & 1 == 1).then_some(key.into()),
        };
        let ladder = Ladder::new((0..128).filter_map(pitch).map(|pitch| pitch + sharp).collect());
        Self { ladder, spelling: Spelling::new(tonic.into(), scale), sharp, tonic }
    }

    pub fn name_and_cents(&self, pitch: f64) -> [String; 2] {
        self.spelling.name_and_cents(pitch - self.sharp)
    }

    pub fn paint(&self, painter: &Painter, plot: &Plot) {
        let mut last_name = plot.rect.bottom() + 0.5 * NAME_HEIGHT;
        for &pitch in self.ladder.pitches().iter().filter(|it| plot.keys.contains(it)) {
            let (y, is_tonic) =
                (plot.y(pitch), (pitch - self.sharp).round() % 12.0 == f64::from(self.tonic));
            painter.hline(
                plot.rect.x_range(),
                y,
                Stroke::new(1.0, if is_tonic { LINE } else { RAISED }),
            );
            if last_name - y >= NAME_HEIGHT && y > plot.rect.top() + 0.5 * NAME_HEIGHT {
                let ([name, _], at) =
                    (self.name_and_cents(pitch), pos2(plot.rect.left() - NAMES_WIDTH + 3.0, y));
                theme::text(
                    painter,
                    at,
                    Align2::LEFT_CENTER,
                    name,
                    10.0,
                    if is_tonic { TEXT } else { DIM },
                );
                last_name = y;
            }
        }
    }
}
