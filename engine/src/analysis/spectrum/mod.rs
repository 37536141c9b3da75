//! Finds the partials around any moment of a tape. The result is called a snapshot, and all the voices that
//! play that moment share it.
//!
//! | File | Does |
//! |---|---|
//! | `band` | Reads the tape as a low and a high band |
//! | `attacks` | Finds the attacks near a window |
//! | `predictor`, `forecast` | Continue the low band into the future |
//! | `fourier`, `frame`, `partials` | Divide a window into its partials |
//! | `envelope` | Finds the formants |
//! | `snapshot` | Does all of that for one moment, in steps of a few microseconds |
//! | `cache` | Keeps the latest snapshots |

mod attacks;
pub mod band;
pub mod cache;
mod envelope;
mod forecast;
pub mod fourier;
pub mod frame;
pub mod partials;
mod predictor;
pub mod snapshot;
#[cfg(test)]
mod tests;
