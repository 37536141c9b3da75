//! Recognises formats and codecs that we cannot decode, so that the error can name them and say how
//! to convert the file.

use crate::error::Error;
use std::fmt::Display;
use symphonia::core::codecs::audio::{AudioCodecId, well_known::*};

/// The magic numbers at the start of unsupported formats, each with the format's name.
const SIGNATURES: [(&[u8], &str); 19] = [
    (b"wvpk", "WavPack"),
    (b"MAC ", "Monkey's Audio"),
    (b"TTA1", "True Audio"),
    (b"tBaK", "TAK"),
    (b"MPCK", "Musepack"),
    (b"MP+", "Musepack"),
    (b"#!AMR", "AMR"),
    (b".snd", "Sun AU"),
    (b"DSD ", "DSD"),
    (b"FRM8", "DSD"),
    (b"\x30\x26\xB2\x75", "Windows Media"),
    (b"\x0B\x77", "AC-3"),
    (b"\x7F\xFE\x80\x01", "DTS"),
    (b".RMF", "RealMedia"),
    (b"FLV\x01", "Flash Video"),
    (b"\0\0\x01\xBA", "An MPEG program stream"),
    (b"\x47\x40", "An MPEG transport stream"),
    (b"Creative Voice", "Creative Voice"),
    (b"NIST_1A", "NIST SPHERE"),
];

/// The identifiers of unsupported codecs in an Ogg, MP4 or Matroska header, each with the codec's
/// name.
const CODEC_SIGNATURES: [(&[u8], &str); 16] = [
    (b"Speex   ", "Speex"),
    (b"samr", "AMR"),
    (b"sawb", "AMR"),
    (b"dac3", "AC-3"),
    (b"A_AC3", "AC-3"),
    (b"dec3", "E-AC-3"),
    (b"A_EAC3", "E-AC-3"),
    (b"A_DTS", "DTS"),
    (b"A_TRUEHD", "TrueHD"),
    (b"A_WAVPACK4", "WavPack"),
    (b"A_TTA1", "True Audio"),
    (b"ima4", "IMA ADPCM in MOV"),
    (b"ulaw", "µ-law in MOV"),
    (b"alaw", "A-law in MOV"),
    (b"drms", "Copy-protected AAC"),
    (b"enca", "Encrypted audio"),
];

const CODECS: [(AudioCodecId, &str); 10] = [
    (CODEC_ID_AAC, "AAC that is surround or HE-AAC"),
    (CODEC_ID_AC3, "AC-3"),
    (CODEC_ID_EAC3, "E-AC-3"),
    (CODEC_ID_DCA, "DTS"),
    (CODEC_ID_TRUEHD, "TrueHD"),
    (CODEC_ID_WAVPACK, "WavPack"),
    (CODEC_ID_TTA, "True Audio"),
    (CODEC_ID_SPEEX, "Speex"),
    (CODEC_ID_WMA, "Windows Media"),
    (CODEC_ID_MP1, "MPEG layer 1"),
];

const WAVE_TAGS: [(u16, &str); 11] = [
    (0x11, "This form of IMA ADPCM"),
    (0x20, "Yamaha ADPCM"),
    (0x31, "GSM"),
    (0x45, "G.726"),
    (0x64, "G.726"),
    (0xFF, "AAC"),
    (0x160, "Windows Media"),
    (0x161, "Windows Media"),
    (0x28F, "G.722"),
    (0x2000, "AC-3"),
    (0x2001, "DTS"),
];

/// The advice that ends each error: an ffmpeg command that converts any of these formats.
pub(super) const CONVERSION: &str = "convert it with: ffmpeg -i IN -c:a pcm_f32le OUT.wav";

pub(super) fn named(name: impl Display) -> Error {
    Error::new(format_args!("{name} cannot be read; {CONVERSION}"))
}

pub(super) fn unknown() -> Error {
    Error::new(format_args!(
        "this is not audio in a known format (WAV, AIFF, CAF, FLAC, MP3, MP4, Ogg, WebM); \
         if it is audio, {CONVERSION}"
    ))
}

/// Returns an error if the file's first bytes belong to an unsupported format.
pub(super) fn format(head: &[u8]) -> Option<Error> {
    if head.starts_with(b"MThd") {
        return Some(Error::new("this is a MIDI file, not audio"));
    }
    let is_avi = head.starts_with(b"RIFF") && head.get(8..12) == Some(b"AVI ");
    let name = SIGNATURES.iter().find(|signature| head.starts_with(signature.0));
    name.map(|signature| signature.1).or(is_avi.then_some("AVI")).map(named)
}

/// Returns an error if a container's header names an unsupported codec.
pub(super) fn contents(header: &[u8]) -> Option<Error> {
    let has = |word: &[u8]| header.windows(word.len()).any(|bytes| bytes == word);
    CODEC_SIGNATURES.iter().find(|mark| has(mark.0)).map(|mark| named(mark.1))
}

pub(super) fn codec(id: AudioCodecId) -> Error {
    named(CODECS.iter().find(|codec| codec.0 == id).map_or("This codec", |codec| codec.1))
}

pub(super) fn wave_encoding(tag: u16, bits: u16) -> Error {
    match WAVE_TAGS.iter().find(|known| known.0 == tag) {
        Some((_, name)) => named(format_args!("{name} in WAV")),
        None => named(format_args!("WAV encoding {tag:#06x} with {bits} bits")),
    }
}

pub(super) fn apple_encoding(code: &[u8; 4]) -> Error {
    match code {
        b"opus" => named("Opus in CAF"),
        _ => named(format_args!("The encoding \"{}\"", code.escape_ascii())),
    }
}
