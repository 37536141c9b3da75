//! Reads audio files a block at a time. The format is detected from a file's contents, never from
//! its name.

mod aiff;
mod blocks;
mod caf;
mod chunks;
mod codec;
mod labels;
mod matroska;
mod mp4;
mod ogg;
mod open;
mod packets;
mod source;
mod stream;
mod trim;
mod wave;
mod wrapping;

use crate::error::{CONVERSION, Error, Result, about, refuse};
use crate::formats::metadata::{Metadata, SamplerInfo};
use file_format::{FileFormat, Kind};
use source::Source;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use stream::Stream;
pub(crate) use stream::check_format;
use untangle_engine::clean;

/// An open audio file.
pub struct Decoder {
    path: PathBuf,
    stream: Box<dyn Stream>,
    metadata: Metadata,
    rate: f64,
    channels: usize,
    frames: u64,
    block: Vec<Vec<f32>>,
    /// Whether `block` was decoded early to learn the format, and has not been returned yet.
    peeked: bool,
    silenced: u64,
    cut_short: bool,
}

impl Decoder {
    /// The usual extensions of the files that can be read.
    pub const EXTENSIONS: &[&str] = &[
        "wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "caf", "flac", "mp2", "mp3",
        "aac", "m4a", "m4b", "mp4", "mov", "ogg", "oga", "opus", "webm", "mka", "mkv",
    ];

    /// Opens a file, or standard input for `-`. `rate` overrides the one in its header.
    pub fn open(path: &Path, rate: Option<f64>) -> Result<Self> {
        about(path, || guarded(|| Self::open_unguarded(path, rate)))
    }

    /// Whether a file holds sound, even in a form that cannot be read.
    pub fn recognises(path: &Path) -> bool {
        Source::open(path, |_| Ok(())).is_ok_and(|source| is_recording(&source))
    }

    /// Whether a name ends in one of the [usual extensions](Self::EXTENSIONS).
    pub fn has_extension(path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        Self::EXTENSIONS.iter().any(|usual| extension.eq_ignore_ascii_case(usual))
    }

    fn open_unguarded(path: &Path, rate: Option<f64>) -> Result<Self> {
        let source =
            Source::open(path, |head| is_recording(&head).then_some(()).ok_or(Error::Unreadable))?;
        let (stream, metadata) = open::open(&source)?;
        let mut decoder = Self {
            path: path.to_owned(),
            stream,
            metadata,
            rate: 0.0,
            channels: 0,
            frames: 0,
            block: Vec::new(),
            peeked: true,
            silenced: 0,
            cut_short: false,
        };
        if !decoder.decode()? {
            refuse!("the file holds no audio");
        }
        decoder.rate = rate.unwrap_or(decoder.stream.rate() * decoder.metadata.time_expansion());
        check_format(decoder.rate, decoder.channels)?;
        Ok(decoder)
    }

    /// The file's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The true sample rate in hertz, after undoing any time expansion by a bat recorder.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The root key and the loop that a sampler has stored in it.
    pub fn sampler_info(&self) -> Option<SamplerInfo> {
        self.metadata.sampler_info()
    }

    /// The fraction of the file that has been read, or 0 if the file does not state its length.
    pub fn progress(&self) -> f32 {
        self.stated_frames().map_or(0.0, |all| (self.frames as f32 / all.max(1) as f32).min(1.0))
    }

    /// What the user should know about the part that has been read.
    pub fn warnings(&self) -> Vec<Error> {
        let cut = self.cut_short.then(|| {
            format!("the file is cut short or damaged; using the {} frames there", self.frames)
        });
        let silenced = (self.silenced > 0).then(|| {
            format!("{} samples were not numbers or over +40 dB, and were silenced", self.silenced)
        });
        let warnings = cut.iter().chain(&silenced).chain(self.stream.omissions());
        warnings.map(|warning| Error::new(warning).in_file(&self.path)).collect()
    }

    /// Returns the next frames of each channel, or `None` at the end of the file.
    pub fn next_block(&mut self) -> Result<Option<&[Vec<f32>]>> {
        let more = std::mem::take(&mut self.peeked)
            || guarded(|| self.decode()).map_err(|error| error.in_file(&self.path))?;
        Ok(more.then_some(&self.block))
    }

    pub(crate) fn stated_frames(&self) -> Option<u64> {
        self.stream.stated_frames()
    }

    pub(crate) fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// The sample rate that the file itself states, in hertz.
    pub(crate) fn stored_rate(&self) -> f64 {
        self.stream.rate()
    }

    fn decode(&mut self) -> Result<bool> {
        let done = self.frames;
        let placed = |error| match done {
            0 => error,
            _ => Error::new(format_args!("after frame {done}, {error}")),
        };
        while self.stream.read(&mut self.block).map_err(placed)? {
            self.frames += self.block.first().map_or(0, Vec::len) as u64;
            if self.frames == done {
                continue;
            }
            if std::mem::replace(&mut self.channels, self.block.len()) != self.block.len()
                && done > 0
            {
                refuse!("after frame {done}, the channels change; {CONVERSION}");
            }
            // Silence only samples that are not finite or far too loud. `clean` also flushes tiny
            // samples, but those are kept, so that a tone is stored exactly as it was in the file.
            let is_poison = |x: f32| clean(x) == 0.0 && (x.is_nan() || x.abs() > 1.0);
            for sample in self.block.iter_mut().flatten().filter(|x| is_poison(**x)) {
                (*sample, self.silenced) = (0.0, self.silenced + 1);
            }
            return Ok(true);
        }
        self.cut_short = self.stream.is_cut_short(self.frames);
        Ok(false)
    }
}

/// Whether `source` is a sound or a film, or the beginning of one. A batch must report a folder's WMA file, which
/// cannot be opened, and pass over its cover picture. It must also take a Wave64 file, which `file_format` does not know.
fn is_recording(source: &Source) -> bool {
    let is_known = |format: FileFormat| match format {
        FileFormat::MusicalInstrumentDigitalInterface => false,
        FileFormat::Id3v2 | FileFormat::ExtensibleBinaryMetaLanguage => true,
        other => matches!(other.kind(), Kind::Audio | Kind::Video),
    };
    FileFormat::from_reader(source.clone()).is_ok_and(is_known)
        || guarded(|| open::open(source)).err() != Some(Error::Unreadable)
}

/// Turns a panic in `work` into an error, so that a damaged file cannot crash the host.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| refuse!("the file is damaged"))
}
