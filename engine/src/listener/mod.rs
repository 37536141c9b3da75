//! The analysis that all voices share: it follows a tape and writes the tape's track.

mod band;
mod legato;
mod octave;
mod onset;
mod recent;
mod refine;
mod survey;
mod tracker;

use crate::Tick;
use crate::tape::{HOP_TICKS, Mark, Tape};
use band::{Band, COARSE, FINE};
use legato::Legato;
use onset::Onsets;
use survey::{BLOCK, Dip, LAGS, Survey};
use tracker::{Estimate, Tracker};

/// The ticks after an attack in which its pitch may still be settling.
const ATTACK_TICKS: usize = 180;

/// The hops that the survey needs before a search, to forget what it heard before its pause.
const WARM_UP_HOPS: u32 = 4;

#[derive(Clone, Debug)]
pub(crate) struct Listener {
    band: Band,
    onsets: Onsets,
    survey: Survey,
    tracker: Tracker,
    legato: Legato,
    dips: [Dip; LAGS / 2],
    ticks: u64,
    /// The ticks since the last onset.
    age: usize,
    /// The frame at which the latest note without an attack began.
    pub legato_began: Option<i64>,
}

impl Listener {
    pub fn new(channels: usize, tick: Tick) -> Self {
        Self {
            band: Band::new(channels, tick),
            onsets: Onsets::new(),
            survey: Survey::new(),
            tracker: Tracker::new(),
            legato: Legato::default(),
            dips: [Dip::default(); LAGS / 2],
            ticks: 0,
            age: 0,
            legato_began: None,
        }
    }

    pub fn clear(&mut self) {
        self.band.clear();
        self.survey.clear();
        (self.onsets, self.tracker, self.legato) =
            (Onsets::new(), Tracker::new(), Legato::default());
        (self.ticks, self.age, self.legato_began) = (0, 0, None);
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
    pub fn part(&mut self, tape: &mut Tape, frame: i64) {
        tape.track.add_onset(frame);
        self.survey.forget();
        (self.tracker, self.legato) = (Tracker::new(), Legato::default());
        self.age = 0;
    }

    /// The costly steps take turns, so that every block takes about as long.
    fn hear(&mut self, tape: &mut Tape, end: i64) {
        self.band.push(tape, end);
        self.age = self.age.saturating_add(1).min(1 << 20);
        if let Some(frame) = self.onsets.push(tape, end) {
            self.part(tape, frame);
        }
        match self.ticks % HOP_TICKS as u64 {
            0 => self.search(),
            1 => self.mark(tape, end - self.band.delay()),
            _ => {}
        }
    }

    fn search(&mut self) {
        let (heard, hops) = (self.age * COARSE, self.tracker.hops_to_search());
        self.survey.take_in(&self.band.channels);
        if hops < WARM_UP_HOPS {
            self.survey.compare(&self.band.channels, heard.saturating_sub(BLOCK / 2));
        }
        if hops == 0 {
            // A lag means little until a quarter of it again has been compared.
            let lags = heard.saturating_sub(BLOCK) * 25 / 32;
            self.tracker.choose(self.survey.dips(lags, &mut self.dips));
        }
    }

    fn mark(&mut self, tape: &mut Tape, now: i64) {
        let estimate = self.tracker.measure(&self.band.channels, self.age * FINE);
        let (last, scale) = (tape.track.newest(), tape.tick.frames() as f32 / FINE as f32);
        let unpitched = Mark { confidence: 0.0, likeness: 0.0, glide: 0.0, ..last };
        let (mark, span) =
            estimate.map_or((unpitched, 8.0 * FINE as f64), |Estimate { mark, span }| {
                let period = if mark.is_pitched() { mark.period * scale } else { last.period };
                (Mark { period, leap: mark.leap * scale, glide: mark.glide / scale, ..mark }, span)
            });
        let span = (span * f64::from(scale)) as i64;
        let centre = now - span / 2;
        // A pitch that has just been found was there for most of the time that it took to find.
        let is_new = mark.is_pitched() && !last.is_pitched();
        let since = if is_new { now - span * 7 / 10 } else { centre };
        tape.track.add(mark, centre, since);
        if self.legato.push(mark) && self.age > ATTACK_TICKS {
            self.legato_began = Some(centre);
        }
    }
}
