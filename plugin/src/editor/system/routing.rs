//! Deciding, key by key, whether the editor or the host gets it.

use crate::editor::focus::Claim;

/// A key going down or up.
#[derive(Clone, Copy)]
pub struct Keystroke {
    /// The system's number for the key.
    pub code: u8,
    /// The least claim that includes it.
    pub needs: Claim,
    pub is_press: bool,
    /// Whether Control or Alt is held, which makes any key a shortcut.
    pub is_shortcut: bool,
}

pub struct Router {
    pub claim: Claim,
    /// For each key, whether the editor got its last press.
    pressed_in_editor: [bool; 256],
}

impl Router {
    pub fn new() -> Self {
        Self { claim: Claim::default(), pressed_in_editor: [false; _] }
    }

    /// A release goes where its press went. Otherwise a note that is played on the computer's
    /// keyboard would hang in the host when a text field opens.
    pub fn is_for_host(&mut self, key: Keystroke) -> bool {
        let in_editor = &mut self.pressed_in_editor[usize::from(key.code)];
        if !key.is_press {
            return !std::mem::take(in_editor);
        }
        *in_editor = self.claim >= if key.is_shortcut { Claim::All } else { key.needs };
        !*in_editor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SPACE: Keystroke =
        Keystroke { code: 1, needs: Claim::All, is_press: true, is_shortcut: false };
    const ARROW: Keystroke = Keystroke { code: 2, needs: Claim::Navigation, ..SPACE };
    const TAB: Keystroke = Keystroke { code: 3, needs: Claim::Tab, ..SPACE };

    #[test]
    fn the_host_gets_what_the_editor_has_no_use_for() {
        let keys = [SPACE, Keystroke { is_shortcut: true, ..TAB }, ARROW, TAB];
        for (claim, for_host) in [
            (Claim::Tab, [true, true, true, false]),
            (Claim::Navigation, [true, true, false, false]),
            (Claim::All, [false; 4]),
        ] {
            let mut router = Router { claim, ..Router::new() };
            assert_eq!(keys.map(|key| router.is_for_host(key)), for_host, "{claim:?}");
        }
    }

    #[test]
    fn a_release_follows_its_press() {
        let (mut router, release) = (Router::new(), Keystroke { is_press: false, ..SPACE });
        assert!(router.is_for_host(SPACE));
        router.claim = Claim::All;
        assert!(router.is_for_host(release) && !router.is_for_host(SPACE));
        router.claim = Claim::Tab;
        assert!(!router.is_for_host(release));
    }
}
