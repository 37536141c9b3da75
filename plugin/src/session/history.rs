//! The undo and redo stacks.

use crate::project::Project;
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use untangle_engine::Setting;

/// The most steps that can be undone.
const MOST_STEPS: usize = 200;

/// The most memory that the sounds in the undo stack may take, in bytes. The newest step is kept
/// whatever its size.
const MOST_UNDO_BYTES: usize = 256 << 20;

/// The state before a change. It lists only the settings that the change touched, so that undoing
/// it leaves the host's automation of the others alone.
pub struct UndoStep {
    pub settings: Vec<(Setting, f32)>,
    pub(super) project: Project,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Undo,
    Redo,
}

/// The undo stack and the redo stack, indexed by [`Way`]. The next step to take is at the back of
/// each.
#[derive(Default)]
pub struct UndoHistory([VecDeque<UndoStep>; 2]);

impl UndoHistory {
    pub fn has(&self, way: Way) -> bool {
        !self.0[way as usize].is_empty()
    }

    /// Returns the newest undo step so that it can be extended, or `None` if there is anything to
    /// redo.
    pub fn last(&mut self) -> Option<&mut UndoStep> {
        let [past, future] = &mut self.0;
        past.back_mut().filter(|_| future.is_empty())
    }

    pub(super) fn push(&mut self, step: UndoStep) {
        let [past, future] = &mut self.0;
        future.clear();
        past.push_back(step);
        while past.len() > MOST_STEPS || (past.len() > 1 && bytes(past) > MOST_UNDO_BYTES) {
            past.pop_front();
        }
    }

    pub(super) fn take(&mut self, way: Way) -> Option<UndoStep> {
        self.0[way as usize].pop_back()
    }

    /// After an undo or a redo, pushes the state that it replaced on to the opposite stack.
    pub(super) fn keep_way_back(&mut self, way: Way, step: UndoStep) {
        self.0[1 - way as usize].push_back(step);
    }
}

fn bytes(steps: &VecDeque<UndoStep>) -> usize {
    let mut sounds = HashMap::new();
    for Project { tone, frozen, .. } in steps.iter().map(|step| &step.project) {
        sounds.extend(tone.iter().map(|it| (Arc::as_ptr(it).addr(), it.bytes())));
        sounds.extend(frozen.iter().map(|it| (Arc::as_ptr(it).addr(), it.bytes())));
    }
    sounds.values().sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::Stored;
    use untangle_files::Audio;

    #[test]
    fn the_oldest_steps_go_when_there_are_too_many_or_their_tones_are_too_large() {
        let small = Stored::new("", &Audio { rate: 48e3, channels: vec![vec![0.0; 10]] });
        let large = || {
            let text = "\0".repeat(MOST_UNDO_BYTES / 3 + 1).into();
            Arc::new(Stored { name: String::new(), sound: small.sound.clone(), key: None, text })
        };
        let mut history = UndoHistory::default();
        let mut push = |tone| {
            let mut project = Project::default();
            project.tone = tone;
            history.push(UndoStep { settings: vec![], project });
            history.0[0].len()
        };
        let same = large();
        assert_eq!((0..300).map(|_| push(Some(same.clone()))).max(), Some(MOST_STEPS));
        assert_eq!([push(Some(large())), push(Some(large()))], [MOST_STEPS, 2]);
    }
}
