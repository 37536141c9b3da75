//! MIDI controllers that the user has mapped to settings. Any knob or switch counts as a pedal here.

use super::settings::{Scale, Setting};
use crate::resident;

/// A controller moves in 128 steps. Each is drawn out over this many times the time since the last, so
/// that it is still under way when the next one comes, even a little late.
const STEP_STRETCH: f64 = 1.2;
/// That takes from 8 ms to 0.12 s.
const STEP_SECONDS: [f64; 2] = [0.008, 0.12];

/// A change of more than this share of the travel is a deliberate jump, and takes the shortest time.
const JUMP_SHARE: f32 = 0.1;

/// A 14-bit controller sends its fine part under a number that is this much higher.
const FINE_OFFSET: u8 = 32;

/// How a MIDI controller, on any channel, moves a setting.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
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
}

#[derive(Clone, Copy, Debug)]
struct Mapping {
    setting: Setting,
    pedal: Pedal,
    /// The controller's last value, and the frame at which it came.
    last: (f32, i64),
    /// Whether the pedal has moved the setting since the host or the user last did.
    overrides: bool,
}

/// A setting, its new value, and the frames in which it is to get there.
pub(super) type Change = (Setting, f32, u32);

#[derive(Debug)]
pub(super) struct Pedals {
    mappings: Vec<Mapping>,
    rate: f64,
    /// The last controller that could be learned, and the number of such messages so far.
    pub latest: Option<(u8, u64)>,
}

impl Pedals {
    pub fn new(rate: f64) -> Self {
        Self { mappings: resident::room(Setting::ALL.len()), rate, latest: None }
    }

    /// Takes every pedal to be up.
    pub fn reset(&mut self) {
        self.mappings.iter_mut().for_each(|mapping| mapping.last = (0.0, 0));
    }

    pub fn map(&mut self, setting: Setting, pedal: Option<Pedal>) {
        self.mappings.retain(|mapping| mapping.setting != setting);
        // The latency cannot change without the host, and a mode message must always end notes.
        let pedal = pedal
            .filter(|it| setting != Setting::Latency && it.controller <= Pedal::HIGHEST_CONTROLLER);
        self.mappings.extend(pedal.map(|pedal| Mapping {
            setting,
            pedal,
            last: (0.0, 0),
            overrides: false,
        }));
    }

    /// Call it when the host or the user moves `setting`.
    pub fn release(&mut self, setting: Setting) {
        self.mappings
            .iter_mut()
            .filter(|it| it.setting == setting)
            .for_each(|it| it.overrides = false);
    }

    /// The settings whose values come from a pedal.
    pub fn overridden(&self) -> impl Iterator<Item = Setting> {
        self.mappings.iter().filter(|it| it.overrides).map(|it| it.setting)
    }

    /// Takes note of a message for MIDI learn, and returns whether its controller is mapped.
    pub fn hear(&mut self, controller: u8) -> bool {
        let (last, count) = self.latest.unwrap_or((u8::MAX, 0));
        let is_fine_part = last < FINE_OFFSET && controller == last + FINE_OFFSET;
        // These select a bank, or carry a registered parameter.
        let is_data = matches!(controller, 0 | 6 | 32 | 38 | 96..=101);
        if !is_fine_part && !is_data && controller <= Pedal::HIGHEST_CONTROLLER {
            self.latest = Some((controller, count + 1));
        }
        self.mappings.iter().any(|mapping| mapping.pedal.controller == controller)
    }

    pub fn count(&self) -> usize {
        self.mappings.len()
    }

    /// What a message at frame `now` does through the mapping at `index`. `values` has each setting's.
    pub fn change(
        &mut self,
        index: usize,
        (controller, travel): (u8, f32),
        now: i64,
        values: &[f32],
    ) -> Option<Change> {
        let mapping =
            self.mappings.get_mut(index).filter(|it| it.pedal.controller == controller)?;
        let travel = if travel > 0.0 { travel.min(1.0) } else { 0.0 };
        let (last, since) = std::mem::replace(&mut mapping.last, (travel, now));
        let (setting, [heel, toe]) =
            (mapping.setting, mapping.pedal.range.map(|it| mapping.setting.spec().admit(it)));
        if mapping.pedal.latches && !(last < 0.5 && travel >= 0.5) {
            return None;
        }
        mapping.overrides = true;
        if mapping.pedal.latches {
            let value = values[setting as usize];
            return Some((
                setting,
                if (value - toe).abs() < (value - heel).abs() { heel } else { toe },
                0,
            ));
        }
        let is_jump = (travel - last).abs() > JUMP_SHARE;
        let seconds = if is_jump { 0.0 } else { STEP_STRETCH * (now - since) as f64 / self.rate };
        let frames = (seconds.clamp(STEP_SECONDS[0], STEP_SECONDS[1]) * self.rate) as u32;
        let between = |from: f32, to: f32| (1.0 - travel) * from + travel * to;
        Some(match setting.spec().scale {
            Scale::Smooth(..) => (setting, between(heel, toe), frames),
            Scale::Skewed(low, _) => {
                (setting, low + between((heel - low).cbrt(), (toe - low).cbrt()).powi(3), frames)
            }
            _ => (setting, between(heel, toe), 0),
        })
    }
}
