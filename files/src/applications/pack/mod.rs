//! The paper's lossy compression. Packing shortens a note at constant pitch, and unpacking
//! stretches it back to its length.

mod layout;
mod paths;
mod plan;
mod smoothing;
mod trial;

use crate::analysis::Analysed;
use crate::error::{Result, about, refuse};
use crate::formats::audio::Audio;
use crate::formats::decode::Decoder;
use crate::formats::encode::{Depth, Written};
use layout::Layout;
use paths::{shrink, stretch};
use std::path::Path;
use trial::Trial;
use untangle_core::Period;

/// A packed sound. It has the original's pitch, but its timbre passes more quickly.
#[derive(Clone, Debug)]
pub struct Packed {
    audio: Audio,
    layout: Layout,
    signal_to_error: f64,
}

impl Packed {
    /// Shortens `sound` by `factor`, from 1 to 1000. With `adaptive`, that is the mean factor, and
    /// parts that change quickly are shortened less. `progress` is called with the fraction that is
    /// done.
    pub fn new(
        sound: &Analysed,
        factor: f64,
        adaptive: bool,
        period: Option<Period>,
        progress: impl Fn(f32) -> Result<()>,
    ) -> Result<Self> {
        if !(1.0..=1000.0).contains(&factor) {
            refuse!("the factor must be from 1 to 1000");
        }
        let root = sound.period(period)?;
        // Try both with and without the tracked pitch. Following it helps with vibrato, but on a
        // steady note it only adds the tracker's jitter.
        let ways: &[bool] = if period.is_some() { &[false] } else { &[false, true] };
        let layouts = ways.iter().map(|&way| plan::layout(sound, root, factor, adaptive, way));
        let signals: Vec<&[f32]> = sound.tone.samples().collect();
        let mut trials = Vec::new();
        for layout in layouts {
            progress(0.25 * trials.len() as f32)?;
            trials.push(Trial::new(layout, &signals)?);
        }
        let best = trials.into_iter().rev().max_by(|a, b| a.quality.total_cmp(&b.quality));
        let Trial { layout, quality, whole } = best.expect("there is at least one way");
        let rest = |share: f32| progress(0.5 + 0.5 * share);
        let channels = whole.map_or_else(|| shrink(&layout, &signals, |_| true, rest), Ok)?;
        let audio = Audio { rate: sound.tone.rate(), channels };
        Ok(Self { audio, layout, signal_to_error: quality })
    }

    /// The signal-to-error ratio after unpacking, in decibels. For a long sound it is measured on
    /// excerpts from all through it.
    pub fn signal_to_error(&self) -> f64 {
        self.signal_to_error
    }

    /// Writes a WAV file that any player plays, and [`unpack`] restores.
    pub fn save(&self, path: &Path, depth: Depth) -> Result<Written> {
        self.audio.save_with(path, depth, &[self.layout.to_chunk()])
    }
}

/// Restores a packed file to the original's length and alignment.
pub fn unpack(decoder: &mut Decoder, progress: impl Fn(f32) -> Result<()>) -> Result<Audio> {
    let path = decoder.path().to_owned();
    let Some(chunk) = decoder.metadata().chunk(layout::ID).map(<[u8]>::to_vec) else {
        refuse!(
            "{}: this is not a packed file, or another program has saved it without its utpk chunk",
            path.display()
        );
    };
    let packed = Audio::read(decoder, |_| Ok(()))?;
    let layout = about(&path, || {
        Layout::parse(&chunk, packed.frames(), packed.channels.len(), packed.rate)
    })?;
    Ok(Audio {
        rate: packed.rate,
        channels: stretch(&layout, &packed.channels, |_| true, progress)?,
    })
}
