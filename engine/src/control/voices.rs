//! Voice allocation: gives the keyboard's notes to voices.
//!
//! Events do not start and stop voices directly. After every event, the voices are matched again to
//! the notes that should sound, so no order of keys, pedals and settings can leave a stuck note.

use super::choir::{Choir, Findings};
use super::chord::Chord;
use super::consonants::Consonant;
use super::context::Context;
use super::envelope::Stage;
use super::event::Event;
use super::keyboard::{MidiKeyboard, Note};
use super::part::{Part, STEMS, VOICE_POOL};
use super::scale::{Classes, Notes};
use super::settings::{MOST_VOICES, MidiMode, Setting, Settings};
use super::status::{Playing, Status};
use super::voice::Voice;
use crate::input::chords::Judge;
use crate::input::tapes::{TapeId, Tapes};
use crate::resident;

// The pool's slots that are in use are tracked as the bits of a `u64`.
const _: () = assert!(VOICE_POOL <= u64::BITS as usize);

#[derive(Debug)]
pub(super) struct Voices {
    keyboard: MidiKeyboard,
    voices: Vec<Voice>,
    /// One for each number that a voice's choir can have.
    findings: Vec<Findings>,
    last_key: Option<u8>,
    chord: Chord,
    classes: Classes,
    /// The number of voices started so far. It gives each one a different random seed.
    started: u64,
    /// Whether anything has happened that may change which notes sound.
    unsettled: bool,
}

impl Voices {
    pub fn new(follows_volume: bool) -> Self {
        Self {
            keyboard: MidiKeyboard::new(follows_volume),
            voices: resident::room(VOICE_POOL),
            findings: resident::filled(Findings::new(), VOICE_POOL),
            last_key: None,
            chord: Chord::default(),
            classes: Classes::default(),
            started: 0,
            unsettled: true,
        }
    }

    pub fn clear(&mut self) {
        self.keyboard.clear();
        self.voices.clear();
        self.chord = Chord::default();
        (self.last_key, self.started, self.unsettled) = (None, 0, true);
    }

    #[inline]
    pub fn handle(&mut self, event: Event) {
        self.unsettled = true;
        if self.keyboard.ignores(&event) {
            return;
        }
        self.keyboard.handle(event, |choked| {
            for voice in &mut self.voices {
                if voice.note.is_some_and(|note| choked.matches(&note.address)) {
                    voice.envelope.stage = Stage::Cut;
                }
            }
        });
    }

    /// Takes over the keys, wheels and pedals as `other` has them.
    pub fn copy_keys(&mut self, other: &Self) {
        self.keyboard.copy_from(&other.keyboard);
        self.unsettled = true;
    }

    /// Call this when `setting` has a new value.
    pub fn follow(&mut self, setting: Setting, settings: &Settings) {
        self.keyboard.follow(setting, settings);
        self.unsettled = true;
    }

    /// Call this when the stored tone has been replaced. Its voices fade out on the old tone, and
    /// their keys start again on the new one.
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

    /// Adds every part that sounds to `parts`.
    pub fn steer(&mut self, context: &Context, parts: &mut Vec<Part>) {
        let (is_unsettled, seconds) =
            (std::mem::take(&mut self.unsettled), context.now as f64 / context.rate);
        if is_unsettled {
            let held = self.keyboard.notes.iter().fold(0, |held, note| held | 1 << (note.key % 12));
            self.chord.hold(held, seconds);
        }
        if self.chord.settle(seconds) || is_unsettled {
            self.classes = Classes::new(context.settings, self.chord.settled);
        }
        let classes = self.classes;
        let notes = &context.notes(&classes);
        if is_unsettled {
            self.assign(context, notes);
            self.seat();
            self.deal_stems(context.settings);
        }
        let (mut consonant, mut judge) = (Consonant::default(), Judge::default());
        for voice in &mut self.voices {
            let expression = self.keyboard.expression(voice.note.as_ref(), context.settings);
            let findings = &mut self.findings[voice.choir.number];
            voice.aim(context, notes, expression, (findings, &mut judge), &mut consonant);
        }
        self.voices.iter_mut().for_each(|voice| voice.steer(context, &mut consonant, parts));
    }

    /// Whether the voices only follow the live input, with no key held and no voice fading out.
    pub fn only_follow_input(&self) -> bool {
        let follows =
            |voice: &Voice| voice.source == TapeId::Live && voice.envelope.stage == Stage::Open;
        !self.unsettled && self.voices.iter().all(follows)
    }

    /// Ends every voice at once. The keys that are held start new ones at the next update.
    pub fn end(&mut self) {
        self.voices.clear();
        self.unsettled = true;
    }

    /// Makes each voice on a stored tone start it again.
    pub fn restart(&mut self) {
        self.voices
            .iter_mut()
            .filter(|voice| voice.source == TapeId::Tone)
            .for_each(Voice::restart);
    }

    /// Ends every part. At the next update, new ones start from the playback position.
    pub fn stop(&mut self) {
        self.voices.iter_mut().for_each(|voice| voice.choir.stop());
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

    /// Gives each new backing voice the harmony's stem that the fewest held keys have. Keys that go down
    /// together are dealt from the highest down.
    fn deal_stems(&mut self, settings: &Settings) {
        let (mut counts, mut undealt) = ([0; STEMS], [(0, 0); VOICE_POOL]);
        let mut count = 0;
        for (index, voice) in self.voices.iter().enumerate() {
            counts[voice.choir.stem] += usize::from(voice.envelope.is_held());
            let is_new = settings.has_backing_keys() && voice.path.is_none();
            if let Some(note) = voice.note.filter(|_| is_new) {
                undealt[count] = (note.key, index as u8);
                count += 1;
            }
        }
        undealt[..count].sort_unstable();
        for &(_, index) in undealt[..count].iter().rev() {
            let stem = (1..STEMS).min_by_key(|&stem| counts[stem]).unwrap_or(1);
            self.voices[usize::from(index)].choir.stem = stem;
            counts[stem] += 1;
        }
    }

    /// The notes of the scale, as of the last update.
    pub fn classes(&self) -> &Classes {
        &self.classes
    }

    pub fn report(&self, tapes: Tapes, source: Option<TapeId>, rate: f64, status: &mut Status) {
        status.scale = self.classes.bits();
        status.presses = self.keyboard.presses;
        status.keys = self.keyboard.notes.iter().fold(0, |keys, note| keys | 1 << note.key);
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

    fn assign(&mut self, context: &Context, notes: &Notes) {
        let settings = context.settings;
        // A voice keeps its tape and its stem. If it needs others, a new voice takes its place.
        let is_misplaced = |voice: &&mut Voice| {
            let is_backing = voice.note.is_some() && settings.has_backing_keys();
            Some(voice.source) != context.source() || is_backing != (voice.choir.stem > 0)
        };
        for voice in self.voices.iter_mut().filter(is_misplaced) {
            voice.envelope.stage = Stage::Cut;
        }
        let Some(source) = context.source() else { return };
        // With backing keys, the voice that has no key goes on as the lead.
        let has_lead = settings.has_backing_keys();
        let most = match (settings.key_mode(), settings.gate) {
            (MidiMode::Off, gate) if !has_lead => usize::from(gate),
            _ => usize::from(settings.voices),
        };
        self.keyboard.notes.retain(|note| notes.key(note.key).is_some());
        // In mono mode the voice returns to a key that is still held. In polyphonic mode a stolen
        // note is forgotten, and does not come back.
        let mut wanted = [None; MOST_VOICES + 1];
        if most == 1 {
            wanted[0] = self.keyboard.notes.iter().copied().max_by_key(Note::priority);
        } else if most > 1 {
            self.keyboard.keep(most);
            let newest_first = self.keyboard.notes.iter().rev();
            wanted.iter_mut().zip(newest_first).for_each(|(slot, note)| *slot = Some(*note));
        }
        let keys = wanted.iter().flatten().count();
        let wanted =
            &wanted[..if has_lead { keys + 1 } else { keys.max(usize::from(!settings.gate)) }];

        for &note in wanted.iter().rev() {
            self.sound(note, wanted, source, most, (context, notes));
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
        (context, notes): (&Context, &Notes),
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
            return voice.take(note, context, notes);
        }
        if self.voices.len() == VOICE_POOL {
            self.voices.remove(self.quietest(|voice| !voice.envelope.is_held()).unwrap_or(0));
        }
        let seed = note.map_or(0, |note| u64::from(note.key) + (self.started << 16));
        let taken = self.voices.iter().fold(0u64, |taken, voice| taken | 1 << voice.choir.number);
        let number = taken.trailing_ones() as usize;
        let voice = self.voices.push_mut(Voice::new(source, note, Choir::new(number, seed)));
        self.findings[number].clear();
        self.started += 1;
        if let Some((from, to)) = last_key.zip(note).filter(|_| context.settings.keys_play()) {
            voice.glide_from(notes.interval(0, from) - notes.interval(0, to.key), context);
        }
    }

    /// Steals voices: cuts short the quietest released ones, until no more than `most` are left.
    fn steal(&mut self, most: usize) {
        let is_released = |voice: &Voice| voice.envelope.stage == Stage::Release;
        let held = self.voices.iter().filter(|voice| voice.envelope.is_held()).count();
        if held >= most {
            let released = self.voices.iter_mut().filter(|voice| is_released(voice));
            return released.for_each(|voice| voice.envelope.stage = Stage::Cut);
        }
        for _ in most - held..self.voices.iter().filter(|voice| is_released(voice)).count() {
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
