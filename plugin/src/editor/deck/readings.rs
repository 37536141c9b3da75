//! What the panel shows besides the parameters.

use crate::audio::monitor::Watcher;
use crate::editor::subject::Subject;
use crate::project::Stored;
use untangle_engine::KeyGuess;

pub struct Readings<'a> {
    pub subject: &'a Subject,
    pub stored: &'a Stored,
    pub key: Option<KeyGuess>,
    pub is_frozen: bool,
    pub watcher: &'a Watcher,
}
