//! Untangle's sound. It flows through four stages, each of which uses only those before it:
//!
//! | Stage | Takes | Gives |
//! |---|---|---|
//! | `input` | Samples | Tapes: sound with its periods and onsets |
//! | `control` | Settings, events, and what `input` found | For each part, its tape, path and gains |
//! | `shift` | One part, and its tape | That part's samples |
//! | `output` | The parts' samples | Their sum: levelled, panned, and mixed with the dry sound |
//!
//! Two drivers run these stages. [`Engine`] is the live effect and the instrument, and [`Shifter`]
//! plays a file.
//!
//! ```
//! use untangle_engine::{Engine, Event, Role, Setting};
//!
//! let (mut engine, _tones) = Engine::new(Role::Effect, 1, 48_000.0);
//! engine.send(Event::Set(Setting::Pitch, 12.0));
//! let mut audio: Vec<f32> = (0..48_000).map(|n| (n as f32 * 0.05).sin()).collect();
//! let crossings = |x: &[f32]| x[24_000..].windows(2).filter(|x| x[0] * x[1] < 0.0).count();
//! let before = crossings(&audio);
//! engine.process(&mut [&mut audio], 0..48_000);
//! assert!(crossings(&audio).abs_diff(2 * before) <= 2);
//! ```

#![forbid(unsafe_code)]

mod control;
mod input;
mod live;
mod offline;
mod output;
mod resident;
mod shift;
mod tick;

pub use control::clock::Transport;
pub use control::event::{Address, Event};
pub use control::pedals::Pedal;
pub use control::scale::{KeyFinder, KeyGuess, Tuning};
pub use control::settings::{FreezeMode, HarmonyMode, Interval, LfoShape, LfoTarget, NoteLength};
pub use control::settings::{
    Group, Key, KeyScale, Latency, LoopMode, MidiMode, PeriodMode, Polyphony, Quality,
};
pub use control::settings::{MidiOut, Retrigger, Scale, Setting, Source, Spec, Unit, note_name};
pub use control::status::{Playing, Status};
pub use input::follower::Follower;
pub use input::tape::{Mark, clean};
pub use input::tone::Tone;
pub use live::{Engine, Report, Role, ToneLink};
pub use offline::{Heading, Shifter, ShifterSetup};
pub use shift::step_kernel;
pub use tick::{HIGHEST_RATE, Tick};
pub use untangle_core::render::TOP_SPEED;
