//! Renders a seamless sustain loop for use in other samplers.
//!
//! The timbre moves back and forth while the phase keeps running forwards, and the result is stored
//! as a forward loop. A sampler's own ping-pong mode would reverse the waveform too.

use crate::analysis::Analysed;
use crate::error::{Result, refuse};
use crate::formats::audio::{Audio, check_size};
use crate::formats::encode::{Depth, Written};
use crate::formats::metadata::SamplerInfo;
use std::ops::Range;
use std::path::Path;
use untangle_core::{Curve, Cylinder, Kernel, Loop, Period, Phase, PhaseMap, Playhead, Shape};
use untangle_engine::step_kernel;

/// A tone's unchanged attack, followed by one back-and-forth cycle through its timbre.
#[derive(Clone, Debug)]
pub struct Looped {
    /// The sound.
    pub audio: Audio,
    /// The frames of the cycle, which is a whole number of periods long.
    pub cycle: Range<usize>,
    /// The pitch, as a fractional MIDI key.
    pub key: f64,
}

impl Looped {
    /// Loops the timbre between two frames, given in either order. An end that is `None` is chosen
    /// automatically.
    pub fn new(
        sound: &Analysed,
        ends: [Option<f64>; 2],
        curve: Curve,
        period: Option<Period>,
    ) -> Result<Self> {
        let (tone, map, period) = (&sound.tone, sound.phase_map(period), sound.period(period)?);
        let (start, end) = choose_ends(sound, ends, period)?;
        let entry = if curve == Curve::Sine { 0.5 * (start + end) } else { start }.round();
        let looped = match curve {
            Curve::Sine => {
                Loop::new(curve, entry - 0.5 * (end - start), entry + 0.5 * (end - start))
            }
            _ => Loop::new(curve, entry, end),
        };
        let shapes = |frames: usize| {
            let mut playhead = Playhead::new(entry);
            (0..frames).map(move |_| {
                let position = playhead.position;
                looped.advance(&mut playhead, looped.cycle() / frames as f64);
                position
            })
        };
        check_size((entry + looped.cycle()) as u64, tone.channels(), tone.rate())?;

        // The pitch follows the position in the timbre, including any vibrato. The cycle's length
        // is adjusted by less than half a period, so that it holds a whole number of periods.
        let speed = |position: f64| map.turns(position + 0.5) - map.turns(position - 0.5);
        let natural: f64 = shapes(looped.cycle() as usize).map(speed).sum();
        let turns = natural.round().max(1.0);
        let frames = (looped.cycle().floor() * turns / natural).round() as usize;
        let tuning = turns / shapes(frames).map(speed).sum::<f64>();

        let cylinder = Cylinder::new(&map, step_kernel(), Kernel::Cubic);
        let render = |signal: &[f32]| {
            let mut phase = Phase::new(map.turns(entry));
            let cycle = shapes(frames).map(|position| {
                let sample = cylinder.sample(signal, Shape(map.turns(position)), phase);
                phase = phase.turned(tuning * speed(position));
                sample
            });
            signal[..entry as usize].iter().copied().chain(cycle).collect()
        };
        Ok(Self {
            audio: Audio { rate: tone.rate(), channels: tone.samples().map(render).collect() },
            cycle: entry as usize..entry as usize + frames,
            key: Period(frames as f64 / turns).hertz(tone.rate()).key(),
        })
    }

    /// Writes a WAV or FLAC file, with the root and the loop in a `smpl` chunk.
    pub fn save(&self, path: &Path, depth: Depth) -> Result<Written> {
        let looped = Some(self.cycle.start as u64..self.cycle.end as u64);
        let chunks = SamplerInfo { key: self.key, looped }.to_chunks(self.audio.rate);
        self.audio.save_with(path, depth, &chunks)
    }

    /// An SFZ instrument that plays the WAV file `sample` beside it.
    pub fn sfz(&self, sample: &str) -> String {
        let centre = self.key.round().clamp(0.0, 127.0);
        let tune = (100.0 * (centre - self.key)).round() + 0.0;
        let first = self.cycle.start;
        let last = self.cycle.end - 1;
        // The sample's name runs to the end of its line, so it may hold spaces.
        format!(
            "<region>\npitch_keycenter={centre}\ntune={tune}\nloop_mode=loop_continuous\nloop_start={first}\nloop_end={last}\nampeg_release=0.05\nsample={sample}\n"
        )
    }
}

/// Returns the loop's start and end in frames, choosing any that is not given. Both are kept far
/// enough from the tone's ends that interpolation never reads outside it.
fn choose_ends(sound: &Analysed, ends: [Option<f64>; 2], period: Period) -> Result<(f64, f64)> {
    let (length, rate) = (sound.tone.frames() as f64, sound.tone.rate());
    if let Some(end) = ends.into_iter().flatten().find(|end| !(0.0..=length + 1.0).contains(end)) {
        refuse!(
            "the loop's end at {:.3} s is outside the sound, which lasts {:.3} s",
            end / rate,
            length / rate
        );
    }
    let steady = sound.contour.steadiest(rate);
    let (a, b) = match ends {
        [Some(a), Some(b)] => (a, b),
        [Some(start), None] => (start, start + steady.len() as f64),
        [None, Some(end)] => (end - steady.len() as f64, end),
        [None, None] => (steady.start as f64, steady.end as f64),
    };
    let margin = 2.2 * period.0 + 34.0;
    let (start, end) = (a.min(b).max(margin), a.max(b).min(length - margin));
    if end - start < period.0 {
        refuse!(
            "the loop is too short: it needs at least one period, two periods clear of the sound's ends"
        );
    }
    Ok((start, end))
}
