//! The bytes that a decoder reads, from a file or from standard input. Either can be read more than
//! once, and from several positions.

use crate::error::{Result, refuse};
use crate::formats::output::{MOST_BYTES, is_standard_stream};
use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use symphonia::core::io::MediaSource;

/// How many bytes of standard input are read before checking whether it is audio at all.
const HEAD_BYTES: u64 = 1 << 20;

/// A range of a file's bytes. Each clone has a position of its own.
#[derive(Clone)]
pub(super) struct Source {
    file: Arc<Mutex<File>>,
    range: Range<u64>,
    position: u64,
    /// The offset in the file of a byte that is read as 0.
    blank: Option<u64>,
    /// Whether symphonia may seek. It is off for a truncated file, so that symphonia does not look
    /// for the missing end.
    pub is_seekable: bool,
}

impl Source {
    /// Opens a file, or standard input for `-`. `check` is given the beginning of standard input,
    /// and can reject it without waiting for the rest.
    pub fn open(path: &Path, check: impl FnOnce(Self) -> Result<()>) -> Result<Self> {
        static STANDARD_INPUT: OnceLock<Result<Source>> = OnceLock::new();
        let source = if is_standard_stream(path) {
            STANDARD_INPUT.get_or_init(|| Self::spool(check)).clone()?
        } else {
            // Check the file type before opening, because opening a named pipe blocks until it has
            // a writer.
            let metadata = std::fs::metadata(path)?;
            if metadata.is_dir() {
                refuse!("this is a folder, not a file");
            } else if !metadata.is_file() {
                refuse!("this is not a regular file; to read a pipe, give - as the name");
            }
            Self::of(File::open(path)?, metadata.len())
        };
        if source.length() == 0 {
            refuse!("the file is empty");
        }
        Ok(source)
    }

    /// Copies standard input to an unnamed temporary file, because a sound is read more than once.
    fn spool(check: impl FnOnce(Self) -> Result<()>) -> Result<Self> {
        if io::stdin().is_terminal() {
            refuse!("nothing is piped in");
        }
        let mut file = tempfile::tempfile()?;
        let mut length = io::copy(&mut io::stdin().take(HEAD_BYTES), &mut file)?;
        if length == HEAD_BYTES {
            check(Self::of(file.try_clone()?, length))?;
            file.seek(SeekFrom::End(0))?;
            length += io::copy(&mut io::stdin().take(MOST_BYTES), &mut file)?;
        }
        if length > MOST_BYTES {
            refuse!("a pipe may bring no more than {} GB", MOST_BYTES >> 30);
        }
        Ok(Self::of(file, length))
    }

    fn of(file: File, length: u64) -> Self {
        Self {
            file: Arc::new(Mutex::new(file)),
            range: 0..length,
            position: 0,
            blank: None,
            is_seekable: true,
        }
    }

    pub fn length(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// Returns a view of `range`, clipped to the bytes that exist.
    pub fn part(&self, range: Range<u64>) -> Self {
        let end = range.end.min(self.length());
        let range = self.range.start + range.start.min(end)..self.range.start + end;
        Self { range, position: 0, ..self.clone() }
    }

    pub fn blank(&mut self, at: u64) {
        self.blank = Some(self.range.start + at);
    }

    /// Up to `count` bytes from `at`.
    pub fn bytes(&self, at: u64, count: u64) -> Vec<u8> {
        let mut bytes = Vec::new();
        // Callers treat bytes that cannot be read as missing, so the error is not needed.
        let _ = self.part(at..at.saturating_add(count)).read_to_end(&mut bytes);
        bytes
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.length().saturating_sub(self.position);
        if left == 0 {
            return Ok(0);
        }
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let first = file.seek(SeekFrom::Start(self.range.start + self.position))?;
        let count = Read::take(&mut *file, left).read(buffer)?;
        if let Some(at) = self.blank.filter(|at| (first..first + count as u64).contains(at)) {
            buffer[(at - first) as usize] = 0;
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(by) => self.length().checked_add_signed(by),
            SeekFrom::Current(by) => self.position.checked_add_signed(by),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl MediaSource for Source {
    fn is_seekable(&self) -> bool {
        self.is_seekable
    }

    fn byte_len(&self) -> Option<u64> {
        self.is_seekable.then(|| self.length())
    }
}
