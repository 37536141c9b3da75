//! How long a shifted file must be, so that nothing which delays the sound cuts its end off.

use super::request::Shift;
use untangle_engine::{Engine, LfoTarget, NoteLength, Seconds, Setting};

/// A file has no time signature, so its bars have this many beats.
const BAR_BEATS: f64 = 4.0;

impl Shift {
    /// The longest that Position, its LFO, Humanize and a harmony's Delay keep any heard voice behind the input.
    pub(super) fn longest_delay(&self) -> Seconds {
        let share = |setting| f64::from(self.value(setting)) / 100.0;
        let is_swung = self.value(Setting::LfoTarget) == f32::from(LfoTarget::Position);
        let swing = if is_swung { 0.5 * share(Setting::LfoDepth) } else { 0.0 };
        let position = (share(Setting::Position) + swing).min(1.0) * Engine::POSITION_RANGE;
        let late = share(Setting::Humanize) * Engine::HUMANIZE_DELAY.0;
        let delays = Setting::HARMONIES.map(|it| f64::from(self.value(it.delay)) / 1e3 + late);
        let voices = [0.0].into_iter().chain(delays).zip(self.heard_voices());
        let longest =
            voices.filter_map(|(delay, is_heard)| is_heard.then_some(delay)).reduce(f64::max);
        longest.map_or(Seconds(0.0), |delay| position + Seconds(delay))
    }

    /// The time at which Restart at `speed` has played all that it will of an input that lasts `length`.
    pub(super) fn restarted_length(&self, length: Seconds, speed: f64) -> Seconds {
        let beats = NoteLength::ALL[self.value(Setting::Restart) as usize].beats(BAR_BEATS);
        let Some(cycle) = beats.map(|beats| 60.0 * beats / self.tempo) else { return length };
        let end = (length.0 / cycle).ceil() * cycle;
        if speed < 0.0 {
            // Each cycle is played backwards during the next.
            return Seconds(end + cycle);
        }
        let start = end - cycle;
        Seconds((start + (length.0 - start) / speed.min(1.0)).min(end).max(length.0))
    }
}
