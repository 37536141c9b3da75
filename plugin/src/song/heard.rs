//! The sung line and the bars, by the time of the song.

use super::bars::Bars;
use untangle_engine::{Sung, Traced};
use untangle_files::SungLine;

/// What was sung while the transport played. Each pass replaces the last.
#[derive(Clone, Debug, Default)]
pub struct Song {
    pub line: SungLine,
    pub bars: Bars,
    /// The first and the last second that have been played.
    pub played: Option<[f64; 2]>,
    /// Whether it is saved. That begins when the editor first shows it, so a plain shift adds nothing to a project.
    pub is_kept: bool,
    /// How many points it has been given, to tell when it has changed.
    pub edition: u64,
}

impl Song {
    pub fn hear(&mut self, traced: Traced) {
        match traced {
            Traced::Bar(bar) => self.bars.hear(bar),
            Traced::Sung(point @ Sung { time, length, .. }) if time.0 >= 0.0 => {
                let [first, last] = self.played.unwrap_or([time.0; 2]);
                self.played = Some([first.min(time.0), last.max(time.0 + length.0)]);
                self.line.write(point);
                self.edition += 1;
            }
            Traced::Sung(_) => {}
        }
    }
}
