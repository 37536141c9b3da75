//! Voice allocation: gives the keyboard's notes to voices.
//!
//! Events do not start and stop voices directly. After every event, the voices are matched again to
//! the notes that should sound, so no order of keys, pedals and settings can leave a stuck note.

pub mod envelope;
mod voice;

use super::context::Context;
use super::events::event::Address;
use super::harmony::{Choir, Consonant};
use super::keyboard::Note;
use super::part::{Part, STEMS, VOICE_POOL};
use super::status::{Playing, Status};
use crate::resident;
use crate::settings::{MOST_VOICES, Settings};
use crate::tape::{TapeId, Tapes, Tone};
use crate::units::Frames;
use envelope::Stage;
use voice::Voice;

// The pool's slots that are in use are tracked as the bits of a `u64`.
const _: () = assert!(VOICE_POOL <= u64::BITS as usize);

/// One pool of voices. The live sound has one, and so has each frozen layer.
#[derive(Debug)]
pub(super) struct Voices {
    voices: Vec<Voice>,
    /// The number of the pool's first voice among those of all pools.
    first_number: usize,
    last_key: Option<u8>,
    /// The number of voices started so far. It gives each one a different random seed.
    started: u64,
    /// Whether anything has happened that may change which notes sound.
    pub unsettled: bool,
}

impl Voices {
    /// The pool with this `index`. It allocates only if it must hold more than `room` voices.
    pub fn new(index: usize, room: usize) -> Self {
        let (voices, first_number) = (resident::room(room), index * VOICE_POOL);
        Self { voices, first_number, last_key: None, started: 0, unsettled: true }
    }

    /// Ends every voice at once. The keys that are held start new ones at the next update.
    pub fn clear(&mut self) {
        self.voices.clear();
        (self.last_key, self.started, self.unsettled) = (None, 0, true);
    }

    pub fn choke(&mut self, address: Address) {
        for voice in &mut self.voices {
            if voice.note.is_some_and(|note| address.matches(&note.address)) {
                voice.envelope.stage = Stage::Cut;
            }
        }
    }

    /// Makes the voices that play one tape go on with the same sound under another name.
    pub fn rename(&mut self, from: TapeId, to: TapeId) {
        self.playing(from).for_each(|voice| voice.source = to);
        self.unsettled = true;
    }

    pub fn are_playing(&self, source: TapeId) -> bool {
        self.voices.iter().any(|voice| voice.source == source)
    }

    pub fn advance(&mut self, elapsed: Frames) {
        self.voices.iter_mut().for_each(|voice| voice.advance(elapsed));
        self.voices.retain(|voice| !voice.envelope.is_over());
    }

    /// Adds every part that sounds to `parts`.
    pub fn steer(&mut self, context: &Context, parts: &mut Vec<Part>) {
        if std::mem::take(&mut self.unsettled) {
            self.assign(context);
            self.seat();
            self.deal_strips(context.settings);
        }
        let mut consonant = Consonant::default();
        self.voices.iter_mut().for_each(|voice| voice.aim(context, &mut consonant));
        self.voices.iter_mut().for_each(|voice| voice.steer(context, &mut consonant, parts));
    }

    /// Whether the voices only follow the live input, with no key held and no voice fading out.
    pub fn only_follow_input(&self) -> bool {
        let follows =
            |voice: &Voice| voice.source == TapeId::Input && voice.envelope.stage == Stage::Open;
        !self.unsettled && self.voices.iter().all(follows)
    }

    /// The share of the stored `tone` that the voice with no key has played, beyond Position.
    pub fn place_in(&mut self, tone: &Tone) -> Option<f64> {
        let voice = self.playing(TapeId::Tone).find(|it| it.envelope.stage == Stage::Open)?;
        Some(voice.travel()? / tone.frames().max(1) as f64)
    }

    /// Makes each voice on a stored tone start it again.
    pub fn restart(&mut self) {
        self.playing(TapeId::Tone).for_each(Voice::restart);
    }

    /// Ends every part on the input. At the next update, new ones start from the playback position.
    pub fn stop(&mut self) {
        self.playing(TapeId::Input).for_each(|voice| voice.choir.stop());
    }

    fn playing(&mut self, source: TapeId) -> impl Iterator<Item = &mut Voice> {
        self.voices.iter_mut().filter(move |voice| voice.source == source)
    }

    /// Gives the harmonies to the newest held voice, and pans the held keys from left to right in
    /// order of pitch.
    fn seat(&mut self) {
        let held = || self.voices.iter().filter(|voice| voice.envelope.is_held());
        let Some(newest) = held().map(Voice::serial).max() else { return };
        let keys = held().filter_map(|voice| voice.note).fold(0u128, |keys, it| keys | 1 << it.key);
        for voice in &mut self.voices {
            voice.harmonises = voice.envelope.is_held() && voice.serial() == newest;
            if let Some(note) = voice.note.filter(|_| voice.envelope.is_held()) {
                let (below, others) =
                    ((keys & ((1 << note.key) - 1)).count_ones(), keys.count_ones() - 1);
                voice.seat =
                    (2.0 * f64::from(below) - f64::from(others)) / f64::from(others.max(1));
            }
        }
    }

    /// Gives the top, the middle and the bottom keys to the three harmonies. Keys that are left as a chord is released
    /// keep theirs.
    fn deal_strips(&mut self, settings: &Settings) {
        let key =
            |voice: &Voice| voice.note.filter(|_| voice.envelope.is_held()).map(|note| note.key);
        let keys = || self.voices.iter().filter_map(key);
        let has_new =
            self.voices.iter().any(|voice| key(voice).is_some() && voice.choir.strip == 0);
        let is_due = settings.has_backing_keys() && (has_new || keys().count() >= STEMS - 1);
        let Some((bottom, top)) = keys().min().zip(keys().max()).filter(|_| is_due) else { return };
        for voice in &mut self.voices {
            voice.choir.strip = match key(voice) {
                None => voice.choir.strip,
                Some(key) if key == top => 1,
                Some(key) if key == bottom => 3,
                Some(_) => 2,
            };
        }
    }

    pub fn report(&self, tapes: Tapes, source: Option<TapeId>, rate: f64, status: &mut Status) {
        let sounding = self.voices.iter().rev().filter(|voice| Some(voice.source) == source);
        for (slot, voice) in status.voices.iter_mut().zip(sounding) {
            *slot = voice.path.map(|path| Playing {
                key: voice.note.map(|note| note.key),
                frame: path.shape.frame,
                gain: voice.gain() as f32,
                pitches: voice.choir.pitches(tapes.tape(voice.source), rate),
            });
        }
    }

    fn assign(&mut self, context: &Context) {
        let settings = context.settings;
        // A voice keeps its tape and its role. If it needs others, a new voice takes its place.
        let is_misplaced = |voice: &&mut Voice| {
            let is_backing = voice.note.is_some() && settings.has_backing_keys();
            Some(voice.source) != context.source() || is_backing != (voice.choir.strip > 0)
        };
        for voice in self.voices.iter_mut().filter(is_misplaced) {
            voice.envelope.stage = Stage::Cut;
        }
        let Some(source) = context.source() else { return };
        // With backing keys, the voice that has no key goes on as the lead.
        let has_lead = settings.has_backing_keys();
        let (most, held) = (settings.most_keys(), &context.keyboard.notes);
        // In mono mode the voice returns to a key that is still held.
        let mut wanted = [None; MOST_VOICES + 1];
        if most == 1 {
            wanted[0] = held.iter().copied().max_by_key(Note::priority);
        } else {
            wanted
                .iter_mut()
                .zip(held.iter().rev().take(most))
                .for_each(|(slot, note)| *slot = Some(*note));
        }
        let keys = wanted.iter().flatten().count();
        let wanted = &wanted
            [..if has_lead { keys + 1 } else { keys.max(usize::from(!settings.is_gated())) }];

        for &note in wanted.iter().rev() {
            self.sound(note, wanted, source, most, context);
        }
        for voice in self.voices.iter_mut().filter(|voice| is_spare(voice, wanted)) {
            let keyed = voice.note.is_some();
            voice.envelope.stage = if keyed { Stage::Release } else { Stage::Cut };
        }
        self.steal(most.max(1) + usize::from(has_lead));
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
        // Decide whether an existing voice can take this note. A key restarts a stored tone from
        // its beginning, but takes over the live voice without a break.
        let hands_over = |voice: &Voice| match (voice.note, note) {
            (None, _) => context.tapes.tone(source).is_none(),
            (Some(_), None) => !context.settings.has_backing_keys(),
            (Some(_), Some(_)) => most == 1,
        };
        let last_key = self.last_key;
        self.last_key = note.map(|note| note.key).or(last_key);
        if let Some(voice) =
            self.voices.iter_mut().rfind(|voice| hands_over(voice) && is_spare(voice, wanted))
        {
            return voice.take(note, context);
        }
        if self.voices.len() == VOICE_POOL {
            self.voices.remove(self.quietest(|voice| !voice.envelope.is_held()).unwrap_or(0));
        }
        let seed = note.map_or(0, |note| u64::from(note.key) + (self.started << 16));
        let taken = self
            .voices
            .iter()
            .fold(0u64, |taken, voice| taken | 1 << (voice.choir.number % VOICE_POOL));
        let number = self.first_number + taken.trailing_ones() as usize;
        let voice = self.voices.push_mut(Voice::new(source, note, Choir::new(number, seed)));
        self.started += 1;
        if let Some((from, to)) = last_key.zip(note).filter(|_| context.settings.keys_play()) {
            let notes = context.notes;
            voice.glide_from(notes.interval(0, from) - notes.interval(0, to.key), context);
        }
    }

    /// Steals voices: cuts short the quietest released ones, until no more than `most` are left.
    fn steal(&mut self, most: usize) {
        let is_released = |voice: &Voice| voice.envelope.stage == Stage::Release;
        let count =
            |test: fn(&Voice) -> bool| self.voices.iter().filter(|voice| test(voice)).count();
        for _ in most.saturating_sub(count(|voice| voice.envelope.is_held()))..count(is_released) {
            if let Some(index) = self.quietest(is_released) {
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
