//! The second stage: from settings, keys and estimates to each voice's [`Path`] and level.
//!
//! This file gives the keyboard's notes to voices. They are not started and stopped by events.
//! After every event they are matched afresh to the notes that should sound, so no order of keys,
//! pedals and settings can leave one stuck.

mod context;
mod envelope;
mod freeze;
mod keyboard;
mod live_shape;
mod path;
#[cfg(test)]
mod tests;
mod tone_shape;
mod voice;

pub(crate) use context::{Context, TapeId};
pub(crate) use live_shape::{LiveShape, POSITION_SECONDS};
pub(crate) use path::{Path, Pitch};

use crate::event::Event;
use crate::settings::{MOST_VOICES, MidiMode, Setting, Settings};
use crate::status::{Playing, Status};
use envelope::Stage;
use keyboard::{Keyboard, Note};
use untangle_core::render::{RUN, Run};
use voice::Voice;

/// The voices that can be held, and room for as many again to fade out.
const POOL: usize = 2 * MOST_VOICES;

#[derive(Debug)]
pub(crate) struct Voices {
    keyboard: Keyboard,
    voices: Vec<Voice>,
    last_key: Option<u8>,
    /// Whether anything has happened that may change which notes sound.
    pub unsettled: bool,
}

impl Voices {
    pub fn new(follows_volume: bool) -> Self {
        Self {
            keyboard: Keyboard::new(follows_volume),
            voices: Vec::with_capacity(POOL),
            last_key: None,
            unsettled: true,
        }
    }

    pub fn clear(&mut self) {
        self.keyboard.clear();
        self.voices.clear();
        (self.last_key, self.unsettled) = (None, true);
    }

    pub fn handle(&mut self, event: Event) {
        self.unsettled = true;
        self.keyboard.handle(event, |choked| {
            for voice in &mut self.voices {
                if voice.note.is_some_and(|note| choked.matches(&note.address)) {
                    voice.envelope.stage = Stage::Cut;
                }
            }
        });
    }

    /// `setting` has a new value.
    pub fn follow(&mut self, setting: Setting, settings: &Settings) {
        self.keyboard.follow(setting, settings);
    }

    /// The tone has been replaced: its voices fade out on it, and their keys start again.
    pub fn change_tone(&mut self) {
        for voice in self.voices.iter_mut().filter(|voice| voice.source == TapeId::Tone) {
            voice.source = TapeId::OldTone;
        }
        self.unsettled = true;
    }

    pub fn are_playing(&self, source: TapeId) -> bool {
        self.voices.iter().any(|voice| voice.source == source)
    }

    pub fn advance(&mut self, frames: f64) {
        self.voices.iter_mut().for_each(|voice| voice.advance(frames));
        self.voices.retain(|voice| !voice.envelope.is_over());
    }

    pub fn steer(&mut self, context: &Context) {
        if std::mem::take(&mut self.unsettled) {
            self.assign(context);
        }
        for voice in &mut self.voices {
            voice.steer(context, self.keyboard.expression(voice.note.as_ref(), context.settings));
        }
    }

    /// Adds `frames` frames to `out`. A tone is spread or mixed down to fit the channels.
    pub fn render(&mut self, context: &Context, out: &mut [Run], frames: usize) {
        for voice in &mut self.voices {
            let tape = context.tape(voice.source);
            if tape.channels() == out.len() {
                voice.render(tape, out, 0..frames);
                continue;
            }
            let mut own = [[0.0; RUN]; 2];
            let own = &mut own[..tape.channels().min(2)];
            voice.render(tape, own, 0..frames);
            let share = 1.0 / own.len().div_ceil(out.len()) as f32;
            for channel in 0..out.len().max(own.len()) {
                let (from, to) = (&own[channel % own.len()][..frames], channel % out.len());
                out[to].iter_mut().zip(from).for_each(|(out, x)| *out += share * x);
            }
        }
    }

    pub fn report(&self, context: &Context, status: &mut Status) {
        status.presses = self.keyboard.presses;
        status.keys = self.keyboard.notes.iter().fold(0, |keys, note| keys | 1 << note.key);
        let sounding =
            self.voices.iter().rev().filter(|voice| Some(voice.source) == context.source());
        for (slot, voice) in status.voices.iter_mut().zip(sounding) {
            *slot = voice.path.map(|path| Playing {
                key: voice.note.map(|note| note.key),
                frame: path.shape.frame,
                gain: voice.gain() as f32,
            });
        }
    }

    fn assign(&mut self, context: &Context) {
        let settings = context.settings;
        for voice in self.voices.iter_mut().filter(|voice| Some(voice.source) != context.source()) {
            voice.envelope.stage = Stage::Cut;
        }
        let Some(source) = context.source() else { return };
        let most = match (settings.midi_mode, settings.gate) {
            (MidiMode::Off, gate) => usize::from(gate),
            _ => usize::from(settings.voices),
        };
        // A lone voice returns to a key that is still held. A chord does not revive a stolen one.
        let mut wanted = [None; MOST_VOICES];
        if most == 1 {
            wanted[0] = self.keyboard.notes.iter().copied().max_by_key(Note::priority);
        } else if most > 1 {
            self.keyboard.keep(most);
            let newest_first = self.keyboard.notes.iter().rev();
            wanted.iter_mut().zip(newest_first).for_each(|(slot, note)| *slot = Some(*note));
        }
        let keys = wanted.iter().flatten().count();
        let wanted = &wanted[..keys.max(usize::from(!settings.gate))];

        for &note in wanted.iter().rev() {
            self.sound(note, wanted, source, most, context);
        }
        for voice in self.voices.iter_mut().filter(|voice| is_spare(voice, wanted)) {
            let keyed = voice.note.is_some();
            voice.envelope.stage = if keyed { Stage::Release } else { Stage::Cut };
        }
        self.steal(most.max(1));
    }

    /// Finds a voice for one of the `wanted` notes.
    fn sound(
        &mut self,
        note: Option<Note>,
        wanted: &[Option<Note>],
        source: TapeId,
        most: usize,
        context: &Context,
    ) {
        let serial = note.map(|note| note.serial);
        let own = |voice: &&mut Voice| voice.envelope.is_held() && voice.serial() == serial;
        if let Some(voice) = self.voices.iter_mut().find(own) {
            voice.note = note;
            return;
        }
        // A key starts a tone from its beginning, but takes over the live sound as it is.
        let hands_over = |voice: &Voice| match (voice.note, note) {
            (None, _) => source == TapeId::Live,
            (Some(_), None) => true,
            (Some(_), Some(_)) => most == 1,
        };
        let last_key = self.last_key;
        self.last_key = note.map(|note| note.key).or(last_key);
        if let Some(voice) =
            self.voices.iter_mut().rfind(|voice| is_spare(voice, wanted) && hands_over(voice))
        {
            return voice.take(note, context);
        }
        if self.voices.len() == POOL {
            self.voices.remove(self.quietest(|voice| !voice.envelope.is_held()).unwrap_or(0));
        }
        let mut voice = Voice::new(source, note);
        if let Some((from, to)) =
            last_key.zip(note).filter(|_| context.settings.midi_mode != MidiMode::Off)
        {
            voice.glide_from(f64::from(from) - f64::from(to.key), context);
        }
        self.voices.push(voice);
    }

    /// Cuts short the quietest releases, until no more than `most` voices go on.
    fn steal(&mut self, most: usize) {
        let going_on = self.voices.iter().filter(|voice| voice.envelope.stage != Stage::Cut);
        for _ in most..going_on.count() {
            if let Some(index) = self.quietest(|voice| voice.envelope.stage == Stage::Release) {
                self.voices[index].envelope.stage = Stage::Cut;
            }
        }
    }

    fn quietest(&self, among: impl Fn(&Voice) -> bool) -> Option<usize> {
        let candidates = self.voices.iter().enumerate().filter(|(_, voice)| among(voice));
        candidates.min_by(|a, b| a.1.gain().total_cmp(&b.1.gain())).map(|(index, _)| index)
    }
}

/// Whether a voice is held for a note that is no longer wanted.
fn is_spare(voice: &Voice, wanted: &[Option<Note>]) -> bool {
    voice.envelope.is_held()
        && wanted.iter().all(|note| note.map(|note| note.serial) != voice.serial())
}
