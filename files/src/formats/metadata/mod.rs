//! A file's metadata, and how to keep it correct when the sound is shifted or stretched. Whatever
//! format it came from, it is held as WAV chunks and tags.

mod acid;
mod change;
mod ixml;
mod markers;
mod sampler;
mod tags;

pub(crate) use markers::Marker;
pub use sampler::SamplerInfo;
pub(crate) use tags::Tags;

use crate::formats::bytes::{Bytes, Chunk};
pub(crate) use change::Change;

/// The chunks that do not depend on the samples, and so can be copied unchanged.
const UNCHANGED: [&[u8; 4]; 4] = [b"axml", b"chna", b"DISP", b"umid"];

/// The position of the time reference in a `bext` chunk.
const TIME_REFERENCE: std::ops::Range<usize> = 338..346;

/// The size of a `bext` chunk without a coding history.
const BROADCAST_BYTES: usize = 602;

/// The position of the timers in a `cart` chunk, which count frames.
const CART_TIMERS: std::ops::Range<usize> = 684..748;

/// The Vorbis comment in which FLAC stores a channel mask.
pub(crate) const MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

/// The Vorbis comment in which FLAC stores a time reference.
pub(crate) const TIME_TAG: &str = "TIME_REFERENCE";

#[derive(Clone, Debug, Default)]
pub(crate) struct Metadata {
    pub chunks: Vec<Chunk>,
    pub tags: Tags,
    /// The WAV channel mask, which assigns the channels to speakers.
    pub mask: Option<u32>,
    /// The encoder delay in frames, from the iTunes `iTunSMPB` tag.
    pub priming: u64,
}

impl Metadata {
    pub fn of(chunks: Vec<Chunk>) -> Self {
        Self { chunks, ..Self::default() }
    }

    pub fn chunk(&self, id: &[u8; 4]) -> Option<&[u8]> {
        Chunk::find(&self.chunks, id)
    }

    pub fn add_chunk(&mut self, mut chunk: Chunk) {
        chunk.id = match &chunk.id {
            b"id3 " => *b"ID3 ",
            b"list" => *b"LIST",
            id => *id,
        };
        self.tags.read_chunk(&chunk);
        // Replace any earlier chunk of this kind. A FLAC file's stored chunk holds more than one
        // that was built from its tags.
        self.chunks.retain(|other| other.id != chunk.id || &chunk.id == b"LIST");
        self.chunks.push(chunk);
    }

    /// Adds a tag. The channel mask, encoder delay and time reference are parsed instead of kept as
    /// text.
    pub fn add_tag(&mut self, name: &str, value: &str) {
        let hexadecimal = |text: &str| u32::from_str_radix(text.trim_start_matches("0x"), 16).ok();
        match (&*name.to_uppercase(), value.parse::<u64>()) {
            (MASK_TAG, _) => self.mask = hexadecimal(&value.to_lowercase()),
            ("ITUNSMPB", _) => {
                let priming = value.split_whitespace().nth(1).and_then(hexadecimal);
                self.priming = priming.unwrap_or(0).into();
            }
            (TIME_TAG, Ok(frames)) => {
                let mut body = vec![0; BROADCAST_BYTES];
                body[TIME_REFERENCE].copy_from_slice(&frames.to_le_bytes());
                self.add_chunk(Chunk { id: *b"bext", body });
            }
            _ => self.tags.add(name, value),
        }
    }

    pub fn add_markers(&mut self, markers: impl IntoIterator<Item = Marker>) {
        self.chunks.extend(markers::to_chunks(&markers.into_iter().collect::<Vec<_>>()));
    }

    pub fn add_sampler(&mut self, info: &SamplerInfo) {
        // The rate is a placeholder. `moved` fills in the real one.
        self.chunks.extend(info.to_chunks(1.0));
    }

    pub fn sampler_info(&self) -> Option<SamplerInfo> {
        SamplerInfo::parse(self.chunk(b"smpl")?, self.chunk(b"inst"))
    }

    /// The broadcast (`bext`) time stamp of the first frame, in frames since midnight.
    pub fn time_reference(&self) -> Option<u64> {
        Bytes::new(self.chunk(b"bext")?.get(TIME_REFERENCE)?, false).u64()
    }

    /// The factor by which a bat recorder has slowed its recording, from its GUANO chunk.
    pub fn time_expansion(&self) -> f64 {
        let text = String::from_utf8_lossy(self.chunk(b"guan").unwrap_or_default());
        let field =
            text.lines().filter_map(|line| line.split_once(':')).find(|it| it.0.trim() == "TE");
        let factor = field.and_then(|it| it.1.trim_matches([' ', '\t', '\0']).parse().ok());
        factor.filter(|&factor| factor > 0.0).unwrap_or(1.0)
    }

    /// Returns the metadata for the changed sound. Positions, tempo and root key are updated, and
    /// chunks that may no longer be true are dropped.
    pub fn moved(&self, change: &Change) -> Self {
        let key = self
            .sampler_info()
            .map(|info| info.key + change.shift_of(info.key).map_or(0.0, |it| it.0));
        let tags = self.tags.moved(change);
        let places = markers::places(&self.chunks, change.frame);
        let move_chunk = |chunk: &Chunk| {
            let mut body = chunk.body.clone();
            match &chunk.id {
                b"bext" => {
                    let frames = self.time_reference()? as f64 * change.rates[0] / change.rates[1];
                    body[TIME_REFERENCE].copy_from_slice(&(frames.round() as u64).to_le_bytes());
                }
                b"acid" => acid::update(&mut body, change)?,
                b"iXML" => body = ixml::updated(&body, change)?,
                b"cart" if !change.keeps_frames() => body.get_mut(CART_TIMERS)?.fill(0),
                b"cart" => {}
                // Either may hold a key, a tempo and markers. The tags that still hold are written anew.
                b"ID3 " | b"_PMX" if change.keeps_frames() && change.keeps_key() => {}
                b"guan" => body = without_timing(&body),
                b"cue " => markers::move_cues(&mut body, &places),
                b"LIST" => body = markers::move_regions(&body, &places)?,
                b"smpl" => sampler::move_loops(&mut body, key, change)?,
                b"inst" if key.is_some() => return None,
                id if id == b"inst" || UNCHANGED.contains(&id) => {}
                _ => return None,
            }
            Some(Chunk { id: chunk.id, body })
        };
        let mut chunks: Vec<Chunk> = self.chunks.iter().filter_map(move_chunk).collect();
        chunks.extend(key.and_then(|key| sampler::instrument(key, self.chunk(b"inst"))));
        Self { chunks, tags, mask: self.mask, priming: 0 }
    }
}

/// A GUANO chunk without the fields that a change of time makes wrong.
fn without_timing(chunk: &[u8]) -> Vec<u8> {
    let is_timing = |line: &[u8]| {
        let name = line.split(|&byte| byte == b':').next().unwrap_or_default();
        matches!(name.trim_ascii(), b"TE" | b"Samplerate" | b"Length")
    };
    let lines = chunk.split_inclusive(|&byte| byte == b'\n');
    lines.filter(|line| !is_timing(line)).flatten().copied().collect()
}
