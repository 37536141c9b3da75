//! MIDI controllers that the user has mapped to settings. Any knob or switch counts as a pedal here.

use crate::settings::{Scale, Setting, Settings};
use crate::units::{Frames, Seconds};
use std::ops::RangeInclusive;

/// A controller moves in 128 steps. Each is drawn out over this many times the time since the last, so
/// that it is still under way when the next one comes, even a little late.
const STEP_STRETCH: f64 = 1.2;
/// The shortest and the longest time that a step takes.
const STEP_SECONDS: [Seconds; 2] = [Seconds(0.008), Seconds(0.12)];

/// A change of more than this share of the travel is a deliberate jump, and takes the shortest time.
const JUMP_SHARE: f32 = 0.1;

/// A foot is off a switch once that has come up to this share of its travel. A half pedal wavers around the middle.
const LIFTED_SHARE: f32 = 0.25;

/// A contact bounces for less than this many seconds after it has closed or opened.
const BOUNCE_SECONDS: Seconds = Seconds(0.03);

/// A switch that never sends its release has been pressed again if it repeats its value after this many seconds.
const REPEAT_SECONDS: Seconds = Seconds(0.15);

/// The middle value of a controller, 64, as a share of 127.
const MIDDLE_SHARE: f32 = 64.0 / 127.0;

/// The highest value of a controller, 127, as a share of 128, which is how some hosts give it.
const TOP_SHARE: f32 = 127.0 / 128.0;

/// A 14-bit controller sends its fine part under a number that is this much higher.
const FINE_OFFSET: u8 = 32;

/// The controllers that MIDI defines as pedals and switches, from sustain to hold 2.
const FOOTSWITCHES: RangeInclusive<u8> = 64..=69;

/// How a MIDI controller, on any channel, moves a setting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pedal {
    /// The controller's number.
    pub controller: u8,
    /// The setting's values at the heel and at the toe, in its own unit. They may be in either order.
    pub range: [f32; 2],
    /// Whether each press changes over from one of those to the other, and a release does nothing.
    pub latches: bool,
}

impl Pedal {
    /// The highest number of a controller. Those above it are MIDI's mode messages.
    pub const HIGHEST_CONTROLLER: u8 = 119;

    /// A pedal that does not latch.
    pub fn new(controller: u8, range: [f32; 2]) -> Self {
        Self { controller, range, latches: false }
    }

    /// Whether it acts on `setting` only while a foot is on it. A knob or an expression pedal stays where it was
    /// left, and so does a switch that latches.
    pub fn is_momentary(&self, setting: Setting) -> bool {
        !self.latches
            && (setting.spec().scale == Scale::Toggle || FOOTSWITCHES.contains(&self.controller))
    }
}

/// The last message from a controller that could be learned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Touched {
    /// The controller's number.
    pub controller: u8,
    /// How many such messages there have been.
    pub count: u64,
}

#[derive(Clone, Copy, Debug)]
struct Mapping {
    pedal: Pedal,
    /// The controller's last value, and the frame at which it came.
    travel: f32,
    moved_at: i64,
    /// Whether the foot is down, and the frame at which that last changed.
    is_down: bool,
    switched_at: Option<i64>,
    /// While the pedal overrides the setting, the value that the host or the user last gave it.
    overridden: Option<f32>,
}

impl Mapping {
    /// Whether its new travel at frame `now` is a press of the foot.
    fn is_pressed(&mut self, now: i64, rate: f64) -> bool {
        let is_down = self.travel >= if self.is_down { LIFTED_SHARE } else { 0.5 };
        if std::mem::replace(&mut self.is_down, is_down) == is_down {
            return false;
        }
        let last = self.switched_at.replace(now);
        is_down
            && last.is_none_or(|last| Frames((now - last) as f64).seconds(rate) > BOUNCE_SECONDS)
    }
}

/// The share of a range for a controller's `travel`. Its middle value is exactly half way, whether a host gives that as
/// a share of 127 or of 128.
fn centred(travel: f32) -> f32 {
    travel.min(0.5) + 0.5 * (travel - MIDDLE_SHARE).max(0.0) / (1.0 - MIDDLE_SHARE)
}

/// A setting's new value, and the frames in which it is to get there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    pub plain: f32,
    pub frames: u32,
}

#[derive(Debug)]
pub(crate) struct Pedals {
    /// In the order of [`Setting::ALL`].
    mappings: [Option<Mapping>; Setting::ALL.len()],
    rate: f64,
    pub latest: Option<Touched>,
}

impl Pedals {
    pub fn new(rate: f64) -> Self {
        Self { mappings: [None; _], rate, latest: None }
    }

    /// Takes the pedal of `setting` to be up. If that lets the setting go, this returns its own value.
    pub fn lift(&mut self, setting: Setting) -> Option<f32> {
        let mapping = self.mappings[setting as usize].as_mut()?;
        (mapping.travel, mapping.moved_at, mapping.is_down, mapping.switched_at) =
            Default::default();
        mapping.overridden.take_if(|_| mapping.pedal.is_momentary(setting))
    }

    pub fn map(&mut self, setting: Setting, pedal: Option<Pedal>) {
        // The latency cannot change without the host, and a mode message must always end notes.
        let pedal = pedal
            .filter(|it| setting != Setting::Latency && it.controller <= Pedal::HIGHEST_CONTROLLER);
        self.mappings[setting as usize] = pedal.map(|pedal| Mapping {
            pedal,
            travel: 0.0,
            moved_at: 0,
            is_down: false,
            switched_at: None,
            overridden: None,
        });
    }

    /// Takes `setting` back from its pedal. If the pedal had moved it, this returns its own value.
    pub fn release(&mut self, setting: Setting) -> Option<f32> {
        self.mappings[setting as usize].as_mut()?.overridden.take()
    }

    /// Lets the pedal of `setting` override its `own` value. Returns false if it has no pedal.
    pub fn take_over(&mut self, setting: Setting, own: f32) -> bool {
        let mapping = self.mappings[setting as usize].as_mut();
        mapping.map(|mapping| mapping.overridden.get_or_insert(own)).is_some()
    }

    pub fn overrides(&self, setting: Setting) -> bool {
        self.mappings[setting as usize].is_some_and(|mapping| mapping.overridden.is_some())
    }

    /// Takes note of a message for MIDI learn, and returns whether its controller is mapped.
    pub fn hear(&mut self, controller: u8) -> bool {
        let Touched { controller: last, count } =
            self.latest.unwrap_or(Touched { controller: u8::MAX, count: 0 });
        let is_fine_part = last < FINE_OFFSET && controller == last + FINE_OFFSET;
        // These select a bank, or carry a registered parameter.
        let is_data = matches!(controller, 0 | 6 | 32 | 38 | 96..=101);
        if !is_fine_part && !is_data && controller <= Pedal::HIGHEST_CONTROLLER {
            self.latest = Some(Touched { controller, count: count + 1 });
        }
        self.mappings.iter().flatten().any(|mapping| mapping.pedal.controller == controller)
    }

    /// What a message that moves `controller` to `travel` at frame `now` does to `setting`.
    pub fn change(
        &mut self,
        setting: Setting,
        controller: u8,
        travel: f32,
        now: i64,
        settings: &Settings,
    ) -> Option<Change> {
        let mapping = self.mappings[setting as usize]
            .as_mut()
            .filter(|it| it.pedal.controller == controller)?;
        let travel = if travel > 0.0 { travel.min(1.0) } else { 0.0 };
        let last = std::mem::replace(&mut mapping.travel, travel);
        let since = Frames((now - std::mem::replace(&mut mapping.moved_at, now)) as f64);
        let [heel, toe] = mapping.pedal.range.map(|it| setting.spec().admit(it));
        let (value, jump) = (settings.get(setting), |plain| Change { plain, frames: 0 });
        let is_pressed = mapping.is_pressed(now, self.rate);
        if mapping.pedal.latches {
            let is_at_toe = (value - toe).abs() < (value - heel).abs();
            let is_repeated =
                travel.min(last) >= TOP_SHARE && since.seconds(self.rate) > REPEAT_SECONDS;
            return (is_pressed || is_repeated).then(|| jump(if is_at_toe { heel } else { toe }));
        }
        let [shortest, longest] = STEP_SECONDS;
        let is_jump = (travel - last).abs() > JUMP_SHARE;
        let time = if is_jump { shortest } else { STEP_STRETCH * since.seconds(self.rate) };
        let frames = time.max(shortest).min(longest).frames(self.rate) as u32;
        let travel = if matches!(setting.spec().scale, Scale::Smooth(..) | Scale::Skewed(..)) {
            centred(travel)
        } else {
            travel
        };
        let between = |from: f32, to: f32| (1.0 - travel) * from + travel * to;
        Some(match setting.spec().scale {
            Scale::Smooth(..) => Change { plain: between(heel, toe), frames },
            Scale::Skewed(low, _) => Change {
                plain: low + between((heel - low).cbrt(), (toe - low).cbrt()).powi(3),
                frames,
            },
            Scale::Toggle => jump(if mapping.is_down { toe } else { heel }),
            _ => jump(between(heel, toe)),
        })
    }
}
