//! Decides when to splice: to replace all of a voice's read heads (nodes) with new ones, under a
//! short crossfade.
//!
//! That happens at an attack, when the interpolation kernels change, and when the voice starts or
//! stops being an exact copy of the input. The shape is the position in the input that should be
//! heard now, and unison means that nothing is shifted.

use super::leap::BRIEF_TICKS;
use super::moves::{Heads, Pacing, QUICKEST_TICKS};
use super::situation::Situation;
use super::timing::LAST_MOMENT_TICKS;
use super::{leap, unison};
use crate::control::path::LEAD_TICKS;
use crate::control::rules::Kernels;
use untangle_core::render::{Nodes, Position};

/// The old nodes stop this many output frames before an attack. Most of the interpolation kernel's
/// weight lies within that distance, so little of the attack leaks into them.
const KERNEL_CLEARANCE: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "the audio thread cannot box it")]
pub(crate) enum Restart {
    Splice(Splice),
    /// Stop copying the input, and continue from the same position with an interpolating node.
    Depart,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Splice {
    pub to: Heads,
    pub frames: f64,
    pub correlation: f32,
    /// The attack that the old nodes must stop short of.
    pub stop: Option<Position>,
}

/// Creates heads at `position`, or at `limit` if they could not read that far.
pub(crate) fn start(
    position: Position,
    is_unison: bool,
    limit: Option<Position>,
    kernels: Kernels,
) -> Heads {
    let position = limit.filter(|&limit| !is_unison && position - limit > 0.0).unwrap_or(position);
    Heads { nodes: Nodes::new(position, is_unison), pacing: Pacing::default(), kernels }
}

/// Decides whether `heads` must be replaced, or must stop copying the input. `last_onset` is the
/// onset of the note that they were in at the previous decision.
pub(crate) fn restart(now: &Situation, heads: &Heads, last_onset: Option<i64>) -> Option<Restart> {
    let (nodes, kernels) = (&heads.nodes, now.rules().kernels);
    let place = now.place(&nodes.node);
    if nodes.verbatim && now.is_unison && place.abs() < 1.0 {
        return None;
    }
    if now.note.onset != last_onset {
        let meets_attack =
            now.note.onset > last_onset && now.bounds.attack_end > 0.0 && !now.path.is_jumping();
        return Some(Restart::Splice(if meets_attack {
            to_attack(now, nodes)
        } else {
            to_shape(now, nodes)
        }));
    }
    // Noise has no phase to keep, so it can rejoin the input at once.
    if now.is_unison && (nodes.verbatim || (now.mark.is_noise() && unison::is_sought(now))) {
        return Some(Restart::Splice(to_shape(now, nodes)));
    }
    if unison::is_sought(now)
        && nodes.crossing.is_none()
        && unison::is_ready_to_splice(now, &nodes.node)
    {
        let correlation = now.mark.likeness(now.mark.correlation);
        return Some(Restart::Splice(Splice { correlation, ..to_shape(now, nodes) }));
    }
    // A plain copy can read closer to the newest input than an interpolation kernel can.
    let is_unreadable = nodes.verbatim && place > now.bounds.present;
    if is_unreadable || (heads.kernels != kernels && !nodes.verbatim) {
        let back = now.bounds.way_back(place + now.ticks(LAST_MOMENT_TICKS), now.period());
        let to = start(nodes.node.position + -back, false, None, kernels);
        let correlation = if back == 0.0 { 1.0 } else { now.mark.likeness(now.mark.correlation) };
        let frames = now.ticks(BRIEF_TICKS);
        return Some(Restart::Splice(Splice { to, frames, correlation, stop: None }));
    }
    nodes.verbatim.then_some(Restart::Depart)
}

fn heads_at(now: &Situation, position: Position) -> Heads {
    start(position, now.is_unison, now.limit, now.rules().kernels)
}

/// Starts the new node so that it meets the attack just when the shape does.
fn to_attack(now: &Situation, old: &Nodes) -> Splice {
    let (shape, onset) = (now.path.shape, now.bounds.onset);
    let frames = (onset / now.path.shape_speed.max(f64::EPSILON))
        .clamp(now.ticks(QUICKEST_TICKS), now.ticks(LEAD_TICKS));
    let place = if now.is_unison { 0.0 } else { onset - frames * now.speed };
    let furthest = now.place(&old.node).max(old.crossing.map_or(f64::MIN, |it| now.place(&it.to)));
    let stop = shape + (onset - KERNEL_CLEARANCE * now.speed).max(furthest);
    Splice { to: heads_at(now, shape + place), frames, correlation: 1.0, stop: Some(stop) }
}

/// Splices to the shape. At unison the new node is exactly on it. Otherwise the node is near it,
/// and in phase with the old node.
fn to_shape(now: &Situation, old: &Nodes) -> Splice {
    let (mut position, mut correlation) = (now.path.shape, now.mark.likeness(0.0));
    if !now.is_unison {
        let away = leap::target(now, now.period()) - now.place(&old.node);
        let jump = leap::jump(now, &old.node, away, now.period());
        (position, correlation) = (jump.to.position, jump.correlation);
    }
    Splice { to: heads_at(now, position), frames: now.ticks(BRIEF_TICKS), correlation, stop: None }
}
