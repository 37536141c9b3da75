//! The pitches of the last seconds: the input's and each output voice's. A chord has no one pitch, so its strongest
//! partials are drawn as dots.

use super::plot::{Plot, Voice};
use crate::audio::monitor::{Moment, TRACED, VIEW_SECONDS};
use egui::{Mesh, Painter, Rect, Vec2, vec2};
use std::collections::VecDeque;
use std::ops::Range;
use untangle_core::Hertz;
use untangle_engine::{ChordKeys, Tone};

/// The time between two dots of a partial, in seconds. They then just touch.
const DOT_SECONDS: f64 = 0.015;

/// The size of such a dot for the input and for the output, in points.
const DOT_SIZES: [Vec2; 2] = [vec2(3.0, 3.5), vec2(3.0, 1.6)];

/// A chord is kept for this many seconds after it was last heard, so that its name does not flicker.
const CHORD_SECONDS: f64 = 0.25;

/// The last seconds are of one kind of sound if that has lasted this many seconds, and so many times as long as the other.
const SURE_SECONDS: f64 = 0.5;
const SURE_RATIO: f64 = 2.0;

/// The lines that are the newest voice's harmonies. The first line is the input.
const HARMONIES: Range<usize> = 2..5;

/// When something was heard: by the trail's own clock, and by the song's.
#[derive(Clone, Copy)]
struct Stamp {
    own: f64,
    song: Option<f64>,
}

#[derive(Default)]
pub struct Trail {
    /// The input's pitch and each output's, oldest first.
    moments: VecDeque<(Stamp, [Option<f64>; 1 + TRACED])>,
    /// The partials of chords, each with its pitch in the input and in the output.
    partials: VecDeque<(Stamp, [f64; 2])>,
    /// The last chord whose notes were found, and its time.
    chord: (f64, ChordKeys),
    /// The seconds of a single line and of chords, in about the last seconds of either.
    lasted: [f64; 2],
    now: f64,
}

impl Trail {
    /// If the stored `tone` is playing, its pitch is the input's.
    pub fn receive(&mut self, moment: &Moment, tone: Option<&Tone>) {
        let of_tone = |tone: &Tone| {
            let mark = Some(tone.mark(moment.frame?)).filter(|mark| mark.is_pitched())?;
            Some(tone.rate() as f32 / mark.period)
        };
        let input = tone.map_or(moment.input, of_tone);
        let hertz = |line: usize| line.checked_sub(1).map_or(input, |it| moment.outputs[it]);
        let key = |hertz: f32| Hertz(hertz.into()).key();
        let is_chord = moment.partials[0].is_some();
        let is_dot_due = self.partials.back().is_none_or(|dot| self.now - dot.0.own > DOT_SECONDS);
        self.now += f64::from(moment.seconds);
        let stamp = Stamp { own: self.now, song: moment.song_time.map(|time| time.0) };
        self.moments.push_back((
            stamp,
            std::array::from_fn(|line| hertz(line).filter(|_| !is_chord).map(key)),
        ));
        if moment.chord != ChordKeys::NONE {
            self.chord = (self.now, moment.chord);
        }
        let has_notes = is_chord || moment.chord != ChordKeys::NONE;
        if has_notes || input.is_some() {
            let seconds = f64::from(moment.seconds);
            self.lasted = self.lasted.map(|it| it * (1.0 - seconds / VIEW_SECONDS));
            self.lasted[usize::from(has_notes)] += seconds;
        }
        let dots = moment.partials.into_iter().flatten().filter(|_| is_dot_due);
        self.partials.extend(dots.map(|partial| (stamp, [partial.input, partial.output].map(key))));
        let oldest = self.seconds().start;
        while self.moments.pop_front_if(|it| it.0.own < oldest).is_some() {}
        while self.partials.pop_front_if(|it| it.0.own < oldest).is_some() {}
    }

    pub fn seconds(&self) -> Range<f64> {
        self.now - VIEW_SECONDS..self.now
    }

    /// If a chord is sounding, those of its notes that have been found.
    pub fn chord(&self) -> Option<ChordKeys> {
        let keys = Some(self.chord.1)
            .filter(|&it| it != ChordKeys::NONE && self.now - self.chord.0 < CHORD_SECONDS);
        keys.or(self
            .partials
            .back()
            .filter(|dot| self.now - dot.0.own < CHORD_SECONDS)
            .map(|_| ChordKeys::NONE))
    }

    /// Whether the last seconds are mostly chords or mostly a single line, if they are clearly either.
    pub fn is_of_chords(&self) -> Option<bool> {
        let [of_line, of_chords] = self.lasted;
        let leads = |one: f64, other: f64| one > SURE_SECONDS.max(SURE_RATIO * other);
        (leads(of_chords, of_line) || leads(of_line, of_chords)).then_some(of_chords > of_line)
    }

    /// Each pitch that is drawn, by the trail's own clock or within some seconds of the `song`.
    pub fn keys(&self, song: Option<&Range<f64>>) -> Vec<f64> {
        let is_shown = |stamp: &Stamp| {
            song.is_none_or(|seconds| stamp.song.is_some_and(|it| seconds.contains(&it)))
        };
        let lines = self.moments.iter().filter(|it| is_shown(&it.0)).flat_map(|it| it.1).flatten();
        lines.chain(self.partials.iter().filter(|it| is_shown(&it.0)).flat_map(|it| it.1)).collect()
    }

    /// Draws it, and returns how many output voices have a line. `in_song`, it goes by the song's time, and leaves the
    /// input and the lead to the song.
    pub fn paint(&self, painter: &Painter, plot: &Plot, in_song: bool) -> usize {
        let time = |stamp: &Stamp| if in_song { stamp.song } else { Some(stamp.own) };
        let draw = |line: &usize| {
            let voice = match line {
                0 => Voice::Input,
                _ if HARMONIES.contains(line) => Voice::Harmony,
                _ => Voice::Lead,
            };
            let points = self.moments.iter().map(|(stamp, keys)| time(stamp).zip(keys[*line]));
            plot.line(painter, voice, points) && *line > 0
        };
        let voices = (if in_song { HARMONIES.start } else { 0 }..=TRACED).filter(draw).count();
        let mut dots = Mesh::default();
        for (side, voice) in [Voice::Input, Voice::Lead].into_iter().enumerate() {
            for (time, key) in
                self.partials.iter().filter_map(|(stamp, keys)| Some((time(stamp)?, keys[side])))
            {
                dots.add_colored_rect(
                    Rect::from_center_size(plot.place(time, key), DOT_SIZES[side]),
                    voice.stroke().color,
                );
            }
        }
        painter.add(dots);
        voices
    }
}
