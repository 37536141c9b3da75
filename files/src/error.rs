//! The crate's error type. Each error is one line of text that can be shown to the user as it is.

use std::fmt::{self, Display};
use std::path::Path;

const BROKEN_PIPE: &str = "the pipe has been closed";

/// A one-line message that says what went wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

/// The result of any operation in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Creates an error. Control characters, which may come from a file's name or contents, are
    /// escaped so that the message stays on one line.
    pub fn new(cause: impl Display) -> Self {
        let escape =
            |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
        Self(cause.to_string().chars().map(escape).collect())
    }

    /// Whether the error only means that the reader of a pipe has closed it.
    pub fn is_broken_pipe(&self) -> bool {
        self.0.ends_with(BROKEN_PIPE)
    }

    /// Puts the path of the file that the error concerns before the message.
    pub fn in_file(self, path: &Path) -> Self {
        Self::new(format_args!("{}: {self}", path.display()))
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        use std::io::ErrorKind::{BrokenPipe, IsADirectory, NotFound, UnexpectedEof};
        match error.kind() {
            NotFound => Self::new("there is no such file or folder"),
            IsADirectory => Self::new("this is a folder, not a file"),
            BrokenPipe => Self::new(BROKEN_PIPE),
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
