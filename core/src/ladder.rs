//! A bank of anti-aliasing interpolation filters, chosen by the read speed.
//!
//! Reading faster than one frame per frame needs a lower cutoff. Filters are tabulated in advance
//! for a series of speeds, called rungs, so that nothing has to be designed while playing.

use crate::cylinder::frame_or_silence;
use crate::vector::TableSize;
use crate::{Semitones, Sinc, SincDesign, Step, Taps, vector};
use fearless_simd::Level;

/// The number of filters: one per semitone for two octaves, then one per minor third for four more.
const RUNGS: usize = 41;

fn rung_interval(rung: usize) -> Semitones {
    Semitones((rung + 2 * rung.saturating_sub(24)) as f64)
}

#[derive(Clone, Copy, Debug)]
struct Rung {
    fastest: f64,
    start: usize,
    layout: TableSize,
}

/// A set of [`Sinc`] filters for read speeds up to 64, each cut off at the output's Nyquist
/// frequency.
#[derive(Clone, Debug)]
pub struct Ladder<S> {
    table: S,
    rungs: [Rung; RUNGS],
    level: Level,
}

impl SincDesign {
    /// How many [`Taps`] a [`Ladder`] of this design takes.
    pub fn ladder_storage(&self) -> usize {
        (0..RUNGS).map(|rung| self.stretched(rung_interval(rung).ratio()).storage()).sum()
    }
}

impl<S: AsRef<[Taps]>> Ladder<S> {
    /// Tabulates every rung. Returns `None` if `table` is shorter than
    /// [`SincDesign::ladder_storage`].
    pub fn new(design: SincDesign, mut table: S) -> Option<Self>
    where
        S: AsMut<[Taps]>,
    {
        let storage = table.as_mut().get_mut(..design.ladder_storage())?;
        let mut end = 0;
        let rungs = core::array::from_fn(|rung| {
            let Semitones(interval) = rung_interval(rung);
            let (design, start) = (design.stretched(Semitones(interval).ratio()), end);
            design.tabulate(&mut storage[start..]);
            end += design.storage();
            // Allow 0.3 semitones extra, so that a shift by whole semitones with a little vibrato
            // does not keep switching filters.
            Rung { fastest: Semitones(interval + 0.3).ratio(), start, layout: design.layout() }
        });
        Some(Self { table, rungs, level: vector::best_level() })
    }

    /// The filter for reading `speed` frames at a time, in either direction.
    pub fn rung(&self, speed: f64) -> Sinc<&[Taps]> {
        let index =
            self.rungs[..RUNGS - 1].iter().take_while(|rung| rung.fastest < speed.abs()).count();
        let Rung { start, layout, .. } = self.rungs[index];
        Sinc { table: &self.table.as_ref()[start..], layout, level: self.level }
    }
}

impl<S: AsRef<[Taps]>> Step for Ladder<S> {
    fn reach(&self, speed: f64) -> usize {
        self.rung(speed).reach()
    }

    fn read(&self, signal: &[f32], position: f64, speed: f64) -> f32 {
        let sinc = self.rung(speed);
        let (frame, taps) = (libm::floor(position), 2 * sinc.reach());
        let first = frame + 1.0 - sinc.reach() as f64;
        // A fraction just below 1 must not round up to 1 as an `f32`, which would be the next
        // frame.
        let fraction = ((position - frame) as f32).min(1.0 - f32::EPSILON);
        if first >= 0.0 && first + taps as f64 <= signal.len() as f64 {
            let mut out = [0.0];
            sinc.add([&signal[first as usize..]], &[fraction], &[1.0], [&mut out]);
            return out[0];
        }
        let rows = vector::Rows { table: sinc.table, layout: sinc.layout };
        rows.naive(fraction, |j| frame_or_silence(signal, first + j as f64))
    }
}
