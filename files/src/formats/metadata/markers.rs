//! Builds and moves a WAV file's markers and regions. Their positions are in the `cue ` chunk, and
//! their labels and lengths are in an `adtl` list.

use crate::formats::bytes::{Bytes, Chunk, set_word, word};
use std::collections::HashMap;

/// The size of one cue point.
const CUE_BYTES: usize = 24;

/// The byte offsets of a cue point's two positions: in the playing order, and in the samples.
const CUE_PLACES: [usize; 2] = [4, 20];

pub(crate) struct Marker {
    pub frame: u64,
    pub label: String,
}

/// The first frame and the length of each cue, by its id.
pub(super) type Places = HashMap<u32, [u32; 2]>;

pub(super) fn to_chunks(markers: &[Marker]) -> Vec<Chunk> {
    let (mut cues, mut labels) = ((markers.len() as u32).to_le_bytes().to_vec(), b"adtl".to_vec());
    for (id, Marker { frame, label }) in (1u32..).zip(markers) {
        let words = [id, *frame as u32, u32::from_le_bytes(*b"data"), 0, 0, *frame as u32];
        cues.extend(words.map(u32::to_le_bytes).concat());
        let body = [&id.to_le_bytes(), label.as_bytes(), &[0]].concat();
        labels.extend(Chunk { id: *b"labl", body }.to_bytes());
    }
    let chunks = [Chunk { id: *b"cue ", body: cues }, Chunk { id: *b"LIST", body: labels }];
    chunks.into_iter().filter(|_| !markers.is_empty()).collect()
}

/// Returns each cue's new start and length, given that `moved` maps old frames to new ones. If the
/// sound is reversed, a region's ends swap.
pub(super) fn places(chunks: &[Chunk], moved: &dyn Fn(u64) -> u64) -> Places {
    let lists = chunks.iter().filter_map(|chunk| chunk.body.strip_prefix(b"adtl"));
    let regions = lists.flat_map(Chunk::all_in).filter(|chunk| &chunk.id == b"ltxt");
    let lengths: HashMap<u32, u32> =
        regions.filter_map(|region| word(&region.body, 0).zip(word(&region.body, 4))).collect();
    let cues = Chunk::find(chunks, b"cue ").and_then(|cues| cues.get(4..)).unwrap_or_default();
    let place = |cue: &[u8]| {
        let (id, start) = (word(cue, 0)?, u64::from(word(cue, CUE_PLACES[1])?));
        let length = u64::from(lengths.get(&id).copied().unwrap_or(0));
        let [a, b] = [start, start + length].map(|it| moved(it).min(u32::MAX.into()) as u32);
        Some((id, [a.min(b), a.abs_diff(b)]))
    };
    cues.chunks_exact(CUE_BYTES).filter_map(place).collect()
}

pub(super) fn move_cues(chunk: &mut [u8], places: &Places) {
    for cue in chunk.get_mut(4..).unwrap_or_default().chunks_exact_mut(CUE_BYTES) {
        if let Some([start, _]) = word(cue, 0).and_then(|id| places.get(&id)) {
            CUE_PLACES.into_iter().for_each(|at| set_word(cue, at, *start));
        }
    }
}

/// Returns a `LIST` chunk with the new lengths of any regions in it, or `None` if it is neither a
/// list of labels nor a list of tags.
pub(super) fn move_regions(list: &[u8], places: &Places) -> Option<Vec<u8>> {
    let mut rest = Bytes::new(list, false);
    let mut moved = rest.id().filter(|kind| matches!(kind, b"adtl" | b"INFO"))?.to_vec();
    for mut chunk in Chunk::all_in(rest.rest) {
        let place = word(&chunk.body, 0).and_then(|id| places.get(&id));
        if let Some([_, length]) = place.filter(|_| &chunk.id == b"ltxt") {
            set_word(&mut chunk.body, 4, *length);
        }
        moved.extend(chunk.to_bytes());
    }
    Some(moved)
}
