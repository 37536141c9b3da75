//! Searches random performances for the block that takes the highest share of its own time, since that is
//! the one that causes a dropout. Untangle is played as a host plays it, through the CLAP bundle.

use crate::performance::{Load, Performance};
use signalsmith_stretch::Stretch;
use std::collections::BTreeMap;
use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};
use untangle_testkit::host::{Host, Setup};

/// A block's time is its least over this many passes, which leaves out the system's interruptions.
const PASSES: usize = 3;

/// A host runs other plugins between two blocks. Reading this many bytes, twice a core's own cache, pushes
/// out code and data as they would.
const OTHERS_BYTES: usize = 1 << 20;
const CACHE_LINE_BYTES: usize = 64;

/// The peer's shift, in semitones. Its time hardly depends on it.
const PEER_SEMITONES: f32 = -2.0;

struct OtherPlugins(Vec<u8>);

impl OtherPlugins {
    fn run(&self) {
        black_box(black_box(&self.0).iter().step_by(CACHE_LINE_BYTES).fold(0, |a, b| a ^ b));
    }
}

pub fn report(bundle: &Path, performances: u64) {
    let others = OtherPlugins(vec![1; OTHERS_BYTES]);
    let mut rows: BTreeMap<_, [f64; 4]> = BTreeMap::new();
    for seed in 0..performances {
        let [line, chords, crowd] =
            [Load::Line, Load::Chords, Load::Crowd].map(|load| Performance::new(seed, load));
        let shares = [
            highest_share(&line, || untangle(bundle, &line, &others)),
            highest_share(&chords, || untangle(bundle, &chords, &others)),
            highest_share(&crowd, || untangle(bundle, &crowd, &others)),
            highest_share(&line, || signalsmith(&line, &others)),
        ];
        let row = rows.entry((line.rate as u32 / 1000, line.block_frames)).or_default();
        row.iter_mut().zip(shares).for_each(|(highest, share)| *highest = highest.max(share));
    }
    println!(
        "| kHz | Frames | Polyphony Off | On, up to 8 keys | On, up to 32 | Signalsmith Stretch |\n|--:|--:|--:|--:|--:|--:|"
    );
    for ((rate, frames), shares) in rows {
        let [line, chords, crowd, peer] = shares.map(|share| 100.0 * share);
        println!(
            "| {rate} | {frames} | {line:.0} % | {chords:.0} % | {crowd:.0} % | {peer:.0} % |"
        );
    }
}

fn highest_share(performance: &Performance, play: impl Fn() -> Vec<Duration>) -> f64 {
    let least = |a: Vec<Duration>, b| a.into_iter().zip(b).map(|(a, b)| a.min(b)).collect();
    let times = std::iter::repeat_with(play).take(PASSES).reduce(least).unwrap_or_default();
    let slowest = times.into_iter().max().unwrap_or_default();
    slowest.as_secs_f64() * performance.rate / performance.block_frames as f64
}

fn untangle(bundle: &Path, performance: &Performance, others: &OtherPlugins) -> Vec<Duration> {
    let Performance { rate, block_frames, take, script } = performance;
    let mut host = Host::load(bundle, Setup { channels: 2, rate: *rate, ..Setup::EFFECT });
    host.play(&[take.clone(), take.clone()], script, || {
        others.run();
        *block_frames
    });
    std::mem::take(&mut host.block_times)
}

fn signalsmith(performance: &Performance, others: &OtherPlugins) -> Vec<Duration> {
    let Performance { rate, block_frames, take, .. } = performance;
    let mut stretch = Stretch::preset_default(2, *rate as u32);
    stretch.set_transpose_factor_semitones(PEER_SEMITONES, None);
    let mut output = vec![0.0; 2 * block_frames];
    let time = |block: &[f32]| {
        let input: Vec<f32> = block.iter().flat_map(|&x| [x, x]).collect();
        others.run();
        let began = Instant::now();
        stretch.process(&input[..], &mut output[..]);
        began.elapsed()
    };
    take.chunks_exact(*block_frames).map(time).collect()
}
