//! The project's copy of a frozen sound.

use std::sync::{Arc, OnceLock};
use untangle_engine::{Frozen, Seconds, Settings, Tick, Tone};
use untangle_files::{Audio, Error, Result, decode_tone, encode_tone};

/// A stored sound that is longer than this is damaged. The engine's clips last 2.6 s.
const LONGEST: Seconds = Seconds(10.0);

/// All that Freeze holds.
#[derive(Clone, Default)]
pub struct Held {
    pub sound: Option<Arc<FrozenSound>>,
    /// The engine's `Controllers::tone_place`.
    pub tone_place: Option<f64>,
}

#[derive(Clone)]
pub struct FrozenSound {
    /// The live input around the frozen moment.
    audio: Audio,
    /// The frame of `audio` that is held.
    pub frame: usize,
    /// Whether the sound is quiet enough to be the room's, so that a far louder note replaces it.
    pub is_provisional: bool,
    /// The encoded sound, which is cached because hosts save often.
    text: OnceLock<String>,
}

impl FrozenSound {
    /// `None` if `audio` does not reach the held `frame`.
    pub fn new(audio: &Audio, frame: usize, is_provisional: bool) -> Option<Self> {
        (frame < audio.frames()).then(|| Self {
            audio: audio.clone(),
            frame,
            is_provisional,
            text: OnceLock::new(),
        })
    }

    pub(super) fn decode(text: String, frame: usize, is_provisional: bool) -> Result<Self> {
        let (_, audio) = decode_tone(&text)?;
        let fits = frame < audio.frames() && audio.frames() as f64 <= LONGEST.frames(audio.rate);
        let sound = fits.then(|| Self { audio, frame, is_provisional, text: text.into() });
        sound.ok_or_else(|| Error::new("the frozen sound is damaged"))
    }

    pub(super) fn text(&self) -> &str {
        let channels = self.audio.channels.iter().map(Vec::as_slice);
        self.text.get_or_init(|| encode_tone("", self.audio.rate, channels))
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        self.audio.frames() * self.audio.channels.len() * size_of::<f32>()
            + self.text.get().map_or(0, String::len)
    }

    /// The sound as an engine at `rate` holds it. It is tracked within the range that `settings` give, as it
    /// was when it was live.
    pub fn for_engine(&self, rate: f64, settings: &Settings) -> Frozen {
        let tone =
            Tone::new(&self.audio.resampled(rate).channels, rate, Tick::audible(rate), settings);
        let frame = (self.frame as f64 * rate / self.audio.rate).round() as i64;
        Frozen { tone: Arc::new(tone), frame, is_provisional: self.is_provisional }
    }

    /// The piece that is heard so far `back` from the frozen moment, to be kept as a tone.
    pub fn excerpt(&self, back: Seconds, settings: &Settings) -> Audio {
        let Frozen { tone, frame, .. } = self.for_engine(self.audio.rate, settings);
        self.audio.clone().cut(tone.excerpt(frame - back.frames(self.audio.rate) as i64))
    }
}
