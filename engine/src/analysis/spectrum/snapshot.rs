//! Analyses the sound around one moment of a tape, for all the voices that play it.
//!
//! Parting the strings of a chord takes a window of up to 171 ms. Half of that lies in the future,
//! which is why spectral shifters are usually late. Here the missing half is predicted, and only the
//! middle of the window, which is real sound, is ever played.

use super::attacks::Attacks;
use super::band::{BANDS, HALF, HIGH, LOW, SIZE, Samples};
use super::envelope::Envelope;
use super::forecast::Forecast;
use super::fourier::{Fourier, HALF_WINDOWS};
use super::frame::{Advances, Spectrum};
use super::{attacks, forecast};
use crate::resident;
use crate::tape::{ChordKeys, Mark, Tape, TapeId, Texture};
use crate::units::{Tick, Ticks};
use rustfft::num_complex::Complex32;
use std::ops::Range;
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
pub(crate) const OVERSAMPLING: usize = HIGH.per_tick / LOW.per_tick;

/// The bins of the high band at which the bands can meet, which are from 3.8 to 4.3 kHz.
const SEAMS: Range<usize> = 1..LOW.bins.end / OVERSAMPLING - HIGH.bins.start + 1;

/// The seam moves when it has this many times the power (20 dB) of the quietest place. A partial that it passes
/// over changes its phase, so it must not follow the noise.
const SEAM_RISE: f32 = 100.0;

/// Two channels are split when their likeness falls below the first of these, and joined again above the second.
/// Two guitars have about 0.3, and a song's channels over 0.85.
const SPLITTING_LIKENESSES: [f32; 2] = [0.6, 0.85];

/// A note whose period is longer than this many ticks (125 Hz) is a bass.
const BASS_TICKS: Ticks = Ticks(12.0);

/// The index of a bass line's longest window (95 ms). It parts the harmonics, and a longer one blurs the playing.
const BASS_WINDOW: usize = 2;

/// A pitch glides if it changes by this many cycles a tick in each tick (200 Hz a second), and repeats this well.
const GLIDING_CHIRP: f32 = 9e-5;
const GLIDING_CORRELATION: f32 = 0.9;

/// The keys that the note finder knows.
const KEY_COUNT: usize = 80;

/// It looks at most this many samples (42 ms) past the centre, which is about as long as it takes to know a note.
const FINDER_AHEAD_SAMPLES: usize = 500;

/// A moment of a tape.
#[derive(Clone, Copy)]
pub(crate) struct Moment<'a> {
    pub source: TapeId,
    pub tape: &'a Tape,
    /// The number of the low band's sample at the centre of the window.
    pub centre: i64,
    /// The frame at which the tape ends, if it is live.
    pub present: Option<i64>,
}

impl Moment<'_> {
    /// Whether all of its longest window is on the tape.
    fn has_arrived(&self) -> bool {
        LOW.around(self.tape, self.centre, self.present).end == self.centre + HALF as i64
    }
}

/// One step of a snapshot whose samples have been read. The steps share a [`Workspace`], so one snapshot
/// must do them all before another begins its own.
#[derive(Clone, Copy, Debug)]
enum Step {
    Window,
    Fit,
    Predict { part: usize },
    Transform { band: usize, channel: usize },
    FindPartials { band: usize },
}

fn steps(channels: usize) -> impl Iterator<Item = Step> {
    let band = move |band| {
        let transforms = (0..channels).map(move |channel| Step::Transform { band, channel });
        transforms.chain([Step::FindPartials { band }])
    };
    let predictions = (0..forecast::PARTS).map(|part| Step::Predict { part });
    let steps = [Step::Window].into_iter().chain([Step::Fit; forecast::PARTS]).chain(predictions);
    steps.chain((0..BANDS.len()).flat_map(band))
}

#[derive(Debug)]
pub(crate) struct Snapshot {
    /// The number of the low band's sample at the centre of the window.
    pub centre: i64,
    /// The number of the low band's sample at the latest attack.
    pub attack: Option<i64>,
    pub channels: usize,
    pub spectra: [Spectrum; 2],
    pub samples: [Samples; 2],
    /// Whether some of its sound had yet to arrive.
    is_live: bool,
    /// The index of the low band's window.
    window: usize,
    /// The index of the longest window that suits the pitch at the centre.
    longest_window: usize,
    /// Whether the channels have partials of their own, and the high band's bin at which the two bands meet. Both are
    /// taken over from a neighbour, and change only for a clear reason.
    is_split: bool,
    seam: usize,
    /// The distance from the centre at which a coming attack is hidden, in samples of the low band.
    hidden: Option<usize>,
    /// The note finder's chances, which are found only if a voice asks for them.
    pub chances: Option<[f32; KEY_COUNT]>,
    envelope: Envelope,
    has_envelope: bool,
    steps_done: usize,
}

/// Working memory that all snapshots share.
#[derive(Debug)]
pub(crate) struct Workspace {
    fourier: Fourier,
    pub forecast: Forecast,
    /// One band's samples for each channel, with their future filled in.
    continued: Vec<Vec<f32>>,
    advances: Box<Advances>,
}

impl Workspace {
    pub fn new(channels: usize) -> Self {
        Self {
            fourier: Fourier::new(),
            forecast: Forecast::new(),
            continued: vec![resident::filled(0.0, HIGH.hop() + SIZE); channels],
            advances: std::hint::black_box(Box::new([[Complex32::ONE; _]; _])),
        }
    }
}

impl Snapshot {
    pub fn new(channels: usize) -> Self {
        Self {
            centre: 0,
            attack: None,
            channels,
            spectra: BANDS.map(|band| Spectrum::new(band, channels)),
            samples: BANDS.map(|band| Samples::new(band, channels)),
            is_live: false,
            window: 0,
            longest_window: 0,
            is_split: false,
            seam: SEAMS.len() / 2,
            hidden: None,
            chances: None,
            envelope: Envelope::new(),
            has_envelope: false,
            steps_done: 0,
        }
    }

    /// Prepares to analyse `moment`. `neighbour` is a snapshot of a place nearby on the same tape.
    pub fn begin(&mut self, moment: Moment, neighbour: Option<&Self>) {
        let Moment { tape, centre, present, .. } = moment;
        for (number, scale) in [1, OVERSAMPLING as i64].into_iter().enumerate() {
            let neighbour = neighbour.map(|it| &it.samples[number]);
            self.samples[number].begin(tape, scale * centre, present, neighbour);
        }
        (self.centre, self.is_live) = (centre, !moment.has_arrived());
        (self.chances, self.has_envelope, self.steps_done) = (None, false, 0);
        (self.is_split, self.seam) =
            neighbour.map_or((false, SEAMS.len() / 2), |it| (it.is_split, it.seam));
        let mark = tape.mark((centre as f64 * LOW.stride(tape)) as i64);
        self.longest_window = longest_window(mark, tape.tick);
        self.channels = tape.channels().clamp(1, self.samples[0].channels());
    }

    /// How many more times [`step`](Self::step) must be called.
    pub fn steps_left(&self) -> usize {
        let unread: usize = self.samples.iter().map(Samples::unread_pieces).sum();
        unread + steps(self.channels).count() - self.steps_done
    }

    /// Does the next step. Returns false if there was none left.
    pub fn step(&mut self, tape: &Tape, work: &mut Workspace) -> bool {
        if let Some(unread) = self.samples.iter_mut().find(|samples| samples.unread_pieces() > 0) {
            unread.read_piece(tape);
            return true;
        }
        let Some(step) = steps(self.channels).nth(self.steps_done) else { return false };
        self.steps_done += 1;
        let Workspace { fourier, forecast, continued, advances } = work;
        let continued = &mut continued[..self.channels];
        match step {
            Step::Window => {
                self.choose_window();
                let known = copy(&self.samples[0], self.hidden, continued);
                let future = known..LOW.hop() + HALF + HALF_WINDOWS[self.window];
                forecast.prepare(&self.samples[0], self.channels, future, self.is_live);
            }
            Step::Fit => forecast.fit_quickly(),
            Step::Predict { part } => forecast.predict(continued, part),
            Step::Transform { band, channel } => {
                if (band, channel) == (1, 0) {
                    let hidden = self.hidden.map(|it| OVERSAMPLING * it);
                    let known = copy(&self.samples[1], hidden, continued);
                    continued.iter_mut().for_each(|channel| taper(&mut channel[..known]));
                }
                let window = [self.window, HIGH_WINDOW][band];
                self.spectra[band].transform(
                    channel,
                    &continued[channel],
                    window,
                    fourier,
                    advances,
                );
            }
            Step::FindPartials { band } => {
                if band == 0 {
                    let least = SPLITTING_LIKENESSES[usize::from(self.is_split)];
                    self.is_split = self.channels == 2 && self.spectra[0].likeness() < least;
                }
                self.spectra[band].find_partials(self.channels, self.is_split, advances);
                if band == 1 {
                    self.place_seam();
                }
            }
        }
        true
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
        self.window = HALF_WINDOWS
            .iter()
            .rposition(|&half| half <= age.min(room))
            .unwrap_or(0)
            .min(self.longest_window);
        self.attack = last.map(|last| low.first + last as i64);
    }

    /// Lets the bands meet between two partials. One that was in both would get two turns, and lose some of its level.
    fn place_seam(&mut self) {
        let [low, high] = &mut self.spectra;
        let power =
            |bin: usize| high.sides().iter().flat_map(|it| &it.powers[bin - 1..=bin]).sum::<f32>();
        let quietest = SEAMS.min_by(|&a, &b| power(a).total_cmp(&power(b))).unwrap_or(self.seam);
        if power(self.seam) > SEAM_RISE * power(quietest) {
            self.seam = quietest;
        }
        low.kept = 0..OVERSAMPLING * (HIGH.bins.start + self.seam) - OVERSAMPLING / 2;
        high.kept = self.seam..HIGH.bins.len();
    }

    /// Fills `out` with the low band's samples of a `channel`, the newest first, for the note finder. They end as far
    /// ahead as is known, but before the next attack.
    pub fn latest(&self, channel: usize, out: &mut [f32]) {
        let ahead = self.hidden.unwrap_or(HALF).min(FINDER_AHEAD_SAMPLES);
        let samples = self.samples[0].channel(channel);
        let newest = samples[..samples.len().min(LOW.past + ahead)].iter().rev().copied();
        out.iter_mut().zip(newest.chain(std::iter::repeat(0.0))).for_each(|(out, x)| *out = x);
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

/// The index of the longest window for sound that has this `mark`.
fn longest_window(mark: Mark, tick: Tick) -> usize {
    let chirp = mark.glide.abs() / mark.period * (tick.frames() as f32).powi(2);
    if !mark.is_pitched() {
        usize::MAX
    } else if chirp > GLIDING_CHIRP && mark.correlation > GLIDING_CORRELATION {
        // A glide cannot be predicted for long, and the attempt ends in noise.
        0
    } else if f64::from(mark.period) > tick.times(BASS_TICKS)
        && mark.texture != Texture::Chord
        && mark.chord == ChordKeys::NONE
    {
        BASS_WINDOW
    } else {
        usize::MAX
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
