//! Makes a seeded random performance that may use any feature: a take, and what a player does meanwhile.

use fastrand::Rng;
use untangle_engine::Setting;
use untangle_testkit::RATE;
use untangle_testkit::host::{Action, set};
use untangle_testkit::signal::{chord, frames, in_a_room, noise, saw, shaped, silence, up, voice};

const SECONDS: f64 = 3.0;

/// The player does something this many times a second, on average.
const ACTIONS_PER_SECOND: f64 = 4.0;

/// The settings that switch a feature on. They are chosen more often than the rest.
const FEATURES: [Setting; 17] = {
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
        Gate,
        Capture,
        Source,
        LfoTarget,
        LfoDepth,
        Restart,
    ]
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Load {
    /// Polyphony Off, and up to eight keys.
    Line,
    /// Polyphony On, and up to eight keys.
    Chords,
    /// Polyphony On, and as many keys as there can be.
    Crowd,
}

pub struct Performance {
    pub rate: f64,
    pub block_frames: usize,
    pub take: Vec<f32>,
    /// Each action after its frame, in order.
    pub script: Vec<(usize, Action)>,
}

impl Performance {
    /// The `seed` also decides the rate and the block size.
    pub fn new(seed: u64, load: Load) -> Self {
        let random = &mut Rng::with_seed(seed);
        let (times, block_frames) = ([1, 2, 4][seed as usize % 3], [32, 64][seed as usize / 3 % 2]);
        let mut played = Vec::new();
        while played.len() < frames(SECONDS) {
            played.extend(sound(random));
        }
        // Repeating frames adds only faint images, far above the tracker's band.
        let repeat = |x| std::iter::repeat_n(x, times);
        let take: Vec<_> =
            in_a_room(&played, [0.0; 2], -70.0).into_iter().flat_map(repeat).collect();

        let mut script = vec![
            (0, set("Polyphony", if load != Load::Line { "On" } else { "Off" })),
            (0, set("Voices", if load == Load::Crowd { 32 } else { 8 })),
            (0, set("Pitch", -2)),
        ];
        script.extend((0..random.usize(..12)).map(|_| (0, change(random))));
        for _ in 0..(SECONDS * ACTIONS_PER_SECOND) as usize {
            let frame = random.usize(..take.len());
            script.extend(actions(random, load).into_iter().map(|action| (frame, action)));
        }
        script.sort_by_key(|action| action.0);
        Self { rate: RATE * times as f64, block_frames, take, script }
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

fn change(random: &mut Rng) -> Action {
    let settings = if random.u8(..3) == 0 { Setting::ALL } else { &FEATURES };
    // Polyphony and Voices stay as the performance began, and only Untangle Multi has the other two.
    let is_free = |it: &Setting| {
        !matches!(
            it,
            Setting::Polyphony | Setting::Voices | Setting::MidiOut | Setting::SeparateOutputs
        )
    };
    let drawn = std::iter::repeat_with(|| settings[random.usize(..settings.len())]).find(is_free);
    let setting = drawn.unwrap_or(Setting::Pitch);
    let (low, high) = setting.spec().limits();
    let plain = match random.u8(..4) {
        0 => setting.spec().default,
        // Pitch and Speed are mostly played in the middle of their ranges.
        1 | 2 if low < 0.0 => 0.25 * (low + (high - low) * random.f32()),
        _ => low + (high - low) * random.f32().sqrt(),
    };
    set(setting.spec().name, setting.spec().format(plain))
}

fn actions(random: &mut Rng, load: Load) -> Vec<Action> {
    let most = if load == Load::Crowd { 32 } else { 8 };
    match random.u8(..10) {
        0 | 1 => (0..random.usize(1..=most)).map(|_| Action::On(random.u8(48..80), 0.8)).collect(),
        2 => vec![Action::Off(None)],
        _ => vec![change(random)],
    }
}
