//! Choosing the true period among the dips, and keeping it for the life of a note.

use super::survey::Dip;

/// Lags within this ratio of each other are taken for the same dip, a hop apart.
pub(super) const SAME: f32 = 0.04;

#[derive(Clone, Debug, Default)]
pub(super) struct Octave {
    /// The period of the present note, or 0.
    held: f32,
    /// For how many searches it has held.
    age: u32,
    /// For how many in a row another period has been better.
    outdone: u32,
}

impl Octave {
    pub fn choose(&mut self, dips: &[Dip]) -> Option<Dip> {
        let Some(fresh) = shortest_good(dips) else {
            *self = Self::default();
            return None;
        };
        let held = nearest(dips, self.held).filter(|held| held.lag != fresh.lag);
        let chosen = match held {
            Some(held) if self.keeps(held, fresh) => held,
            _ => {
                let continues = (fresh.lag - self.held).abs() < SAME * self.held;
                self.age = if continues { self.age } else { 0 };
                self.outdone = 0;
                fresh
            }
        };
        self.age = if chosen.mismatch < 0.2 { self.age.saturating_add(1) } else { self.age / 2 };
        self.held = chosen.lag;
        Some(chosen)
    }

    /// Whether another period is on its way to taking over.
    pub fn is_contested(&self) -> bool {
        self.outdone > 0
    }

    /// A note that has held for a while outlasts a rival, unless that is plainly better.
    fn keeps(&mut self, held: Dip, rival: Dip) -> bool {
        let plain = if rival.lag < held.lag {
            // The odd harmonics have not merely faded: they are gone, as after an octave leap.
            rival.mismatch < 1.2 * held.mismatch + 0.004 + rival.doubt
        } else {
            held.mismatch > 4.0 * rival.mismatch + 0.1
        };
        self.outdone = if plain { self.outdone + 1 } else { 0 };
        let related = {
            let ratio = held.lag.max(rival.lag) / held.lag.min(rival.lag);
            (ratio - (ratio + 0.5) as u32 as f32).abs() < SAME * ratio
        };
        let patience = if related { 6 } else { 1 };
        self.age >= 16 && self.outdone < patience && held.mismatch < rival.mismatch + 0.3
    }
}

/// Every multiple of the period repeats too, so take the shortest lag that is about as good as the
/// best. Its own multiples must bear it out, which a ringing resonance's do not.
fn shortest_good(dips: &[Dip]) -> Option<Dip> {
    let best = *dips.iter().reduce(|a, b| if b.mismatch < a.mismatch { b } else { a })?;
    let tolerance = (1.5 * best.mismatch).min(best.mismatch + 0.12) + 0.015;
    let borne_out = |dip: &Dip| {
        let multiples = (2..5).map(|k| k as f32 * dip.lag).take_while(|&lag| lag < best.lag);
        multiples
            .map(|lag| nearest(dips, lag))
            .all(|dip| dip.is_some_and(|dip| dip.mismatch < 2.0 * tolerance + 0.1))
    };
    dips.iter().copied().find(|dip| dip.mismatch <= tolerance + dip.doubt && borne_out(dip))
}

/// The dip at `lag`, if there is one.
pub(super) fn nearest(dips: &[Dip], lag: f32) -> Option<Dip> {
    let after = dips.partition_point(|dip| dip.lag < lag);
    let around = &dips[after.saturating_sub(1)..dips.len().min(after + 1)];
    let distance = |dip: &Dip| (dip.lag - lag).abs();
    let closest =
        around.iter().copied().reduce(|a, b| if distance(&b) < distance(&a) { b } else { a });
    closest.filter(|dip| distance(dip) < SAME * lag)
}
