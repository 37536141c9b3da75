//! Gathers a capture as the engine streams it out, and trims it as Load trims a file.

use super::Analysed;
use crate::formats::audio::Audio;
use untangle_engine::{Link, Mark, Seconds, Settings, TakeNews, Tone};

/// A shorter take (40 ms) is taken for the bounce of a footswitch, and does not replace the stored tone.
const SHORTEST: Seconds = Seconds(0.04);

/// What has been captured so far. It is empty between two takes.
#[derive(Clone, Debug)]
pub struct Take {
    audio: Audio,
    /// Whether it began in the middle of a sound.
    is_cut: bool,
    /// Whether some of it is missing, because it was not gathered in time.
    pub has_gap: bool,
}

impl Take {
    /// An empty take in the format of `link`.
    pub fn new(link: &Link) -> Self {
        let audio = Audio { rate: link.rate(), channels: vec![Vec::new(); link.channels()] };
        Self { audio, is_cut: false, has_gap: false }
    }

    /// Whether it has no sound yet.
    pub fn is_empty(&self) -> bool {
        self.audio.frames() == 0
    }

    /// Adds what has come over `link`, and returns the take if it has ended. Call it until it returns `None`.
    pub fn gather(&mut self, link: &mut Link) -> Option<Self> {
        loop {
            match link.read_take(&mut self.audio.channels)? {
                TakeNews::Began { is_cut } if self.is_empty() => self.is_cut = is_cut,
                TakeNews::Began { .. } => {}
                TakeNews::Ended { has_gap } => {
                    return Some(Self { has_gap, ..std::mem::replace(self, Self::new(link)) });
                }
            }
        }
    }

    /// The same take in the format of another engine's `link`, so that it can go on there.
    pub fn moved_to(self, link: &Link) -> Self {
        let mut audio = self.audio.resampled(link.rate());
        if let (1, [left, right]) = (link.channels(), &mut audio.channels[..]) {
            left.iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + *right));
        }
        audio.channels.resize(link.channels(), audio.channels.first().cloned().unwrap_or_default());
        Self { audio, ..self }
    }

    /// The take without the wait before and after its sound, or `None` if it holds only the room. Threshold and
    /// the player's range in `settings` help to tell which is which.
    pub fn trimmed(self, settings: &Settings) -> Option<Audio> {
        let mut audio = self.audio;
        let length =
            |channel: &Vec<f32>| channel.iter().rposition(|&x| x != 0.0).map_or(0, |it| it + 1);
        let frames =
            audio.channels.iter().map(length).max()?.min(Tone::MOST_SAMPLES / audio.channels.len());
        audio.channels.iter_mut().for_each(|channel| channel.truncate(frames));
        if (frames as f64) < SHORTEST.frames(audio.rate) {
            return None;
        }
        if self.is_cut {
            audio.fade_in();
        }
        let sound = Analysed::within(&audio, settings);
        sound
            .contour
            .marks
            .iter()
            .any(Mark::is_sound)
            .then(|| sound.without_wait().unwrap_or(audio))
    }
}
