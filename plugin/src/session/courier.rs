//! The one queue of commands to the audio thread, and the end that fills it.
//!
//! The courier sends whatever differs from what it last sent. While a host plays no blocks the queue fills,
//! and further changes then merge, so nothing piles up.

use crate::project::{FrozenSound, Project};
use crate::song::Song;
use rtrb::{Consumer, Producer, RingBuffer};
use std::any::Any;
use std::sync::Arc;
use untangle_engine::{Controllers, Edits, Frozen, Setting, Settings, Tone, Tuning};
use untangle_files::Mapping;

/// The room that a delivery needs: one for each kind of command.
const DELIVERY: usize = 10;

/// The queue holds two whole deliveries. It is short because each command may keep a whole tone alive.
const QUEUE: usize = 2 * DELIVERY;

pub enum Command {
    Play(Arc<Tone>),
    Tune(Option<Arc<Tuning>>),
    Edit(Arc<Edits>),
    Map(Arc<Vec<Mapping>>),
    Restore(Arc<Controllers>),
    Recall(Option<Frozen>),
    StopToneAt(f64),
    /// The editor's keys that are down, a bit for each.
    Hold(u128),
    /// Forgets the notes from which the key is guessed. It has the number of such requests so far.
    ForgetKey(u64),
    /// Takes a setting back from its pedal, although its parameter has no new value.
    Reclaim(Setting),
}

/// What is asked of the engine, beyond what the project holds.
#[derive(Default)]
pub struct Requests {
    /// The editor's keys that are down, a bit for each.
    pub keys: u128,
    /// How often the user has asked to forget the suggested key.
    pub key_resets: u64,
    pub reclaimed: Vec<Setting>,
    /// Whether the project's controllers, and its frozen sound, must replace the engine's. At other times it
    /// is the engine that tells the project of them.
    pub(super) restores: bool,
    pub(super) recalls: bool,
    pub(super) tone_place: Option<f64>,
}

/// The audio thread's end.
pub struct Commands(Consumer<Command>);

impl Commands {
    pub fn waiting(&self) -> usize {
        self.0.slots()
    }

    /// Whether the courier may be holding more back.
    pub fn is_crowded(&self) -> bool {
        QUEUE - self.waiting() < DELIVERY
    }

    pub fn take(&mut self) -> Option<Command> {
        self.0.pop().ok()
    }
}

pub(super) struct Courier {
    queue: Producer<Command>,
    rate: f64,
    /// A reference to all that the audio thread has been given, so that it never drops the last one.
    lent: Vec<Arc<dyn Any + Send + Sync>>,
    // The rest is what was last sent.
    tone: Option<Arc<Tone>>,
    tuning: Option<Arc<Tuning>>,
    /// The project's edits, and the edition of the song by which they were judged.
    edits: Option<(Arc<Edits>, u64)>,
    pedals: Vec<Mapping>,
    pub recalled: Option<Arc<FrozenSound>>,
    keys: u128,
    key_resets: u64,
}

impl Courier {
    /// A courier to a new engine that runs at `rate`.
    pub fn new(rate: f64) -> (Self, Commands) {
        let (queue, commands) = RingBuffer::new(QUEUE);
        let (lent, tone, tuning, edits, pedals, recalled, keys, key_resets) = Default::default();
        (
            Self { queue, rate, lent, tone, tuning, edits, pedals, recalled, keys, key_resets },
            Commands(commands),
        )
    }

    /// Sends what has changed, if there is room, and frees what the audio thread has finished with.
    pub fn deliver(
        &mut self,
        project: &Project,
        requests: &mut Requests,
        settings: impl Fn() -> Settings,
    ) {
        self.lent.retain(|lent| Arc::strong_count(lent) > 1);
        if self.queue.slots() < DELIVERY {
            return;
        }
        let tone = project.tone().sound.tone.clone();
        if self.tone.replace(tone.clone()).is_none_or(|last| !Arc::ptr_eq(&last, &tone)) {
            let command = Command::Play(self.lend(tone));
            self.send(command);
        }
        let tuning = project.tuning.as_ref().map(|scala| scala.tuning());
        if self.tuning.as_ref() != tuning {
            self.tuning = tuning.map(|tuning| self.lend(tuning.clone()));
            self.send(Command::Tune(self.tuning.clone()));
        }
        let Project { edits, song, .. } = project;
        let is_current = |(last, edition): &(Arc<Edits>, u64)| {
            Arc::ptr_eq(last, edits)
                && (edits.all().is_empty() || edition.abs_diff(song.edition) < Song::RECHECK_POINTS)
        };
        if !self.edits.as_ref().is_some_and(is_current) {
            self.edits = Some((edits.clone(), song.edition));
            let judged = Edits::doubting(edits.all().to_vec(), |edit| !song.fits(edit));
            let command = Command::Edit(self.lend(Arc::new(judged)));
            self.send(command);
        }
        // A restored value needs its pedal, and a recalled sound may need a pedal's Freeze.
        if self.pedals != project.pedals {
            self.pedals.clone_from(&project.pedals);
            let command = Command::Map(self.lend(Arc::new(project.pedals.clone())));
            self.send(command);
        }
        if std::mem::take(&mut requests.restores) {
            let command = Command::Restore(self.lend(Arc::new(project.controllers)));
            self.send(command);
        }
        if std::mem::take(&mut requests.recalls) {
            self.recalled.clone_from(&project.frozen);
            let frozen = project.frozen.as_ref().map(|it| it.for_engine(self.rate, &settings()));
            let frozen = frozen.map(|it| Frozen { tone: self.lend(it.tone), ..it });
            self.send(Command::Recall(frozen));
        }
        if let Some(place) = requests.tone_place.take() {
            self.send(Command::StopToneAt(place));
        }
        if std::mem::replace(&mut self.keys, requests.keys) != requests.keys {
            self.send(Command::Hold(requests.keys));
        }
        if std::mem::replace(&mut self.key_resets, requests.key_resets) != requests.key_resets {
            self.send(Command::ForgetKey(requests.key_resets));
        }
        while let Some(setting) = requests.reclaimed.pop_if(|_| !self.queue.is_full()) {
            self.send(Command::Reclaim(setting));
        }
    }

    fn lend<T: Any + Send + Sync>(&mut self, value: Arc<T>) -> Arc<T> {
        // A second reference here would keep it for ever.
        if !self.lent.iter().any(|lent| std::ptr::addr_eq(Arc::as_ptr(lent), Arc::as_ptr(&value))) {
            self.lent.push(value.clone());
        }
        value
    }

    fn send(&mut self, command: Command) {
        // `deliver` has made sure of the room.
        _ = self.queue.push(command);
    }
}
