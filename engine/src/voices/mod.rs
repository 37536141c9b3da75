//! Gives the keyboard's notes to voices.
//!
//! Voices are not started and stopped by events. After every event they are matched afresh to the
//! notes that should sound, so no order of keys, pedals and settings can leave one stuck.

mod envelope;
mod keyboard;
mod progress;
mod stage;
mod voice;

pub(crate) use stage::Stage;
pub(crate) use voice::Deck;

use crate::event::Event;
use crate::settings::{MOST_VOICES, MidiMode, Setting, Settings};
use crate::status::{Playing, Status};
use crate::tick::{RUN, Run};
use keyboard::{Keyboard, Note};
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
                    voice.envelope.stage = envelope::Stage::Cut;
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
        for voice in self.voices.iter_mut().filter(|voice| voice.deck == Deck::Tone) {
            voice.deck = Deck::OldTone;
        }
        self.unsettled = true;
    }

    pub fn play(&self, deck: Deck) -> bool {
        self.voices.iter().any(|voice| voice.deck == deck)
    }

    pub fn advance(&mut self, frames: f64) {
        self.voices.iter_mut().for_each(|voice| voice.advance(frames));
        self.voices.retain(|voice| !voice.envelope.is_over());
    }

    pub fn steer(&mut self, stage: &Stage) {
        if std::mem::take(&mut self.unsettled) {
            self.assign(stage);
        }
        for voice in &mut self.voices {
            voice.steer(stage, self.keyboard.expression(voice.note.as_ref(), stage.settings));
        }
    }

    /// Adds `frames` frames to `out`. A tone is spread or mixed down to fit the channels.
    pub fn render(&mut self, stage: &Stage, out: &mut [Run], frames: usize) {
        for voice in &mut self.voices {
            let tape = stage.tape(voice.deck);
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

    pub fn report(&self, stage: &Stage, status: &mut Status) {
        status.presses = self.keyboard.presses;
        status.keys = self.keyboard.notes.iter().fold(0, |keys, note| keys | 1 << note.key);
        let sounding = self.voices.iter().rev().filter(|voice| Some(voice.deck) == stage.deck());
        for (slot, voice) in status.voices.iter_mut().zip(sounding) {
            *slot = voice.course.map(|course| Playing {
                key: voice.note.map(|note| note.key),
                frame: course.shape.frame,
                gain: voice.gain() as f32,
            });
        }
    }

    fn assign(&mut self, stage: &Stage) {
        let settings = stage.settings;
        for voice in self.voices.iter_mut().filter(|voice| Some(voice.deck) != stage.deck()) {
            voice.envelope.stage = envelope::Stage::Cut;
        }
        let Some(deck) = stage.deck() else { return };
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
            self.sound(note, wanted, deck, most, stage);
        }
        for voice in self.voices.iter_mut().filter(|voice| is_spare(voice, wanted)) {
            let keyed = voice.note.is_some();
            voice.envelope.stage =
                if keyed { envelope::Stage::Release } else { envelope::Stage::Cut };
        }
        self.steal(most.max(1));
    }

    /// Finds a voice for one of the `wanted` notes.
    fn sound(
        &mut self,
        note: Option<Note>,
        wanted: &[Option<Note>],
        deck: Deck,
        most: usize,
        stage: &Stage,
    ) {
        let serial = note.map(|note| note.serial);
        let own = |voice: &&mut Voice| voice.envelope.is_held() && voice.serial() == serial;
        if let Some(voice) = self.voices.iter_mut().find(own) {
            voice.note = note;
            return;
        }
        // A key starts a tone from its beginning, but takes over the live sound as it is.
        let hands_over = |voice: &Voice| match (voice.note, note) {
            (None, _) => deck == Deck::Live,
            (Some(_), None) => true,
            (Some(_), Some(_)) => most == 1,
        };
        let last_key = self.last_key;
        self.last_key = note.map(|note| note.key).or(last_key);
        if let Some(voice) =
            self.voices.iter_mut().rfind(|voice| is_spare(voice, wanted) && hands_over(voice))
        {
            return voice.take(note, stage);
        }
        if self.voices.len() == POOL {
            self.voices.remove(self.quietest(|voice| !voice.envelope.is_held()).unwrap_or(0));
        }
        let mut voice = Voice::new(deck, note);
        if let Some((from, to)) =
            last_key.zip(note).filter(|_| stage.settings.midi_mode != MidiMode::Off)
        {
            voice.glide_from(f64::from(from) - f64::from(to.key), stage);
        }
        self.voices.push(voice);
    }

    /// Cuts short the quietest releases, until no more than `most` voices go on.
    fn steal(&mut self, most: usize) {
        let going_on =
            self.voices.iter().filter(|voice| voice.envelope.stage != envelope::Stage::Cut);
        for _ in most..going_on.count() {
            if let Some(index) =
                self.quietest(|voice| voice.envelope.stage == envelope::Stage::Release)
            {
                self.voices[index].envelope.stage = envelope::Stage::Cut;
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
