//! Independent control of the pitch and the timbre of a monophonic sound, after Henning
//! Thielemann's *Untangling Phase and Time in Monophonic Sounds*.
//!
//! A tone is wound on a [`Cylinder`], one period to a turn. [`Phase`] goes around it and [`Shape`]
//! goes along it. Playing is walking a path on the surface: the speed around is the pitch, and the
//! speed along is the progress of the timbre.
//!
//! ```
//! use untangle_core::{Cylinder, Kernel, Period, Phase, Shape};
//!
//! // A sine that swells, with a period of 100.5 frames.
//! let period = 100.5;
//! let swell = |turns: f64| turns / 40.0;
//! let wave = |turns: f64| (std::f64::consts::TAU * turns).sin();
//! let tone: Vec<f32> =
//!     (0..4000).map(|n| n as f64 / period).map(|t| (swell(t) * wave(t)) as f32).collect();
//!
//! // Play it a fifth higher, and let it swell at half the speed.
//! let cylinder = Cylinder::new(Period(period), Kernel::Cubic, Kernel::Linear);
//! for frame in 1000..6000 {
//!     let t = frame as f64 / period;
//!     let sample = cylinder.sample(&tone, Shape(0.5 * t), Phase::new(1.5 * t));
//!     assert!((sample as f64 - swell(0.5 * t) * wave(1.5 * t)).abs() < 1e-4);
//! }
//! ```
//!
//! - Input of changing pitch takes a [`PhaseMap`], such as [`Knots`], in place of the period.
//! - A [`Ladder`] as the step kernel keeps fast reads from aliasing, with vector instructions.
//! - A [`Stream`] plays input of any length in constant memory.
//! - A [`Loop`] sustains a tone for ever.
//!
//! The crate is `no_std` and never allocates: the caller provides all storage.

#![no_std]
#![forbid(unsafe_code)]

mod cylinder;
mod kernel;
mod ladder;
mod looping;
mod phase_map;
#[doc(hidden)]
pub mod render;
mod sinc;
mod stream;
mod units;
mod vector;

pub use cylinder::{Cylinder, Grid, Step};
pub use kernel::Kernel;
pub use ladder::Ladder;
pub use looping::{Curve, Loop, Playhead};
pub use phase_map::{Knots, PhaseMap};
pub use sinc::{Sinc, SincDesign};
pub use stream::Stream;
pub use units::{Hertz, Period, Phase, Semitones, Shape};
pub use vector::Taps;
