//! Takes events as they arrive, before they wait out the latency.
//!
//! Pedals and registered parameters are resolved here. What a project must remember is therefore always up
//! to date, even if the host stops with events still waiting.

use super::events::event::{Address, Event};
use super::events::pedals::{Change, Pedals};
use super::keyboard::{ALL_SOUND_OFF, MidiKeyboard, MidiSetup, PANIC};
use crate::resident;
use crate::settings::{Setting, Settings};

/// What a performance has left behind, beyond the host's parameters and the frozen sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Controllers {
    /// For each of [`Setting::ALL`], the value with which its pedal overrides it.
    pub pedalled: [Option<f32>; Setting::ALL.len()],
    /// The MPE zones, bend ranges and tunings.
    pub setup: MidiSetup,
    /// Where Freeze has stopped the stored tone while no key plays it, as a share of its length past Position.
    pub tone_place: Option<f64>,
}

impl Default for Controllers {
    fn default() -> Self {
        Self { pedalled: [None; _], setup: MidiSetup::default(), tone_place: None }
    }
}

#[derive(Debug)]
pub(super) struct Inbox {
    /// The settings as they will be once every waiting event and ramp has taken effect.
    pub settings: Settings,
    pub pedals: Pedals,
    pub tone_place: Option<f64>,
    /// The events that the last call has led to. The caller must take them out.
    pub resolved: Vec<Event>,
    /// Whether the [`Controllers`] may have changed since this was last cleared.
    pub has_news: bool,
}

impl Inbox {
    pub fn new(rate: f64) -> Self {
        let (settings, resolved) = (Settings::default(), resident::room(2 * Setting::ALL.len()));
        Self { settings, pedals: Pedals::new(rate), tone_place: None, resolved, has_news: false }
    }

    /// Takes an event that arrives at frame `now`.
    pub fn receive(&mut self, event: Event, now: i64, keyboard: &mut MidiKeyboard) {
        match event {
            Event::Set(setting, _) | Event::Ramp(setting, ..) => {
                self.has_news |= self.pedals.release(setting).is_some();
            }
            Event::Map(setting, pedal) => {
                if let Some(own) = self.pedals.release(setting) {
                    self.set_by_pedal(setting, Change { plain: own, frames: 0 }, keyboard);
                }
                self.pedals.map(setting, pedal);
            }
            Event::Controller(_, number, travel) if self.pedals.hear(number) => {
                for &setting in Setting::ALL {
                    if let Some(change) =
                        self.pedals.change(setting, number, travel, now, &self.settings)
                    {
                        self.pedals.take_over(setting, self.settings.get(setting));
                        self.set_by_pedal(setting, change, keyboard);
                    }
                }
                return;
            }
            Event::Controller(channel, number, value) => {
                if PANIC.contains(&number) {
                    self.lift_pedals(keyboard);
                }
                // Even a latching pedal's freeze is sound.
                if let Some(plain) = (number == ALL_SOUND_OFF)
                    .then(|| self.pedals.release(Setting::Freeze))
                    .flatten()
                {
                    self.set_by_pedal(Setting::Freeze, Change { plain, frames: 0 }, keyboard);
                }
                let zones = keyboard.zones();
                self.has_news |= keyboard.register(channel, number, value);
                // A note that is still waiting out the latency must end with its zone too.
                let moved = (0..16).filter(|&it| keyboard.zones().master(it) != zones.master(it));
                let address = |channel| Address { channel: Some(channel), ..Address::default() };
                self.resolved.extend(moved.map(address).map(Event::NoteOff));
            }
            _ => {}
        }
        self.resolve(event, keyboard);
    }

    /// Lets go of every momentary pedal, whose release may never come.
    pub fn lift_pedals(&mut self, keyboard: &mut MidiKeyboard) {
        for &setting in Setting::ALL {
            if let Some(plain) = self.pedals.lift(setting) {
                self.set_by_pedal(setting, Change { plain, frames: 0 }, keyboard);
            }
        }
    }

    pub fn controllers(&self, keyboard: &MidiKeyboard) -> Controllers {
        let value = |setting| self.pedals.overrides(setting).then(|| self.settings.get(setting));
        Controllers {
            pedalled: std::array::from_fn(|index| value(Setting::ALL[index])),
            setup: keyboard.setup(),
            tone_place: self.tone_place,
        }
    }

    pub fn restore(&mut self, controllers: &Controllers, keyboard: &mut MidiKeyboard) {
        for (&setting, pedalled) in Setting::ALL.iter().zip(controllers.pedalled) {
            let plain = match pedalled {
                Some(plain) => {
                    self.pedals.take_over(setting, self.settings.get(setting)).then_some(plain)
                }
                None => self.pedals.release(setting),
            };
            if let Some(plain) = plain {
                self.set_by_pedal(setting, Change { plain, frames: 0 }, keyboard);
            }
        }
        keyboard.restore(&controllers.setup, &self.settings);
        self.has_news = true;
        self.stop_tone_at(controllers.tone_place);
    }

    /// It has no effect unless Freeze is on.
    pub fn stop_tone_at(&mut self, place: Option<f64>) {
        let place = place.filter(|_| self.settings.freeze);
        self.has_news |= std::mem::replace(&mut self.tone_place, place) != place;
    }

    fn set_by_pedal(
        &mut self,
        setting: Setting,
        Change { plain, frames }: Change,
        keyboard: &mut MidiKeyboard,
    ) {
        let event = if frames == 0 {
            Event::Set(setting, plain)
        } else {
            Event::Ramp(setting, plain, frames)
        };
        self.resolve(event, keyboard);
        self.has_news = true;
    }

    fn resolve(&mut self, event: Event, keyboard: &mut MidiKeyboard) {
        if let Event::Set(setting, plain) | Event::Ramp(setting, plain, _) = event
            && self.settings.set(setting, plain)
        {
            self.has_news |= keyboard.change_setting(setting, &self.settings);
            self.stop_tone_at(self.tone_place);
        }
        self.resolved.push(event);
    }
}
