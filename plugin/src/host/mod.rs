//! The CLAP and VST3 entry points, and the only code that calls a host directly.
//!
//! Each format gives the host a wrapper around the object of the framework, nice-plug. The
//! wrapper forwards the calls that the framework handles well, and implements the rest itself.
//! `docs/architecture.md` lists which, and why.
//!
//! # Safety
//!
//! One contract covers the calls in this module. A host passes pointers that are null or valid for
//! the call, keeps the objects that it has lent alive while we hold a reference to them, and calls
//! each function on a thread that the format allows. A `SAFETY` comment says what more a block
//! relies on.

#![expect(unsafe_code, reason = "plugin formats are C interfaces")]

mod buses;
mod clap;
mod events;
mod outbox;
pub mod plugin;
mod remote_pages;
pub mod state;
mod transport;
mod vst3;
