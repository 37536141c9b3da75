//! Formants: a time scale on each wave atom, as the paper suggests beside PSOLA.
//!
//! Each period of the output is one crossing, from the pulse of one input period to the pulse of
//! another. The nodes' speed places the resonances, and the length of the crossing sets the pitch.
//! When both agree, this is an ordinary leap, so Formant is continuous from 0.

use super::ring::Ring;
use super::scene::{Move, Scene};
use super::walk::{Blend, Crossing, Node, Walk};
use crate::position::{floor, round};

/// The ticks between looks at the pulse and the level.
const LOOK_TICKS: f64 = 8.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Atoms {
    /// Whether the last crossing was between atoms.
    running: bool,
    level: f32,
    /// The frames until the next look.
    next_look: f64,
    /// How far the last atom overran its period, in frames.
    late: f64,
    /// How far atoms have lately been ahead of the shape, so that the rounding can make up for it.
    bias: f64,
}

impl Atoms {
    pub fn stop(&mut self) {
        self.running = false;
    }

    /// Returns `None` where there is no pitch or no room, and plain leaps must serve.
    pub fn next_move(&mut self, scene: &Scene, walk: &Walk, phase_speed: f64) -> Option<Move> {
        let running = std::mem::take(&mut self.running);
        let (place, period, speed) = (scene.place(&walk.node), scene.period(), scene.speed);
        if !scene.mark.is_pitched() || (!running && place < scene.room.floor) {
            return None;
        }
        let frames = (period / phase_speed).max(2.0);
        let turns = frames * speed / period;
        let periods = self.periods_to_next(scene, place, frames, turns)?;

        let mut correction = 0.0;
        if !running || self.next_look <= 0.0 {
            // Looking from half a turn away keeps the ring's seam off the pulse.
            let has_room = place + 0.5 * period < scene.room.horizon.min(scene.room.fence);
            let half_turn = if has_room { 0.5 * period } else { -0.5 * period };
            let overrun = if running { self.late * speed } else { 0.0 };
            let ring = Ring::before(scene.tape, walk.node.position + (half_turn - overrun), period);
            let (pulse, strength) = ring.pulse();
            let ahead = pulse + 0.5 - round(pulse + 0.5);
            let level = ring.gain_for_atoms(0.5, turns);
            if running {
                correction = ahead * strength.min(0.3) * period;
                self.level += 0.3 * (level - self.level);
            } else if strength > 0.1 && ahead.abs() > 0.1 {
                // Start on the pulse if there is time to wait for it.
                let wait = (ahead - floor(ahead) as f64) * period / speed;
                if 2.0 * wait < scene.room.deadline(place, speed).frames
                    && wait * speed < 2.0 * period
                {
                    return Some(Move::Wait(wait));
                }
            }
            if !running {
                (self.level, self.late, self.bias) = (level, 0.0, 0.0);
            }
            self.next_look = LOOK_TICKS * scene.course.style.tick;
        }

        let (late, rate) = (self.late, 1.0 / frames);
        self.late = (floor(frames - late) + 1) as f64 - (frames - late);
        self.late -= floor(self.late) as f64;
        self.next_look -= frames;
        self.running = true;
        let ahead = place + periods * period - scene.course.shape_speed * frames;
        self.bias = (self.bias + 0.3 * ahead).clamp(-0.4 * period, 0.4 * period);
        let growth = scene.mark.growth(place + 0.5 * periods * period);
        let step = (periods * (1.0 + growth) - turns) * period + correction;
        Some(Move::Cross(Crossing {
            to: Node { level: self.level, ..Node::at(walk.node.position + step) },
            blend: Blend::Atoms { steepness: turns.max(1.0) as f32 },
            progress: late * rate,
            rate,
            least_rate: rate,
            width: 1.0,
        }))
    }

    /// The whole periods from this atom's pulse to the one nearest the shape `frames` from now.
    fn periods_to_next(&self, scene: &Scene, place: f64, frames: f64, turns: f64) -> Option<f64> {
        let (room, period, speed) = (&scene.room, scene.period(), scene.speed);
        let reach = turns.min(1.0) * period;
        // The tenth of a period to spare covers the correction towards the pulse.
        let heard =
            (room.horizon + turns * period).min(room.horizon + frames + reach / speed - reach);
        let latest = floor((heard.min(room.fence - reach).min(1e15) - place) / period - 0.15);
        let earliest =
            floor(((room.floor.min(room.onset + period) + reach).max(-1e15) - place) / period) + 1;
        let nearest =
            round((scene.course.shape_speed * frames - place - self.bias) / period) as i64;
        (earliest <= latest).then(|| nearest.clamp(earliest, latest) as f64)
    }
}
