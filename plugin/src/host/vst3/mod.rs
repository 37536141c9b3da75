//! The VST3 entry point.

mod buses;
mod component;
mod factory;
mod host;
mod lanes;
mod note_events;
mod run_loop;
mod sent_notes;
mod view;
