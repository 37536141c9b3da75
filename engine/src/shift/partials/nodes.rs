//! One band of one voice: the two nodes that it is crossfading between.
//!
//! A node is a short piece of the input in which each partial has been turned, so that it meets the node
//! before it in phase. Nodes are read at the speed of the pitch, as on the cylinder. Positions are in
//! samples of the band, from the start of the tape.

use crate::analysis::spectrum::band::{Band, HALF, SIZE};
use crate::analysis::spectrum::fourier::Fourier;
use crate::analysis::spectrum::peaks::{Partial, Spectrum};
use crate::{ladders, resident};
use realfft::num_complex::Complex32;
use untangle_core::render::{RUN, Run};

/// At an attack, a partial whose power has grown by this factor (6 dB) is new, and starts with the
/// input's own phase. That keeps the attack sharp.
const RISE: f32 = 4.0;

/// While nothing is shifted, each turn moves this fraction of the way to none at each node.
const RELAXING: f32 = 0.15;

#[derive(Debug)]
struct Node {
    /// The channels, one after the other.
    samples: Vec<f32>,
    /// The position of the first sample.
    origin: f64,
    /// The position that is being read.
    position: f64,
}

/// What the next node is to be.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Leap {
    pub has_new_attack: bool,
    pub is_unison: bool,
}

#[derive(Debug)]
pub(super) struct Nodes {
    /// The one that is fading out, and the one that is fading in.
    nodes: [Node; 2],
    /// How far ahead of the newer one the older one is read.
    distance: f32,
    /// For each bin, the turn that the newest node has, and the power that it had.
    turns: Vec<Complex32>,
    powers: Vec<f32>,
    /// Each bin's turn, times its gain for the formants.
    factors: Vec<Complex32>,
}

impl Nodes {
    pub fn new(band: &Band, channels: usize) -> Self {
        let node = |()| Node {
            samples: resident::filled(0.0, channels * SIZE),
            origin: 0.0,
            position: 0.0,
        };
        let [turns, factors] = [(); 2].map(|()| resident::filled(Complex32::ZERO, band.bins.len()));
        Self {
            nodes: [(); 2].map(node),
            distance: 0.0,
            turns,
            powers: resident::filled(0.0, band.bins.len()),
            factors,
        }
    }

    /// Makes the next node continue a plain reading of the input at `position`.
    pub fn continue_from(&mut self, position: f64) {
        self.turns.fill(Complex32::ONE);
        self.powers.fill(f32::INFINITY);
        self.nodes[1].position = position;
    }

    pub fn advance(&mut self, samples: f64) {
        self.nodes.iter_mut().for_each(|node| node.position += samples);
    }

    /// Lets the newest node fade out, and places a new one, whose window is around `centre`. It is read
    /// from `start` on.
    pub fn place(&mut self, centre: f64, start: f64) {
        self.nodes.swap(0, 1);
        self.distance = (self.nodes[0].position - start) as f32;
        (self.nodes[1].origin, self.nodes[1].position) = (centre - HALF as f64, start);
    }

    /// Makes one `channel` of the new node's samples from `spectrum`, once that has been turned.
    pub fn fill(&mut self, spectrum: &Spectrum, channel: usize, fourier: &mut Fourier) {
        let fill = |bins: &mut [Complex32]| {
            for ((out, bin), factor) in
                bins.iter_mut().zip(spectrum.channel(channel)).zip(&self.factors)
            {
                *out = bin * factor;
            }
        };
        let out = &mut self.nodes[1].samples[channel * SIZE..][..SIZE];
        fourier.inverse(spectrum.band.bins.clone(), fill, spectrum.window, out);
    }

    /// Turns each partial on by the phase that it gains between the new node's position and the old one's.
    /// Each also gets its `gain`.
    pub fn turn(&mut self, spectrum: &Spectrum, leap: &Leap, gain: impl Fn(&Partial) -> f32) {
        let (distance, mut start) = (self.distance, 0);
        for partial in &spectrum.partials {
            let bins = std::mem::replace(&mut start, partial.end.into())..partial.end.into();
            let (powers, peak) =
                (&spectrum.powers[bins.clone()], spectrum.powers[usize::from(partial.peak)]);
            // Two partials may have merged since the last node, so the strongest bins decide.
            let weigh = |(turn, power): (&Complex32, &f32)| {
                turn * (power / (peak + f32::MIN_POSITIVE)).powi(2)
            };
            let mut turn: Complex32 = self.turns[bins.clone()].iter().zip(powers).map(weigh).sum();
            turn = unit(turn) * Complex32::cis(partial.frequency * distance);
            if leap.is_unison {
                turn = unit(turn + RELAXING * (Complex32::ONE - turn));
            }
            let has_risen = || {
                powers.iter().sum::<f32>() > RISE * self.powers[bins.clone()].iter().sum::<f32>()
            };
            if partial.frequency == 0.0 || leap.has_new_attack && has_risen() {
                turn = Complex32::ONE;
            }
            self.turns[bins.clone()].fill(turn);
            self.factors[bins].fill(turn * gain(partial));
        }
        self.powers.copy_from_slice(&spectrum.powers);
    }

    /// Adds node `which` to `out`. It is read at `offsets` from its position, at about `speed`.
    pub fn add(&self, which: usize, offsets: &[f32], speed: f64, gains: &[f32], out: &mut [Run]) {
        let (node, sinc) = (&self.nodes[which], ladders::standard(speed));
        let first = (node.position - node.origin + 1.0 - sinc.reach() as f64) as f32;
        let mut positions = [0.0; RUN];
        positions.iter_mut().zip(offsets).for_each(|(position, offset)| *position = first + offset);
        let positions = &positions[..offsets.len()];
        for (out, samples) in out.chunks_mut(2).zip(node.samples.chunks(2 * SIZE)) {
            match (out, samples.split_at(SIZE)) {
                ([left, right], (first, second)) => {
                    sinc.add([first, second], positions, gains, [left, right])
                }
                ([only, ..], (first, _)) => sinc.add([first], positions, gains, [only]),
                ([], _) => {}
            }
        }
    }
}

/// The same angle with a length of 1. Zero has no angle, and becomes 1.
fn unit(value: Complex32) -> Complex32 {
    let power = value.norm_sqr();
    if power > 1e-12 { value / power.sqrt() } else { Complex32::ONE }
}
