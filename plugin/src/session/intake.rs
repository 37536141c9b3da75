//! Gathers what the engine streams out: takes, frozen sounds, the sung line, and what MIDI controllers have set.

use crate::project::FrozenSound;
use crate::song::Song;
use std::sync::Arc;
use untangle_engine::{Controllers, FreezeNews, Link};
use untangle_files::{Audio, Take};

/// A sound that Freeze has caught, as far as it has arrived.
struct Caught {
    frame: usize,
    is_provisional: bool,
}

pub(super) struct Intake {
    link: Link,
    controllers: triple_buffer::Output<Controllers>,
    pub take: Take,
    /// The sound of `caught`.
    clip: Audio,
    caught: Option<Caught>,
}

impl Intake {
    /// An intake from a new engine. A `take` from the last one goes on.
    pub fn new(
        link: Link,
        controllers: triple_buffer::Output<Controllers>,
        take: Option<Take>,
    ) -> Self {
        let take = take.map_or_else(|| Take::new(&link), |take| take.moved_to(&link));
        let clip = Audio { rate: link.rate(), channels: Vec::new() };
        Self { link, controllers, take, clip, caught: None }
    }

    /// Returns a take if one has ended. Call it until it returns `None`.
    pub fn gather_take(&mut self) -> Option<Take> {
        self.take.gather(&mut self.link)
    }

    /// Ends the take without waiting for the engine to.
    pub fn end_take(&mut self) -> Take {
        std::mem::replace(&mut self.take, Take::new(&self.link))
    }

    /// Returns whether anything was sung.
    pub fn gather_song(&mut self, song: &mut Arc<Song>) -> bool {
        let edition = song.edition;
        std::iter::from_fn(|| self.link.read_trace()).for_each(|it| Arc::make_mut(song).hear(it));
        song.edition != edition
    }

    pub fn new_controllers(&mut self) -> Option<Controllers> {
        self.controllers.update().then(|| *self.controllers.output_buffer())
    }

    /// Brings `frozen` up to date with what the engine holds. `recalled` is the stored sound that the engine
    /// was last given. Returns whether anything has changed.
    pub fn gather_frozen(
        &mut self,
        frozen: &mut Option<Arc<FrozenSound>>,
        recalled: Option<&Arc<FrozenSound>>,
    ) -> bool {
        let (frames, mut has_news) = (self.clip.frames(), false);
        while let Some(news) = self.link.read_freeze(&mut self.clip.channels) {
            has_news = true;
            if news != FreezeNews::Confirmed {
                self.clip.channels.clear();
            }
            match (news, &mut self.caught) {
                (FreezeNews::Caught { frame }, _) => {
                    self.caught = Some(Caught { frame, is_provisional: true })
                }
                (FreezeNews::Released, _) => (self.caught, *frozen) = (None, None),
                (FreezeNews::Recalled, _) => (self.caught, *frozen) = (None, recalled.cloned()),
                (FreezeNews::Confirmed, Some(caught)) => caught.is_provisional = false,
                (FreezeNews::Confirmed, None) => {
                    let provisional = frozen.iter_mut().filter(|sound| sound.is_provisional);
                    provisional.for_each(|sound| Arc::make_mut(sound).is_provisional = false);
                }
            }
        }
        let has_changed = has_news || self.clip.frames() != frames;
        if let Some(caught) = self.caught.as_ref().filter(|_| has_changed) {
            *frozen =
                FrozenSound::new(&self.clip, caught.frame, caught.is_provisional).map(Arc::new);
        }
        has_changed
    }
}
