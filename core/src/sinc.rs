//! Windowed-sinc interpolation. The kernel is stored as a polyphase table, so that each read is one
//! dot product over contiguous memory.

use crate::kernel::{kaiser, sinc};
use crate::vector::{self, LANES, Rows};
use crate::vector::{TableSize, Taps};
use fearless_simd::Level;

/// The parameters of a windowed-sinc filter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SincDesign {
    taps: f64,
    phases: f64,
    beta: f64,
    stretch: f64,
}

impl SincDesign {
    /// 32 taps: flat to 5/6 of the Nyquist frequency, and 80 dB down from 7/6 of it.
    pub const STANDARD: Self = Self::new(32, 64, 8.2);
    /// 64 taps: flat to 9/10 of the Nyquist frequency, and 98 dB down from 11/10 of it.
    pub const HIGH: Self = Self::new(64, 192, 10.0);

    /// A sinc that is `taps` frames long, tabulated at `phases` fractional offsets, under a Kaiser
    /// window with parameter `beta`.
    pub const fn new(taps: usize, phases: usize, beta: f64) -> Self {
        Self { taps: taps as f64, phases: phases as f64, beta, stretch: 1.0 }
    }

    /// The same curve `factor` times as wide, which divides its cutoff by `factor`.
    pub fn stretched(self, factor: f64) -> Self {
        Self { stretch: self.stretch * factor.max(1.0), ..self }
    }

    /// How many [`Taps`] the table takes.
    pub fn storage(&self) -> usize {
        (self.rows() + 1) * self.vectors()
    }

    fn vectors(&self) -> usize {
        (libm::ceil(self.taps * self.stretch / LANES as f64 - 1e-6) as usize).max(1)
    }

    /// The number of fractional offsets in the table. A stretched kernel is smoother, so it needs
    /// fewer for the same accuracy.
    fn rows(&self) -> usize {
        (libm::ceil(self.phases / self.stretch) as usize).max(1)
    }

    pub(crate) fn layout(&self) -> TableSize {
        TableSize { vectors: self.vectors(), rows: self.rows() }
    }

    pub(crate) fn tabulate(&self, table: &mut [Taps]) {
        let TableSize { vectors, rows } = self.layout();
        let centre = (vectors * LANES / 2 - 1) as f64;
        for (row, taps) in table[..self.storage()].chunks_exact_mut(vectors).enumerate() {
            let mut total = 0.0;
            for (j, tap) in taps.iter_mut().flat_map(|vector| &mut vector.0).enumerate() {
                let x = (j as f64 - centre - row as f64 / rows as f64) / self.stretch;
                *tap = (sinc(x) * kaiser(2.0 * x / self.taps, self.beta)) as f32;
                total += f64::from(*tap);
            }
            for tap in taps.iter_mut().flat_map(|vector| &mut vector.0) {
                *tap = (f64::from(*tap) / total) as f32;
            }
        }
    }
}

/// A low-pass filter that can be read between frames, in storage `S`.
#[derive(Clone, Copy, Debug)]
pub struct Sinc<S> {
    pub(crate) table: S,
    pub(crate) layout: TableSize,
    pub(crate) level: Level,
}

impl<S: AsRef<[Taps]>> Sinc<S> {
    /// Tabulates `design`. Returns `None` if `table` is shorter than [`SincDesign::storage`].
    pub fn new(design: SincDesign, mut table: S) -> Option<Self>
    where
        S: AsMut<[Taps]>,
    {
        design.tabulate(table.as_mut().get_mut(..design.storage())?);
        Some(Self { table, layout: design.layout(), level: vector::best_level() })
    }

    /// A read at position `p` uses the frames after `p − reach`, up to `p + reach`.
    pub fn reach(&self) -> usize {
        self.layout.vectors * LANES / 2
    }

    /// Reads one or two channels at each of `positions`, and adds `gain ×` the result to `out`.
    ///
    /// Position 0 is frame `reach − 1` of a channel, so that its first tap is frame 0. A position
    /// whose taps would pass either end of a channel is moved inside it.
    pub fn add<const CHANNELS: usize>(
        &self,
        channels: [&[f32]; CHANNELS],
        positions: &[f32],
        gains: &[f32],
        out: [&mut [f32]; CHANNELS],
    ) {
        let rows = Rows { table: self.table.as_ref(), layout: self.layout };
        vector::add(self.level, rows, channels, positions, gains, out);
    }
}
