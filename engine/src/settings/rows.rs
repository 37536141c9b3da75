//! The macro that turns the table's rows into `Setting`, `Settings` and each setting's `Spec`.
//!
//! The table alternates between plain rows and rows that each of the three harmonies has. Hosts see the
//! settings of a block of harmony rows for one harmony after the other.

macro_rules! settings {
    ($({$(
        $(#[doc = $help:literal])+
        $variant:ident($name:literal, $group:ident) $field:ident: $type:ty
            = $default:expr, $scale:expr, $unit:ident, [$($need:ident),*];
    )*} harmonies {$(
        #[doc = $h_help:literal]
        $first:ident, $second:ident, $third:ident($h_name:literal, $h_group:ident)
            $h_field:ident: $h_type:ty = $h_defaults:expr, $h_scale:expr, $h_unit:ident, [$($h_need:ident),*];
    )*})+) => {
        /// The name of one setting.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Setting {$(
            $($(#[doc = $help])+ $variant,)*
            $(#[doc = $h_help] $first,)* $(#[doc = $h_help] $second,)* $(#[doc = $h_help] $third,)*
        )+}

        /// The settings that belong to one harmony.
        #[derive(Clone, Copy, Debug)]
        pub struct HarmonySettings { $($(#[doc = $h_help] pub $h_field: Setting,)*)+ }

        /// The values of one harmony's settings.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) struct Harmony { $($(pub $h_field: $h_type,)*)+ }

        /// The value of every setting, always within its range.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Settings {
            $($(pub(crate) $field: $type,)*)+
            pub(crate) harmonies: [Harmony; 3],
            plain: [f32; Setting::ALL.len()],
        }

        impl Setting {
            /// Every setting, in the order that hosts see.
            pub const ALL: &[Self] = &[$(
                $(Self::$variant,)* $(Self::$first,)* $(Self::$second,)* $(Self::$third,)*
            )+];

            /// Each harmony's settings.
            pub const HARMONIES: [HarmonySettings; 3] = [
                HarmonySettings { $($($h_field: Self::$first,)*)+ },
                HarmonySettings { $($($h_field: Self::$second,)*)+ },
                HarmonySettings { $($($h_field: Self::$third,)*)+ },
            ];

            /// The index of the harmony that it belongs to, if any.
            pub fn harmony(self) -> Option<usize> {
                match self {
                    $($(Self::$first => Some(0), Self::$second => Some(1), Self::$third => Some(2),)*)+
                    _ => None,
                }
            }

            /// Its name, range and default.
            pub fn spec(self) -> &'static Spec {
                match self {$(
                    $(Self::$variant => &const { Spec {
                        id: stringify!($field),
                        name: $name,
                        help: concat!($($help),+).trim_ascii(),
                        group: Group::$group,
                        default: ($default) as f32,
                        scale: $scale,
                        unit: Unit::$unit,
                        needs: &[$(Need::$need),*],
                    } },)*
                    $(Self::$first | Self::$second | Self::$third => {
                        const fn spec(index: usize, id: &'static str, name: &'static str) -> Spec {
                            Spec {
                                id,
                                name,
                                help: $h_help.trim_ascii(),
                                group: Group::$h_group,
                                default: $h_defaults[index] as f32,
                                scale: $h_scale,
                                unit: Unit::$h_unit,
                                needs: &[$(Need::$h_need),*],
                            }
                        }
                        static SPECS: [Spec; 3] = [
                            spec(0, concat!("harmony_1_", stringify!($h_field)), concat!("Harmony 1 ", $h_name)),
                            spec(1, concat!("harmony_2_", stringify!($h_field)), concat!("Harmony 2 ", $h_name)),
                            spec(2, concat!("harmony_3_", stringify!($h_field)), concat!("Harmony 3 ", $h_name)),
                        ];
                        &SPECS[self.harmony().unwrap_or(0)]
                    })*
                )+}
            }
        }

        impl Settings {
            /// The settings whose plain values `value` gives, brought into range.
            pub fn of(value: impl Fn(Setting) -> f32) -> Self {
                let plain: [f32; Setting::ALL.len()] =
                    std::array::from_fn(|index| Setting::ALL[index].spec().admit(value(Setting::ALL[index])));
                let harmony = |own: HarmonySettings| Harmony {
                    $($($h_field: Value::from_plain(plain[own.$h_field as usize]),)*)+
                };
                Self {
                    $($($field: Value::from_plain(plain[Setting::$variant as usize]),)*)+
                    harmonies: Setting::HARMONIES.map(harmony),
                    plain,
                }
            }

            /// A setting's plain value.
            pub fn get(&self, setting: Setting) -> f32 {
                self.plain[setting as usize]
            }

            /// Gives a setting a plain value, brought into range. Returns whether the value is new.
            pub fn set(&mut self, setting: Setting, plain: f32) -> bool {
                let plain = setting.spec().admit(plain);
                match setting {$(
                    $(Setting::$variant => self.$field = Value::from_plain(plain),)*
                    $(Setting::$first | Setting::$second | Setting::$third => {
                        self.harmonies[setting.harmony().unwrap_or(0)].$h_field = Value::from_plain(plain)
                    })*
                )+}
                std::mem::replace(&mut self.plain[setting as usize], plain) != plain
            }
        }

        impl Default for Settings {
            fn default() -> Self {
                Self::of(|setting| setting.spec().default)
            }
        }

        /// The defaults, changed by each setting and value in turn.
        impl FromIterator<(Setting, f32)> for Settings {
            fn from_iter<I: IntoIterator<Item = (Setting, f32)>>(changes: I) -> Self {
                let mut settings = Self::default();
                changes.into_iter().for_each(|(setting, plain)| _ = settings.set(setting, plain));
                settings
            }
        }
    };
}
pub(super) use settings;
