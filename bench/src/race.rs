//! Times several pitch shifters on the same audio, in a way that stays fair on a busy machine.

use crate::shifters::{BLOCK_FRAMES, Block, Shifter};
use std::hint::black_box;
use std::ops::Range;
use std::time::Instant;

/// How many times the audio is played. Each pass builds every shifter anew, and they take turns
/// within it, so that all run under the same load. A block's time is its median over the passes,
/// which rejects interruptions by the operating system.
const PASSES: usize = 5;

/// How many blocks one shifter processes before the next one takes its turn.
const TURN_BLOCKS: usize = 1500;

pub type Maker<'a> = Box<dyn Fn() -> Box<dyn Shifter> + 'a>;

pub struct Figures {
    pub nanoseconds_per_frame: f64,
    pub latency: usize,
    pub mebibytes: f64,
}

fn blocks(audio: &[Vec<f32>; 2]) -> Vec<Block> {
    let block = |first: usize| Block {
        planar: [0, 1].map(|channel| std::array::from_fn(|frame| audio[channel][first + frame])),
        interleaved: std::array::from_fn(|sample| audio[sample % 2][first + sample / 2]),
    };
    (0..audio[0].len() / BLOCK_FRAMES).map(|index| block(index * BLOCK_FRAMES)).collect()
}

pub fn race(makers: &[Maker], audio: &[Vec<f32>; 2]) -> Vec<Figures> {
    let blocks = blocks(audio);
    let mut times = vec![vec![[0.0; PASSES]; blocks.len()]; makers.len()];
    for pass in 0..PASSES {
        let mut shifters: Vec<_> = makers.iter().map(|make| make()).collect();
        for turn in turns(blocks.len(), pass) {
            for (shifter, times) in shifters.iter_mut().zip(&mut times) {
                for index in turn.clone() {
                    let mut block = blocks[index];
                    let began = Instant::now();
                    shifter.process(black_box(&mut block));
                    times[index][pass] = began.elapsed().as_nanos() as f64;
                }
            }
        }
    }
    makers.iter().zip(times).map(|(make, times)| figures(make, times, &blocks)).collect()
}

/// Splits the blocks into turns. The first blocks of a turn are slow, because the caches hold the
/// other shifters' data. Each pass therefore changes turns at different blocks, so that the median
/// rejects those slow times too.
fn turns(blocks: usize, pass: usize) -> impl Iterator<Item = Range<usize>> {
    let ends = (TURN_BLOCKS * pass / PASSES..blocks + TURN_BLOCKS).step_by(TURN_BLOCKS);
    ends.map(move |end| end.saturating_sub(TURN_BLOCKS)..end.min(blocks))
}

fn figures(make: &Maker, times: Vec<[f64; PASSES]>, blocks: &[Block]) -> Figures {
    let median =
        |mut passes: [f64; PASSES]| *passes.select_nth_unstable_by(PASSES / 2, f64::total_cmp).1;
    let mean = times.into_iter().map(median).sum::<f64>() / blocks.len() as f64;

    let before = heap_bytes();
    let mut shifter = make();
    blocks.iter().take(TURN_BLOCKS).for_each(|block| shifter.process(&mut { *block }));
    Figures {
        nanoseconds_per_frame: mean / BLOCK_FRAMES as f64,
        latency: shifter.latency(),
        mebibytes: (heap_bytes() - before) / f64::from(1 << 20),
    }
}

/// Returns the heap in use as the C library counts it, which includes the peers' C++ allocations.
fn heap_bytes() -> f64 {
    // SAFETY: It only reads the allocator's counters.
    let heap = unsafe { libc::mallinfo2() };
    (heap.uordblks + heap.hblkhd) as f64
}
