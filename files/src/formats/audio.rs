//! A whole sound held in memory, with a size limit, and the means to read and save it.

use crate::error::{Result, about, refuse};
use crate::formats::bytes::Chunk;
use crate::formats::decode::Decoder;
use crate::formats::encode::{Depth, Format, Writer, Written};
use crate::formats::metadata::Metadata;
use std::ops::Range;
use std::path::Path;
use untangle_core::Step;
use untangle_core::render::smoothstep;
use untangle_engine::{Tone, step_kernel};

/// The length of the fade at a cut, in seconds.
const CUT_FADE_SECONDS: f64 = 0.003;

/// Channels of equal length.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    /// The sample rate, in hertz.
    pub rate: f64,
    /// The samples of each channel.
    pub channels: Vec<Vec<f32>>,
}

impl Audio {
    /// Reads the rest of a file. `progress` is called with the fraction that is done, and can
    /// cancel the work by returning an error.
    pub fn read(
        decoder: &mut Decoder,
        mut progress: impl FnMut(f32) -> Result<()>,
    ) -> Result<Self> {
        let (rate, count, path) = (decoder.rate(), decoder.channels(), decoder.path().to_owned());
        let check = |frames: u64| about(&path, || check_size(frames, count, rate));
        check(decoder.stated_frames().unwrap_or(0))?;
        let mut channels = vec![Vec::new(); count];
        while let Some(block) = decoder.next_block()? {
            channels.iter_mut().zip(block).for_each(|(channel, block)| channel.extend(block));
            check(channels[0].len() as u64)?;
            progress(decoder.progress())?;
        }
        Ok(Self { rate, channels })
    }

    /// A copy of a tone's samples.
    pub fn of(tone: &Tone) -> Self {
        Self { rate: tone.rate(), channels: tone.samples().map(<[f32]>::to_vec).collect() }
    }

    /// The length, in frames.
    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// Keeps only `frames`. Each end that is cut is faded over 3 ms, so that it does not click.
    pub fn cut(mut self, frames: Range<usize>) -> Self {
        let (length, end) = (self.frames(), frames.end.min(self.frames()));
        for channel in &mut self.channels {
            *channel = channel[frames.start.min(end)..end].to_vec();
            if frames.start > 0 {
                fade(channel.iter_mut(), self.rate);
            }
            if end < length {
                fade(channel.iter_mut().rev(), self.rate);
            }
        }
        self
    }

    /// Fades the start in as that of a cut.
    pub(crate) fn fade_in(&mut self) {
        self.channels.iter_mut().for_each(|channel| fade(channel.iter_mut(), self.rate));
    }

    /// Mixes more than two channels down to stereo: channels 1, 3, 5 and so on go to the left, and
    /// the others to the right.
    pub fn at_most_stereo(mut self) -> Self {
        let count = self.channels.len();
        let extra = self.channels.split_off(self.channels.len().min(2));
        if extra.is_empty() {
            return self;
        }
        for (number, channel) in extra.iter().enumerate() {
            self.channels[number % 2].iter_mut().zip(channel).for_each(|(sum, x)| *sum += x);
        }
        let gain = 1.0 / (count.div_ceil(2) as f32).sqrt();
        self.channels.iter_mut().flatten().for_each(|x| *x *= gain);
        self
    }

    /// The same sound at another sample rate.
    pub fn resampled(&self, rate: f64) -> Self {
        let speed = self.rate / rate;
        let channel = |samples: &Vec<f32>| {
            let read = |frame: usize| step_kernel().read(samples, frame as f64 * speed, speed);
            let frames = (samples.len() as f64 / speed) as usize;
            if speed == 1.0 { samples.clone() } else { (0..frames).map(read).collect() }
        };
        Self { rate, channels: self.channels.iter().map(channel).collect() }
    }

    /// Writes a WAV file, or FLAC if the extension says so. If it fails, no partial file is left.
    pub fn save(&self, path: &Path, depth: Depth) -> Result<Written> {
        self.save_with(path, depth, &[])
    }

    pub(crate) fn save_with(&self, path: &Path, depth: Depth, chunks: &[Chunk]) -> Result<Written> {
        let format = Format::new(self.rate, self.channels.len(), depth, self.frames() as u64);
        let mut writer = Writer::create(path, format, &Metadata::of(chunks.to_vec()))?;
        writer.write(self.channels.iter().map(Vec::as_slice))?;
        writer.finish()
    }
}

/// Fades in the first of `samples`.
fn fade<'a>(samples: impl Iterator<Item = &'a mut f32>, rate: f64) {
    let frames = (CUT_FADE_SECONDS * rate) as usize;
    samples.zip(0..frames).for_each(|(x, at)| *x *= smoothstep(at as f32 / frames as f32));
}

pub(crate) fn check_size(frames: u64, channels: usize, rate: f64) -> Result<()> {
    let most = (Tone::MOST_SAMPLES / channels.max(1)) as u64;
    if frames > most {
        refuse!(
            "the sound is too long: at this rate and channel count the limit is {:.0} s",
            (most as f64 / rate).floor()
        );
    }
    Ok(())
}
