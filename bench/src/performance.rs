//! Makes a seeded random performance that may use any feature: a take, and what a player does meanwhile.

use fastrand::Rng;
use untangle_engine::{Address, Event, Pedal, Polyphony, Setting};
use untangle_testkit::RATE;
use untangle_testkit::signal::{chord, in_a_room, noise, saw, shaped, silence, up, voice};

/// Most performances are this many seconds long. Every eighth is long enough to run out of history.
const SECONDS: [f64; 2] = [3.0, 12.0];

/// The player does something this many times a second, on average.
const ACTIONS_PER_SECOND: f64 = 4.0;

/// In a capture, the player may wait or hold a note for up to this many seconds.
const LONGEST_HOLD_SECONDS: f64 = 25.0;

/// The settings that switch a feature on. They are chosen more often than the rest.
const FEATURES: [Setting; 19] = {
    use Setting::*;
    [
        Pitch,
        Speed,
        Position,
        Freeze,
        FreezeMode,
        Wander,
        Formant,
        Correction,
        Harmony1Level,
        Harmony2Level,
        HarmonyMode,
        Polyphony,
        Gate,
        Capture,
        Source,
        LfoTarget,
        LfoDepth,
        Restart,
        MidiOut,
    ]
};

pub struct Performance {
    pub rate: f64,
    pub block_frames: usize,
    pub take: Vec<f32>,
    /// Each event after its frame, in order.
    pub events: Vec<(usize, Event)>,
}

impl Performance {
    pub fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let seconds = SECONDS[usize::from(seed % 8 == 7)];
        let mut take = Vec::new();
        while take.len() < (seconds * RATE) as usize {
            take.extend(sound(random));
        }
        let Self { rate, block_frames, take, .. } = Self::without_events(seed, &take);

        let mut events: Vec<_> = (0..random.usize(..12)).map(|_| (0, change(random))).collect();
        for _ in 0..(SECONDS[0] * ACTIONS_PER_SECOND) as usize {
            // In a long performance the player leaves the middle alone, so that a freeze can last.
            let second = random.f64() * SECONDS[0];
            let second =
                if second < 0.5 * SECONDS[0] { second } else { second + seconds - SECONDS[0] };
            events
                .extend(action(random).into_iter().map(|event| ((second * rate) as usize, event)));
        }
        if seconds > SECONDS[0] && random.bool() {
            let frame = |second: f64| (second * rate) as usize;
            events.push((frame(0.5 * SECONDS[0]), Event::Set(Setting::Freeze, 1.0)));
            events.push((frame(seconds - random.f64()), Event::Set(Setting::Freeze, 0.0)));
        }
        events.sort_by_key(|event| event.0);
        Self { rate, block_frames, take, events }
    }

    /// A capture that ends at an awkward moment, as random ones seldom do. It is either a swell after a wait
    /// that is cut short, or a note that is held from the start until just before the end.
    pub fn capture(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let (hold, rise) = (0.3 + LONGEST_HOLD_SECONDS * random.f64().powi(2), 0.5 * random.f64());
        let hertz = up(55.0, 48.0 * random.f64());
        let note = |seconds| voice(seconds, |_| hertz, &saw(12));
        let take = match random.u8(..3) {
            0 => [note(hold), silence(1.0)],
            _ => [silence(hold), shaped(&note(1.0), |t| 1e-3f64.powf(1.0 - (t / rise).min(1.0)))],
        };
        let mut performance = Self::without_events(seed, &take.concat());
        let end = ((hold + rise + 0.2 * random.f64() - 0.1) * performance.rate) as usize;
        performance.events = [(0, 1.0), (end, 0.0)]
            .map(|(frame, plain)| (frame, Event::Set(Setting::Capture, plain)))
            .into();
        performance
    }

    /// `sound` in a room, at the rate and the block size that belong to `seed`.
    fn without_events(seed: u64, sound: &[f32]) -> Self {
        let (times, block_frames) = ([1, 2, 4][seed as usize % 3], [32, 64][seed as usize / 3 % 2]);
        let take = in_a_room(sound, [0.0; 2], -70.0);
        // Repeating frames adds only faint images, far above the tracker's band.
        let take = take.iter().flat_map(|&x| std::iter::repeat_n(x, times)).collect();
        Self { rate: RATE * times as f64, block_frames, take, events: Vec::new() }
    }

    /// The same performance, with Polyphony on and a shift for it to make from the start. Few of the random
    /// ones come to that by themselves.
    pub fn polyphonic(mut self) -> Self {
        self.events.retain(|event| !matches!(event.1, Event::Set(Setting::Polyphony, _)));
        let first = [(Setting::Polyphony, Polyphony::On.into()), (Setting::Pitch, -2.0)];
        self.events.splice(..0, first.map(|(setting, plain)| (0, Event::Set(setting, plain))));
        self
    }
}

/// A note from E1 to C6 with vibrato, a plucked one, a chord, a consonant or a rest.
fn sound(random: &mut Rng) -> Vec<f32> {
    let (seconds, key) = (0.1 + 0.7 * random.f64(), random.u8(28..=84));
    let note =
        || voice(seconds, |t| up(440.0, f64::from(key) - 69.0 + 0.3 * (35.0 * t).sin()), &saw(12));
    match random.u8(..8) {
        0 => silence(seconds),
        1 => noise(0.2 * seconds, random.u64(..)),
        2 | 3 => chord(&[0, 7, 12, 16].map(|it| key.clamp(40, 60) + it), seconds),
        4 => shaped(&note(), |t| (-6.0 * t).exp()),
        _ => note(),
    }
}

fn change(random: &mut Rng) -> Event {
    let settings = if random.u8(..3) == 0 { Setting::ALL } else { &FEATURES };
    let setting = settings[random.usize(..settings.len())];
    let (low, high) = setting.spec().limits();
    let plain = match random.u8(..4) {
        0 => setting.spec().default,
        // Pitch and Speed are mostly played in the middle of their ranges.
        1 | 2 if low < 0.0 => 0.25 * (low + (high - low) * random.f32()),
        _ => low + (high - low) * random.f32().sqrt(),
    };
    Event::Set(setting, plain)
}

fn action(random: &mut Rng) -> Vec<Event> {
    let address = |key| Address::new(0, key);
    match random.u8(..12) {
        0 | 1 => (0..random.usize(1..=8))
            .map(|_| Event::NoteOn(address(random.u8(48..80)), 0.8))
            .collect(),
        2 => (48..80).map(|key| Event::NoteOff(address(key))).collect(),
        3 => vec![Event::Keep],
        4 => vec![
            Event::Map(Setting::Pitch, Some(Pedal::new(11, [0.0, -24.0]))),
            Event::Controller(0, 11, random.f32()),
        ],
        _ => vec![change(random)],
    }
}
