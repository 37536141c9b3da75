//! MIDI 1.0 and MPE: which keys should be sounding, and what the controllers do to each.

mod channel;
mod registered;
mod zones;

pub(crate) use channel::Expression;

use crate::control::event::{Address, Event};
use crate::control::settings::{MidiMode, Setting, Settings};
use channel::{Channel, Touch};
use registered::Registration;
use zones::Zones;

const MOST_NOTES: usize = 128;

const VOLUME: u8 = 7;
const EXPRESSION: u8 = 11;
const SUSTAIN: u8 = 64;
const SOSTENUTO: u8 = 66;
const SLIDE: u8 = 74;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
/// This and the mode messages after it all release every key.
const ALL_NOTES_OFF: u8 = 123;

/// The ends of the ranges that hosts give to a note's own tuning, in semitones, and to its gain.
const WIDEST_TUNING: f32 = 120.0;
const LOUDEST_NOTE: f32 = 4.0;

/// One press of a key, for as long as it is held by the finger or by a pedal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Note {
    /// Tells apart two presses of one key.
    pub serial: u64,
    pub address: Address,
    pub key: u8,
    pub velocity: f64,
    channel: u8,
    down: bool,
    /// Whether it was down when the sostenuto pedal was pressed.
    latched: bool,
    /// Its channel's while the key is down. After that, an MPE channel belongs to the next note.
    touch: Touch,
    /// The semitones by which the host has moved it off its key.
    detune: f64,
    /// A host's note expressions: semitones, and a gain.
    tuning: f64,
    volume: f64,
}

impl Note {
    /// The lowest gives way first when voices run out.
    pub fn priority(&self) -> (bool, bool, u64) {
        (self.down, self.latched && !self.down, self.serial)
    }
}

#[derive(Debug)]
pub(crate) struct Keyboard {
    /// The oldest first.
    pub notes: Vec<Note>,
    pub presses: u64,
    channels: [Channel; 16],
    zones: Zones,
    /// The channel whose wheel bends the voice that has no key: the last to have moved one.
    wheel_channel: u8,
    /// An effect leaves these to the instrument that its MIDI track may also play.
    follows_volume: bool,
}

impl Keyboard {
    pub fn new(follows_volume: bool) -> Self {
        Self {
            notes: Vec::with_capacity(MOST_NOTES),
            presses: 0,
            channels: [Channel::NEW; 16],
            zones: Zones::default(),
            wheel_channel: 0,
            follows_volume,
        }
    }

    /// Forgets the playing, but not the zones and ranges: a controller sends those only once.
    pub fn clear(&mut self) {
        self.notes.clear();
        self.wheel_channel = 0;
        for channel in &mut self.channels {
            channel.reset_controllers();
            channel.volume = 1.0;
        }
    }

    /// A setting that the user changes takes over from what a controller has said.
    pub fn follow(&mut self, setting: Setting, settings: &Settings) {
        match setting {
            Setting::Mpe => {
                self.zones = if settings.mpe { Zones::WHOLE_LOWER } else { Zones::default() };
                self.channels.iter_mut().for_each(|channel| channel.registered.bend_cents = None);
            }
            Setting::BendRange => {
                for (number, channel) in (0..).zip(&mut self.channels) {
                    channel.registered.bend_cents.take_if(|_| !self.zones.is_member(number));
                }
            }
            _ => {}
        }
    }

    /// Calls `choke` with the address of any notes that must stop at once.
    pub fn handle(&mut self, event: Event, mut choke: impl FnMut(Address)) {
        match event {
            Event::NoteOn(address, velocity) => self.press(address, share(velocity)),
            Event::NoteOff(address) => self.change(address, |note| note.down = false),
            Event::Choke(address) => self.choke(address, &mut choke),
            Event::Tuning(address, by) => {
                self.change(address, |note| note.tuning = within(by.0 as f32, WIDEST_TUNING))
            }
            Event::Detune(address, by) => {
                self.change(address, |note| note.detune = within(by.0 as f32, WIDEST_TUNING))
            }
            Event::Volume(address, gain) => {
                self.change(address, |note| note.volume = within(gain, LOUDEST_NOTE).max(0.0))
            }
            Event::Pressure(address, value) => {
                self.change(address, |note| note.touch.pressure = Some(share(value)))
            }
            Event::Slide(address, value) => {
                self.change(address, |note| note.touch.slide = Some(share(value)))
            }
            Event::Wheel(channel, value) => {
                self.touch(channel % 16, |touch| touch.wheel = within(value, 1.0));
                if !self.zones.is_member(channel % 16) {
                    self.wheel_channel = channel % 16;
                }
            }
            Event::ChannelPressure(channel, value) => {
                self.touch(channel % 16, |touch| touch.pressure = Some(share(value)))
            }
            Event::Controller(channel, number, value) => {
                self.control(channel % 16, number, share(value), &mut choke)
            }
            Event::Set(..) | Event::Ramp(..) => return,
        }
        let (channels, zones) = (&self.channels, self.zones);
        self.notes.retain_mut(|note| {
            let own = &channels[usize::from(note.channel)];
            let master = &channels[usize::from(zones.master(note.channel).unwrap_or(note.channel))];
            note.latched &= own.sostenuto || master.sostenuto;
            note.down || note.latched || own.sustain || master.sustain
        });
    }

    /// Drops the notes of the lowest priority, until no more than `most` are left.
    pub fn keep(&mut self, most: usize) {
        for _ in most..self.notes.len() {
            let weakest = (0..self.notes.len()).min_by_key(|&index| self.notes[index].priority());
            self.notes.remove(weakest.unwrap_or(0));
        }
    }

    /// For a note, even after its release, or for the voice that has no key.
    pub fn expression(&self, note: Option<&Note>, settings: &Settings) -> Expression {
        let number = note.map_or(self.wheel_channel, |note| note.channel);
        let zone = self.zones.master(number);
        let master = &self.channels[usize::from(zone.unwrap_or(number))];
        let mut bend = match settings.midi_mode {
            MidiMode::Off => 0.0,
            _ => master.bend(master.touch.wheel, settings.bend_range.0),
        };
        let volume = if self.follows_volume { master.gain() } else { 1.0 };
        let Some(note) = note else { return Expression { bend, gain: volume, slide: 0.0 } };
        if self.zones.is_member(number) {
            bend += self.channels[usize::from(number)].member_bend(note.touch.wheel);
        }
        let (gain, slide) = zone.map_or((1.0, 0.0), |_| note.touch.under(master.touch));
        Expression {
            bend: bend + note.detune + note.tuning,
            gain: volume * note.volume * gain,
            slide,
        }
    }

    fn press(&mut self, address: Address, velocity: f64) {
        let Some(key) = address.key.filter(|&key| key < 128) else { return };
        let channel = address.channel.unwrap_or(0) % 16;
        let address = Address { channel: Some(channel), ..address };
        // A key struck again replaces its own note, unless the host tells the two apart.
        let same_key = Address { id: None, ..address };
        let is_replaced =
            |note: &mut Note| if note.down { address } else { same_key }.matches(&note.address);
        let replaced = self.notes.extract_if(.., is_replaced);
        let latched = replaced.filter(|note| note.latched).count() > 0;
        self.keep(MOST_NOTES - 1);
        self.presses += 1;
        self.notes.push(Note {
            serial: self.presses,
            address,
            key,
            velocity,
            channel,
            down: true,
            latched,
            touch: self.channels[usize::from(channel)].touch,
            detune: 0.0,
            tuning: 0.0,
            volume: 1.0,
        });
    }

    fn control(&mut self, sender: u8, number: u8, value: f64, choke: &mut impl FnMut(Address)) {
        let (zones, channel) = (self.zones, &mut self.channels[usize::from(sender)]);
        let reached = (0..16).filter(move |&channel| zones.reaches(sender, channel));
        let pressed = value >= 0.5;
        match number {
            VOLUME => channel.volume = value,
            EXPRESSION => channel.expression = value,
            SUSTAIN => channel.sustain = pressed,
            // A half-pedal sends many values on its way down, and only the first latches.
            SOSTENUTO if !std::mem::replace(&mut channel.sostenuto, pressed) && pressed => reached
                .for_each(|channel| self.change(on(channel), |note| note.latched |= note.down)),
            SLIDE => self.touch(sender, |touch| touch.slide = Some(value)),
            ALL_SOUND_OFF => reached.for_each(|channel| self.choke(on(channel), choke)),
            RESET_CONTROLLERS => reached.for_each(|channel| self.reset_controllers(channel)),
            ALL_NOTES_OFF..=127 => {
                reached.for_each(|channel| self.change(on(channel), |note| note.down = false))
            }
            _ => match channel.registered.control(number, (127.0 * value).round() as u8) {
                Some(Registration::BendRange) => self.share_bend_range(sender),
                Some(Registration::Zone(members)) => self.configure(sender, members),
                None => {}
            },
        }
    }

    /// All members of a zone have one range.
    fn share_bend_range(&mut self, sender: u8) {
        let (zones, cents) = (self.zones, self.channels[usize::from(sender)].registered.bend_cents);
        for (number, channel) in (0..).zip(&mut self.channels) {
            let fellows = zones.is_member(number) && zones.master(number) == zones.master(sender);
            if fellows && zones.is_member(sender) {
                channel.registered.bend_cents = cents;
            }
        }
    }

    /// An MPE configuration message. Channels that change sides lose their notes and controllers.
    fn configure(&mut self, sender: u8, members: u8) {
        let Some(zones) = self.zones.configured(sender, members) else { return };
        let before = std::mem::replace(&mut self.zones, zones);
        for channel in 0..16 {
            let has_moved = zones.master(channel) != before.master(channel);
            if has_moved {
                self.notes.retain(|note| note.channel != channel);
                self.reset_controllers(channel);
            }
            if has_moved || zones.reaches(sender, channel) {
                self.channels[usize::from(channel)].registered.bend_cents = None;
            }
        }
    }

    fn reset_controllers(&mut self, channel: u8) {
        self.channels[usize::from(channel)].reset_controllers();
        self.touch(channel, |touch| *touch = Touch::default());
    }

    fn choke(&mut self, address: Address, choke: &mut impl FnMut(Address)) {
        self.notes.retain(|note| !address.matches(&note.address));
        choke(address);
    }

    fn change(&mut self, address: Address, change: impl Fn(&mut Note)) {
        self.notes.iter_mut().filter(|note| address.matches(&note.address)).for_each(change);
    }

    fn touch(&mut self, channel: u8, change: impl Fn(&mut Touch)) {
        change(&mut self.channels[usize::from(channel)].touch);
        let held = self.notes.iter_mut().filter(|note| note.down && note.channel == channel);
        held.for_each(|note| change(&mut note.touch));
    }
}

/// Every note on a channel.
fn on(channel: u8) -> Address {
    Address { channel: Some(channel), ..Address::default() }
}

fn share(value: f32) -> f64 {
    within(value, 1.0).max(0.0)
}

fn within(value: f32, most: f32) -> f64 {
    f64::from(if value.is_nan() { 0.0 } else { value.clamp(-most, most) })
}
