//! One voice: the sound that one MIDI key plays, or the one that plays while no key is held.
//!
//! A voice works out its pitch, its level and its shape, which is the position in the audio buffer
//! (the tape) that should be heard now. Its choir then derives the lead and the harmonies from
//! those.

use super::envelope::{Envelope, Stage};
use crate::control::context::{Context, Format};
use crate::control::harmony::{Choir, Consonant, Lead, Melody, SLIDE_SECONDS};
use crate::control::keyboard::{Expression, Note};
use crate::control::part::Part;
use crate::control::path::{Course, Path, Pitch};
use crate::control::playhead::live::POSITION_TICKS;
use crate::control::playhead::tone::TonePlayhead;
use crate::settings::MidiMode;
use crate::tape::TapeId;
use crate::units::{Frames, STEP_TICKS, Ticks};
use untangle_core::render::Ramp;
use untangle_core::{Hertz, Semitones};

/// The resting value of an MPE controller's slide, 64 of 127. Slide delays live audio only above
/// this value, so that a controller at rest adds no delay.
const SLIDE_AT_REST: f64 = 64.0 / 127.0;

/// The time constant that smooths velocity, pressure and volume, in ticks (about ⅔ ms each).
const TOUCH_SMOOTHING_TICKS: Ticks = Ticks(4.0);

#[derive(Clone, Debug)]
pub(super) struct Voice {
    pub source: TapeId,
    /// `None` for the voice that sounds while no key is held.
    pub note: Option<Note>,
    pub envelope: Envelope,
    /// The smoothed gain from velocity, pressure and volume.
    level: Ramp,
    /// This voice's own offset of the shape, in tape frames. It comes from slide, and on a stored
    /// tone also from Position.
    offset: Ramp,
    playhead: Option<TonePlayhead>,
    /// The remaining pitch offset of a glide, in semitones.
    glide: Ramp,
    pub path: Option<Path>,
    /// Whether the harmonies follow this voice.
    pub harmonises: bool,
    /// The voice's pan at full Spread, from −1 to 1.
    pub seat: f64,
    pub choir: Choir,
}

impl Voice {
    pub fn new(source: TapeId, note: Option<Note>, choir: Choir) -> Self {
        let stage = if note.is_some() { Stage::Attack } else { Stage::Open };
        Self {
            source,
            note,
            envelope: Envelope { stage, level: Ramp::at(0.0) },
            level: Ramp::at(0.0),
            offset: Ramp::at(0.0),
            playhead: None,
            glide: Ramp::at(0.0),
            path: None,
            harmonises: false,
            seat: 0.0,
            choir,
        }
    }

    pub fn serial(&self) -> Option<u64> {
        self.note.map(|note| note.serial)
    }

    pub fn gain(&self) -> f64 {
        self.envelope.level.value * self.level.value
    }

    /// Switches the voice to another key, or to none, without a break in the sound.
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
        let frames = context.settings.glide.frames(context.format.rate);
        self.glide = if frames < 1.0 {
            Ramp::at(0.0)
        } else {
            Ramp { value: semitones, slope: -semitones / frames }
        };
    }

    /// The frames of a stored tone that it has played, beyond its offset.
    pub fn travel(&self) -> Option<f64> {
        Some(self.playhead?.playhead.position - self.offset.value)
    }

    /// Makes a stored tone start again, with no new envelope.
    pub fn restart(&mut self) {
        self.playhead = None;
    }

    pub fn advance(&mut self, elapsed: Frames) {
        if let Some(playhead) = &mut self.playhead {
            playhead.advance(elapsed, self.offset.slope * elapsed.0);
        }
        for ramp in [&mut self.envelope.level, &mut self.level, &mut self.offset, &mut self.glide] {
            ramp.advance(elapsed.0);
        }
        self.choir.advance(elapsed);
        if self.glide.value * self.glide.slope >= 0.0 {
            self.glide = Ramp::at(0.0);
        }
    }

    /// Computes the voice's path and level for this update, and adds any of its parts that are
    /// playing a consonant to the count in `consonant`.
    pub fn aim(&mut self, context: &Context, consonant: &mut Consonant) {
        let Expression { bend, gain, slide } =
            context.keyboard.expression(self.note.as_ref(), context.settings);
        let Context { settings, notes, format: Format { rate, tick, is_stereo }, .. } = *context;
        let is_new = self.path.is_none();
        let mut path = self.shape_path(context, slide);
        let lead;
        (path.pitch, lead) = self.pitch(context, settings.pitch.0 + bend + self.glide.value);

        let ended = self.playhead.is_some_and(|playhead| playhead.ended);
        let level = if ended { 0.0 } else { gain * self.note.map_or(1.0, |note| note.velocity) };
        if is_new {
            self.level = Ramp::at(level);
            // A sound that is played from its beginning has its own attack, so it needs no fade-in.
            let is_cut = context.tapes.tone(self.source).is_some_and(|tone| tone.is_cut);
            let is_first = context.is_first && self.source == TapeId::Input;
            let from_start =
                self.playhead.map_or(is_first, |playhead| playhead.is_at_start() && !is_cut);
            if from_start && (self.note.is_none() || settings.attack.0 == 0.0) {
                self.envelope.level = Ramp::at(1.0);
            }
        }
        self.level.aim(level, tick.times(TOUCH_SMOOTHING_TICKS));
        self.envelope.aim(settings, rate, tick);
        self.path = Some(path);

        let pan = self.seat * settings.spread.fraction();
        let harmonises = self.harmonises && !settings.has_backing_keys();
        let key = settings.keys_give_melody().then(|| context.keyboard.melody_key()).flatten();
        let target = key.and_then(|key| notes.key(key));
        let edits = context.edits.filter(|_| self.source == TapeId::Input && lead.is_tuned());
        let edit =
            edits.and_then(|edits| edits.at(context.song_time(path.shape.frame)? + SLIDE_SECONDS));
        let has_edits = edits.is_some();
        let melody = Melody {
            settings,
            notes,
            rate,
            path,
            lead,
            target,
            has_edits,
            edit,
            pan,
            harmonises,
            is_stereo,
        };
        self.choir.aim(context.tapes.tape(self.source), &melody);
        let gain = self.later_gain(context);
        self.choir.singers.iter().for_each(|singer| consonant.count(singer, gain));
    }

    /// Adds its parts to `parts`. Call it once every voice has been aimed.
    pub fn steer(&mut self, context: &Context, consonant: &mut Consonant, parts: &mut Vec<Part>) {
        let later = self.later_gain(context);
        self.choir.singers.iter_mut().for_each(|singer| consonant.share(singer, later));
        let slope = (later - self.gain()) / context.format.tick.times(STEP_TICKS);
        self.choir.steer(self.source, Ramp { value: self.gain(), slope }, parts);
    }

    fn later_gain(&self, context: &Context) -> f64 {
        let step = context.format.tick.times(STEP_TICKS);
        self.envelope.level.after(step) * self.level.after(step)
    }

    /// Computes the path with a placeholder for the pitch, which the caller fills in.
    fn shape_path(&mut self, context: &Context, slide: f64) -> Path {
        let (settings, rules) = (context.settings, context.rules(self.source));
        let tone = context.tapes.tone(self.source);
        let offset = match tone {
            Some(tone) => (settings.position.fraction() + slide).min(1.0) * tone.frames() as f64,
            None => {
                let share = (slide - SLIDE_AT_REST) / (1.0 - SLIDE_AT_REST);
                -context.playhead.further_back(share, context.hold.is_some())
            }
        };
        if self.path.is_none() {
            self.offset = Ramp::at(offset);
        }
        self.offset.aim(offset, context.format.tick.times(POSITION_TICKS));
        let Course { shape, speed } = match tone {
            Some(tone) => {
                let playhead =
                    self.playhead.get_or_insert_with(|| TonePlayhead::new(tone, settings, offset));
                if let Some(place) = context.tone_place.filter(|_| self.note.is_none()) {
                    playhead.playhead.position = self.offset.value + place * tone.frames() as f64;
                }
                playhead.aim(
                    tone,
                    settings,
                    rules.unit,
                    self.offset.slope,
                    context.format.tick.times(STEP_TICKS),
                )
            }
            None => {
                let Course { shape, speed } = context.course();
                Course { shape: shape + self.offset.value, speed: speed + self.offset.slope }
            }
        };
        let present = context.present(self.source);
        Path { shape, shape_speed: speed, pitch: Pitch::Ratio(1.0), present, rules }
    }

    fn pitch(&self, context: &Context, semitones: f64) -> (Pitch, Lead) {
        let (mode, notes) = (context.settings.key_mode(), context.notes);
        if let Some(Note { key, .. }) = self.note.filter(|_| context.settings.has_backing_keys()) {
            let note = notes.key(key).unwrap_or(key.into());
            return (Pitch::Ratio(Semitones(semitones).ratio()), Lead::Backing { note });
        }
        if let Some(key) = self.note.filter(|_| mode == MidiMode::Retune).map(|note| note.key) {
            let note = notes.key(key).unwrap_or(key.into());
            let turns = Hertz::of_key(note + semitones).0 / context.format.rate;
            return (Pitch::Turns(turns), Lead::Retuned { note });
        }
        let interval = self.keyed_interval(context);
        let is_free = self.note.is_none() || mode == MidiMode::Off;
        let lead = if is_free { Lead::Free } else { Lead::Transposed { interval } };
        let ratio = context.file.map_or(1.0, |file| file.ratio);
        (Pitch::Ratio(ratio * Semitones(semitones + interval).ratio()), lead)
    }

    /// The interval, in semitones, by which the held key transposes the audio.
    fn keyed_interval(&self, context: &Context) -> f64 {
        let Some(Note { key, .. }) = self.note else { return 0.0 };
        let notes = context.notes;
        match (context.settings.key_mode(), self.path) {
            _ if context.settings.has_backing_keys() => notes.key(key).unwrap_or(key.into()),
            (MidiMode::Transpose, _) => {
                let tone = context.tapes.tone(self.source).filter(|_| context.settings.auto_root);
                let Some(root) = tone.and_then(|tone| tone.root) else {
                    return notes.interval(context.settings.root, key);
                };
                // Pitch correction already moves the tone towards a scale note, so measure the
                // interval from the corrected pitch.
                let note = if notes.is_empty() { root } else { notes.pitch(notes.nearest(root)) };
                let root = root + context.settings.correction.fraction() * (note - root);
                notes.key(key).unwrap_or(key.into()) - root
            }
            (MidiMode::Retune, Some(path)) => {
                let period = f64::from(path.mark(context.tapes.tape(self.source)).period);
                notes.key(key).unwrap_or(key.into())
                    - Hertz(context.format.rate * path.rules.unit / period).key()
            }
            _ => 0.0,
        }
    }
}
