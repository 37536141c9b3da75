//! The sung line and the bars, by the time of the song.

use super::bars::Bars;
use untangle_engine::{Edit, Sung, Traced};
use untangle_files::SungLine;

/// An edit no longer fits if the centre of what is now sung there is this many semitones from the one that it was made
/// for. It would leave its note audibly out of tune.
pub(super) const MISFIT_SEMITONES: f64 = 0.3;

/// Two passages that are nearer than this many seconds are one, since no note fits between them.
const GAP_SECONDS: f64 = 0.05;

/// What was sung while the transport played. Each pass replaces the last.
#[derive(Clone, Debug, Default)]
pub struct Song {
    pub line: SungLine,
    pub bars: Bars,
    /// The seconds at which each passage that has been played begins and ends, in order.
    pub played: Vec<f64>,
    /// Whether it is saved. That begins when the editor first shows it.
    pub is_kept: bool,
    /// How many points it has been given, to tell when it has changed.
    pub edition: u64,
}

impl Song {
    /// While the song plays, all its edits are checked again after this many points of the line (0.5 s).
    pub const RECHECK_POINTS: u64 = 48;

    pub fn hear(&mut self, traced: Traced) {
        match traced {
            Traced::Bar(bar) => self.bars.hear(bar),
            Traced::Sung(point @ Sung { time, length, .. }) if time.0 >= 0.0 => {
                self.play(time.0, time.0 + length.0);
                self.line.write(point);
                self.edition += 1;
            }
            Traced::Sung(_) => {}
        }
    }

    /// Whether `edit` suits what is sung there. It is given the benefit of the doubt until that has been played.
    pub fn fits(&self, edit: &Edit) -> bool {
        let next = self.played.partition_point(|&edge| edge <= edit.start);
        let is_played = next % 2 == 1 && self.played.get(next).is_some_and(|&end| edit.end <= end);
        let is_same = |centre: f64| (centre - edit.sung).abs() < MISFIT_SEMITONES;
        !is_played || self.line.centre(edit.start..edit.end).is_some_and(is_same)
    }

    fn play(&mut self, start: f64, end: f64) {
        let first = self.played.partition_point(|&edge| edge < start - GAP_SECONDS) / 2 * 2;
        let last = self.played.partition_point(|&edge| edge <= end + GAP_SECONDS).div_ceil(2) * 2;
        let joined = self.played[first..last].iter();
        let passage =
            joined.fold([start, end], |[start, end], &edge| [start.min(edge), end.max(edge)]);
        self.played.splice(first..last, passage);
    }
}
