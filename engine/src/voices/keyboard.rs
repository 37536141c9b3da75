//! Which notes should be sounding, after keys, pedal and controllers.

use crate::event::{Address, Event};

const MOST_NOTES: usize = 128;

/// The reach of a bend on an MPE member channel, in semitones.
const MPE_BEND: f64 = 48.0;

const SUSTAIN: u8 = 64;
const SLIDE: u8 = 74;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
/// This and the mode messages after it all release every note.
const ALL_NOTES_OFF: u8 = 123;

#[derive(Clone, Copy, Debug)]
pub(super) struct Note {
    /// Tells apart two presses of one key.
    pub serial: u64,
    pub address: Address,
    pub key: u8,
    pub velocity: f64,
    /// False while only the pedal holds it.
    down: bool,
    pub touch: Touch,
}

/// The expression of a note, or of a channel's next one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Touch {
    wheel: f64,
    tuning: f64,
    volume: f64,
    pressure: f64,
    slide: f64,
}

impl Touch {
    pub const NEUTRAL: Self =
        Self { wheel: 0.0, tuning: 0.0, volume: 1.0, pressure: 1.0, slide: 0.0 };

    /// The touch as a bend in semitones, a gain, and a share of Position's range.
    pub fn effect(&self, mpe: bool) -> (f64, f64, f64) {
        if mpe {
            (self.tuning + MPE_BEND * self.wheel, self.volume * self.pressure, self.slide)
        } else {
            (self.tuning, self.volume, 0.0)
        }
    }
}

#[derive(Debug)]
pub(super) struct Keyboard {
    /// The oldest first.
    pub notes: Vec<Note>,
    /// The bend that all notes share, from −1 to 1.
    pub wheel: f64,
    pub presses: u64,
    channels: [Touch; 16],
    pedals: [bool; 16],
}

impl Keyboard {
    pub fn new() -> Self {
        Self {
            notes: Vec::with_capacity(MOST_NOTES),
            wheel: 0.0,
            presses: 0,
            channels: [Touch::NEUTRAL; 16],
            pedals: [false; 16],
        }
    }

    pub fn clear(&mut self) {
        self.notes.clear();
        self.reset_controllers();
    }

    /// Returns the address of any notes that must stop at once.
    pub fn handle(&mut self, event: Event, mpe: bool) -> Option<Address> {
        // MPE's first channel speaks for all of them.
        let scope = |channel| Address {
            channel: (!mpe || channel != 0).then_some(channel),
            ..Address::default()
        };
        match event {
            Event::NoteOn(address, velocity) => self.press(address, within(velocity, 0.0, 1.0)),
            Event::NoteOff(address) => self.release(address),
            Event::Choke(address) => return self.choke(address),
            Event::Tuning(address, by) => {
                self.touch(address, |t| t.tuning = within(by.0 as f32, -120.0, 120.0))
            }
            Event::Volume(address, gain) => {
                self.touch(address, |t| t.volume = within(gain, 0.0, 4.0))
            }
            Event::Pressure(address, value) => {
                self.touch(address, |t| t.pressure = within(value, 0.0, 1.0))
            }
            Event::Slide(address, value) => {
                self.touch(address, |t| t.slide = within(value, 0.0, 1.0))
            }
            Event::Wheel(channel, value) if mpe && channel != 0 => {
                self.touch_channel(channel, |t| t.wheel = within(value, -1.0, 1.0));
            }
            Event::Wheel(_, value) => self.wheel = within(value, -1.0, 1.0),
            Event::ChannelPressure(channel, value) if mpe => {
                self.touch_channel(channel, |t| t.pressure = within(value, 0.0, 1.0));
            }
            Event::Controller(channel, SLIDE, value) if mpe => {
                self.touch_channel(channel, |t| t.slide = within(value, 0.0, 1.0));
            }
            Event::Controller(channel, SUSTAIN, value) => self.pedal(scope(channel), value >= 0.5),
            Event::Controller(channel, ALL_SOUND_OFF, _) => return self.choke(scope(channel)),
            Event::Controller(_, RESET_CONTROLLERS, _) => self.reset_controllers(),
            Event::Controller(channel, ALL_NOTES_OFF..=127, _) => {
                self.pedal(scope(channel), false);
                self.release(scope(channel));
            }
            Event::Set(..) | Event::ChannelPressure(..) | Event::Controller(..) => {}
        }
        None
    }

    fn press(&mut self, address: Address, velocity: f64) {
        let Some(key) = address.key.filter(|&key| key < 128) else { return };
        let address = Address { channel: Some(address.channel.unwrap_or(0) % 16), ..address };
        // A key struck again replaces its own note, unless the host tells the two apart.
        let same_key = Address { id: None, ..address };
        self.notes
            .retain(|note| !if note.down { address } else { same_key }.matches(&note.address));
        if self.notes.len() == MOST_NOTES {
            self.notes.remove(0);
        }
        self.presses += 1;
        let touch = self.channels[channel_of(address)];
        self.notes.push(Note { serial: self.presses, address, key, velocity, down: true, touch });
    }

    fn release(&mut self, address: Address) {
        for note in self.notes.iter_mut().filter(|note| address.matches(&note.address)) {
            note.down = false;
        }
        self.drop_unheld();
    }

    fn choke(&mut self, address: Address) -> Option<Address> {
        self.notes.retain(|note| !address.matches(&note.address));
        Some(address)
    }

    fn pedal(&mut self, scope: Address, down: bool) {
        match scope.channel {
            Some(_) => self.pedals[channel_of(scope)] = down,
            None => self.pedals.fill(down),
        }
        self.drop_unheld();
    }

    fn drop_unheld(&mut self) {
        self.notes.retain(|note| note.down || self.pedals[channel_of(note.address)]);
    }

    fn reset_controllers(&mut self) {
        (self.wheel, self.channels) = (0.0, [Touch::NEUTRAL; 16]);
        self.touch(Address::default(), |touch| *touch = Touch::NEUTRAL);
        self.pedal(Address::default(), false);
    }

    fn touch(&mut self, address: Address, change: impl Fn(&mut Touch)) {
        let addressed = self.notes.iter_mut().filter(|note| address.matches(&note.address));
        addressed.for_each(|note| change(&mut note.touch));
    }

    fn touch_channel(&mut self, channel: u8, change: impl Fn(&mut Touch)) {
        change(&mut self.channels[usize::from(channel % 16)]);
        // A note on the pedal has given its channel up to the next one.
        let held =
            self.notes.iter_mut().filter(|note| note.down && note.address.channel == Some(channel));
        held.for_each(|note| change(&mut note.touch));
    }
}

fn channel_of(address: Address) -> usize {
    usize::from(address.channel.unwrap_or(0) % 16)
}

fn within(value: f32, low: f32, high: f32) -> f64 {
    f64::from(if value.is_nan() { 0.0 } else { value.clamp(low, high) })
}
