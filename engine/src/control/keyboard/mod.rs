//! MIDI 1.0 and MPE: which keys should be sounding, and what the controllers do to each.

mod channel;
mod chord;
mod registered;
mod zones;

pub(crate) use channel::Expression;
pub(crate) use chord::KeyChord;
pub use registered::ChannelSetup;

use super::events::event::{Address, Event};
use crate::resident;
use crate::scale::Chord;
use crate::settings::{MidiMode, Setting, Settings};
use channel::{MidiChannel, MpeControls};
use registered::Registration;
use zones::Zones;

const MOST_NOTES: usize = 128;

const VOLUME_CC: u8 = 7;
const EXPRESSION_CC: u8 = 11;
const SUSTAIN_CC: u8 = 64;
const SOSTENUTO_CC: u8 = 66;
const SLIDE_CC: u8 = 74;
pub(super) const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
/// All Notes Off and the mode messages after it release every key.
const ALL_NOTES_OFF: u8 = 123;

/// The messages that a panic button may send.
pub(super) const PANIC: [u8; 3] = [ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF];

/// The limit of the range that hosts use for per-note tuning, in semitones.
const WIDEST_TUNING: f32 = 120.0;
/// The limit of the range that hosts use for per-note volume, as a linear gain.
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
    /// Follows the channel's controllers only while the key is down. After that, an MPE channel may
    /// be reused for the next note.
    touch: MpeControls,
    /// The semitones by which the host has moved it off its key.
    detune: f64,
    /// The host's tuning note expression, in semitones.
    tuning: f64,
    /// The host's volume note expression, as a linear gain.
    volume: f64,
}

impl Note {
    /// When voices run out, the note with the lowest priority is stolen first.
    pub fn priority(&self) -> (bool, bool, u64) {
        (self.down, self.latched && !self.down, self.serial)
    }
}

/// What controllers have set by registered parameters (RPNs). They send those only once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MidiSetup {
    /// The number of member channels in the lower and the upper MPE zone, unless the MPE switch decides.
    pub zones: Option<[u8; 2]>,
    /// Each channel's bend range and tuning.
    pub channels: [ChannelSetup; 16],
}

#[derive(Debug)]
pub(crate) struct MidiKeyboard {
    /// The oldest first.
    pub notes: Vec<Note>,
    pub presses: u64,
    channels: [MidiChannel; 16],
    zones: Zones,
    /// Whether the zones came from a controller, and not from the MPE switch.
    are_zones_announced: bool,
    /// The channel whose bend wheel applies to the voice that has no key. It is the last one to
    /// have sent a bend, not counting MPE member channels.
    wheel_channel: u8,
    /// Whether the volume and expression controllers apply. An effect ignores them, because its
    /// MIDI track may also play an instrument that they are meant for.
    follows_volume: bool,
}

impl MidiKeyboard {
    pub fn new(follows_volume: bool) -> Self {
        Self {
            notes: resident::room(MOST_NOTES),
            presses: 0,
            channels: [MidiChannel::NEW; 16],
            zones: Zones::default(),
            are_zones_announced: false,
            wheel_channel: 0,
            follows_volume,
        }
    }

    /// Forgets the notes and controller values. The MPE zones and bend ranges are kept, because a
    /// controller sends those only once.
    pub fn clear(&mut self) {
        self.notes.clear();
        self.wheel_channel = 0;
        for channel in &mut self.channels {
            channel.reset_controllers();
            channel.registered.deselect();
            channel.volume = 1.0;
        }
    }

    pub fn zones(&self) -> Zones {
        self.zones
    }

    pub fn setup(&self) -> MidiSetup {
        let zones = self.are_zones_announced.then_some(self.zones.0);
        MidiSetup { zones, channels: self.channels.map(|channel| channel.registered.setup) }
    }

    pub fn restore(&mut self, setup: &MidiSetup, settings: &Settings) {
        let usual = if settings.mpe { Zones::WHOLE_LOWER } else { Zones::default() };
        self.zones = setup.zones.map_or(usual, Zones::admitted);
        self.are_zones_announced = setup.zones.is_some();
        for (channel, setup) in self.channels.iter_mut().zip(setup.channels) {
            channel.registered.setup = setup.admitted();
        }
    }

    /// Call it when `setting` has a new value. MPE and Bend Range override what a controller has sent.
    /// Returns whether the [`setup`](Self::setup) may have changed.
    pub fn change_setting(&mut self, setting: Setting, settings: &Settings) -> bool {
        if !matches!(setting, Setting::Mpe | Setting::BendRange) {
            return false;
        }
        let mut setup = self.setup();
        setup.zones.take_if(|_| setting == Setting::Mpe);
        for (number, channel) in (0..).zip(&mut setup.channels) {
            channel
                .bend_cents
                .take_if(|_| setting == Setting::Mpe || !self.zones.is_member(number));
        }
        self.restore(&setup, settings);
        true
    }

    /// Call it as soon as a controller's message arrives. Registered parameters do not wait for the latency
    /// as notes do, so a host that stops cannot strand one. Returns whether the setup may have changed.
    pub fn register(&mut self, sender: u8, number: u8, value: f32) -> bool {
        let (sender, zones) = (sender % 16, self.zones);
        if number == RESET_CONTROLLERS {
            let reached =
                (0..).zip(&mut self.channels).filter(|(it, _)| zones.reaches(sender, *it));
            reached.for_each(|(_, channel)| channel.registered.deselect());
        }
        let byte = (127.0 * share(value)).round() as u8;
        match self.channels[usize::from(sender)].registered.control(number, byte) {
            Some(Registration::BendRange) => self.share_bend_range(sender),
            Some(Registration::Zone(members)) => self.configure(sender, members),
            Some(Registration::Tuning) => {}
            None => return false,
        }
        true
    }

    pub fn held_chord(&self) -> Chord {
        self.notes.iter().map(|note| note.key).collect()
    }

    /// The newest key that is down, or else the newest that a pedal holds.
    pub fn melody_key(&self) -> Option<u8> {
        self.notes.iter().max_by_key(|note| note.priority()).map(|note| note.key)
    }

    /// Calls `choke` with the address of any notes that must stop at once.
    pub fn handle(&mut self, event: Event, mut choke: impl FnMut(Address)) {
        match event {
            Event::NoteOn(address, velocity) => return self.press(address, share(velocity)),
            Event::NoteOff(address) => self.change(address, |note| note.down = false),
            Event::Choke(address) => self.choke(address, &mut choke),
            Event::Tuning(address, by) => {
                self.change(address, |note| note.tuning = within(by.0 as f32, WIDEST_TUNING))
            }
            Event::Map(_, Some(pedal)) => self.forget_controller(pedal.controller),
            Event::Map(_, None) | Event::Transport(_) => {}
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

    /// The bend, gain and slide for a note, which may already be released, or with `None` for the
    /// voice that has no key.
    pub fn expression(&self, note: Option<&Note>, settings: &Settings) -> Expression {
        let number = note.map_or(self.wheel_channel, |note| note.channel);
        let zone = self.zones.master(number);
        let master = &self.channels[usize::from(zone.unwrap_or(number))];
        let mut bend = match settings.midi_mode {
            MidiMode::Off => 0.0,
            _ if settings.keys_guide() => 0.0,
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
        let is_replaced = |note: &mut Note| {
            note.key == key && if note.down { address } else { same_key }.matches(&note.address)
        };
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
            VOLUME_CC => channel.volume = value,
            EXPRESSION_CC => channel.expression = value,
            SUSTAIN_CC => channel.sustain = pressed,
            // A half-pedal sends many values on its way down, and only the first latches.
            SOSTENUTO_CC if !std::mem::replace(&mut channel.sostenuto, pressed) && pressed => {
                reached
                    .for_each(|channel| self.change(on(channel), |note| note.latched |= note.down))
            }
            SLIDE_CC => self.touch(sender, |touch| touch.slide = Some(value)),
            ALL_SOUND_OFF => reached.for_each(|channel| self.choke(on(channel), choke)),
            RESET_CONTROLLERS => reached.for_each(|channel| self.reset_controllers(channel)),
            ALL_NOTES_OFF..=127 => {
                reached.for_each(|channel| self.change(on(channel), |note| note.down = false))
            }
            _ => {}
        }
    }

    /// Undoes what a controller has done. Once it is mapped to a setting, its release will not come.
    fn forget_controller(&mut self, number: u8) {
        for channel in &mut self.channels {
            match number {
                VOLUME_CC => channel.volume = 1.0,
                EXPRESSION_CC => channel.expression = 1.0,
                SUSTAIN_CC => channel.sustain = false,
                SOSTENUTO_CC => channel.sostenuto = false,
                _ => {}
            }
        }
    }

    /// Copies a member channel's bend range to the rest of its zone, because all members of an MPE
    /// zone share one range.
    fn share_bend_range(&mut self, sender: u8) {
        let (zones, cents) =
            (self.zones, self.channels[usize::from(sender)].registered.setup.bend_cents);
        for (number, channel) in (0..).zip(&mut self.channels) {
            let fellows = zones.is_member(number) && zones.master(number) == zones.master(sender);
            if fellows && zones.is_member(sender) {
                channel.registered.setup.bend_cents = cents;
            }
        }
    }

    /// Handles an MPE configuration message. Channels that join, leave or change a zone lose their
    /// notes and controller values.
    fn configure(&mut self, sender: u8, members: u8) {
        let Some(zones) = self.zones.configured(sender, members) else { return };
        let before = std::mem::replace(&mut self.zones, zones);
        self.are_zones_announced = true;
        for channel in 0..16 {
            let has_moved = zones.master(channel) != before.master(channel);
            if has_moved {
                self.notes.retain(|note| note.channel != channel);
                self.reset_controllers(channel);
                self.channels[usize::from(channel)].registered.deselect();
            }
            if has_moved || zones.reaches(sender, channel) {
                self.channels[usize::from(channel)].registered.setup.bend_cents = None;
            }
        }
    }

    fn reset_controllers(&mut self, channel: u8) {
        self.channels[usize::from(channel)].reset_controllers();
        self.touch(channel, |touch| *touch = MpeControls::default());
    }

    fn choke(&mut self, address: Address, choke: &mut impl FnMut(Address)) {
        self.notes.retain(|note| !address.matches(&note.address));
        choke(address);
    }

    fn change(&mut self, address: Address, change: impl Fn(&mut Note)) {
        self.notes.iter_mut().filter(|note| address.matches(&note.address)).for_each(change);
    }

    fn touch(&mut self, channel: u8, change: impl Fn(&mut MpeControls)) {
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
