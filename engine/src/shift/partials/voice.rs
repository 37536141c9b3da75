//! Renders one part (a lead or a harmony) from its partials, in both bands.
//!
//! The shape is the position on the tape that should be heard now. A node is a short piece of the input
//! around the shape; a new one fades in every 4 ms. A tick is about ⅔ ms.

use super::analysis::{Analysis, OVERSAMPLING};
use super::band::{BANDS, HIGH, LOW, NODE_TICKS};
use super::fourier::Fourier;
use super::nodes::{Leap, Nodes};
use super::spectrum::Partial;
use crate::control::path::Path;
use crate::input::tape::Tape;
use crate::tick::STEP_TICKS;
use untangle_core::render::{RUN, Ramp, Run, smoothstep};

/// The time constant that smooths changes of pitch, in ticks, as on the cylinder.
const SMOOTHING_TICKS: f64 = 4.0;

/// A node's centre stays this many ticks behind the newest input, or its second half would be all
/// prediction. At Latency Live, that and the 6 ticks until a node is fully heard are how late the sound is.
const LOOK_AHEAD_TICKS: f64 = 5.0;

/// Between these ratios of pitch the high band is faded out. A node would read past the middle of its
/// short window, and the band is above 12 kHz by then.
const HIGH_BAND_RATIOS: [f64; 2] = [3.0, 3.6];

/// The highest ratio of pitch (25 semitones). Above it a node would read too far from its centre.
const HIGHEST_RATIO: f64 = 4.3;

/// Formant raises a partial by at most this factor (16 dB). The envelope describes a whole window, and a
/// click at its middle may be far above that.
const MOST_GAIN: f32 = 6.3;

/// A new node stays silent for this many ticks, which is the time that there is to make it in. It fades in
/// over the rest of the time until the next one.
pub(super) const MAKING_TICKS: f64 = STEP_TICKS;

#[derive(Debug)]
pub(super) struct Voice {
    bands: [Nodes; 2],
    /// The read speed, which sets the pitch, in tape frames per output frame.
    pub speed: Ramp,
    gain: Ramp,
    /// The progress of the crossfade from the older node to the newer one.
    fade: Ramp,
    /// The low band's samples per tape frame, and the length of a tick in output frames.
    scale: f64,
    tick: f64,
    /// The frames that have been rendered since the last update.
    elapsed: usize,
    /// The cache's index of the newest finished node's analysis, and that one's centre.
    pub last: Option<(usize, i64)>,
    /// The latest attack in that analysis.
    attack: Option<i64>,
    /// A centre that was too far off at the last node, and whose samples have been read since.
    pub awaited: Option<f64>,
    /// What the node that is being made is to be.
    leap: Leap,
    /// The formants move with the nodes' speed, so they are moved back by this ratio.
    pub formant_ratio: f32,
    /// The gain that makes up for that.
    make_up: f32,
}

impl Voice {
    pub fn new(channels: usize) -> Self {
        let (speed, gain, fade, scale, tick, elapsed, last, attack, awaited, leap) =
            Default::default();
        Self {
            bands: BANDS.map(|band| Nodes::new(band, channels)),
            speed,
            gain,
            fade,
            scale,
            tick,
            elapsed,
            last,
            attack,
            awaited,
            leap,
            formant_ratio: 1.0,
            make_up: 1.0,
        }
    }

    /// Starts in phase with a plain reading of the tape, `place` frames from the shape.
    pub fn start(&mut self, tape: &Tape, path: &Path, place: f64) {
        let frame = path.shape.frame as f64 + path.shape.fraction + place;
        for (nodes, band) in self.bands.iter_mut().zip(BANDS) {
            nodes.continue_from(frame / band.stride(tape));
        }
        self.speed = Ramp::at(read_speed(tape, path));
        (self.elapsed, self.last, self.attack, self.awaited) = (0, None, None, None);
    }

    /// Sets the path and the gain from the next frame on.
    pub fn steer(&mut self, tape: &Tape, path: &Path, gain: Ramp) {
        let frames = std::mem::take(&mut self.elapsed) as f64;
        let travel = self.scale * frames * self.speed.after(0.5 * frames);
        self.bands[0].advance(travel);
        self.bands[1].advance(travel * OVERSAMPLING as f64);
        self.speed.advance(frames);
        self.fade.advance(frames);
        (self.gain, self.scale, self.tick) = (gain, 1.0 / LOW.stride(tape), path.rules.tick);
        // A part that has gone too high is still here while it fades over to the cylinder.
        let speed = read_speed(tape, path).min(top_speed(tape, path));
        self.speed.aim(speed, SMOOTHING_TICKS * self.tick);
    }

    /// Where the centre belongs so many `nodes` from now, in samples of the low band.
    pub fn centre_after(&self, nodes: f64, tape: &Tape, path: &Path) -> f64 {
        let shape = path.shape + path.shape_speed * nodes * self.node_frames();
        let centre = self.scale * (shape.frame as f64 + shape.fraction);
        self.latest_centre(tape, path).map_or(centre, |latest| centre.min(latest))
    }

    /// The latest centre that a node can have, if the tape is live.
    pub fn latest_centre(&self, tape: &Tape, path: &Path) -> Option<f64> {
        path.present
            .map(|present| self.scale * (present as f64 - tape.tick.times(LOOK_AHEAD_TICKS)))
    }

    /// Starts to fade to a new node at `centre`, whose analysis has its window around `analysed`.
    pub fn leap(&mut self, centre: f64, analysed: i64, path: &Path) {
        let (frames, speed) = (self.node_frames(), self.speed.after(STEP_TICKS * self.tick));
        let start = centre - self.scale * frames * speed;
        for (nodes, scale) in self.bands.iter_mut().zip([1.0, OVERSAMPLING as f64]) {
            nodes.place(scale * analysed as f64, scale * start);
        }
        self.formant_ratio = (speed / path.read_speed(speed)) as f32;
        self.leap.is_unison = path.is_unison(speed);
        let making = MAKING_TICKS * self.tick;
        let slope = 1.0 / (frames - making);
        self.fade = self.last.map_or(Ramp::at(1.0), |_| Ramp { value: -making * slope, slope });
    }

    /// Finds the gain that makes up for moving the formants of `analysis`, whose envelope has been fitted.
    pub fn find_make_up(&mut self, analysis: &Analysis) {
        self.make_up = analysis.envelope().make_up(&analysis.spectra, self.formant_ratio);
    }

    /// Turns the partials of one band of `analysis` for that node. The low band comes first.
    pub fn turn(&mut self, band: usize, analysis: &Analysis) {
        let (ratio, spectrum) = (self.formant_ratio, &analysis.spectra[band]);
        if band == 0 {
            let before = std::mem::replace(&mut self.attack, analysis.attack);
            self.leap.has_new_attack = analysis.attack.is_some() && analysis.attack != before;
        }
        let gain = |partial: &Partial| {
            let own = || analysis.envelope().gain(spectrum.band, partial.frequency, ratio);
            if ratio == 1.0 { 1.0 } else { (self.make_up * own()).min(MOST_GAIN) }
        };
        self.bands[band].turn(spectrum, &self.leap, gain);
    }

    /// Makes one `part` of that node's samples: each channel of the low band, and then each of the high
    /// one. `analysis` has this `index` in the cache.
    pub fn fill(
        &mut self,
        part: usize,
        (index, analysis): (usize, &Analysis),
        fourier: &mut Fourier,
    ) {
        let (band, channel) = (part / analysis.channels, part % analysis.channels);
        self.bands[band].fill(&analysis.spectra[band], channel, fourier);
        if part + 1 == BANDS.len() * analysis.channels {
            self.last = Some((index, analysis.centre));
        }
    }

    /// Adds the next `frames` frames to `out`, which has a buffer for each channel of the tape.
    pub fn render(&mut self, out: &mut [Run], frames: usize) {
        let (mut leaving, mut nearing, mut offsets) = ([0.0; RUN], [0.0; RUN], [0.0; RUN]);
        let (leaving, nearing) = (&mut leaving[..frames], &mut nearing[..frames]);
        self.gain.fill(self.elapsed, leaving);
        self.fade.fill(self.elapsed, nearing);
        for (leaving, nearing) in leaving.iter_mut().zip(&mut *nearing) {
            *nearing = *leaving * smoothstep(*nearing);
            *leaving -= *nearing;
        }
        let [speed, bend] =
            [self.speed.value, 0.5 * self.speed.slope].map(|it| (self.scale * it) as f32);
        for (offset, frame) in offsets.iter_mut().zip(self.elapsed as i32..) {
            *offset = frame as f32 * (speed + bend * frame as f32);
        }

        let mut speed = self.scale * self.speed.value.max(self.speed.after(STEP_TICKS * self.tick));
        let ([low, high], ratio) = (HIGH_BAND_RATIOS, speed * self.tick / LOW.per_tick as f64);
        let high_gain = ((high - ratio) / (high - low)).clamp(0.0, 1.0) as f32;
        for nodes in self.bands.iter().take(if high_gain > 0.0 { 2 } else { 1 }) {
            if self.fade.value < 1.0 {
                nodes.add(0, &offsets[..frames], speed, leaving, out);
            }
            if self.fade.after((self.elapsed + frames) as f64) > 0.0 {
                nodes.add(1, &offsets[..frames], speed, nearing, out);
            }
            speed *= (HIGH.per_tick / LOW.per_tick) as f64;
            offsets.iter_mut().for_each(|offset| *offset *= OVERSAMPLING as f32);
            leaving.iter_mut().chain(&mut *nearing).for_each(|gain| *gain *= high_gain);
        }
        self.elapsed += frames;
    }

    fn node_frames(&self) -> f64 {
        NODE_TICKS as f64 * self.tick
    }
}

/// The speed at which nodes must be read to give the path's pitch.
pub(super) fn read_speed(tape: &Tape, path: &Path) -> f64 {
    path.phase_speed(path.pitch_at(tape, 0, path.note(tape, 0.0)))
}

/// The highest speed at which nodes can be read.
pub(super) fn top_speed(tape: &Tape, path: &Path) -> f64 {
    HIGHEST_RATIO * tape.tick.times(1.0) / path.rules.tick
}
