//! Searches random performances for the slowest block, since that is the one that causes a dropout.
//!
//! More voices rightly take more time. So each block is compared with those around it that play as many
//! parts by the cylinder, and as many by the partials.
//!
//! A plain block takes about a microsecond, and fetching code that has not run for a while takes several,
//! however little that code does. So two engines play each block in turn, and the limit holds for the second,
//! whose code is at hand in every block. Its data are its own. The first one's figures are shown too.

use crate::performance::Performance;
use anyhow::{Result, ensure};
use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Instant;
use untangle_engine::{Engine, Event, Role, ToneLink};

/// No block may take more than this many times the mean of those around it.
const LIMIT: f64 = 8.0;

/// The blocks around one are the nearest that last this many seconds together.
const AROUND_SECONDS: f64 = 0.1;

/// A block's time is its least over this many passes, which leaves out the system's interruptions.
const PASSES: usize = 3;
/// A performance that seems to be over the limit gets up to this many.
const MOST_PASSES: usize = 9;

/// One seed in this many is played a second time with Polyphony on, and gives a capture too.
const EXTRA_EVERY: u64 = 5;

/// The worker wakes once in this many blocks, and at other ones in each pass, as it would in a host. Making a tone
/// empties the caches that the cores share, which is an interruption, and no work of the block that follows.
const WORKER_BLOCKS: usize = MOST_PASSES;

/// So many blocks are played before any is timed.
const WARM_UP_BLOCKS: usize = 300;

/// The places of the two engines.
const COLD: usize = 0;
const WARM: usize = 1;

#[derive(Clone, Copy)]
struct Block {
    /// For each of the two engines.
    seconds: [f64; 2],
    /// On the cylinder, and on the partials.
    parts: [usize; 2],
}

#[derive(Clone, Copy, Default)]
struct Spike {
    over_mean: f64,
    /// Its time as a share of the time that it plays for.
    load: f64,
    seed: u64,
    second: f64,
    parts: [usize; 2],
}

pub fn report(seeds: Range<u64>) -> Result<()> {
    let mut worst: BTreeMap<_, [Spike; 2]> = BTreeMap::new();
    let extras = seeds.clone().filter(|seed| seed % EXTRA_EVERY == 0).flat_map(|seed| {
        [Performance::new(seed).polyphonic(), Performance::capture(seed)].map(|it| (seed, it))
    });
    for (seed, performance) in seeds.map(|seed| (seed, Performance::new(seed))).chain(extras) {
        let blocks = search(&performance);
        for engine in [COLD, WARM] {
            for spike in slowest(&performance, &blocks, engine) {
                let Spike { over_mean, second, parts, .. } = spike;
                if engine == WARM && over_mean > LIMIT {
                    eprintln!(
                        "Seed {seed} has {over_mean:.1} at {second:.4} s, with parts {parts:?}"
                    );
                }
                let row = (parts[1] > 0, performance.rate as u32, performance.block_frames);
                let old = &mut worst.entry(row).or_default()[engine];
                if over_mean > old.over_mean {
                    *old = Spike { seed, ..spike };
                }
            }
        }
    }
    println!(
        "| Path | kHz | Frames | Slowest block over mean | Seed | With cold code | Share of that block's time |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for ((has_partials, rate, frames), [cold, warm]) in &worst {
        let path = if *has_partials { "Partials" } else { "Cylinder" };
        println!(
            "| {path} | {} | {frames} | {:.1} | {} | {:.1} | {:.0} % |",
            rate / 1000,
            warm.over_mean,
            warm.seed,
            cold.over_mean,
            100.0 * cold.load
        );
    }
    ensure!(
        worst.values().all(|row| row[WARM].over_mean <= LIMIT),
        "a block took over {LIMIT} times the mean"
    );
    Ok(())
}

fn search(performance: &Performance) -> Vec<Block> {
    let mut blocks = play(performance, 1);
    for pass in 2..=MOST_PASSES {
        for (block, again) in blocks.iter_mut().zip(play(performance, pass)) {
            block.seconds = [COLD, WARM].map(|it| block.seconds[it].min(again.seconds[it]));
        }
        let holds = || slowest(performance, &blocks, WARM).iter().all(|it| it.over_mean <= LIMIT);
        if pass >= PASSES && holds() {
            break;
        }
    }
    blocks
}

fn play(performance: &Performance, pass: usize) -> Vec<Block> {
    let Performance { block_frames, take, events, .. } = performance;
    let mut hosts = [COLD, WARM].map(|_| Host::new(performance));
    let mut events = &events[events.partition_point(|event| event.0 == 0)..];
    let play = |(number, input): (usize, _)| {
        let due;
        (due, events) = events.split_at(events.partition_point(|it| it.0 <= number * block_frames));
        let before = hosts[WARM].engine.parts_by_path();
        let seconds = hosts.each_mut().map(|host| host.time(input, due));
        if (number + pass).is_multiple_of(WORKER_BLOCKS) {
            hosts.iter_mut().for_each(Host::serve);
        }
        let after = hosts[WARM].engine.parts_by_path();
        Block { seconds, parts: [0, 1].map(|path| before[path].max(after[path])) }
    };
    take.chunks_exact(*block_frames).enumerate().map(play).collect()
}

struct Host {
    engine: Engine,
    link: ToneLink,
    /// The number of the engine's requests that the link has seen to.
    served: u64,
    /// The main channels, and then the stems'.
    buffers: [Vec<f32>; 2 + 2 * Engine::STEMS],
}

impl Host {
    fn new(Performance { rate, block_frames, take, events }: &Performance) -> Self {
        let (engine, link) = Engine::new(Role::Effect, 2, *rate);
        let buffers = std::array::from_fn(|_| vec![0.0; *block_frames]);
        let mut host = Self { engine, link, served: 0, buffers };
        // Making an engine has emptied the caches. So it plays for a moment, and is reset as by a transport.
        for input in take.chunks_exact(*block_frames).take(WARM_UP_BLOCKS) {
            host.time(input, &[]);
        }
        host.engine.reset();
        // Settings are made before a host starts to play.
        events.iter().take_while(|event| event.0 == 0).for_each(|event| host.engine.send(event.1));
        host
    }

    /// Plays one block, and returns the seconds that it took.
    fn time(&mut self, input: &[f32], events: &[(usize, Event)]) -> f64 {
        let mut channels = self.buffers.each_mut().map(Vec::as_mut_slice);
        let (main, stems) = channels.split_at_mut(2);
        main.iter_mut().for_each(|channel| channel.copy_from_slice(input));
        let began = Instant::now();
        events.iter().for_each(|event| self.engine.send(event.1));
        self.engine.process_with_stems(main, stems, 0..input.len());
        while self.engine.take_midi().is_some() {}
        began.elapsed().as_secs_f64()
    }

    /// Does the worker's share. Making a tone would empty this core's caches, so it is done on another.
    fn serve(&mut self) {
        let mut poll = || while self.link.poll().is_some() {};
        if std::mem::replace(&mut self.served, self.engine.requests()) == self.served {
            return poll();
        }
        std::thread::scope(|scope| {
            let worker = scope.spawn(poll);
            while !worker.is_finished() {
                std::hint::spin_loop();
            }
        });
    }
}

/// The slowest of one engine's blocks, for each number of parts.
fn slowest(performance: &Performance, blocks: &[Block], engine: usize) -> Vec<Spike> {
    let block_seconds = performance.block_frames as f64 / performance.rate;
    let mut alike: BTreeMap<_, Vec<(usize, f64)>> = BTreeMap::new();
    for (number, block) in blocks.iter().enumerate() {
        alike.entry(block.parts).or_default().push((number, block.seconds[engine]));
    }
    let slowest = |(parts, blocks): ([usize; 2], Vec<(usize, f64)>)| {
        let count = blocks.len().min((AROUND_SECONDS / block_seconds) as usize);
        let mut sums = vec![0.0];
        blocks.iter().for_each(|block| sums.push(sums[sums.len() - 1] + block.1));
        let spike = |(index, &(number, seconds)): (usize, &(usize, f64))| {
            let first = index.saturating_sub(count / 2).min(blocks.len() - count);
            let mean = (sums[first + count] - sums[first]) / count as f64;
            let (load, second) = (seconds / block_seconds, number as f64 * block_seconds);
            Spike { over_mean: seconds / mean, load, seed: 0, second, parts }
        };
        blocks.iter().enumerate().map(spike).max_by(|a, b| a.over_mean.total_cmp(&b.over_mean))
    };
    alike.into_iter().filter_map(slowest).collect()
}
