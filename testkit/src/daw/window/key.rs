//! The keys that tests press.

/// A key of the computer's keyboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are named for what is printed on them")]
pub enum Key {
    Space,
    S,
    Tab,
    Escape,
    Down,
}
