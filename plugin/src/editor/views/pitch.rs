//! The pitch view: a scrolling plot of the input's pitch and each output voice's pitch, over the
//! notes of the scale. A chord has no one pitch, so its strongest partials are drawn as dots, and its notes are named.

use crate::audio::monitor::{TRACED, VIEW_SECONDS, Watcher};
use crate::editor::controls::Controls;
use crate::editor::layout::Slice;
use crate::editor::subject::Subject;
use crate::editor::theme::{AMBER, BLUE, DIM, LINE, RAISED, TEXT};
use crate::editor::widgets::{caption, switch};
use crate::editor::{labels, theme};
use egui::{Align2, Color32, Painter, Rect, Stroke, Ui, pos2, remap, vec2};
use std::collections::VecDeque;
use untangle_core::{Hertz, Period};
use untangle_engine::{Chord, ChordKeys, KeyScale, Setting, Tone, key_name, note_name};

/// The smallest vertical range that is shown, in semitones.
const LEAST_RANGE_SEMITONES: f32 = 9.0;

/// The space that is kept clear above and below the voices, in semitones.
const MARGIN_SEMITONES: f32 = 1.5;

/// The time constant with which the vertical range follows the voices, in seconds.
const FOLLOWING_SECONDS: f32 = 0.25;

/// A line is broken where the pitch jumps by this many semitones or more.
const BREAK_SEMITONES: f32 = 3.0;

/// A line that lasts fewer seconds than this is not drawn, because the tracker may briefly mistake a
/// consonant for a note.
const SHORTEST_LINE_SECONDS: f32 = 0.03;

/// The time between two dots of a partial, in seconds. They then just touch.
const DOT_SECONDS: f64 = 0.015;

/// The readout keeps a chord for this many seconds after it was last heard, so that it does not flicker.
const CHORD_SECONDS: f64 = 0.25;

/// The size of such a dot for the input and for the output, in points.
const DOT_SIZES: [egui::Vec2; 2] = [vec2(3.0, 3.5), vec2(3.0, 1.6)];

/// The smallest vertical distance between two note names, in points.
const NAME_HEIGHT: f32 = 11.0;

/// The input's pitch and then each output's, as fractional MIDI keys tuned to the Reference
/// setting.
type Keys = [Option<f32>; 1 + TRACED];

#[derive(Default)]
pub struct PitchView {
    /// The pitches to plot, oldest first, each with its time in seconds.
    moments: VecDeque<(f64, Keys)>,
    /// The partials of chords to plot, each with its time, and its key in the input and in the output.
    partials: VecDeque<(f64, [f32; 2])>,
    /// The last chord whose notes were found, and its time.
    chord: (f64, ChordKeys),
    now: f64,
    range: Option<[f32; 2]>,
}

impl PitchView {
    /// Collects new pitches from the audio thread. If the stored `tone` is playing, its pitch is
    /// plotted as the input.
    pub fn receive(&mut self, watcher: &mut Watcher, tone: Option<&Tone>, reference: f32) {
        while let Ok(moment) = watcher.moments.pop() {
            let of_tone = |tone: &Tone| {
                let mark = Some(tone.mark(moment.frame?)).filter(|mark| mark.is_pitched())?;
                Some(tone.rate() as f32 / mark.period)
            };
            let input = tone.map_or(moment.input, of_tone);
            let hertz = |line: usize| line.checked_sub(1).map_or(input, |it| moment.outputs[it]);
            let key = |hertz: f32| 69.0 + 12.0 * (hertz / reference).log2();
            let is_chord = moment.partials[0].is_some();
            let keys = std::array::from_fn(|line| hertz(line).filter(|_| !is_chord).map(key));
            let is_dot_due = self.partials.back().is_none_or(|dot| self.now - dot.0 > DOT_SECONDS);
            self.now += f64::from(moment.seconds);
            self.moments.push_back((self.now, keys));
            if moment.chord != ChordKeys::NONE {
                self.chord = (self.now, moment.chord);
            }
            let dots = moment.partials.into_iter().flatten().filter(|_| is_dot_due);
            self.partials
                .extend(dots.map(|partial| (self.now, [partial.input, partial.output].map(key))));
        }
        let oldest = self.now - VIEW_SECONDS;
        while self.moments.pop_front_if(|(time, _)| *time < oldest).is_some() {}
        while self.partials.pop_front_if(|(time, _)| *time < oldest).is_some() {}
    }

    /// Draws the view. `scale` is a bit mask of pitch classes, with C in bit 0. `followed` is the harmonies' chord.
    pub fn show(
        &mut self,
        ui: &Ui,
        mut rect: Rect,
        subject: &Subject,
        controls: &Controls,
        scale: u16,
        followed: Chord,
    ) {
        let is_chord = self.partials.back().is_some_and(|dot| self.now - dot.0 < CHORD_SECONDS);
        let names = self.chord.1.iter().map(|key| key_name(key.into())).collect::<Vec<_>>();
        let has_names = self.now - self.chord.0 < CHORD_SECONDS && !names.is_empty();
        let chord = has_names.then(|| names.join(" ")).or(is_chord.then(|| "Chord".to_owned()));
        readout(
            ui,
            rect.take_top(switch::HEIGHT),
            subject,
            chord.as_deref(),
            controls.value(Setting::Reference),
        );
        let lines: Vec<_> = (0..=TRACED).flat_map(|line| self.runs(line)).collect();
        let keys = lines.iter().flat_map(|(_, run)| run.iter().map(|point| point.1));
        let [low, high] =
            self.follow(ui, keys.chain(self.partials.iter().flat_map(|dot| dot.1)).collect());
        let (painter, plot) =
            (theme::well(ui, rect), rect.with_min_x(rect.left() + 30.0).shrink(2.0));
        let y = |key: f32| remap(key, low..=high, plot.bottom()..=plot.top());
        paint_notes(&painter, plot, notes(controls, scale, low, high), y);

        for (line, run) in &lines {
            let point = |&(age, key): &(f32, f32)| pos2(plot.right() - age * plot.width(), y(key));
            painter.line(run.iter().map(point).collect(), stroke(*line));
        }
        let mut dots = egui::Mesh::default();
        for (side, size) in DOT_SIZES.into_iter().enumerate() {
            for (time, keys) in &self.partials {
                let x = plot.right() - ((self.now - time) / VIEW_SECONDS) as f32 * plot.width();
                dots.add_colored_rect(
                    Rect::from_center_size(pos2(x, y(keys[side])), size),
                    stroke(side).color,
                );
            }
        }
        painter.add(dots);
        let mut voices: Vec<_> = lines.iter().map(|line| line.0).filter(|&line| line > 0).collect();
        voices.dedup();
        if lines.is_empty() && self.partials.is_empty() {
            let words = "Each voice's pitch is drawn here, over the notes of the scale.";
            theme::tag(&painter, plot.center(), Align2::CENTER_CENTER, words, DIM);
        }
        if followed != Chord::NONE {
            let (words, corner) = (format!("Chord: {}", labels::chord(followed)), plot.shrink(4.0));
            theme::tag(&painter, corner.left_top(), Align2::LEFT_TOP, &words, BLUE);
            caption(
                ui,
                Rect::from_min_size(corner.min, vec2(90.0, 18.0)),
                "followed chord",
                &words,
            );
        }
        caption(ui, rect, "pitch view", &format!("Pitch view, with {} voices", voices.len()))
            .on_hover_text("The last five seconds. The level lines are the notes of the scale.");
    }

    /// Splits one voice's line into unbroken runs. Each point is an age, as a fraction of the
    /// view's width, and a key.
    fn runs(&self, line: usize) -> Vec<(usize, Vec<(f32, f32)>)> {
        let point = |(time, keys): &(f64, Keys)| {
            Some((((self.now - time) / VIEW_SECONDS) as f32, keys[line]?))
        };
        let points: Vec<_> = self.moments.iter().map(point).collect();
        let runs = points
            .chunk_by(|a, b| a.zip(*b).is_some_and(|(a, b)| (a.1 - b.1).abs() < BREAK_SEMITONES));
        let lasts =
            |(first, last): ((f32, f32), (f32, f32))| (first.0 - last.0) * VIEW_SECONDS as f32;
        let runs = runs.filter(|run| {
            run[0].zip(run[run.len() - 1]).map_or(0.0, lasts) >= SHORTEST_LINE_SECONDS
        });
        runs.map(|run| (line, run.iter().flatten().copied().collect())).collect()
    }

    fn follow(&mut self, ui: &Ui, mut keys: Vec<f32>) -> [f32; 2] {
        let Some(last) = keys.len().checked_sub(1) else {
            return self.range.unwrap_or([55.0, 72.0]);
        };
        // Use the 2nd and 98th percentiles, so that a few outliers do not set the range.
        let [low, high] = [last / 50, last - last / 50]
            .map(|it| *keys.select_nth_unstable_by(it, f32::total_cmp).1);
        let margin = MARGIN_SEMITONES.max(0.5 * (LEAST_RANGE_SEMITONES - (high - low)));
        let (wanted, share) =
            ([low - margin, high + margin], ui.input(|it| it.stable_dt) / FOLLOWING_SECONDS);
        let range = self.range.get_or_insert(wanted);
        range
            .iter_mut()
            .zip(wanted)
            .for_each(|(end, wanted)| *end += share.min(1.0) * (wanted - *end));
        *range
    }
}

fn stroke(line: usize) -> Stroke {
    match line {
        0 => Stroke::new(3.5, DIM.gamma_multiply(0.55)),
        2..=4 => Stroke::new(1.6, BLUE),
        _ => Stroke::new(1.6, AMBER),
    }
}

/// The pitch of each note of the scale from `low` to `high`, and whether it is the tonic.
fn notes(controls: &Controls, scale: u16, low: f32, high: f32) -> Vec<(f32, bool)> {
    let tonic = controls.value(Setting::Key) as u8;
    let scala = controls.scala().filter(|_| controls.scale() == KeyScale::ScalaFile);
    let note = |key: u8| match &scala {
        Some(scala) => Some((scala.tuning().key(key, tonic)? as f32, key == 60 + tonic)),
        None => (scale >> (key % 12) & 1 == 1).then_some((key.into(), key % 12 == tonic)),
    };
    (0..128).filter_map(note).filter(|note| (low..high).contains(&note.0)).collect()
}

fn paint_notes(painter: &Painter, plot: Rect, notes: Vec<(f32, bool)>, y: impl Fn(f32) -> f32) {
    let mut last_name = plot.bottom() + 0.5 * NAME_HEIGHT;
    for (key, is_tonic) in notes {
        painter.hline(
            plot.x_range(),
            y(key),
            Stroke::new(1.0, if is_tonic { LINE } else { RAISED }),
        );
        if last_name - y(key) >= NAME_HEIGHT && y(key) > plot.top() + 0.5 * NAME_HEIGHT {
            let (at, name) = (pos2(plot.left() - 28.0, y(key)), Setting::Root.spec().format(key));
            theme::text(
                painter,
                at,
                Align2::LEFT_CENTER,
                name,
                10.0,
                if is_tonic { TEXT } else { DIM },
            );
            last_name = y(key);
        }
    }
}

fn readout(ui: &Ui, rect: Rect, subject: &Subject, chord: Option<&str>, reference: f32) {
    let mut right = rect.right_center();
    for (line, name) in [(2, "Harmony"), (1, "Out"), (0, "In")] {
        let words = theme::text(ui.painter(), right, Align2::RIGHT_CENTER, name, 11.0, DIM);
        ui.painter().hline(words.left() - 16.0..=words.left() - 4.0, right.y, stroke(line));
        right.x = words.left() - 26.0;
    }
    let text = |at, words: &str, size, colour: Color32| {
        theme::text(ui.painter(), at, Align2::LEFT_CENTER, words, size, colour)
    };
    let area = rect.with_max_x(right.x);
    let Some(hertz) = subject.pitch().filter(|_| chord.is_none()) else {
        let (words, colour) = chord.map_or(("No pitch", DIM), |names| (names, TEXT));
        text(rect.left_center(), words, 16.0, colour);
        caption(ui, area, "readout", words);
        return;
    };
    let name = note_name(Hertz(hertz.0 * 440.0 / f64::from(reference)));
    let (note, cents) = name.split_once(' ').unwrap_or_default();
    text(rect.left_center(), note, 22.0, if subject.manual.is_some() { BLUE } else { TEXT });
    let detail =
        if subject.manual.is_some() { format!("{cents}, set by hand") } else { cents.to_owned() };
    text(rect.left_center() + vec2(52.0, 2.0), &detail, 13.0, DIM);
    let (Period(period), sureness) =
        (hertz.period(subject.rate), subject.mark.map_or(0.0, |it| it.confidence));
    let figures = format!("{:.2} Hz, {period:.2} samples, {:.0} % sure", hertz.0, 100.0 * sureness);
    caption(ui, area, "readout", &format!("{name}, {figures}")).on_hover_text(figures);
}
