//! What a host or an editor needs to know about a setting.

/// The description of a setting. Values are plain numbers in its unit; a
/// choice is its index, and a toggle 0 or 1.
#[derive(Debug)]
pub struct Spec {
    /// The name under which projects store it.
    pub id: &'static str,
    /// The name that users see.
    pub name: &'static str,
    /// What it does, for a musician.
    pub help: &'static str,
    /// Its section.
    pub group: Group,
    /// Its value in a new effect.
    pub default: f32,
    /// The values that it takes.
    pub scale: Scale,
    /// How its values are written.
    pub unit: Unit,
    /// What must hold for it to act.
    pub(super) needs: &'static [Need],
}

/// A condition for a setting to act. `needs.rs` tests each, and has the advice for the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Need {
    // Where the engine runs.
    Plugin,
    Player,
    Track,
    Input,
    // What is played, and how it moves.
    LiveSound,
    StoredTone,
    Looping,
    Unfrozen,
    Slowness,
    Lag,
    OtherTiming,
    // The keys.
    KeysPlay,
    KeysHeard,
    Transposing,
    NoAutoRoot,
    NoBackingKeys,
    NoGuidingKeys,
    FreeKeys,
    LowSustain,
    // The scale and the voices.
    Tonic,
    KeyChange,
    OtherKey,
    CustomScale,
    Correcting,
    Uncorrected,
    Lead,
    SecondVoice,
    Harmonies,
    // The harmony that the setting belongs to.
    Intervals,
    Level,
    Unmuted,
    NoOtherSolo,
    // The method.
    Cylinder,
    Tracking,
    ManualPeriod,
    Fm,
    // The LFO.
    Target,
    Swing,
    FreeLfo,
}

/// The values that a setting takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// Any number between two limits.
    Smooth(f32, f32),
    /// The same, with most of a control's travel given to the low end: the value rises as the cube
    /// of the travel.
    Skewed(f32, f32),
    /// Any whole number between two limits.
    Whole(i32, i32),
    /// Off or on.
    Toggle,
    /// One of these names.
    Choice(&'static [&'static str]),
}

/// A section of the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// Pitch, and how playback moves through the sound.
    Play,
    /// Formants and FM.
    Timbre,
    /// How the input is followed.
    Input,
    /// MIDI.
    Keys,
    /// The stored tone.
    Tone,
    /// The level of each key over time.
    Envelope,
    /// The final mix.
    Output,
    /// The key, the scale and pitch correction.
    Tuning,
    /// The switches of the Custom scale.
    Notes,
    /// The lead and its harmonies.
    Harmony,
    /// What counts as a note in the input.
    Detection,
    /// Sound that has several notes at once.
    Chords,
    /// Harmony from the keys, and each harmony's own controls.
    Backing,
    /// How a frozen sound comes and goes.
    Hold,
    /// The LFO, and Restart.
    Motion,
    /// The outputs that only Untangle Multi has.
    Routing,
    /// The song's key, chords and melody, and how the harmonies keep to them.
    Song,
}

/// How a setting's values are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// A bare number.
    None,
    /// Semitones.
    Semitones,
    /// Semitones, shown with their ratio.
    Interval,
    /// A factor.
    Times,
    /// Hundredths.
    Percent,
    /// Decibels.
    Decibels,
    /// Hertz.
    Hertz,
    /// Milliseconds.
    Millis,
    /// A MIDI key, with middle C as C4.
    Key,
    /// From −100 on the left to 100 on the right.
    Pan,
    /// Hundredths of a semitone.
    Cents,
}

impl Spec {
    /// The lowest and the highest value.
    pub fn limits(&self) -> (f32, f32) {
        match self.scale {
            Scale::Smooth(low, high) | Scale::Skewed(low, high) => (low, high),
            Scale::Whole(low, high) => (low as f32, high as f32),
            Scale::Toggle => (0.0, 1.0),
            Scale::Choice(names) => (0.0, names.len() as f32 - 1.0),
        }
    }

    /// The nearest value that the setting can take.
    pub fn admit(&self, plain: f32) -> f32 {
        let (low, high) = self.limits();
        // Hosts pass values as fractions of the range, which adds rounding error. Snap to the
        // default, because some defaults leave the audio untouched only if they are exact.
        if plain.is_nan() || (plain - self.default).abs() < 5e-7 * (high - low) {
            return self.default;
        }
        match self.scale {
            Scale::Smooth(..) | Scale::Skewed(..) => plain.clamp(low, high),
            // Adding zero turns −0 into 0, which would otherwise be shown with its sign.
            _ => plain.clamp(low, high).round() + 0.0,
        }
    }
}
