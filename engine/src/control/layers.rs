//! Frozen sounds that have voices of their own, so that they can lie under the live sound, and fade in
//! and out. There are two, so that one can fade out while the next fades in.

use super::context::Context;
use super::event::Event;
use super::freeze::Freeze;
use super::live_shape::LiveShape;
use super::part::{MOST_PARTS, Part};
use super::settings::{FreezeMode, Setting, Settings};
use super::voices::Voices;
use crate::input::tape::Tape;
use crate::tick::STEP_TICKS;
use std::f64::consts::FRAC_PI_2;
use untangle_core::render::Ramp;

pub(crate) const LAYERS: usize = 2;

/// The shortest fade, in ticks (16 ms). A layer that must make way for a third takes this one.
const SHORTEST_FADE_TICKS: f64 = 24.0;

/// The time constant that smooths the live sound's gain, in ticks, in case Freeze Mode changes.
const LIVE_GAIN_TICKS: f64 = 6.0;

#[derive(Debug)]
struct Layer {
    /// The frame of the input that it holds, unless it is silent.
    frame: Option<i64>,
    /// From 0 to 1: how far it has faded in.
    fade: Ramp,
    voices: Voices,
}

#[derive(Debug)]
pub(super) struct Layers {
    freeze: Freeze,
    layers: [Layer; LAYERS],
    /// The layer that Freeze is holding.
    held: Option<usize>,
    /// A frame that Freeze has caught, for which there is no layer yet.
    waiting: Option<i64>,
    live_gain: Ramp,
}

impl Layers {
    pub fn new() -> Self {
        let layer = |()| Layer { frame: None, fade: Ramp::at(0.0), voices: Voices::new(false) };
        Self {
            freeze: Freeze::Off,
            layers: [(); LAYERS].map(layer),
            held: None,
            waiting: None,
            live_gain: Ramp::at(1.0),
        }
    }

    pub fn clear(&mut self) {
        for layer in &mut self.layers {
            (layer.frame, layer.fade) = (None, Ramp::at(0.0));
            layer.voices.clear();
        }
        (self.freeze, self.held, self.waiting, self.live_gain) =
            (Freeze::Off, None, None, Ramp::at(1.0));
    }

    /// Whether any is sounding, or the live sound has yet to come back to its full level.
    pub fn are_active(&self) -> bool {
        self.layers.iter().any(|layer| layer.frame.is_some()) || !self.live_gain.rests_at(1.0)
    }

    /// The clip and the frame that Freeze is holding.
    pub fn held(&self) -> Option<(u8, i64)> {
        self.held.and_then(|index| Some((index as u8, self.layers[index].frame?)))
    }

    pub fn handle(&mut self, event: Event) {
        let sounding = self.layers.iter_mut().filter(|layer| layer.frame.is_some());
        sounding.for_each(|layer| layer.voices.handle(event));
    }

    pub fn follow(&mut self, setting: Setting, settings: &Settings) {
        self.layers.iter_mut().for_each(|layer| layer.voices.follow(setting, settings));
    }

    pub fn advance(&mut self, frames: f64) {
        self.live_gain.advance(frames);
        for layer in self.layers.iter_mut().filter(|layer| layer.frame.is_some()) {
            layer.voices.advance(frames);
            layer.fade.value = layer.fade.after(frames).clamp(0.0, 1.0);
            if layer.fade.value == 0.0 && layer.fade.slope < 0.0 {
                layer.frame = None;
                layer.voices.end();
            }
        }
    }

    /// Applies the Freeze switch. `present` is the frame of `tape` that is due. Returns a clip and a frame
    /// if a layer begins, so that the sound around that frame can be copied to the clip. It begins with the
    /// keys that the `live` voices have.
    pub fn follow_freeze(
        &mut self,
        settings: &Settings,
        tape: &Tape,
        (shape, live): (&LiveShape, &Voices),
        present: i64,
    ) -> Option<(u8, i64)> {
        let (was_holding, frame) = (self.freeze.is_holding(), || shape.frame_to_freeze(tape));
        self.freeze.follow(
            settings.freeze && settings.freezes_in_layers(),
            tape,
            frame,
            present,
            false,
        );
        if !self.freeze.is_holding() {
            (self.held, self.waiting) = (None, None);
        } else if !was_holding {
            self.waiting = Some(frame());
        }
        let free =
            self.waiting.and_then(|_| self.layers.iter().position(|it| it.frame.is_none()))?;
        (self.layers[free].frame, self.held) = (self.waiting.take(), Some(free));
        self.layers[free].voices.copy_keys(live);
        self.held()
    }

    /// Adds the layers' parts to `parts`, and lowers the live ones that are there if they are replaced.
    pub fn steer(&mut self, context: &Context, parts: &mut Vec<Part>) {
        let (step, shortest) = (STEP_TICKS * context.tick, SHORTEST_FADE_TICKS * context.tick);
        let frames = context.settings.freeze_fade.frames(context.rate).max(shortest);
        let quietest = usize::from(self.layers[1].fade.value < self.layers[0].fade.value);
        let (live, mut power) = (parts.len(), 0.0);
        for (index, layer) in self.layers.iter_mut().enumerate() {
            let Some(frame) = layer.frame else { continue };
            layer.fade.slope = match self.waiting {
                Some(_) if index == quietest => -1.0 / shortest,
                _ if self.held == Some(index) => 1.0 / frames,
                _ => -1.0 / frames,
            };
            // Two sounds that cross in this way keep their total power.
            let gains =
                [0.0, step].map(|it| (FRAC_PI_2 * layer.fade.after(it).clamp(0.0, 1.0)).sin());
            let first = parts.len();
            layer.voices.steer(&Context { frozen: Some((index as u8, frame)), ..*context }, parts);
            parts[first..].iter_mut().for_each(|part| part.slot += (1 + index) * MOST_PARTS);
            scale(&mut parts[first..], gains, step);
            power += gains[1] * gains[1];
        }
        let is_replaced = context.settings.freeze_mode == FreezeMode::Replace;
        let wanted = if is_replaced { (1.0 - power).max(0.0).sqrt() } else { 1.0 };
        self.live_gain.aim(wanted, LIVE_GAIN_TICKS * context.tick);
        scale(&mut parts[..live], [self.live_gain.value, self.live_gain.after(step)], step);
    }
}

/// Multiplies each part's gain by one that goes from `now` to `later` in `step` frames.
fn scale(parts: &mut [Part], [now, later]: [f64; 2], step: f64) {
    for Part { gain, .. } in parts {
        let value = now * gain.value;
        *gain = Ramp { value, slope: (later * gain.after(step) - value) / step };
    }
}
