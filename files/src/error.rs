//! The crate's error type. Each error is one line of text that can be shown to the user as it is.

use std::fmt::Display;
use std::path::Path;

/// A one-line message that says what went wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// A cause that only the user needs to understand.
    #[error("{0}")]
    Said(String),
    /// The reader of a pipe has closed it.
    #[error("the pipe has been closed")]
    BrokenPipe,
    /// The file is no sound, or has a format or a codec that is not read.
    #[error(
        "this is not audio that can be read, such as WAV, AIFF, CAF, FLAC, MP3, Opus, or mono or stereo \
        AAC-LC or Vorbis; if it is audio, {CONVERSION}"
    )]
    Unreadable,
    /// The name of a file, and what went wrong with it.
    #[error("{0}: {1}")]
    InFile(String, Box<Self>),
}

/// The advice for a sound that cannot be read as it is.
pub(crate) const CONVERSION: &str = "convert it with: ffmpeg -i IN -c:a pcm_f32le OUT.wav";

/// The result of any operation in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Creates an error. Control characters, which may come from a file's name or contents, are
    /// escaped so that the message stays on one line.
    pub fn new(cause: impl Display) -> Self {
        let escape =
            |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
        Self::Said(cause.to_string().chars().map(escape).collect())
    }

    /// Whether the error only means that the reader of a pipe has closed it.
    pub fn is_broken_pipe(&self) -> bool {
        match self {
            Self::InFile(_, cause) => cause.is_broken_pipe(),
            other => *other == Self::BrokenPipe,
        }
    }

    /// Puts the path of the file that the error concerns before the message.
    pub fn in_file(self, path: &Path) -> Self {
        Self::InFile(Self::new(path.display()).to_string(), Box::new(self))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        use std::io::ErrorKind::{BrokenPipe, IsADirectory, NotFound, UnexpectedEof};
        match error.kind() {
            NotFound => Self::new("there is no such file or folder"),
            IsADirectory => Self::new("this is a folder, not a file"),
            BrokenPipe => Self::BrokenPipe,
            UnexpectedEof => Self::new("the file is cut short"),
            _ => Self::new(error),
        }
    }
}

/// Returns an [`Error`] with a formatted cause.
macro_rules! refuse {
    ($($cause:tt)+) => {
        return Err($crate::Error::new(format_args!($($cause)+)))
    };
}
pub(crate) use refuse;

/// Runs `work`, and adds `path` to any error that it returns.
pub(crate) fn about<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work().map_err(|error| error.in_file(path))
}
