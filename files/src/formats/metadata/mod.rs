//! What a file says about its sound. Whatever it came from, it is held as a WAV file would hold it.

mod markers;
mod sampler;
mod tags;

pub(crate) use markers::Marker;
pub use sampler::SamplerInfo;
pub(crate) use tags::{Picture, Tags};

use crate::formats::bytes::{Bytes, Chunk};
use untangle_core::Semitones;

/// Chunks that say nothing of the samples, and so stay true.
const UNCHANGED: [&[u8; 4]; 8] =
    [b"iXML", b"axml", b"chna", b"_PMX", b"cart", b"DISP", b"umid", b"ID3 "];

/// Where a `bext` chunk has its time reference, and its size without a coding history.
const TIME_REFERENCE: std::ops::Range<usize> = 338..346;
const BROADCAST_BYTES: usize = 602;

/// Where an `acid` chunk has its tempo.
const TEMPO: std::ops::Range<usize> = 20..24;

/// The Vorbis comments that FLAC has for a channel mask and for a time reference.
pub(crate) const MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
pub(crate) const TIME_TAG: &str = "TIME_REFERENCE";

#[derive(Clone, Debug, Default)]
pub(crate) struct Metadata {
    pub chunks: Vec<Chunk>,
    pub tags: Tags,
    /// The speakers that the channels are for.
    pub mask: Option<u32>,
    /// The frames that iTunes says its encoder put before the sound.
    pub priming: u64,
}

/// How a sound has been changed.
pub(crate) struct Change<'a> {
    /// Where a frame has gone.
    pub frame: &'a dyn Fn(u64) -> u64,
    /// The new frames a second, and the old.
    pub rates: [f64; 2],
    pub pitch: Semitones,
    pub speed: f64,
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
        self.tags.read(&chunk);
        // A FLAC file's own chunk says more than one that was made from its tags.
        self.chunks.retain(|other| other.id != chunk.id || &chunk.id == b"LIST");
        self.chunks.push(chunk);
    }

    /// Takes a tag, of which some stand for more than text.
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
        // The rate is filled in when the sound is moved.
        self.chunks.extend(info.to_chunks(1.0));
    }

    pub fn sampler_info(&self) -> Option<SamplerInfo> {
        SamplerInfo::parse(self.chunk(b"smpl")?, self.chunk(b"inst"))
    }

    /// The frames from midnight to the first, by a broadcast time stamp.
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

    /// What is still true after a change, with each place moved as the sound was.
    pub fn moved(&self, change: &Change) -> Self {
        let key = self.sampler_info().map(|info| info.key + change.pitch.0);
        let places = markers::places(&self.chunks, change.frame);
        let move_chunk = |chunk: &Chunk| {
            let mut body = chunk.body.clone();
            match &chunk.id {
                b"bext" => {
                    let frames = self.time_reference()? as f64 * change.rates[0] / change.rates[1];
                    body[TIME_REFERENCE].copy_from_slice(&(frames.round() as u64).to_le_bytes());
                }
                b"acid" => {
                    let tempo = f32::from_le_bytes(body.get(TEMPO)?.try_into().ok()?);
                    body[TEMPO].copy_from_slice(&(tempo * change.speed as f32).to_le_bytes());
                }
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
        Self { chunks, tags: self.tags.clone(), mask: self.mask, priming: 0 }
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
