//! Searches random performances for the slowest block, since that is the one that causes a dropout.
//!
//! More voices rightly take more time. So each block is compared with those around it that play as many
//! parts by the cylinder, and as many by the partials.

use crate::performance::Performance;
use anyhow::{Result, ensure};
use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Instant;
use untangle_engine::{Engine, Role};

/// No block may take more than this many times the mean of those around it.
const LIMIT: f64 = 8.0;

/// The blocks around one are the nearest that last this many seconds together.
const AROUND_SECONDS: f64 = 0.1;

/// A block's time is its least over this many passes, which leaves out the system's interruptions.
const PASSES: usize = 3;
/// A performance that seems to be over the limit gets up to this many.
const MOST_PASSES: usize = 9;

/// So many blocks are played before any is timed.
const WARM_UP_BLOCKS: usize = 300;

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
    let mut worst: BTreeMap<_, (Spike, usize)> = BTreeMap::new();
    for seed in seeds {
        let performance = Performance::new(seed);
        let spike = Spike { seed, ..search(&performance) };
        if spike.over_mean > LIMIT {
            eprintln!(
                "Seed {seed} has {:.1} at {:.4} s, with parts {:?}",
                spike.over_mean, spike.second, spike.parts
            );
        }
        let row = (spike.parts[1] > 0, performance.rate as u32, performance.block_frames);
        let (old, over) = worst.entry(row).or_default();
        *old = if spike.over_mean > old.over_mean { spike } else { *old };
        *over += usize::from(spike.over_mean > LIMIT);
    }
    println!(
        "| Path | kHz | Frames | Slowest block over mean | Share of its time | Seed | Performances over {LIMIT} |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for ((has_partials, rate, frames), (Spike { over_mean, load, seed, .. }, over)) in &worst {
        let path = if *has_partials { "Partials" } else { "Cylinder" };
        println!(
            "| {path} | {} | {frames} | {over_mean:.1} | {:.0} % | {seed} | {over} |",
            rate / 1000,
            100.0 * load
        );
    }
    ensure!(worst.values().all(|row| row.1 == 0), "a block took over {LIMIT} times the mean");
    Ok(())
}

fn search(performance: &Performance) -> Spike {
    let mut blocks = play(performance);
    for pass in 2.. {
        blocks
            .iter_mut()
            .zip(play(performance))
            .for_each(|(block, again)| block.0 = block.0.min(again.0));
        if pass >= MOST_PASSES || pass >= PASSES && slowest(performance, &blocks).over_mean <= LIMIT
        {
            break;
        }
    }
    slowest(performance, &blocks)
}

/// Returns each block's seconds, and its parts on each path.
fn play(Performance { rate, block_frames, take, events }: &Performance) -> Vec<(f64, [usize; 2])> {
    let (mut engine, mut link) = Engine::new(Role::Effect, 2, *rate);
    let (mut events, mut blocks) = (events.iter().peekable(), Vec::new());
    let mut buffers = vec![vec![0.0; *block_frames]; 2 + 2 * Engine::STEMS];
    let mut channels: Vec<_> = buffers.iter_mut().map(Vec::as_mut_slice).collect();
    let (main, stems) = channels.split_at_mut(2);
    // Making an engine has emptied the caches. So it plays for a moment, and is reset as by a host's transport.
    for input in take.chunks_exact(*block_frames).take(WARM_UP_BLOCKS) {
        main.iter_mut().for_each(|channel| channel.copy_from_slice(input));
        engine.process_with_stems(main, stems, 0..*block_frames);
    }
    engine.reset();
    // Settings are made before a host starts to play.
    while let Some(&(_, event)) = events.next_if(|event| event.0 == 0) {
        engine.send(event);
    }
    for (number, input) in take.chunks_exact(*block_frames).enumerate() {
        main.iter_mut().for_each(|channel| channel.copy_from_slice(input));
        let (before, began) = (engine.parts_by_path(), Instant::now());
        while let Some(&(_, event)) = events.next_if(|event| event.0 <= number * block_frames) {
            engine.send(event);
        }
        engine.process_with_stems(main, stems, 0..*block_frames);
        while engine.take_midi().is_some() {}
        let (seconds, after) = (began.elapsed().as_secs_f64(), engine.parts_by_path());
        blocks.push((seconds, [0, 1].map(|path| before[path].max(after[path]))));
        // This is the worker thread's share.
        while link.poll().is_some() {}
    }
    blocks
}

fn slowest(
    Performance { rate, block_frames, .. }: &Performance,
    blocks: &[(f64, [usize; 2])],
) -> Spike {
    let block_seconds = *block_frames as f64 / rate;
    let mut alike: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    blocks
        .iter()
        .enumerate()
        .for_each(|(number, block)| alike.entry(block.1).or_default().push(number));
    let mut slowest = Spike::default();
    for (parts, numbers) in alike {
        let count = numbers.len().min((AROUND_SECONDS / block_seconds) as usize);
        let mut sums = vec![0.0];
        numbers.iter().for_each(|&number| sums.push(sums[sums.len() - 1] + blocks[number].0));
        for (index, &number) in numbers.iter().enumerate() {
            let first = index.saturating_sub(count / 2).min(numbers.len() - count);
            let (seconds, mean) =
                (blocks[number].0, (sums[first + count] - sums[first]) / count as f64);
            if seconds / mean > slowest.over_mean {
                let (load, second) = (seconds / block_seconds, number as f64 * block_seconds);
                slowest = Spike { over_mean: seconds / mean, load, seed: 0, second, parts };
            }
        }
    }
    slowest
}
