//! Tells the hum of the mains from a low note.
//!
//! Hum is at 50 or 60 Hz or a multiple, to within a fraction of a percent, and the nearest notes are 2 % away. It
//! is also quiet, stands still, and was there before anything was played. Time is counted in hops of 2.7 ms.

/// The pitches that hum is heard at. With stronger overtones than these, its period is still the mains' own.
const HUM_HERTZ: [f32; 6] = [50.0, 60.0, 100.0, 120.0, 150.0, 180.0];

/// A pitch above this many hertz is a note from its first hop.
const HIGHEST_HERTZ: f32 = 200.0;

/// Speech stays above this many hertz, and the mains' own frequencies are below it.
const LOWEST_SPEECH_HERTZ: f32 = 70.0;

/// A pitch within this fraction (12 cents) of one of `HUM_HERTZ` may be hum.
const TOLERANCE: f32 = 0.007;

/// The first estimate of a pitch is less exact by about this fraction.
const FIRST_TOLERANCE: f32 = 0.03;

/// Hiss makes one estimate less exact by about this fraction, times the root of its mismatch.
const HISS_TOLERANCE: f32 = 0.1;

/// The pitch is averaged over this many hops (0.1 s), which takes out what hiss adds.
const AVERAGED_HOPS: f32 = 38.0;

/// A pitch that changes by more than this fraction in a hop belongs to another sound.
const OTHER_SOUND_CHANGE: f32 = 0.06;

/// A low pitch is surely played if its mean mismatch is below this. Rumble repeats less well.
const PLAYED_MISMATCH: f32 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(super) struct Periodicity {
    pub hertz: f32,
    /// From 0 to 1: how much the wave differs from one period to the next.
    pub mismatch: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Mains,
    Player,
    Unknown,
}

/// The mean of the present pitch, and the hops for which it has lasted.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct HumDetector {
    mean: Option<Periodicity>,
    pub hops: usize,
}

impl HumDetector {
    /// Whether the pitch is high enough, and new enough, to be that of a syllable.
    pub fn may_be_speech(&self) -> bool {
        (self.hops as f32) < AVERAGED_HOPS
            && self.mean.is_some_and(|it| it.hertz > LOWEST_SPEECH_HERTZ)
    }

    /// Takes in one hop, and tells where its pitch comes from, by frequency alone.
    pub fn push(&mut self, pitch: Option<Periodicity>) -> Origin {
        let Some(pitch) = pitch else {
            *self = Self::default();
            return Origin::Unknown;
        };
        let goes_on =
            |mean: &Periodicity| (pitch.hertz / mean.hertz - 1.0).abs() < OTHER_SOUND_CHANGE;
        let last = self.mean.filter(goes_on);
        self.hops = last.map_or(1, |_| self.hops.saturating_add(1));
        let (mean, count) =
            (self.mean.insert(last.unwrap_or(pitch)), (self.hops as f32).min(AVERAGED_HOPS));
        mean.hertz += (pitch.hertz - mean.hertz) / count;
        mean.mismatch += (pitch.mismatch - mean.mismatch) / count;

        let tolerance = TOLERANCE
            + FIRST_TOLERANCE / count
            + HISS_TOLERANCE * (mean.mismatch.max(0.0) / count).sqrt();
        // A young mean may still be spoilt by its first estimates.
        let is_near = |hum: &f32| {
            (mean.hertz / hum - 1.0).abs() < tolerance
                || count < AVERAGED_HOPS && (pitch.hertz / hum - 1.0).abs() < TOLERANCE
        };
        if HUM_HERTZ.iter().any(is_near) {
            Origin::Mains
        } else if pitch.hertz > HIGHEST_HERTZ
            || count == AVERAGED_HOPS && mean.mismatch < PLAYED_MISMATCH
        {
            Origin::Player
        } else {
            Origin::Unknown
        }
    }
}
