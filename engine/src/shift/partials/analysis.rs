//! Analyses the sound around one moment of a tape, for all the voices that play it.
//!
//! Parting the strings of a chord takes a window of up to 171 ms. Half of that lies in the future,
//! which is why spectral shifters are usually late. Here the missing half is predicted, and only the
//! middle of the window, which is real sound, is ever played.

use super::attacks::{self, Attacks};
use super::band::{BANDS, HALF, HIGH, LOW, SIZE, Samples};
use super::envelope::Envelope;
use super::forecast::{self, Forecast};
use super::fourier::{Fourier, HALF_WINDOWS};
use super::spectrum::Spectrum;
use crate::input::tape::Tape;
use crate::input::tapes::TapeId;
use crate::resident;
use realfft::num_complex::Complex32;
use untangle_core::render::smoothstep;

/// The index of the high band's window (29 ms). Nothing is predicted in that band.
const HIGH_WINDOW: usize = 3;

/// The window reaches back over this share of the time since the last attack, if it is long enough.
const AGE_SHARE: f64 = 0.6;

/// The window reaches at most this many times as far as the next attack, where that is known.
const PAST_ATTACK: usize = 2;

/// An attack is hidden from this many samples (1 ms) before it, since the band's filter rings.
const RINGING_SAMPLES: usize = 12;

/// The high band's samples fade out over this many (⅔ ms) where they end. They hold the low partials too,
/// and a sudden end to those would be a click in the high band.
const TAPER_SAMPLES: u16 = 32;

/// The high band's samples for each of the low band's.
pub(super) const OVERSAMPLING: usize = HIGH.per_tick / LOW.per_tick;

/// A moment of a tape.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    pub source: TapeId,
    pub tape: &'a Tape,
    /// The number of the low band's sample at the centre of the window.
    pub centre: i64,
    /// The frame at which the tape ends, if it is live.
    pub present: Option<i64>,
}

impl Moment<'_> {
    /// Whether all of its longest window is on the tape.
    pub fn has_arrived(&self) -> bool {
        LOW.around(self.tape, self.centre, self.present).end == self.centre + HALF as i64
    }
}

/// What is left to do once an analysis has read its samples. The stages share a [`Workspace`], so one
/// analysis must do them all, in this order, before another begins its own.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stage {
    Window,
    Fit,
    Prediction,
    /// These two are done for the band with this number.
    Transform(usize),
    Partials(usize),
}

impl Stage {
    pub const ALL: [Self; 7] = {
        use Stage::*;
        [Window, Fit, Prediction, Transform(0), Partials(0), Transform(1), Partials(1)]
    };

    /// The number of its parts for so many `channels`, and roughly the microseconds that each takes. Those of
    /// the fit and the prediction are a guess until the window has been chosen.
    pub fn size(self, channels: usize) -> (usize, usize) {
        match self {
            // This includes the ordering, and the end of the last node's work, which may share its block.
            Self::Window => (1, 20),
            Self::Fit => (forecast::PARTS, 2),
            Self::Prediction => (forecast::PARTS, 5),
            Self::Transform(_) => (channels, 6),
            Self::Partials(_) => (1, 6),
        }
    }
}

#[derive(Debug)]
pub(super) struct Analysis {
    /// The number of the low band's sample at the centre of the window.
    pub centre: i64,
    /// The same for the latest attack that this analysis has.
    pub attack: Option<i64>,
    pub channels: usize,
    pub spectra: [Spectrum; 2],
    pub samples: [Samples; 2],
    /// Whether some of its sound had yet to arrive.
    is_live: bool,
    /// The index of the low band's window.
    window: usize,
    /// The distance from the centre at which a coming attack is hidden, in samples of the low band.
    hidden: Option<usize>,
    envelope: Envelope,
    has_envelope: bool,
}

/// Working memory that all analyses share.
#[derive(Debug)]
pub(super) struct Workspace {
    pub fourier: Fourier,
    pub forecast: Forecast,
    /// One band's samples for each channel, with their future filled in.
    continued: Vec<Vec<f32>>,
    advances: Vec<Complex32>,
}

impl Workspace {
    pub fn new(channels: usize) -> Self {
        Self {
            fourier: Fourier::new(),
            forecast: Forecast::new(),
            continued: vec![resident::filled(0.0, HIGH.hop() + SIZE); channels],
            advances: resident::filled(Complex32::ZERO, HALF),
        }
    }
}

impl Analysis {
    pub fn new(channels: usize) -> Self {
        Self {
            centre: 0,
            attack: None,
            channels,
            spectra: BANDS.map(|band| Spectrum::new(band, channels)),
            samples: BANDS.map(|band| Samples::new(band, channels)),
            is_live: false,
            window: 0,
            hidden: None,
            envelope: Envelope::new(),
            has_envelope: false,
        }
    }

    /// Prepares to analyse `moment`. `neighbour` is an analysis of a place nearby on the same tape.
    pub fn begin(&mut self, moment: Moment, neighbour: Option<&Self>) {
        let Moment { tape, centre, present, .. } = moment;
        for (number, scale) in [1, OVERSAMPLING as i64].into_iter().enumerate() {
            let neighbour = neighbour.map(|it| &it.samples[number]);
            self.samples[number].begin(tape, scale * centre, present, neighbour);
        }
        (self.centre, self.is_live, self.has_envelope) = (centre, !moment.has_arrived(), false);
        self.channels = tape.channels().clamp(1, self.samples[0].channels());
    }

    /// How many more times [`read_piece`](Self::read_piece) must be called.
    pub fn unread_pieces(&self) -> usize {
        self.samples.iter().map(Samples::unread_pieces).sum()
    }

    pub fn read_piece(&mut self, tape: &Tape) {
        let unread = self.samples.iter_mut().find(|samples| samples.unread_pieces() > 0);
        unread.into_iter().for_each(|samples| samples.read_piece(tape));
    }

    /// Does the `part` of `stage` that has this number.
    pub fn advance(&mut self, stage: Stage, part: usize, work: &mut Workspace) {
        let Workspace { fourier, forecast, continued, advances } = work;
        let continued = &mut continued[..self.channels];
        match stage {
            Stage::Window => {
                self.choose_window();
                let known = copy(&self.samples[0], self.hidden, continued);
                let future = known..LOW.hop() + HALF + HALF_WINDOWS[self.window];
                forecast.prepare(&self.samples[0], self.channels, future, self.is_live);
            }
            Stage::Fit => forecast.fit_quickly(),
            Stage::Prediction => forecast.predict(continued, part),
            Stage::Transform(band) => {
                if (band, part) == (1, 0) {
                    let hidden = self.hidden.map(|it| OVERSAMPLING * it);
                    let known = copy(&self.samples[1], hidden, continued);
                    continued.iter_mut().for_each(|channel| taper(&mut channel[..known]));
                }
                let window = [self.window, HIGH_WINDOW][band];
                self.spectra[band].transform(part, &continued[part], window, fourier, advances);
            }
            Stage::Partials(band) => self.spectra[band].find_partials(advances),
        }
    }

    fn choose_window(&mut self) {
        let low = &self.samples[0];
        // An attack that this node does not reach is hidden from it, so that it cannot sound early.
        let Attacks { last, next } = attacks::around(low, self.channels, LOW.past + LOW.hop());
        self.hidden = next.map(|next| next - RINGING_SAMPLES - LOW.past);
        // The window grows with the note's age, and so parts ever closer partials.
        let age = last
            .map_or(usize::MAX, |last| (AGE_SHARE * LOW.past.saturating_sub(last) as f64) as usize);
        let room = self.hidden.filter(|_| !self.is_live).map_or(usize::MAX, |it| PAST_ATTACK * it);
        self.window = HALF_WINDOWS.iter().rposition(|&half| half <= age.min(room)).unwrap_or(0);
        self.attack = last.map(|last| low.first + last as i64);
    }

    /// Finds the spectral envelope, which is done only if a voice asks for it.
    pub fn fit_envelope(&mut self) {
        if !std::mem::replace(&mut self.has_envelope, true) {
            self.envelope.fit(&self.spectra);
        }
    }

    pub fn envelope(&self) -> &Envelope {
        &self.envelope
    }
}

/// Copies the samples from one hop before the window on, and follows them with silence. `hidden` is the
/// distance from the centre at which to stop. Returns the number that were copied.
fn copy(samples: &Samples, hidden: Option<usize>, out: &mut [Vec<f32>]) -> usize {
    let band = samples.band;
    let start = band.past - HALF - band.hop();
    let end = hidden.map_or(samples.known, |it| samples.known.min(band.past + it));
    let count = end.saturating_sub(start);
    for (channel, out) in out.iter_mut().enumerate() {
        out[..count].copy_from_slice(&samples.channel(channel)[end - count..end]);
        out[count..].fill(0.0);
    }
    count
}

fn taper(samples: &mut [f32]) {
    for (sample, at) in samples.iter_mut().rev().zip(0..TAPER_SAMPLES) {
        *sample *= smoothstep(f32::from(at) / f32::from(TAPER_SAMPLES));
    }
}
