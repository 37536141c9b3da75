//! The user's mappings of MIDI controllers to settings, and how they reach the audio thread.

use super::{Library, Notice};
use std::sync::atomic::{AtomicBool, AtomicU16, AtomicU64, Ordering::SeqCst};
use untangle_engine::{Pedal, Setting};
use untangle_files::{Mapping, decode_pedals, encode_pedals};

/// The bits of a slot's flags, above its controller's number.
const IS_MAPPED: u16 = 1 << 8;
const LATCHES: u16 = 1 << 9;

#[derive(Default)]
struct Slot {
    flags: AtomicU16,
    /// The bits of the two ends of the range.
    range: AtomicU64,
    is_reclaimed: AtomicBool,
}

/// Each setting's pedal, in a form that the audio thread can read without a lock. It may read a slot that
/// is half written, but the edition rises afterwards, and it then reads again.
pub struct PedalBoard {
    slots: [Slot; Setting::ALL.len()],
    edition: AtomicU64,
}

impl Default for PedalBoard {
    fn default() -> Self {
        Self { slots: std::array::from_fn(|_| Slot::default()), edition: AtomicU64::new(0) }
    }
}

impl PedalBoard {
    /// A number that rises with every change.
    pub fn edition(&self) -> u64 {
        self.edition.load(SeqCst)
    }

    pub fn pedal(&self, setting: Setting) -> Option<Pedal> {
        let slot = &self.slots[setting as usize];
        let (flags, range) = (slot.flags.load(SeqCst), slot.range.load(SeqCst));
        let mut pedal =
            Pedal::new(flags as u8, [range >> 32, range].map(|it| f32::from_bits(it as u32)));
        pedal.latches = flags & LATCHES != 0;
        (flags & IS_MAPPED != 0).then_some(pedal)
    }

    /// Asks for a parameter's own value to be heard again in place of its pedal's, although it is no new one.
    pub fn reclaim(&self, setting: Setting) {
        self.slots[setting as usize].is_reclaimed.store(true, SeqCst);
        self.edition.fetch_add(1, SeqCst);
    }

    pub fn take_reclaimed(&self, setting: Setting) -> bool {
        self.slots[setting as usize].is_reclaimed.swap(false, SeqCst)
    }

    fn publish(&self, mappings: &[Mapping]) {
        for (&setting, slot) in Setting::ALL.iter().zip(&self.slots) {
            let pedal = mappings.iter().find(|mapping| mapping.0 == setting).map(|it| it.1);
            let [heel, toe] =
                pedal.map_or([0.0; 2], |it| it.range).map(|it| u64::from(it.to_bits()));
            let flags = |it: Pedal| {
                u16::from(it.controller) | IS_MAPPED | if it.latches { LATCHES } else { 0 }
            };
            slot.range.store(heel << 32 | toe, SeqCst);
            slot.flags.store(pedal.map_or(0, flags), SeqCst);
        }
        self.edition.fetch_add(1, SeqCst);
    }
}

impl Library {
    pub fn pedals(&self) -> Vec<Mapping> {
        self.contents.lock().pedals.clone()
    }

    /// Gives `setting` a pedal, or takes its pedal away.
    pub fn map(&self, setting: Setting, pedal: Option<Pedal>) {
        let mut mappings = self.pedals();
        match (mappings.iter().position(|mapping| mapping.0 == setting), pedal) {
            (Some(index), Some(pedal)) => mappings[index].1 = pedal,
            (Some(index), None) => _ = mappings.remove(index),
            (None, pedal) => mappings.extend(pedal.map(|pedal| (setting, pedal))),
        }
        self.change_pedals(mappings);
    }

    /// Takes on a preset's pedals in place of the last preset's. Those that the user has mapped stay,
    /// unless the preset needs their setting or their controller.
    pub fn take_presets_pedals(&self, new: &[Mapping]) {
        let (mut mappings, old) = (self.pedals(), self.contents.lock().preset.pedals.clone());
        let clashes = |own: &Mapping| {
            new.iter().any(|it| it.0 == own.0 || it.1.controller == own.1.controller)
        };
        mappings.retain(|own| !old.contains(own) && !clashes(own));
        mappings.extend(new);
        self.change_pedals(mappings);
    }

    /// Marks the project as changed, if the mappings are new.
    pub(super) fn change_pedals(&self, mappings: Vec<Mapping>) {
        if mappings != self.pedals() {
            self.install_pedals(mappings);
            self.changed.store(true, SeqCst);
        }
    }

    pub fn save_pedals(&self) -> Option<String> {
        let contents = self.contents.lock();
        let own = || (!contents.pedals.is_empty()).then(|| encode_pedals(&contents.pedals));
        contents.unreadable_pedals.clone().or_else(own)
    }

    pub fn restore_pedals(&self, text: Option<&str>) {
        let text = text.filter(|text| !text.is_empty());
        let mappings = text.map_or(Ok(Vec::new()), decode_pedals);
        self.install_pedals(mappings.as_ref().cloned().unwrap_or_default());
        Setting::ALL.iter().for_each(|&setting| self.board.reclaim(setting));
        if let Err(error) = mappings {
            let mut contents = self.contents.lock();
            contents.notice = Some(Notice::Problem(error.to_string()));
            contents.unreadable_pedals = text.map(str::to_owned);
        }
    }

    fn install_pedals(&self, mappings: Vec<Mapping>) {
        let mut contents = self.contents.lock();
        self.board.publish(&mappings);
        (contents.pedals, contents.unreadable_pedals) = (mappings, None);
    }
}
