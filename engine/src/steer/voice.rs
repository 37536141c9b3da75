//! One key's sound: its pitch, its level and its shape, as a path for a player.

use super::envelope::{Envelope, Stage};
use super::keyboard::{Expression, Note};
use super::live_shape::POSITION_TICKS;
use super::tone_shape::ToneShape;
use super::{Context, Path, Pitch, TapeId};
use crate::player::Player;
use crate::settings::{MidiMode, Settings};
use crate::tape::Tape;
use crate::tick::STEP_TICKS;
use std::ops::Range;
use untangle_core::render::{Ramp, Run};
use untangle_core::{Hertz, Semitones};

/// Controllers rest their slide at 64 of 127, where it must not delay a live sound.
const SLIDE_AT_REST: f64 = 64.0 / 127.0;

/// The time constant of velocity, pressure and volume, in ticks.
const TOUCH_SMOOTHING_TICKS: f64 = 4.0;

#[derive(Clone, Debug)]
pub(super) struct Voice {
    pub source: TapeId,
    /// `None` for the voice that sounds while no key is held.
    pub note: Option<Note>,
    pub envelope: Envelope,
    /// Velocity and pressure.
    level: Ramp,
    /// The voice's own displacement of the shape, in tape frames.
    offset: Ramp,
    tone_shape: Option<ToneShape>,
    /// The semitones that are left of a glide.
    glide: Ramp,
    pub path: Option<Path>,
    player: Option<Player>,
}

impl Voice {
    pub fn new(source: TapeId, note: Option<Note>) -> Self {
        let stage = if note.is_some() { Stage::Attack } else { Stage::Open };
        Self {
            source,
            note,
            envelope: Envelope { stage, level: Ramp::at(0.0) },
            level: Ramp::at(0.0),
            offset: Ramp::at(0.0),
            tone_shape: None,
            glide: Ramp::at(0.0),
            path: None,
            player: None,
        }
    }

    pub fn serial(&self) -> Option<u64> {
        self.note.map(|note| note.serial)
    }

    pub fn gain(&self) -> f64 {
        self.envelope.level.value * self.level.value
    }

    /// Takes another key, or none, without a break in the sound.
    pub fn take(&mut self, note: Option<Note>, context: &Context) {
        let (before, legato) = (self.keyed_interval(context), self.note.is_some());
        self.note = note;
        self.glide_from(self.glide.value + before - self.keyed_interval(context), context);
        if note.is_none() {
            self.envelope.stage = Stage::Open;
        } else if !legato {
            self.envelope.stage = Stage::Attack;
        }
    }

    pub fn glide_from(&mut self, semitones: f64, context: &Context) {
        let frames = context.settings.glide.frames(context.rate);
        self.glide = if frames < 1.0 {
            Ramp::at(0.0)
        } else {
            Ramp { value: semitones, slope: -semitones / frames }
        };
    }

    pub fn advance(&mut self, frames: f64) {
        if let Some(tone_shape) = &mut self.tone_shape {
            tone_shape.advance(frames, self.offset.slope * frames);
        }
        for ramp in [&mut self.envelope.level, &mut self.level, &mut self.offset, &mut self.glide] {
            ramp.advance(frames);
        }
        if self.glide.value * self.glide.slope >= 0.0 {
            self.glide = Ramp::at(0.0);
        }
    }

    pub fn steer(&mut self, context: &Context, Expression { bend, gain, slide }: Expression) {
        let (settings, tick, is_new) = (context.settings, context.tick, self.player.is_none());
        let mut path = self.shape_path(context, slide);
        path.pitch = self.pitch(context, settings.pitch.0 + bend + self.glide.value);

        let ended = self.tone_shape.is_some_and(|tone_shape| tone_shape.ended);
        let level = if ended { 0.0 } else { gain * self.note.map_or(1.0, |note| note.velocity) };
        if is_new {
            self.level = Ramp::at(level);
            // A sound that is played from its beginning brings its own attack.
            let from_start =
                self.tone_shape.map_or(context.is_fresh, |tone_shape| tone_shape.is_at_start());
            if from_start && (self.note.is_none() || settings.attack.0 == 0.0) {
                self.envelope.level = Ramp::at(1.0);
            }
        }
        self.level.aim(level, TOUCH_SMOOTHING_TICKS * tick);
        self.envelope.aim(settings, context.rate, tick);
        let step = STEP_TICKS * tick;
        let later = self.envelope.level.after(step) * self.level.after(step);
        let gain = Ramp { value: self.gain(), slope: (later - self.gain()) / step };

        let seed = self.note.map_or(0, |note| u64::from(note.key));
        let player =
            self.player.get_or_insert_with(|| Player::new(context.tape(self.source), path, seed));
        player.steer(path, gain);
        self.path = Some(path);
    }

    pub fn render(&mut self, tape: &Tape, out: &mut [Run], frames: Range<usize>) {
        if let Some(player) = &mut self.player {
            player.render(tape, out, frames);
        }
    }

    /// The path, but for its pitch.
    fn shape_path(&mut self, context: &Context, slide: f64) -> Path {
        let (settings, rules) = (context.settings, context.rules(self.source));
        let tone = context.tone(self.source);
        let offset = match tone {
            Some(tone) => (settings.position.fraction() + slide).min(1.0) * tone.frames() as f64,
            None => {
                -context.live_shape.further_back((slide - SLIDE_AT_REST) / (1.0 - SLIDE_AT_REST))
            }
        };
        if self.player.is_none() {
            self.offset = Ramp::at(offset);
        }
        self.offset.aim(offset, POSITION_TICKS * context.tick);
        let (shape, shape_speed, present) = match tone {
            Some(tone) => {
                let tone_shape =
                    self.tone_shape.get_or_insert_with(|| ToneShape::new(tone, settings, offset));
                let (shape, speed) = tone_shape.aim(
                    tone,
                    settings,
                    rules.unit,
                    self.offset.slope,
                    STEP_TICKS * context.tick,
                );
                (shape, speed, None)
            }
            None => {
                let (shape, speed) = context.live_shape.motion(&context.history.tape);
                let present = (!context.history.stopped).then(|| context.history.tape.end());
                (shape + self.offset.value, speed + self.offset.slope, present)
            }
        };
        Path { shape, shape_speed, pitch: Pitch::Ratio(1.0), present, rules }
    }

    fn pitch(&self, context: &Context, semitones: f64) -> Pitch {
        match (self.note, context.settings.midi_mode) {
            (Some(note), MidiMode::Retune) => {
                Pitch::Turns(Hertz::of_key(f64::from(note.key) + semitones).0 / context.rate)
            }
            _ => Pitch::Ratio(Semitones(semitones + self.keyed_interval(context)).ratio()),
        }
    }

    /// The semitones by which the key moves the tape's pitch.
    fn keyed_interval(&self, context: &Context) -> f64 {
        let Settings { midi_mode, root, .. } = *context.settings;
        let Some(key) = self.note.map(|note| f64::from(note.key)) else { return 0.0 };
        match (midi_mode, self.path) {
            (MidiMode::Transpose, _) => key - f64::from(root),
            (MidiMode::Retune, Some(path)) => {
                let period = f64::from(path.mark(context.tape(self.source)).period);
                key - Hertz(context.rate * path.rules.unit / period).key()
            }
            _ => 0.0,
        }
    }
}
