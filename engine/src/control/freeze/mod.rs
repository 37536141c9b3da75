//! Freeze. Each frozen sound is a layer, with a clip of the input and voices of its own, so it can outlast the
//! history, lie under the live sound, and fade. There are two, so that one can fade out while the next fades in.
//!
//! A layer that replaces the live sound with no fade takes over the live voices, and hands them back when it
//! ends. They keep their phases and their envelopes, where a quick crossfade could cancel a held note.

mod strikes;
mod trigger;
mod waiter;

use super::context::{Context, Hold};
use super::part::{Part, VOICE_POOL};
use super::playhead::live::LivePlayhead;
use super::voices::Voices;
use crate::analysis::plucks::Plucks;
use crate::settings::{Retrigger, Settings, Source};
use crate::tape::{Frozen, Tape, TapeId, Tone};
use crate::units::{Frames, STEP_TICKS, Ticks};
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;
use trigger::Trigger;
use untangle_core::render::Ramp;

pub(crate) const LAYERS: usize = 2;

/// The shortest fade (16 ms). A layer that must make way for a third takes this one.
const SHORTEST_FADE_TICKS: Ticks = Ticks(24.0);

/// The time constant that smooths the live sound's gain, in case Freeze Mode changes.
const LIVE_GAIN_TICKS: Ticks = Ticks(6.0);

/// A layer has begun, and the driver must fill its clip.
#[derive(Debug)]
pub(crate) struct Pin {
    pub hold: Hold,
    /// The stored sound that goes in the clip. If there is none, the history around the frame does.
    pub recalled: Option<Arc<Tone>>,
}

/// What Freeze is holding, as far as a project must know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holding {
    Nothing,
    Caught(Hold),
    /// The stored sound that it was last given.
    Recalled,
}

/// A sound that is waiting for a free layer.
#[derive(Debug)]
struct Catch {
    frame: i64,
    recalled: Option<Arc<Tone>>,
}

#[derive(Debug)]
struct Layer {
    /// The frame that it holds, unless it is silent.
    frame: Option<i64>,
    /// From 0 to 1: how far it has faded in.
    fade: Ramp,
    voices: Voices,
}

impl Layer {
    fn end(&mut self) {
        (self.frame, self.fade) = (None, Ramp::at(0.0));
        self.voices.clear();
    }
}

#[derive(Debug)]
pub(super) struct Freezer {
    trigger: Trigger,
    plucks: Plucks,
    layers: Vec<Layer>,
    held: Option<Hold>,
    waiting: Option<Catch>,
    /// A stored sound that will be held once Freeze, which is waiting out the latency, is on.
    recall: Option<Frozen>,
    is_recalled: bool,
    /// Whether the held frame is one of the history's. It is not after a reset.
    is_in_history: bool,
    live_gain: Ramp,
}

impl Freezer {
    pub fn new(layers: usize) -> Self {
        let layer = |index| Layer {
            frame: None,
            fade: Ramp::at(0.0),
            voices: Voices::new(1 + index, VOICE_POOL),
        };
        Self {
            trigger: Trigger::Off,
            plucks: Plucks::new(),
            layers: (0..layers).map(layer).collect(),
            held: None,
            waiting: None,
            recall: None,
            is_recalled: false,
            is_in_history: false,
            live_gain: Ramp::at(1.0),
        }
    }

    /// Call it when the input starts again from frame 0. The held sound stays, and its voices start again.
    pub fn rewind(&mut self) {
        if self.waiting.take_if(|catch| catch.recalled.is_none()).is_some() {
            self.trigger = Trigger::Off;
        }
        self.trigger.rewind();
        self.plucks.forget();
        self.voices().for_each(Voices::clear);
        self.is_in_history = false;
    }

    /// Lets go of what is held. With a stored sound, Freeze holds that; with `None`, it catches the next note.
    pub fn recall(&mut self, frozen: Option<Frozen>) {
        (self.trigger, self.held, self.waiting, self.recall) = (Trigger::Off, None, None, frozen);
    }

    /// Drops a stored sound that is not yet held, since Freeze is not going to be on.
    pub fn cancel_recall(&mut self) {
        self.recall = None;
    }

    pub fn held(&self) -> Option<Hold> {
        self.held
    }

    pub fn holding(&self) -> Holding {
        match self.held {
            _ if self.recall.is_some() || self.is_recalled && self.trigger.is_holding() => {
                Holding::Recalled
            }
            Some(hold) => Holding::Caught(hold),
            None => Holding::Nothing,
        }
    }

    /// Whether a far louder note would replace the held sound.
    pub fn is_provisional(&self) -> bool {
        let recalled = self.recall.as_ref().is_some_and(|frozen| frozen.is_provisional);
        recalled || matches!(self.trigger, Trigger::Provisional(_))
    }

    /// Whether Freeze is on, and has nothing to hold yet.
    pub fn is_waiting(&self) -> bool {
        matches!(self.trigger, Trigger::Waiting(_))
    }

    /// Whether any layer is sounding, or the live sound has yet to come back to its full level.
    pub fn is_active(&self) -> bool {
        self.layers.iter().any(|layer| layer.frame.is_some()) || !self.live_gain.rests_at(1.0)
    }

    /// Each layer's pool of voices, in the order of their clips.
    pub fn voices(&mut self) -> impl Iterator<Item = &mut Voices> {
        self.layers.iter_mut().map(|layer| &mut layer.voices)
    }

    pub fn voices_of(&self, hold: Hold) -> &Voices {
        &self.layers[usize::from(hold.clip)].voices
    }

    pub fn advance(&mut self, elapsed: Frames) {
        self.live_gain.advance(elapsed.0);
        for layer in self.layers.iter_mut().filter(|layer| layer.frame.is_some()) {
            layer.voices.advance(elapsed);
            layer.fade.value = layer.fade.after(elapsed.0).clamp(0.0, 1.0);
            if layer.fade.value == 0.0 && layer.fade.slope < 0.0 {
                layer.end();
            }
        }
    }

    /// Applies the Freeze switch to the `live` voices, which play `history`.
    pub fn update(
        &mut self,
        settings: &Settings,
        history: &Tape,
        playhead: &mut LivePlayhead,
        live: &mut Voices,
    ) -> Option<Pin> {
        let (present, was_holding) = (playhead.present(history), self.trigger.is_holding());
        let heard = || playhead.frame_to_freeze(history) - playhead.position.value as i64;
        let back = self.trigger.update(settings.freeze, history, &mut self.plucks, heard, present);
        if let Some(Frozen { tone, frame, is_provisional }) =
            self.recall.take_if(|_| settings.freeze)
        {
            self.trigger = match is_provisional {
                true => Trigger::provisional(tone.mark(frame), present),
                false => Trigger::Holding,
            };
            (self.waiting, self.is_recalled) = (Some(Catch { frame, recalled: Some(tone) }), true);
        } else if !self.trigger.is_holding() {
            self.let_go(settings, history, playhead, live);
        } else if !was_holding {
            let frame = playhead.frame_to_freeze(history) - back;
            (self.waiting, self.is_recalled) = (Some(Catch { frame, recalled: None }), false);
        }
        if history.end() == 0 {
            // A layer that was fading out before a reset has no place at the start of a bounce.
            let held = self.held.map(|hold| usize::from(hold.clip));
            let others =
                self.layers.iter_mut().enumerate().filter(|(index, _)| Some(*index) != held);
            others.for_each(|(_, layer)| layer.end());
        }
        self.begin_layer(settings, live)
    }

    /// Adds the layers' parts to `parts`, and lowers those of the `live` voices if they are replaced.
    pub fn steer(&mut self, context: &Context, live: &mut Voices, parts: &mut Vec<Part>) {
        let (settings, tick) = (context.settings, context.format.tick);
        let (step, shortest) = (tick.times(STEP_TICKS), tick.times(SHORTEST_FADE_TICKS));
        let frames = settings.freeze_fade.frames(context.format.rate).max(shortest);
        let quietest = self.layers.iter().map(|layer| layer.fade.value).fold(1.0, f64::min);
        let (mut must_make_way, mut power) = (self.waiting.is_some(), 0.0);
        for (clip, layer) in (0..).zip(&mut self.layers) {
            let Some(hold) = layer.frame.map(|frame| Hold { clip, frame }) else { continue };
            layer.fade.slope = if layer.fade.value == quietest && std::mem::take(&mut must_make_way)
            {
                -1.0 / shortest
            } else if self.held == Some(hold) {
                1.0 / frames
            } else {
                -1.0 / frames
            };
            if context.is_first {
                layer.fade.value = 1.0;
            }
            // Two sounds that cross in this way keep their total power.
            let [now, later] =
                [0.0, step].map(|it| (FRAC_PI_2 * layer.fade.after(it).clamp(0.0, 1.0)).sin());
            let first = parts.len();
            layer.voices.steer(&Context { hold: Some(hold), ..*context }, parts);
            parts[first..].iter_mut().for_each(|part| *part = part.scaled(now, later));
            power += later * later;
        }
        let wanted = if settings.freeze_replaces() { (1.0 - power).max(0.0).sqrt() } else { 1.0 };
        if context.is_first {
            self.live_gain = Ramp::at(wanted);
        }
        self.live_gain.aim(wanted, tick.times(LIVE_GAIN_TICKS));
        if self.live_gain.rests_at(0.0) {
            parts.retain(|part| part.source != TapeId::Input);
            live.stop();
        }
        for part in parts.iter_mut().filter(|part| part.source == TapeId::Input) {
            *part = part.scaled(self.live_gain.value, self.live_gain.after(step));
        }
    }

    fn begin_layer(&mut self, settings: &Settings, live: &mut Voices) -> Option<Pin> {
        self.waiting.as_ref()?;
        let (clip, layer) = (0..).zip(&mut self.layers).find(|(_, layer)| layer.frame.is_none())?;
        let Catch { frame, recalled } = self.waiting.take()?;
        let hold = Hold { clip, frame };
        (layer.frame, self.held, self.is_in_history) =
            (Some(frame), Some(hold), recalled.is_none());
        if self.is_in_history && is_instant(settings) && self.live_gain.rests_at(1.0) {
            std::mem::swap(live, &mut layer.voices);
            layer.voices.rename(TapeId::Input, TapeId::Frozen(clip));
            (layer.fade, self.live_gain) = (Ramp::at(1.0), Ramp::at(0.0));
        }
        Some(Pin { hold, recalled })
    }

    fn let_go(
        &mut self,
        settings: &Settings,
        history: &Tape,
        playhead: &mut LivePlayhead,
        live: &mut Voices,
    ) {
        self.waiting = None;
        let Some(Hold { clip, frame }) = self.held.take() else { return };
        let layer = &mut self.layers[usize::from(clip)];
        if !is_instant(settings) || !self.live_gain.rests_at(0.0) {
            return;
        }
        playhead.return_to_present();
        // The voices fade out of the frozen moment on the history, so it must still be there.
        if self.is_in_history && playhead.can_reach(frame, history) && layer.fade.value == 1.0 {
            std::mem::swap(live, &mut layer.voices);
            live.rename(TapeId::Frozen(clip), TapeId::Input);
            layer.end();
            self.live_gain = Ramp::at(1.0);
            if settings.retrigger != Retrigger::Onset {
                playhead.resume_from(frame, history);
            }
        }
    }
}

/// Whether a frozen sound takes the place of the live one with no fade.
fn is_instant(settings: &Settings) -> bool {
    settings.source == Source::Live && settings.freeze_replaces() && settings.freeze_fade.0 == 0.0
}
