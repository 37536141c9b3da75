//! Analyses the sound around one moment of a tape, for all the voices that play it.
//!
//! Parting the strings of a chord takes a window of up to 171 ms. Half of that lies in the future,
//! which is why spectral shifters are usually late. Here the missing half is predicted, and only the
//! middle of the window, which is real sound, is ever played.

use super::attacks::{self, Attacks};
use super::band::{BANDS, HALF, HIGH, LOW, SIZE, Samples};
use super::envelope::Envelope;
use super::forecast::Forecast;
use super::fourier::{Fourier, HALF_WINDOWS};
use super::spectrum::Spectrum;
use crate::input::tape::Tape;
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

#[derive(Debug)]
pub(super) struct Analysis {
    /// The number of the low band's sample at the centre of the window.
    pub centre: i64,
    /// The same for the latest attack that this analysis has.
    pub attack: Option<i64>,
    pub spectra: [Spectrum; 2],
    samples: [Samples; 2],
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
            spectra: BANDS.map(|band| Spectrum::new(band, channels)),
            samples: BANDS.map(|band| Samples::new(band, channels)),
            envelope: Envelope::new(),
            has_envelope: false,
        }
    }

    /// Analyses `tape` around `centre`. A live tape ends at frame `present`. `neighbour` is an analysis
    /// of a place nearby on the same tape.
    pub fn make(
        &mut self,
        tape: &Tape,
        centre: i64,
        present: Option<i64>,
        neighbour: Option<&Self>,
        work: &mut Workspace,
    ) {
        for (number, scale) in [1, OVERSAMPLING as i64].into_iter().enumerate() {
            let neighbour = neighbour.map(|it| &it.samples[number]);
            self.samples[number].read(tape, scale * centre, present, neighbour);
        }
        let ([low, high], channels) = (&self.samples, tape.channels().min(work.continued.len()));
        // An attack that this node does not reach is hidden from it, so that it cannot sound early.
        let Attacks { last, next } = attacks::around(low, channels, LOW.past + LOW.hop());
        let hidden = next.map(|next| next - RINGING_SAMPLES - LOW.past);
        // The window grows with the note's age, and so parts ever closer partials.
        let age = last
            .map_or(usize::MAX, |last| (AGE_SHARE * LOW.past.saturating_sub(last) as f64) as usize);
        let room = hidden.filter(|_| present.is_none()).map_or(usize::MAX, |it| PAST_ATTACK * it);
        let window = HALF_WINDOWS.iter().rposition(|&half| half <= age.min(room)).unwrap_or(0);
        (self.centre, self.has_envelope) = (centre, false);
        self.attack = last.map(|last| low.first + last as i64);

        let Workspace { fourier, forecast, continued, advances } = work;
        let continued = &mut continued[..channels];
        let known = copy(low, hidden, continued);
        let end = LOW.hop() + HALF + HALF_WINDOWS[window];
        if known < end {
            let usable = known + LOW.past - HALF - LOW.hop();
            forecast.continue_from(low, usable, present.is_some(), continued, known..end);
        }
        self.spectra[0].analyse(continued.iter().map(Vec::as_slice), window, fourier, advances);
        let known = copy(high, hidden.map(|it| OVERSAMPLING * it), continued);
        for channel in continued.iter_mut() {
            for (sample, at) in channel[..known].iter_mut().rev().zip(0..TAPER_SAMPLES) {
                *sample *= smoothstep(f32::from(at) / f32::from(TAPER_SAMPLES));
            }
        }
        self.spectra[1].analyse(
            continued.iter().map(Vec::as_slice),
            HIGH_WINDOW,
            fourier,
            advances,
        );
    }

    /// The spectral envelope, which is found only if a voice asks for it.
    pub fn with_envelope(&mut self) -> &Self {
        if !std::mem::replace(&mut self.has_envelope, true) {
            self.envelope.fit(&self.spectra);
        }
        self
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
