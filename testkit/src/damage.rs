//! Corrupts files at random, to fuzz the parsers.

use fastrand::Rng;

/// How many damaged files a test tries: `usual`, unless `UNTANGLE_MUTATIONS` says otherwise.
pub fn mutations(usual: u64) -> u64 {
    std::env::var("UNTANGLE_MUTATIONS").map_or(usual, |count| count.parse().expect("it is a count"))
}

/// Returns a copy of `whole` with a few bytes changed, inserted or removed, or with its end cut
/// off.
pub fn damaged(random: &mut Rng, whole: &[u8]) -> Vec<u8> {
    let mut bytes = whole.to_vec();
    for _ in 0..random.usize(1..5) {
        // Favour the start of the file, because the size fields are in the header.
        let reach = [64, 400, usize::MAX][random.usize(..3)];
        let at = random.usize(..bytes.len().clamp(1, reach));
        let end = bytes.len().min(at + random.usize(1..9));
        match random.u8(..6) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(at..end)),
            2 => bytes[at..end].fill([0, 0x7F, 0xFF][random.usize(..3)]),
            3 => bytes.insert(at, b"0,;\n-e.\"#= \t"[random.usize(..12)]),
            _ => bytes[at..end].iter_mut().take(1).for_each(|byte| *byte = random.u8(..)),
        }
    }
    bytes
}
