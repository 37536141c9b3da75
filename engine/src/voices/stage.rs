//! What the voices see of the rest of the engine.

use super::Deck;
use crate::history::History;
use crate::reader::Style;
use crate::settings::{Settings, Source};
use crate::tape::Tape;
use crate::tone::{Rack, Tone};

pub(crate) struct Stage<'a> {
    pub settings: &'a Settings,
    pub rate: f64,
    pub tick: f64,
    pub history: &'a History,
    pub rack: &'a Rack,
    /// Whether this is the stream's first frame.
    pub is_fresh: bool,
}

impl Stage<'_> {
    /// The deck that new voices play, unless there is no tone to play.
    pub fn deck(&self) -> Option<Deck> {
        match self.settings.source {
            Source::Live => Some(Deck::Live),
            Source::Tone => self.rack.tone.is_some().then_some(Deck::Tone),
        }
    }

    pub fn tone(&self, deck: Deck) -> Option<&Tone> {
        match deck {
            Deck::Live => None,
            Deck::Tone => self.rack.tone.as_deref(),
            Deck::OldTone => self.rack.old_tone.as_deref(),
        }
    }

    pub fn tape(&self, deck: Deck) -> &Tape {
        self.tone(deck).map_or(&self.history.tape, |tone| &tone.tape)
    }

    pub fn style(&self, deck: Deck) -> Style {
        let tape_rate = self.tone(deck).map_or(self.rate, Tone::rate);
        Style::new(self.settings, tape_rate, self.rate, self.history.tape.tick)
    }
}
