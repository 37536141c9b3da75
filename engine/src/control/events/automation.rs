//! Ramps settings linearly from one value to another, to follow a host's parameter automation.
//!
//! A ramp is evaluated only at each control update. Every setting is then smoothed over more than
//! the time between two updates, so the result is the same as with a new value on every frame.

use crate::resident;
use crate::settings::{Scale, Setting};

#[derive(Clone, Copy, Debug)]
struct SettingRamp {
    setting: Setting,
    /// The frames at which the ramp starts and ends.
    frames: [i64; 2],
    /// The setting's values at those frames, in its own unit.
    values: [f32; 2],
}

impl SettingRamp {
    fn value_at(&self, frame: i64) -> f32 {
        let ([first, last], spec) = (self.frames, self.setting.spec());
        if frame >= last {
            return self.values[1];
        }
        let share = (frame - first) as f64 / (last - first) as f64;
        let between = |[from, to]: [f64; 2]| from + share * (to - from);
        let values = self.values.map(f64::from);
        match spec.scale {
            Scale::Smooth(..) => between(values) as f32,
            Scale::Skewed(low, _) => {
                let travel = values.map(|value| (value - f64::from(low)).cbrt());
                low + between(travel).powi(3) as f32
            }
            Scale::Whole(..) | Scale::Toggle | Scale::Choice(_) => self.values[0],
        }
    }
}

#[derive(Debug)]
pub(crate) struct Automation {
    /// The ramps in progress, at most one for each setting.
    lines: Vec<SettingRamp>,
    /// The value that each setting has, or will have at the end of its ramp.
    targets: [f32; Setting::ALL.len()],
}

impl Automation {
    pub fn new() -> Self {
        let targets = std::array::from_fn(|index| Setting::ALL[index].spec().default);
        Self { lines: resident::room(Setting::ALL.len()), targets }
    }

    /// Records that `setting` has jumped to the value `plain`, and cancels any ramp that it was on.
    pub fn jump(&mut self, setting: Setting, plain: f32) {
        self.lines.retain(|line| line.setting != setting);
        self.targets[setting as usize] = setting.spec().admit(plain);
    }

    /// Starts a ramp from the setting's value at the frame before `now`. It reaches `plain` after
    /// `frames` frames.
    pub fn start(&mut self, setting: Setting, plain: f32, now: i64, frames: u32) {
        let under_way = self.lines.iter().find(|line| line.setting == setting);
        let from = under_way.map_or(self.targets[setting as usize], |line| line.value_at(now - 1));
        self.jump(setting, plain);
        let values = [from, self.targets[setting as usize]];
        self.lines.push(SettingRamp {
            setting,
            frames: [now - 1, now - 1 + i64::from(frames)],
            values,
        });
    }

    /// Gives `set` the value of each ramp at frame `now`, and drops the ramps that have ended.
    pub fn advance(&mut self, now: i64, mut set: impl FnMut(Setting, f32)) {
        self.lines.retain(|line| {
            set(line.setting, line.value_at(now));
            now < line.frames[1]
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value_at(automation: &mut Automation, now: i64) -> Option<f32> {
        let mut value = None;
        automation.advance(now, |_, plain| value = Some(plain));
        value
    }

    #[test]
    fn a_line_starts_at_the_frame_before_it_and_a_new_one_goes_on_from_where_it_is() {
        let mut automation = Automation::new();
        automation.start(Setting::Pitch, 10.0, 100, 10);
        assert_eq!(value_at(&mut automation, 100), Some(1.0));
        automation.start(Setting::Pitch, 0.0, 104, 4);
        assert_eq!(
            [104, 107, 108].map(|now| value_at(&mut automation, now)),
            [Some(3.0), Some(0.0), None]
        );
    }

    #[test]
    fn a_skewed_setting_is_straight_along_its_travel_and_a_choice_jumps_at_the_end() {
        let mut automation = Automation::new();
        automation.start(Setting::Glide, 2000.0, 1, 10);
        assert_eq!(value_at(&mut automation, 5), Some(250.0));
        automation.jump(Setting::Glide, 0.0);
        automation.start(Setting::Key, 7.0, 1, 10);
        assert_eq!([9, 10].map(|now| value_at(&mut automation, now)), [Some(0.0), Some(7.0)]);
    }
}
