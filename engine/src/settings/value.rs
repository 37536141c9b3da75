//! Typed values for the settings. Each is converted from a plain value, which is an `f32` in the
//! setting's own unit.

use crate::units::Seconds;
use untangle_core::{Hertz, Semitones};

pub(super) trait Value {
    fn from_plain(plain: f32) -> Self;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Percent(f64);

impl Percent {
    pub fn fraction(self) -> f64 {
        self.0 / 100.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decibels(f64);

impl Decibels {
    pub fn gain(self) -> f64 {
        (self.0 * (std::f64::consts::LOG2_10 / 20.0)).exp2()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Millis(pub f64);

impl Millis {
    pub fn seconds(self) -> Seconds {
        Seconds(self.0 / 1000.0)
    }

    pub fn frames(self, rate: f64) -> f64 {
        self.0 * rate / 1000.0
    }
}

macro_rules! values {
    ($($type:ty: $convert:expr),+ $(,)?) => {$(
        impl Value for $type {
            fn from_plain(plain: f32) -> Self {
                $convert(f64::from(plain))
            }
        }
    )+};
}

values! {
    f64: |plain| plain,
    u8: |plain| plain as u8,
    i8: |plain| plain as i8,
    bool: |plain| plain > 0.5,
    Semitones: Semitones,
    Hertz: Hertz,
    Percent: Percent,
    Decibels: Decibels,
    Millis: Millis,
}

/// Declares enums whose variants have names for users, and are stored by index.
macro_rules! choice {
    ($(
        $(#[$doc:meta])+
        $type:ident { $($(#[$variant_doc:meta])+ $variant:ident = $name:literal,)+ }
    )+) => {$(
        $(#[$doc])+
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $type { $($(#[$variant_doc])+ $variant),+ }

        impl $type {
            pub(super) const SCALE: Scale = Scale::Choice(&[$($name),+]);

            /// Every choice, in the order that hosts see.
            pub const ALL: &[Self] = &[$(Self::$variant),+];
        }

        impl From<$type> for f32 {
            fn from(choice: $type) -> f32 {
                f32::from(choice as u8)
            }
        }

        impl Value for $type {
            fn from_plain(plain: f32) -> Self {
                Self::ALL[(plain as usize).min(Self::ALL.len() - 1)]
            }
        }
    )+};
}
pub(super) use choice;
