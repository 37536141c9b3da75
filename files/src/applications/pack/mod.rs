//! The paper's compression: shrink time at constant pitch, and stretch it again to restore.

mod layout;
mod plan;

use crate::analysis::Analysed;
use crate::error::{Result, about, refuse};
use crate::formats::audio::Audio;
use crate::formats::decode::Decoder;
use crate::formats::wav::{Depth, Written};
use layout::Layout;
use std::path::Path;
use untangle_core::{Cylinder, Kernel, Period, Phase, PhaseMap, Shape};
use untangle_engine::step_kernel;

/// The leap kernel both ways. It is part of the format.
const LEAP: Kernel = Kernel::Sinc(4);

/// A sound that plays as the original does, only sooner over.
#[derive(Clone, Debug)]
pub struct Packed {
    audio: Audio,
    layout: Layout,
    signal_to_error: f64,
}

impl Packed {
    /// Shrinks `sound` by `factor`, from 1 to 1000. With `adaptive`, that is the mean, and parts
    /// that change quickly shrink less. `progress` is told the share that is done.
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
        // Following the pitch suits vibrato; on a steady note it only adds the tracker's jitter.
        let ways: &[bool] = if period.is_some() { &[false] } else { &[false, true] };
        let mut best: Option<Self> = None;
        for (done, &follows_pitch) in ways.iter().enumerate() {
            let part = |half: f32| {
                let progress = &progress;
                move |share: f32| progress((done as f32 + 0.5 * (half + share)) / ways.len() as f32)
            };
            let layout = plan::layout(sound, root, factor, adaptive, follows_pitch);
            let audio = Audio {
                rate: sound.tone.rate(),
                channels: by_channel(
                    sound.tone.samples(),
                    layout.stored_frames(),
                    |signal, frame| shrunk(&layout, signal, frame),
                    part(0.0),
                )?,
            };
            let restored = stretch(&layout, &audio, part(1.0))?;
            let pairs = sound.tone.samples().flatten().zip(restored.channels.iter().flatten());
            let (signal, error) = pairs.fold((1e-30, 1e-30), |(signal, error), (&x, y)| {
                (signal + f64::from(x * x), error + f64::from((x - y).powi(2)))
            });
            let signal_to_error = 10.0 * (signal / error).log10();
            best = best.filter(|best| best.signal_to_error >= signal_to_error).or(Some(Self {
                audio,
                layout,
                signal_to_error,
            }));
        }
        Ok(best.expect("there is at least one way"))
    }

    /// The ratio of the original to the error of its restoration, in decibels.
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
    let Some(chunk) = decoder.chunk(layout::ID).map(<[u8]>::to_vec) else {
        refuse!(
            "{}: this is not a packed file, or another program has saved it without its utpk chunk",
            path.display()
        );
    };
    let packed = Audio::read(decoder, |_| Ok(()))?;
    let layout = about(&path, || {
        Layout::parse(&chunk, packed.frames(), packed.channels.len(), packed.rate)
    })?;
    stretch(&layout, &packed, progress)
}

fn stretch(layout: &Layout, packed: &Audio, progress: impl Fn(f32) -> Result<()>) -> Result<Audio> {
    let signals = packed.channels.iter().map(Vec::as_slice);
    let channels = by_channel(
        signals,
        layout.frames,
        |signal, frame| stretched(layout, signal, frame),
        progress,
    )?;
    Ok(Audio { rate: packed.rate, channels })
}

/// One frame of the packed sound.
fn shrunk(layout: &Layout, signal: &[f32], frame: u64) -> f32 {
    if frame < layout.attack {
        return signal[frame as usize];
    }
    let (attack, turns) = (layout.attack as f64, (frame - layout.attack) as f64 / layout.period.0);
    let shape_at =
        |turns: f64| layout.phase.turns(layout.shape.position(layout.shape.turns(attack) + turns));
    let width = shape_at(turns + 0.5) - shape_at(turns - 0.5);
    let phase = Phase::new(layout.phase.turns(attack) + turns);
    // The smoothing sets in gradually, so that there is no step where the attack ends.
    let width = width.min(1.0 + (shape_at(turns) - shape_at(0.0)) / LEAP.reach() as f64);
    Cylinder::new(&layout.phase, step_kernel(), LEAP).sample_smoothed(
        signal,
        Shape(shape_at(turns)),
        phase,
        width,
    )
}

/// One frame of the restored sound.
fn stretched(layout: &Layout, signal: &[f32], frame: u64) -> f32 {
    if frame < layout.attack {
        return signal[frame as usize];
    }
    let (attack, period, at) = (layout.attack as f64, layout.period, frame as f64);
    let lead = attack / period.0;
    let shape = Shape(lead + layout.packed_turns(at));
    let phase = Phase::new(lead + layout.phase.turns(at) - layout.phase.turns(attack));
    let cylinder = Cylinder::new(period, step_kernel(), LEAP);
    cylinder.sample_smoothed(signal, shape, phase, 1.0)
}

fn by_channel<'a>(
    signals: impl ExactSizeIterator<Item = &'a [f32]>,
    frames: u64,
    sample: impl Fn(&[f32], u64) -> f32,
    progress: impl Fn(f32) -> Result<()>,
) -> Result<Vec<Vec<f32>>> {
    let count = signals.len() as f32;
    let render = |(channel, signal): (usize, &[f32])| {
        let each = |frame: u64| {
            if frame.is_multiple_of(4096) {
                progress((channel as f32 + frame as f32 / frames as f32) / count)?;
            }
            Ok(sample(signal, frame))
        };
        (0..frames).map(each).collect()
    };
    signals.enumerate().map(render).collect()
}
