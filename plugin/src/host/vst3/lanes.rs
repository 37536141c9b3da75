//! Merges a block's VST3 automation, MIDI controllers and notes into one ordered list of engine
//! events. A lane is the list of points that the host sends for one parameter or controller.
//!
//! The framework would queue a task for each change on a thread that all instances share, which can
//! crash the host. So the framework is given no changes, and they reach the processor through this
//! queue instead.

use crate::audio::TimedEvent;
use crate::host::events::wheel;
use crate::params::Parameters;
use rtrb::{Consumer, Producer, RingBuffer};
use untangle_engine::{Event, Scale, Setting};

/// The most notes and automation points in a block. Further ones are dropped, but each parameter
/// still ends the block at its lane's last value.
const MOST_POINTS: usize = 16_384;

/// VST3 numbers each channel's 128 controllers first, and then channel pressure and pitch bend.
const PRESSURE: u32 = 128;
const WHEEL: u32 = 129;
const PER_CHANNEL: u32 = 130;

/// What a parameter id stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Setting(Setting),
    /// A channel, and one of its controllers.
    Midi(u8, u32),
}

/// The value that a controller has until it is moved. Some hosts send it when they start.
pub fn controller_at_rest(number: u32) -> f64 {
    const VOLUME: u32 = 7;
    const BALANCE: u32 = 8;
    const PAN: u32 = 10;
    const EXPRESSION: u32 = 11;
    const SLIDE: u32 = 74;
    match number {
        // Controllers 98 to 101 select an NRPN or RPN, and 127 means that none is selected.
        VOLUME | EXPRESSION | 98..=101 => 1.0,
        BALANCE | PAN | SLIDE => 64.0 / 127.0,
        WHEEL => 8192.0 / 16_383.0,
        _ => 0.0,
    }
}

pub struct ParameterIds {
    pub settings: Vec<(u32, Setting)>,
    pub first_controller: u32,
}

impl ParameterIds {
    pub fn target(&self, id: u32) -> Option<Target> {
        let midi = id.wrapping_sub(self.first_controller);
        if midi < 16 * PER_CHANNEL {
            return Some(Target::Midi((midi / PER_CHANNEL) as u8, midi % PER_CHANNEL));
        }
        self.settings.iter().find(|known| known.0 == id).map(|known| Target::Setting(known.1))
    }

    pub fn of(&self, setting: Setting) -> Option<u32> {
        self.settings.iter().find(|known| known.1 == setting).map(|known| known.0)
    }
}

struct Point {
    order: Order,
    event: Event,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    frame: usize,
    /// The point's rank among its lane's points at that frame.
    turn: usize,
    arrival: usize,
}

pub struct Lanes {
    points: Vec<Point>,
    /// Each setting's last normalized value in the block.
    last: [Option<f32>; Setting::ALL.len()],
    /// How many of each channel's controllers the block has moved.
    moved: [u32; 16],
    events: Producer<TimedEvent>,
}

impl Lanes {
    /// Also returns the processor's end of the queue, which yields events and their frames in
    /// order.
    pub fn new() -> (Self, Consumer<TimedEvent>) {
        let (events, consumer) = RingBuffer::new(MOST_POINTS);
        let (points, last) = (Vec::with_capacity(MOST_POINTS), [None; _]);
        (Self { points, last, moved: [0; 16], events }, consumer)
    }

    /// Adds a note or a note expression. It sorts after the controllers at the same frame, so that
    /// a note begins with the controller values that were sent along with it.
    pub fn add_note(&mut self, frame: usize, event: Event) {
        self.push(frame, usize::MAX, event);
    }

    /// Takes one lane's frames and values.
    ///
    /// VST3 joins the points of a continuous parameter with straight lines, beginning from its
    /// last value at frame −1. A host may therefore send a whole glide as one point in each block.
    pub fn add(
        &mut self,
        target: Target,
        lane: impl Iterator<Item = (usize, f32)>,
        params: &Parameters,
    ) {
        let (mut previous, mut turn) = (None, 0);
        for (frame, value) in lane.filter(|(_, value)| value.is_finite()) {
            let before = previous.replace(frame);
            turn = if before == Some(frame) { turn + 1 } else { 0 };
            let line_start = before.map_or(0, |before| before + 1);
            let (frame, event) = match target {
                Target::Setting(setting) => {
                    self.last[setting as usize] = Some(value);
                    let plain = params.get(setting).plain(value);
                    let is_continuous =
                        matches!(setting.spec().scale, Scale::Smooth(..) | Scale::Skewed(..));
                    if is_continuous && frame > line_start {
                        (line_start, Event::Ramp(setting, plain, (frame + 1 - line_start) as u32))
                    } else {
                        (frame, Event::Set(setting, plain))
                    }
                }
                Target::Midi(channel, PRESSURE) => (frame, Event::ChannelPressure(channel, value)),
                Target::Midi(channel, WHEEL) => (frame, Event::Wheel(channel, wheel(value))),
                Target::Midi(channel, number) => {
                    (frame, Event::Controller(channel, number as u8, value))
                }
            };
            self.push(frame, turn, event);
        }
        if let Target::Midi(channel, _) = target {
            self.moved[usize::from(channel)] += 1;
        }
    }

    fn push(&mut self, frame: usize, turn: usize, event: Event) {
        if self.points.len() < MOST_POINTS {
            self.points
                .push(Point { order: Order { frame, turn, arrival: self.points.len() }, event });
        }
    }

    /// Sends the block's events to the processor. A block without audio needs only its controllers
    /// and notes.
    pub fn send(&mut self, has_sound: bool) {
        // VST3 defines no order between lanes. Taking one point from each in turn restores the
        // sequence "select an RPN, set it, deselect it" when it all arrives at one frame.
        self.points.sort_unstable_by_key(|point| point.order);
        // No instrument moves most of its controllers at once. Ardour does, because it restores
        // them as if they were parameters. Ignore that, or it would turn the volume and the pitch
        // bend right down.
        let is_restoring = std::mem::take(&mut self.moved).iter().any(|&n| n > PER_CHANNEL / 2);
        for Point { order, event } in self.points.drain(..) {
            let is_wanted = match event {
                Event::Set(..) | Event::Ramp(..) => has_sound,
                Event::Controller(..) | Event::Wheel(..) | Event::ChannelPressure(..) => {
                    !is_restoring
                }
                _ => true,
            };
            if is_wanted {
                // The queue can fill up only if the host never processes any audio.
                let _ = self
                    .events
                    .push(TimedEvent { frame: if has_sound { order.frame } else { 0 }, event });
            }
        }
    }

    /// After the block, leaves each parameter at its lane's last value.
    pub fn finish(&mut self, params: &Parameters) {
        for (&setting, last) in Setting::ALL.iter().zip(&mut self.last) {
            if let Some(normalized) = last.take() {
                params.store(setting, normalized);
            }
        }
    }
}
