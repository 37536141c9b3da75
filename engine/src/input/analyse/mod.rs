//! From a tape's samples to its period estimates and onsets. All voices share it.
//!
//! | File | Does |
//! |---|---|
//! | `band` | Filters and resamples the input |
//! | `onset` | Finds attacks |
//! | `difference` | Keeps YIN's difference function, and lists its dips |
//! | `octave` | Chooses the period among them |
//! | `tracker` | Chooses the lag to leap by, and follows its glide |
//! | `refine` | Finds that lag to a fraction of a frame |
//! | `voicing` | Decides whether the sound has a pitch |
//! | `legato` | Finds new notes that have no attack |

mod band;
mod difference;
mod legato;
mod octave;
mod onset;
mod recent;
mod refine;
#[cfg(test)]
mod tests;
mod tracker;
mod voicing;

use crate::input::tape::{Mark, Tape, is_silent};
use crate::tick::HOP_TICKS;
use crate::tick::Tick;
use band::{BLOCK, Band, COARSE, FINE, LAGS};
use difference::{Difference, Dip};
use legato::Legato;
use onset::Onsets;
use tracker::{Estimate, Tracker};
use untangle_core::render::Signal;
use voicing::Voicing;

/// The ticks after an attack in which its pitch may still be settling.
const SETTLING_TICKS: usize = 180;

/// The hops that the difference function needs before a search, to forget what it heard before its pause.
const WARM_UP_HOPS: u32 = 4;

/// The longest lag as a fraction of the note so far. A lag means little until a quarter of it
/// again has been compared.
const COMPARED: [usize; 2] = [25, 32];

/// The ticks of sound that a finding of no pitch is taken to describe.
const UNPITCHED_TICKS: f64 = 8.0;

/// A pitch that has just been found was there for this many tenths of the window that found it,
/// and for at least the two leaps that it takes to hear one repeat.
const BACKDATED_TENTHS: i64 = 7;
const BACKDATED_LEAPS: f32 = 2.0;

/// After this many ticks of zeros, every filter and sum has run down, and need not be worked out.
const RUN_DOWN_TICKS: usize = 750;

/// The age in ticks at which the count stops, long after it matters and before it overflows.
const OLDEST: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Analyser {
    band: Band,
    onsets: Onsets,
    difference: Difference,
    tracker: Tracker,
    voicing: Voicing,
    legato: Legato,
    dips: [Dip; LAGS / 2],
    ticks: u64,
    /// The ticks since the last onset.
    age: usize,
    /// And since the last sample that was not zero.
    silence: usize,
    /// The frame at which the latest note without an attack began.
    pub legato_began: Option<i64>,
    /// Whether to measure the period of each moment too. If not, the mark's stands for it.
    pub finds_moments: bool,
}

impl Analyser {
    pub fn new(channels: usize, tick: Tick) -> Self {
        Self {
            band: Band::new(channels, tick),
            onsets: Onsets::new(),
            difference: Difference::new(),
            tracker: Tracker::new(),
            voicing: Voicing::default(),
            legato: Legato::default(),
            dips: [Dip::default(); LAGS / 2],
            ticks: 0,
            age: 0,
            silence: 0,
            legato_began: None,
            finds_moments: true,
        }
    }

    pub fn clear(&mut self) {
        self.band.clear();
        self.difference.clear();
        self.voicing = Voicing::default();
        (self.onsets, self.tracker, self.legato) =
            (Onsets::new(), Tracker::new(), Legato::default());
        (self.ticks, self.age, self.silence, self.legato_began) = (0, 0, 0, None);
    }

    /// Analyses each whole tick that has been added to `tape`.
    pub fn follow(&mut self, tape: &mut Tape) {
        let tick = tape.tick.frames() as i64;
        while (self.ticks as i64 + 1) * tick <= tape.end() {
            self.ticks += 1;
            self.hear(tape, self.ticks as i64 * tick);
        }
    }

    /// Begins a note at `frame`: nothing before it bears on what follows.
    pub fn begin_note(&mut self, tape: &mut Tape, frame: i64) {
        tape.track.add_onset(frame);
        self.difference.forget();
        (self.tracker, self.legato) = (Tracker::new(), Legato::default());
        self.age = 0;
    }

    /// The costly steps take turns, so that every block takes about as long.
    fn hear(&mut self, tape: &mut Tape, end: i64) {
        let tick = tape.tick.frames();
        let is_zero = |channel| is_silent(tape.window(channel, end - tick as i64, tick));
        self.silence =
            if (0..tape.channels()).all(is_zero) { OLDEST.min(self.silence + 1) } else { 0 };
        self.age = OLDEST.min(self.age + 1);
        if self.silence > RUN_DOWN_TICKS {
            let settled = end - self.band.delay() - tape.tick.times(UNPITCHED_TICKS) as i64;
            return tape.track.add(tape.track.newest(), settled, i64::MAX);
        }
        self.band.push(tape, end);
        if let Some(frame) = self.onsets.push(tape, &self.band.channels, end) {
            self.begin_note(tape, frame);
        }
        match self.ticks % HOP_TICKS as u64 {
            0 => self.search(),
            1 => self.mark(tape, end - self.band.delay()),
            _ => {}
        }
    }

    fn search(&mut self) {
        let (heard, hops) = (self.age * COARSE, self.tracker.hops_to_search());
        self.difference.take_in(&self.band.channels);
        if hops < WARM_UP_HOPS {
            self.difference.compare(&self.band.channels, heard.saturating_sub(BLOCK / 2));
        }
        if hops == 0 {
            let lags = heard.saturating_sub(BLOCK) * COMPARED[0] / COMPARED[1];
            self.tracker.choose(self.difference.dips(lags, &mut self.dips));
        }
    }

    fn mark(&mut self, tape: &mut Tape, now: i64) {
        let estimate =
            self.tracker.measure(&self.band.channels, self.age * FINE, self.finds_moments);
        let (last, scale) = (tape.track.newest(), tape.tick.frames() as f32 / FINE as f32);
        let unpitched = Mark { confidence: 0.0, correlation: 0.0, glide: 0.0, ..last };
        let (mut mark, mut span) = (unpitched, UNPITCHED_TICKS * FINE as f64);
        if let Some(Estimate { mark: fine, span: own, moment: (period, brief) }) = estimate {
            let [period_now, period, leap] = [period, fine.period, fine.leap].map(|it| it * scale);
            (mark, span) = (Mark { period, leap, glide: fine.glide / scale, ..fine }, own);
            tape.track.add_moment(period_now, now - (0.5 * brief * f64::from(scale)) as i64);
        }
        self.voicing.push(&self.band.channels, self.onsets.energy() / tape.tick.frames() as f32);
        let mark = self.voicing.judge(mark, last);
        let span = (span * f64::from(scale)) as i64;
        let centre = now - span / 2;
        let is_new = mark.is_pitched() && !last.is_pitched();
        let lasted = (span * BACKDATED_TENTHS / 10).max((BACKDATED_LEAPS * mark.leap) as i64);
        let since = if is_new { now - lasted } else { centre };
        tape.track.add(mark, centre, since);
        if self.legato.push(mark) && self.age > SETTLING_TICKS {
            self.legato_began = Some(centre);
        }
    }
}
