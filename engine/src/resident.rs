//! Allocates memory that the system has really provided.
//!
//! The system normally hands over each page when it is first written, which takes as long as several
//! blocks of sound do. So every page is written here, before the audio thread needs it.

use std::hint::black_box;
use std::mem::MaybeUninit;

/// An empty vector with room for `capacity` values.
pub(crate) fn room<T>(capacity: usize) -> Vec<T> {
    // The compiler would otherwise ask for pages of zeros, or leave out the writing.
    let mut values = black_box(Vec::with_capacity(capacity));
    values.spare_capacity_mut().fill_with(MaybeUninit::zeroed);
    black_box(values)
}

/// A vector of `length` copies of `value`.
pub(crate) fn filled<T: Clone>(value: T, length: usize) -> Vec<T> {
    let mut values = black_box(Vec::with_capacity(length));
    values.resize(length, value);
    values
}
