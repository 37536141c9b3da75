//! Untangle's sound. It flows through five stages, each of which uses only those before it:
//!
//! | Stage | Takes | Gives |
//! |---|---|---|
//! | `tape` | Samples | Tapes: the input's history, frozen clips and the stored tone |
//! | `analysis` | Tapes | Their periods, onsets, spectra and notes |
//! | `control` | Settings, events, and what the analysis found | For each part, its tape, path and gains |
//! | `shift` | One part, and its tape | That part's samples |
//! | `output` | The parts' samples | Their sum: levelled, panned, and mixed with the dry sound |
//!
//! Two drivers run these stages. [`Engine`] is the live effect and the instrument, and [`Shifter`]
//! plays a file.
//!
//! ```
//! use untangle_engine::{Engine, Event, Role, Setting};
//!
//! let (mut engine, _link) = Engine::new(Role::Effect, 1, 48_000.0);
//! engine.send(Event::Set(Setting::Pitch, 12.0));
//! let mut audio: Vec<f32> = (0..48_000).map(|n| (n as f32 * 0.05).sin()).collect();
//! let crossings = |x: &[f32]| x[24_000..].windows(2).filter(|x| x[0] * x[1] < 0.0).count();
//! let before = crossings(&audio);
//! engine.process(&mut [&mut audio], 0..48_000);
//! assert!(crossings(&audio).abs_diff(2 * before) <= 2);
//! ```

#![forbid(unsafe_code)]

mod analysis;
mod control;
mod ladders;
mod live;
mod offline;
mod output;
mod resident;
mod scale;
mod settings;
mod shift;
mod tape;
mod units;

pub use analysis::accompaniment::Accompaniment;
pub use analysis::follower::Follower;
pub use analysis::notes::detector::DetectedNote;
pub use analysis::notes::key_finder::{KeyFinder, KeyGuess};
pub use analysis::notes::trace::{NoteStart, Sung};
pub use control::edits::{Edit, Edits};
pub use control::events::clock::{Bar, Transport};
pub use control::events::event::{Address, Event};
pub use control::events::pedals::{Pedal, Touched};
pub use control::inbox::Controllers;
pub use control::keyboard::{ChannelSetup, MidiSetup};
pub use control::midi_out::Sent;
pub use control::status::{Captured, Playing, ShiftedPartial, Status};
pub use ladders::step_kernel;
pub use live::{Engine, FreezeNews, Link, Role, TakeNews, Traced};
pub use offline::{Heading, Shifter, ShifterSetup};
pub use scale::{Chord, Tuning};
pub use settings::*;
pub use tape::{ChordKeys, Frozen, Mark, Tone, clean};
pub use units::{HIGHEST_RATE, Seconds, Tick};
pub use untangle_core::render::TOP_SPEED;
