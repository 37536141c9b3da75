//! Host calls in a random order, on several instances, beside a real audio thread.
//!
//! It is a program of its own, so that it can count its threads, files and memory.
//! `UNTANGLE_LIFETIMES` sets its length. `UNTANGLE_OPENINGS` adds editors, and needs a display.

#![cfg(target_os = "linux")]

use fastrand::Rng;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;
use untangle_engine::Setting;
use untangle_testkit::daw::{BLOCK, Change, Format, Instance, Player, Plugin, Window};
use untangle_testkit::{RATE, assert_at_most, library, signal::tone};

const TRACKS: usize = 4;

/// The mebibytes that each X11 window leaks beyond our reach: baseview 0.4.2 never frees its
/// keymap, which is 54 kB, and EGL keeps 15 kB. The run without openings has no such allowance.
const LEAKED_BY_A_WINDOW: f64 = 0.075;

/// The host's calls so far. A plugin has hung if this stands still for a minute.
static PROGRESS: AtomicUsize = AtomicUsize::new(0);

#[derive(Default)]
struct Mixer {
    players: [Mutex<Option<Box<dyn Player>>>; TRACKS],
    closed: AtomicBool,
}

impl Mixer {
    /// The audio thread. Lanes move in every block.
    fn run(&self, mut random: Rng) {
        let sound = tone(220.0, 1.0);
        for &input in sound.as_chunks::<BLOCK>().0.iter().cycle() {
            for player in &self.players {
                let lane = random.usize(..=Setting::Restart as usize);
                let changes = [
                    Change::Lane(0, Setting::Pitch as usize, 0.4 + 0.2 * random.f64()),
                    Change::Lane(random.usize(..100), lane, random.f64().round()),
                    Change::Controller(100, random.u8(..128), random.u8(..128)),
                    Change::Key(200, random.u8(48..72)),
                ];
                let mut block = [input; 2];
                if let Some(player) = &mut *player.lock().unwrap() {
                    player.process(&mut block, &changes[..random.usize(1..=4)]);
                }
                assert!(block.as_flattened().iter().all(|x| x.is_finite()));
            }
            if self.closed.load(SeqCst) {
                return;
            }
            thread::sleep(Duration::from_micros(500));
        }
    }
}

struct Track {
    instance: Box<dyn Instance>,
    format: Format,
    window: Option<Window>,
}

struct Session {
    random: Rng,
    formats: &'static [Format],
    mixer: Arc<Mixer>,
    tracks: [Option<Track>; TRACKS],
    state: Vec<u8>,
    lifetimes: usize,
    openings: usize,
    /// Calls off the UI thread, to hosts that always offer it.
    strays: usize,
}

impl Session {
    fn act(&mut self, may_open: bool) {
        let (random, number) = (&mut self.random.fork(), self.random.usize(..TRACKS));
        let Some(Track { instance, window, .. }) = &mut self.tracks[number] else {
            let format = self.formats[random.usize(..self.formats.len())];
            let instance = format.create(
                &library(format),
                random
                    .choice([Plugin::Effect, Plugin::Effect, Plugin::Sampler, Plugin::Multi])
                    .unwrap(),
            );
            self.tracks[number] = Some(Track { instance, format, window: None });
            return;
        };
        let player = &self.mixer.players[number];
        match (random.u8(..12), &*window) {
            (0..4, _) => {
                let playing = player.lock().unwrap().take();
                if let Some(playing) = playing {
                    return instance.deactivate(playing);
                }
                let rate = [22_050.0, 44_100.0, RATE][random.usize(..3)];
                let playing = instance.activate(rate, random.u8(..4) == 0);
                *player.lock().unwrap() = Some(playing);
            }
            (4, _) => self.state = instance.save(),
            (5, _) => assert_eq!(instance.load(&self.state), !self.state.is_empty()),
            (6, _) => {
                let index = random.usize(..instance.parameters());
                instance.set(index, random.f64())
            }
            (7..10, None) if may_open => {
                instance.open(window.insert(Window::open()).id(), None);
                self.openings += 1;
            }
            (7, Some(_)) => instance.resize(random.u32(600..1400), random.u32(400..900)),
            (8, Some(window)) => {
                window.scroll(random.i16(0..900), random.i16(400..620));
                thread::sleep(Duration::from_millis(random.u64(..300)));
            }
            (9, Some(_)) => {
                instance.close();
                *window = None;
            }
            (10, _) => self.remove(number),
            _ => thread::sleep(Duration::from_millis(1)),
        }
    }

    /// Half of the time, an open editor is left for the plugin to close.
    fn remove(&mut self, number: usize) {
        let Some(mut track) = self.tracks[number].take() else { return };
        let playing = self.mixer.players[number].lock().unwrap().take();
        if let Some(playing) = playing {
            track.instance.deactivate(playing);
        }
        if track.window.is_some() && self.random.bool() {
            track.instance.close();
        }
        let calls = track.instance.calls();
        drop(track.instance);
        if matches!(track.format, Format::Clap | Format::Vst3) {
            self.strays += calls.strays.load(SeqCst);
        }
        self.lifetimes += 1;
    }

    /// Goes on until there have been so many lifetimes and openings, evenly mixed.
    fn run(&mut self, lifetimes: usize, openings: usize) {
        while self.lifetimes < lifetimes || self.openings < openings {
            self.act(
                self.openings < openings && self.openings * lifetimes <= self.lifetimes * openings,
            );
            self.tracks.iter_mut().flatten().for_each(|track| track.instance.idle());
            PROGRESS.fetch_add(1, SeqCst);
        }
        (0..TRACKS).for_each(|number| self.remove(number));
    }

    /// An instance that has lived through it all must still be heard by its host.
    fn assert_hears_of_latency(&self, instance: &mut dyn Instance) {
        let (mut player, calls) = (instance.activate(RATE, false), instance.calls());
        let before = calls.latency.load(SeqCst);
        let change = [Change::Lane(0, Setting::Latency as usize, 1.0)];
        thread::scope(|scope| {
            drop(scope.spawn(|| player.process(&mut [[0.0; BLOCK]; 2], &change)))
        });
        assert!(instance.idle_until(&mut || calls.latency.load(SeqCst) > before));
        instance.deactivate(player);
    }
}

/// The threads, the open files, and the mebibytes that are allocated.
fn resources() -> (usize, usize, f64) {
    // A thread that has been joined stays on the list for a moment.
    thread::sleep(Duration::from_millis(200));
    let count = |folder| std::fs::read_dir(folder).unwrap().count();
    #[expect(unsafe_code)]
    // SAFETY: It only reads the allocator's counters.
    let heap = unsafe { libc::mallinfo2() };
    let bytes = heap.uordblks + heap.hblkhd;
    (count("/proc/self/task"), count("/proc/self/fd"), bytes as f64 / f64::from(1 << 20))
}

fn abort_if_hung() {
    let mut seen = usize::MAX;
    while std::mem::replace(&mut seen, PROGRESS.load(SeqCst)) != seen {
        thread::sleep(Duration::from_secs(60));
    }
    eprintln!("a call has hung");
    std::process::abort();
}

/// An edit in the editor reaches the parameter with no block played, and the host's UI thread.
fn assert_editor_answers(format: Format) {
    let (window, mut instance) = (Window::open(), format.create(&library(format), Plugin::Effect));
    let (player, calls) = (instance.activate(RATE, false), instance.calls());
    instance.open(window.id(), None);
    let values = |instance: &mut dyn Instance| -> Vec<f64> {
        (0..instance.parameters()).map(|index| instance.value(index)).collect()
    };
    let before = values(&mut *instance);
    let answers = (0..200).any(|step| {
        window.scroll(40 + 25 * (step / 4 % 12), 463);
        thread::sleep(Duration::from_millis(50));
        instance.idle();
        values(&mut *instance) != before
    });
    assert!(answers, "{format:?}: no control answered");
    assert!(format == Format::Clap || instance.idle_until(&mut || calls.edits.load(SeqCst) > 0));
    assert!(format == Format::Vst3NoLoop || calls.strays.load(SeqCst) == 0, "{format:?}");
    instance.close();
    instance.deactivate(player);
}

#[test]
fn any_order_of_calls_leaves_the_host_as_it_was() {
    let count = |name, usual| std::env::var(name).map_or(usual, |count| count.parse().unwrap());
    let (lifetimes, openings) = (count("UNTANGLE_LIFETIMES", 200), count("UNTANGLE_OPENINGS", 0));
    thread::spawn(abort_if_hung);
    for formats in [&Format::ALL[1..], &Format::ALL[..1]] {
        let mut survivor = formats[0].create(&library(formats[0]), Plugin::Effect);
        let mut session = Session {
            random: Rng::with_seed(count("UNTANGLE_SEED", 1) as u64),
            formats,
            mixer: Arc::default(),
            tracks: Default::default(),
            state: Vec::new(),
            lifetimes: 0,
            openings: 0,
            strays: 0,
        };
        let (mixer, random) = (session.mixer.clone(), session.random.fork());
        let audio = thread::spawn(move || mixer.run(random));
        // The first tenth fills the tables and the caches that stay for good.
        session.run(lifetimes / 10, openings.div_ceil(10));
        session.state = Vec::new();
        let early = resources();
        session.run(lifetimes, openings);
        session.state = Vec::new();
        let late = resources();
        println!(
            "{formats:?}, {} lifetimes and {} openings. Threads, files, MiB: {early:.1?}, then {late:.1?}",
            session.lifetimes, session.openings
        );
        assert!(late.0 <= early.0 && late.1 <= early.1, "threads or files have leaked");
        assert_at_most!(late.2, early.2 + 2.0 + LEAKED_BY_A_WINDOW * 0.9 * openings as f64);

        assert_eq!(session.strays, 0, "calls off the UI thread");
        session.assert_hears_of_latency(&mut *survivor);
        session.mixer.closed.store(true, SeqCst);
        audio.join().unwrap();
        formats.iter().filter(|_| openings > 0).for_each(|&format| assert_editor_answers(format));
    }
}
