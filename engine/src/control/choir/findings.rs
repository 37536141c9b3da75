//! Keeps what a voice's tuner has found in the latest control steps. A part that Delay and Humanize make late
//! needs the finding from that long ago. A tick is about ⅔ ms.

use super::humanize::LATENESS_TICKS;
use crate::control::settings::LONGEST_DELAY_MILLIS;
use crate::tick::STEP_TICKS;

/// The number of steps that are kept. A millisecond has at most 1.5 ticks.
const KEPT_STEPS: usize =
    ((LATENESS_TICKS[1] + 1.5 * LONGEST_DELAY_MILLIS as f64) / STEP_TICKS) as usize + 2;

const _: () = assert!(KEPT_STEPS <= u128::BITS as usize);

/// What the tuner has found at one moment of pitched sound.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Finding {
    pub period: f32,
    pub pitch: f32,
    pub note: f64,
    /// The semitones that Correction adds.
    pub correction: f64,
}

/// One voice's latest findings. They take more memory than all the rest of the voice, so they are kept apart from
/// it and emptied without being overwritten. A chord's voices then start together without slowing their block.
#[derive(Clone, Debug)]
pub(crate) struct Findings {
    /// A bit for each place in the ring that holds a finding.
    known: u128,
    ring: [Finding; KEPT_STEPS],
}

impl Findings {
    pub fn new() -> Self {
        Self { known: 0, ring: [Finding::default(); KEPT_STEPS] }
    }

    pub fn clear(&mut self) {
        self.known = 0;
    }

    pub(super) fn set(&mut self, step: usize, finding: Option<Finding>) {
        let place = step % KEPT_STEPS;
        self.known &= !(1 << place);
        if let Some(finding) = finding {
            (self.known, self.ring[place]) = (self.known | 1 << place, finding);
        }
    }

    pub(super) fn get(&self, step: usize) -> Option<Finding> {
        let place = step % KEPT_STEPS;
        (self.known >> place & 1 == 1).then(|| self.ring[place])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_finding_lasts_until_its_place_is_taken_or_all_are_cleared() {
        let (mut findings, found) =
            (Findings::new(), Some(Finding { note: 60.0, ..Finding::default() }));
        (0..KEPT_STEPS).for_each(|step| findings.set(step, found));
        findings.set(KEPT_STEPS, None);
        assert_eq!(
            [1, KEPT_STEPS - 1, KEPT_STEPS].map(|step| findings.get(step)),
            [found, found, None]
        );
        findings.clear();
        assert_eq!(findings.get(1), None);
    }
}
