//! Reading audio files, a block at a time. A file's contents tell its format, never its name.

mod metadata;
mod riff;
mod wave;

pub use metadata::SamplerInfo;

use crate::error::{Error, Result, about, refuse};
use riff::Riff;
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::{FormatReader, TrackType, probe::Hint};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;
use untangle_engine::{HIGHEST_RATE, clean};
use wave::Wave;

const MOST_CHANNELS: usize = 256;

enum Container {
    /// Symphonia reads neither RF64, big-endian nor unfinished WAV, nor the chunks that we need.
    Wave(Wave),
    Other {
        reader: Box<dyn FormatReader>,
        track: u32,
    },
}

/// An open audio file.
pub struct Decoder {
    path: PathBuf,
    container: Container,
    codec: Box<dyn AudioDecoder>,
    rate: f64,
    stated_frames: Option<u64>,
    frames: u64,
    block: Vec<Vec<f32>>,
    /// Whether `block` was decoded to learn the format, and has yet to be given out.
    peeked: bool,
    silenced: u64,
    cut_short: bool,
}

impl Decoder {
    /// Opens a file. `rate` overrides the one in its header.
    pub fn open(path: &Path, rate: Option<f64>) -> Result<Self> {
        about(path, || guarded(|| Self::open_unguarded(path, rate)))
    }

    fn open_unguarded(path: &Path, rate: Option<f64>) -> Result<Self> {
        let metadata = std::fs::metadata(path)?;
        if !metadata.is_file() {
            refuse!(
                "this is {}",
                if metadata.is_dir() { "a folder, not a file" } else { "not a regular file" }
            );
        }
        if metadata.len() == 0 {
            refuse!("the file is empty");
        }
        let (container, parameters, stated_frames) = match Riff::open(File::open(path)?)? {
            Some(riff) => {
                let (wave, parameters) = Wave::new(riff)?;
                let frames = wave.frames();
                (Container::Wave(wave), parameters, Some(frames))
            }
            None => probe(File::open(path)?)?,
        };
        let codec = symphonia::default::get_codecs()
            .make_audio_decoder(&parameters, &Default::default())?;
        let mut decoder = Self {
            path: path.to_owned(),
            container,
            codec,
            rate: 0.0,
            stated_frames,
            frames: 0,
            block: Vec::new(),
            peeked: true,
            silenced: 0,
            cut_short: false,
        };
        if !decoder.decode()? {
            refuse!("the file holds no audio");
        }
        let expansion = decoder.chunk(b"guan").and_then(metadata::time_expansion).unwrap_or(1.0);
        decoder.rate =
            rate.unwrap_or(f64::from(decoder.codec.last_decoded().spec().rate()) * expansion);
        check_format(decoder.rate, decoder.channels())?;
        Ok(decoder)
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The true frames a second, with any time expansion undone.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.block.len()
    }

    /// The root key and the loop that a sampler has stored in it.
    pub fn sampler_info(&self) -> Option<SamplerInfo> {
        self.chunk(b"smpl").and_then(SamplerInfo::parse)
    }

    /// The share that has been read, if the file tells its length.
    pub fn progress(&self) -> f32 {
        self.stated_frames.map_or(0.0, |total| (self.frames as f32 / total.max(1) as f32).min(1.0))
    }

    /// What the user should know about the part that has been read.
    pub fn warnings(&self) -> Vec<Error> {
        let cut = self
            .cut_short
            .then(|| format!("the file is cut short; using its first {} frames", self.frames));
        let silenced = (self.silenced > 0).then(|| {
            format!("{} samples were not numbers or over +40 dB, and were silenced", self.silenced)
        });
        cut.into_iter()
            .chain(silenced)
            .map(|warning| Error::new(warning).in_file(&self.path))
            .collect()
    }

    /// The next frames of each channel.
    pub fn next_block(&mut self) -> Result<Option<&[Vec<f32>]>> {
        let more = std::mem::take(&mut self.peeked)
            || guarded(|| self.decode()).map_err(|error| error.in_file(&self.path))?;
        Ok(more.then_some(&self.block))
    }

    pub(crate) fn stated_frames(&self) -> Option<u64> {
        self.stated_frames
    }

    pub(crate) fn chunk(&self, id: &[u8; 4]) -> Option<&[u8]> {
        let Container::Wave(wave) = &self.container else { return None };
        wave.riff.chunk(id)
    }

    fn decode(&mut self) -> Result<bool> {
        while let Some(packet) = self.next_packet()? {
            let decoded = match self.codec.decode(&packet) {
                Ok(decoded) if decoded.is_empty() => continue,
                Ok(decoded) => decoded,
                Err(_) => refuse!("the audio is damaged after frame {}", self.frames),
            };
            if self.frames > 0 && decoded.num_planes() != self.block.len() {
                refuse!("the number of channels changes at frame {}", self.frames);
            }
            decoded.copy_to_vecs_planar(&mut self.block);
            self.frames += decoded.frames() as u64;
            // Tiny samples stay, so that a tone is stored as it was in the file.
            for sample in self
                .block
                .iter_mut()
                .flatten()
                .filter(|x| clean(**x) == 0.0 && (x.is_nan() || x.abs() > 1.0))
            {
                (*sample, self.silenced) = (0.0, self.silenced + 1);
            }
            return Ok(true);
        }
        self.cut_short = match &self.container {
            Container::Wave(wave) => wave.riff.cut_short,
            // Lossy formats state their length only to within a packet or two.
            Container::Other { .. } => self
                .stated_frames
                .is_some_and(|stated| self.frames + (stated / 10).min(4096) < stated),
        };
        Ok(false)
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        let (reader, track) = match &mut self.container {
            Container::Wave(wave) => return wave.next_packet(),
            Container::Other { reader, track } => (reader, *track),
        };
        loop {
            match reader.next_packet() {
                Ok(Some(packet)) if packet.track_id != track => {}
                Err(Failure::IoError(error))
                    if error.kind() == std::io::ErrorKind::UnexpectedEof =>
                {
                    return Ok(None);
                }
                other => return Ok(other?),
            }
        }
    }
}

fn probe(file: File) -> Result<(Container, AudioCodecParameters, Option<u64>)> {
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let probed = symphonia::default::get_probe().probe(
        &Hint::new(),
        stream,
        Default::default(),
        Default::default(),
    );
    let reader = match probed {
        Err(Failure::Unsupported(_)) => refuse!(
            "this is not audio in a known format (WAV, AIFF, CAF, FLAC, Ogg Vorbis, MP3, M4A)"
        ),
        other => other?,
    };
    let track = reader.default_track(TrackType::Audio);
    let Some((track, parameters)) =
        track.and_then(|track| Some((track, track.codec_params.as_ref()?.audio()?.clone())))
    else {
        refuse!("the file holds no audio");
    };
    // A decoder sizes its buffers from these.
    let channels = parameters.channels.as_ref().map_or(1, |channels| channels.count());
    check_format(1.0, channels)?;
    if parameters.max_frames_per_packet.unwrap_or(0).saturating_mul(channels as u64) > 1 << 22 {
        refuse!("the header is damaged");
    }
    let (id, frames) = (track.id, track.num_frames);
    Ok((Container::Other { reader, track: id }, parameters, frames))
}

pub(crate) fn check_format(rate: f64, channels: usize) -> Result<()> {
    if !(1.0..=HIGHEST_RATE).contains(&rate) {
        refuse!("a sample rate of {rate} Hz is outside 1 Hz to 768 kHz");
    }
    if !(1..=MOST_CHANNELS).contains(&channels) {
        refuse!("{channels} channels is outside 1 to {MOST_CHANNELS}");
    }
    Ok(())
}

/// A decoder's panic on a damaged file must not take the host down with it.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| refuse!("the file is damaged"))
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::IoError(error) => error.into(),
            Failure::Unsupported(what) => {
                Self::new(format_args!("the encoding is not supported ({what})"))
            }
            other => Self::new(format_args!("the file is damaged ({other})")),
        }
    }
}
