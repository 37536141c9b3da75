//! The note finder: a small neural network that hears which keys are sounding, however many there are.
//! `docs/notes.md` gives the method.
//!
//! It works in frames of 16 ticks (11 ms), on the pitch tracker's filtered input.

mod harmonics;
mod layer;
mod network;
mod spectra;
#[cfg(test)]
mod tests;

pub(crate) use harmonics::Measured;
pub(crate) use layer::{KEYS, Row};
pub(crate) use network::Chances;

use network::Network;
use spectra::Spectra;

/// The hops of the pitch tracker in each frame.
pub(crate) const FRAME_HOPS: usize = 4;

#[derive(Debug)]
pub(crate) struct Finder {
    spectra: Spectra,
    network: Network,
}

impl Finder {
    /// For samples at `rate` hertz, which should be about 12 000.
    pub fn new(rate: f64) -> Self {
        Self { spectra: Spectra::new(rate), network: Network::new() }
    }

    /// Changes the rate of the samples, without allocating.
    pub fn set_rate(&mut self, rate: f64) {
        self.spectra.set_rate(rate);
    }

    /// The chance that each key is sounding, judged from this frame alone. It takes the latest samples of each
    /// channel, the newest first.
    // Inlined, the network's arrays would cost the caller seven pages of stack even while the finder rests.
    #[inline(never)]
    pub fn glance<'a>(&mut self, channels: impl ExactSizeIterator<Item = &'a [f32]>) -> Row {
        self.spectra.take_in(channels);
        self.spectra.transform([0, 1]);
        self.network.glance(&self.spectra.decibels)
    }

    /// Judges the frame that has just had its [`glance`](Self::glance) again, in the light of those before it.
    /// It takes about twice as long. After any frame without this call, [`forget`](Self::forget) must come first.
    #[inline(never)]
    pub fn listen(&mut self) -> Chances {
        self.spectra.transform([2, 2]);
        self.network.listen(&self.spectra.decibels)
    }

    pub fn forget(&mut self) {
        self.network.forget();
    }

    /// The exact pitch and the level of the note at `key`, in the latest frame.
    pub fn measure(&self, key: usize) -> Measured {
        harmonics::measure(&self.spectra, key)
    }
}

/// The chance of a note at `pitch`, which is shared by two keys if it lies between them.
pub(crate) fn chance_at(chances: &Row, pitch: f64) -> f32 {
    let (below, above) = (pitch as usize, pitch.ceil() as usize);
    (below..=above).filter_map(|key| chances.get(key.checked_sub(KEYS.start)?)).sum()
}
