//! The pitch tracker and onset detector. They read the samples of a tape (an audio buffer with its
//! analysis), and write onsets and marks (period estimates) back to it, once for all voices.
//!
//! Time is counted in ticks of about ⅔ ms, and a mark is made once per hop of four ticks. Besides
//! the period, a mark gives the leap: the lag by which a read position can best jump.
//!
//! | File | Does |
//! |---|---|
//! | `band` | Filters and resamples the input |
//! | `drift` | Takes DC offset and rumble out of it |
//! | `onset` | Finds attacks |
//! | `difference` | Keeps YIN's difference function, and lists its dips |
//! | `octave` | Chooses the period among them |
//! | `tracker` | Chooses the lag to leap by, and follows its glide |
//! | `refine` | Finds that lag to a fraction of a frame |
//! | `voicing` | Decides whether the sound has a pitch |
//! | `floor` | Tracks the noise floor, and decides whether the sound is a note at all |
//! | `limits` | Keeps to Threshold, Lowest Note and Highest Note |
//! | `hum` | Tells the hum of the mains from a low note |

mod band;
mod difference;
mod drift;
mod floor;
mod hum;
mod limits;
mod octave;
mod onset;
mod recent;
mod refine;
#[cfg(test)]
mod tests;
mod tracker;
mod voicing;

pub(crate) use band::Band;
pub(crate) use floor::{FAR_LOUDER, LEVEL_HOPS, LOUDEST_FLOOR};
pub(crate) use limits::NoteLimits;

use crate::tape::{FirstFloor, Mark, PITCHED, Presence, Tape, is_silent};
use crate::units::{HOP_TICKS, Tick, Ticks};
use band::{COARSE_PER_HOP, COARSE_PER_TICK, FINE_PER_TICK, LAGS};
use difference::{Difference, Dip};
use floor::NoiseFloor;
use hum::Periodicity;
use onset::Onsets;
use tracker::{Estimate, Tracker};
use untangle_core::render::Signal;
use voicing::Voicing;

/// The difference function is paused during a steady note. It resumes this many hops before a
/// search, so that its sums from before the pause have decayed.
const WARM_UP_HOPS: u32 = 4;

/// Lags are searched only up to this fraction (78 %) of the audio since the onset, because longer
/// ones overlap too little. It is given as a numerator and a denominator.
const COMPARED: [usize; 2] = [25, 32];

/// The window length, in ticks, that is assumed when no period is found. It places the mark in
/// time.
const UNPITCHED_TICKS: Ticks = Ticks(8.0);

/// A pitch is detected some time after it starts, so its first mark is backdated by this many
/// tenths of the analysis window.
const BACKDATED_TENTHS: i64 = 7;
/// A first mark is backdated by at least this many leaps, which is how long it takes to hear one repeat.
const BACKDATED_LEAPS: f32 = 2.0;

/// After this many ticks (0.5 s) of digital silence, every filter and running sum has decayed, so
/// the analysis is skipped.
const RUN_DOWN_TICKS: usize = 750;

/// The tick counters saturate here, far above any threshold and far below overflow.
const MOST_COUNTED_TICKS: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Analyser {
    rate: f64,
    band: Band,
    onsets: Onsets,
    difference: Difference,
    tracker: Tracker,
    voicing: Voicing,
    pub floor: NoiseFloor,
    /// The energy of the ticks since the last mark.
    hop_energy: f32,
    dips: [Dip; LAGS / 2],
    ticks: u64,
    /// The ticks since the last onset.
    age: usize,
    /// The ticks since the last sample that was not zero.
    silence: usize,
    /// Whether to measure the instantaneous period too, over a shorter window. If not, the mark's
    /// period is used in its place.
    pub finds_moments: bool,
    pub limits: NoteLimits,
}

impl Analyser {
    pub fn new(channels: usize, rate: f64, tick: Tick) -> Self {
        Self {
            rate,
            band: Band::new(channels, tick),
            onsets: Onsets::new(),
            difference: Difference::new(),
            tracker: Tracker::new(),
            voicing: Voicing::default(),
            floor: NoiseFloor::default(),
            hop_energy: 0.0,
            dips: [Dip::default(); LAGS / 2],
            ticks: 0,
            age: 0,
            silence: 0,
            finds_moments: true,
            limits: NoteLimits::NONE,
        }
    }

    pub fn clear(&mut self) {
        self.band.clear();
        self.difference.clear();
        (self.onsets, self.tracker) = (Onsets::new(), Tracker::new());
        (self.voicing, self.floor) = Default::default();
        (self.hop_energy, self.ticks, self.age, self.silence) = Default::default();
    }

    /// Analyses the whole ticks that have been added to `tape`, until one gives a new mark. Returns the frame at
    /// which that tick ends.
    pub fn next_mark(&mut self, tape: &mut Tape) -> Option<i64> {
        let tick = tape.tick.frames() as i64;
        while (self.ticks as i64 + 1) * tick <= tape.end() {
            self.ticks += 1;
            self.hear(tape, self.ticks as i64 * tick);
            if self.ticks % HOP_TICKS as u64 == 1 {
                return Some(self.ticks as i64 * tick);
            }
        }
        None
    }

    /// The last 171 ms of each channel at about 12 kHz, newest first.
    pub fn coarse(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        self.band.coarse()
    }

    /// The last 70 ms of each channel below 4.5 kHz, newest first, and its samples per frame of a tape with
    /// this `tick`. At high sample rates it is much quicker to read than the tape.
    pub fn filtered(&self, tick: Tick) -> (impl Iterator<Item = &[f32]>, f32) {
        let channels = self.band.channels.iter().map(|channel| channel.fine.by_lag());
        (channels, FINE_PER_TICK as f32 / tick.frames() as f32)
    }

    /// Records an onset at `frame`, and resets the tracker so that earlier audio does not affect
    /// the new note.
    fn begin_note(&mut self, tape: &mut Tape, frame: i64) {
        tape.track.add_onset(frame);
        self.difference.forget();
        self.tracker = Tracker::new();
        self.age = 0;
    }

    /// Analyses the tick that ends at frame `end`. The search and the refinement are expensive, so
    /// they run on different ticks, which evens out the CPU load between blocks.
    fn hear(&mut self, tape: &mut Tape, end: i64) {
        let tick = tape.tick.frames();
        let is_zero = |channel| is_silent(tape.window(channel, end - tick as i64, tick));
        self.silence = if (0..tape.channels()).all(is_zero) {
            MOST_COUNTED_TICKS.min(self.silence + 1)
        } else {
            0
        };
        self.age = MOST_COUNTED_TICKS.min(self.age + 1);
        if self.silence > RUN_DOWN_TICKS {
            let settled = end - self.band.delay() - tape.tick.times(UNPITCHED_TICKS) as i64;
            return tape.track.add(tape.track.newest(), settled, i64::MAX);
        }
        self.band.push(tape, end);
        if let Some(frame) = self.onsets.push(tape, &self.band.channels, end) {
            self.begin_note(tape, frame);
        }
        self.hop_energy += self.onsets.latest_energy();
        match self.ticks % HOP_TICKS as u64 {
            0 => self.search(tick),
            1 => self.mark(tape, end - self.band.delay()),
            _ => {}
        }
    }

    fn search(&mut self, tick: usize) {
        let (heard, hops) = (self.age * COARSE_PER_TICK, self.tracker.hops_to_search());
        self.difference.take_in(&self.band.channels);
        if hops < WARM_UP_HOPS {
            self.difference.compare(&self.band.channels, heard.saturating_sub(COARSE_PER_HOP / 2));
        }
        if hops == 0 {
            let lags = heard.saturating_sub(COARSE_PER_HOP) * COMPARED[0] / COMPARED[1];
            let dips = self.difference.dips(lags, &mut self.dips);
            self.tracker
                .choose(dips, self.limits.candidates(dips, tick as f32 / COARSE_PER_TICK as f32));
        }
    }

    fn mark(&mut self, tape: &mut Tape, now: i64) {
        let estimate =
            self.tracker.measure(&self.band.channels, self.age * FINE_PER_TICK, self.finds_moments);
        let (last, scale) = (tape.track.newest(), tape.tick.frames() as f32 / FINE_PER_TICK as f32);
        let unpitched = Mark { confidence: 0.0, correlation: 0.0, glide: 0.0, ..last };
        let (mut mark, mut span) = (unpitched, UNPITCHED_TICKS.0 * FINE_PER_TICK as f64);
        if let Some(Estimate { mark: fine, span: own, moment: (period, brief) }) = estimate {
            let [period_now, period, leap] = [period, fine.period, fine.leap].map(|it| it * scale);
            (mark, span) = (Mark { period, leap, glide: fine.glide / scale, ..fine }, own);
            tape.track.add_moment(period_now, now - (0.5 * brief * f64::from(scale)) as i64);
        }
        self.voicing.push(&self.band.channels, self.onsets.energy() / tape.tick.frames() as f32);
        let mark = self.place_above_floor(self.voicing.judge(mark, last), last, tape, now);
        let span = (span * f64::from(scale)) as i64;
        let centre = now - span / 2;
        let is_new = mark.is_pitched() && !last.is_pitched();
        let lasted = (span * BACKDATED_TENTHS / 10).max((BACKDATED_LEAPS * mark.leap) as i64);
        let since = if is_new { now - lasted } else { centre };
        tape.track.add(mark, centre, since);
    }

    /// Gives `mark` its level and presence. It loses its pitch if it is no note, or is out of range.
    fn place_above_floor(&mut self, mut mark: Mark, last: Mark, tape: &mut Tape, now: i64) -> Mark {
        let power =
            std::mem::take(&mut self.hop_energy) / (tape.tick.hop() * tape.channels()) as f32;
        let hertz = self.rate as f32 / mark.period;
        let pitch = mark.is_pitched().then_some(Periodicity { hertz, mismatch: mark.mismatch() });
        let (level, presence) = self.floor.push(power, pitch);
        let floor = self.floor.floor.map(|power| FirstFloor { power, found_at: now });
        tape.track.first_floor = tape.track.first_floor.or(floor);
        if !self.limits.periods.contains(&mark.period) {
            mark.confidence = mark.confidence.min(PITCHED.next_down());
        }
        let presence = if level < self.limits.threshold { Presence::Background } else { presence };
        let mark = Mark { level, texture: last.texture, chord: last.chord, ..mark }
            .with_presence(presence);
        if mark.is_pitched() { mark } else { Mark { period: last.period, ..mark } }
    }
}
