//! The part of a session that the editor displays and changes. Its lock is only ever held briefly.

use super::courier::{Courier, Requests};
use super::history::{UndoHistory, UndoStep};
use super::job::Job;
use crate::project::{Held, Project};
use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;
use untangle_engine::Setting;

/// Something to tell the user.
#[derive(Clone, Debug, PartialEq, Hash)]
pub enum Notice {
    Done(String),
    Problem(String),
    /// Typed text could not be used. Unlike a problem, it need not be dismissed.
    Refusal(String),
}

impl Notice {
    /// Says that something has been done to the file at `path`.
    pub fn done(verb: &str, path: &Path) -> Self {
        Self::Done(format!("{verb} {}.", path.file_name().unwrap_or_default().display()))
    }
}

/// Settings that go with a change of the project. Only the editor can tell the host of them.
#[derive(Default)]
pub struct Suggestion {
    pub settings: Vec<(Setting, f32)>,
    /// What Freeze is to hold once they are made.
    pub frozen: Held,
}

impl From<Vec<(Setting, f32)>> for Suggestion {
    fn from(settings: Vec<(Setting, f32)>) -> Self {
        Self { settings, frozen: Held::default() }
    }
}

/// A job that is running or about to.
#[derive(Clone, Copy)]
pub struct Busy {
    pub verb: &'static str,
    /// From 0 to 1.
    pub progress: f32,
}

#[derive(Default)]
pub struct Contents {
    pub project: Project,
    pub history: UndoHistory,
    /// Whether the current capture was started from the editor, in which case the keys are set up
    /// to play it when it ends.
    pub plays_capture: bool,
    pub notice: Option<Notice>,
    pub busy: Option<Busy>,
    pub suggested: Suggestion,
    pub jobs: VecDeque<Job>,
    pub requests: Requests,
    pub(super) courier: Option<Courier>,
    /// When the host is to be told that the project has changed.
    pub(super) change_due: Option<Instant>,
}

impl Contents {
    /// Records an undo step. Call it before a change, with the old values of any settings that will
    /// change.
    pub fn remember(&mut self, settings: Vec<(Setting, f32)>) {
        self.history.push(UndoStep { settings, project: self.project.clone() });
    }

    /// Hashes everything that the editor displays from here, so that a change can trigger a
    /// repaint.
    pub fn hash_what_shows(&self, hasher: &mut impl Hasher) {
        let Project { tone, tuning, pedals, preset, comparison, edits, song, .. } = &self.project;
        let busy = self.busy.map(|busy| (busy.verb, busy.progress.to_bits()));
        (tone.as_ref().map(Arc::as_ptr), tuning.as_ref().map(Arc::as_ptr), comparison.is_on_b)
            .hash(hasher);
        (Arc::as_ptr(edits), song.edition).hash(hasher);
        (&self.notice, busy, &preset.name, self.suggested.settings.len(), pedals.len())
            .hash(hasher);
    }
}
