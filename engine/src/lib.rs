//! Untangle's sound. It flows through the modules `analyse`, `steer` and `plan`, and is rendered by
//! the core crate.
//!
//! [`Engine`] is the live effect and the instrument. [`Shifter`] plays a file with the same
//! tracker and the same voice.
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

mod analyse;
mod automation;
mod economy;
mod engine;
mod event;
mod follower;
mod history;
mod leveller;
mod mixer;
mod mode;
mod plan;
mod player;
mod scale;
mod schedule;
mod settings;
mod shifter;
mod status;
mod steer;
mod tape;
mod tick;
mod tone;

pub use engine::{Engine, Role};
pub use event::{Address, Event};
pub use follower::Follower;
pub use player::step_kernel;
pub use scale::{KeyFinder, KeyGuess, Tuning};
pub use settings::{Group, Latency, LoopMode, MidiMode, PeriodMode, Quality, Retrigger, Source};
pub use settings::{Key, KeyScale, Scale, Setting, Spec, Unit, note_name};
pub use shifter::{Heading, Shifter, ShifterSetup};
pub use status::{Playing, Status};

pub use tape::{Mark, clean};
pub use tick::{HIGHEST_RATE, Tick};
pub use tone::{Report, Tone, ToneLink};
pub use untangle_core::render::TOP_SPEED;
