//! One band of one voice: the two nodes that it is crossfading between.
//!
//! A node is a short piece of the input in which each partial has been turned, so that it meets the node
//! before it in phase. Nodes are read at the speed of the pitch, as on the cylinder. Positions are in
//! samples of the band, from the start of the tape.

use super::notes::NoteWork;
use super::turns::{Leap, Turns};
use crate::analysis::spectrum::band::{Band, HALF, SIZE};
use crate::analysis::spectrum::fourier::Fourier;
use crate::analysis::spectrum::frame::Spectrum;
use crate::{ladders, resident};
use rustfft::num_complex::Complex32;
use untangle_core::render::{RUN, Run};

#[derive(Debug)]
struct Node {
    /// The channels, one after the other.
    samples: Vec<f32>,
    /// The position of the first sample.
    origin: f64,
    /// The position that is being read.
    position: f64,
}

#[derive(Debug)]
pub(super) struct Nodes {
    /// The one that is fading out, and the one that is fading in.
    nodes: [Node; 2],
    /// How far ahead of the newer one the older one is read.
    distance: f32,
    /// The turns of all channels, or of the left and the right one while they are split.
    sides: [Turns; 2],
    is_split: bool,
}

impl Nodes {
    pub fn new(band: &Band, channels: usize) -> Self {
        let node = |()| Node {
            samples: resident::filled(0.0, channels * SIZE),
            origin: 0.0,
            position: 0.0,
        };
        let sides = [(); 2].map(|()| Turns::new(band.bins.len()));
        Self { nodes: [(); 2].map(node), distance: 0.0, sides, is_split: false }
    }

    /// Makes the next node continue a plain reading of the input at `position`.
    pub fn continue_from(&mut self, position: f64) {
        self.sides[0].clear();
        (self.nodes[1].position, self.is_split) = (position, false);
    }

    pub fn advance(&mut self, samples: f64) {
        self.nodes.iter_mut().for_each(|node| node.position += samples);
    }

    /// Lets the newest node fade out, and places a new one, whose window is around `centre`. It is read
    /// from `start` on. Returns how far past its own centre the older node has been read.
    pub fn place(&mut self, centre: f64, start: f64) -> f64 {
        self.nodes.swap(0, 1);
        self.distance = (self.nodes[0].position - start) as f32;
        (self.nodes[1].origin, self.nodes[1].position) = (centre - HALF as f64, start);
        self.nodes[0].position - self.nodes[0].origin - HALF as f64
    }

    /// Makes one `channel` of the new node's samples from `spectrum`, once that has been turned. The low band may
    /// have `notes` to move.
    pub fn fill(
        &mut self,
        spectrum: &Spectrum,
        channel: usize,
        notes: Option<&NoteWork>,
        fourier: &mut Fourier,
    ) {
        let (kept, first) = (spectrum.kept.clone(), spectrum.band.bins.start);
        let side = if self.is_split { channel } else { 0 };
        let products = spectrum.channel(channel)[kept.clone()]
            .iter()
            .zip(&self.sides[side].factors[kept.clone()]);
        let fill = |bins: &mut [Complex32]| {
            let (own, above) = bins.split_at_mut(kept.len());
            own.iter_mut().zip(products).for_each(|(out, (bin, factor))| *out = bin * factor);
            above.fill(Complex32::ZERO);
            if let Some(notes) = notes {
                notes.move_notes(side, bins);
            }
        };
        let out = &mut self.nodes[1].samples[channel * SIZE..][..SIZE];
        fourier.inverse(first + kept.start..HALF, fill, spectrum.window, out);
    }

    /// Turns each partial on by the phase that it gains between the new node's position and the old one's.
    /// Each also gets the `gain` for its frequency.
    pub fn turn(&mut self, spectrum: &Spectrum, leap: Leap, gain: Option<impl Fn(f32) -> f32>) {
        let ([left, right], partials) = (&mut self.sides, spectrum.sides());
        if !std::mem::replace(&mut self.is_split, spectrum.is_split) && spectrum.is_split {
            right.copy_from(left);
        }
        left.advance(&partials[0], self.distance, leap, None, gain.as_ref());
        if let [lefts, rights] = partials {
            right.advance(rights, self.distance, leap, Some((left, lefts)), gain);
        }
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
