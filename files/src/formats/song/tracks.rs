//! Repairs the faults in a MIDI file that sequencers tolerate, but that our strict parser would
//! reject.

use crate::formats::bytes::Bytes;

const META: u8 = 0xFF;
const END_OF_TRACK: u8 = 0x2F;

/// Rebuilds the file from only its header and tracks, with running status expanded. A file that
/// cannot be understood is returned unchanged, for the parser to reject.
pub(super) fn tidied(file: &[u8]) -> Vec<u8> {
    let tidy = || {
        // A RIFF wrapper or a MacBinary header may come first.
        let start = file.windows(4).take(256).position(|id| id == b"MThd")?;
        let mut bytes = Bytes::new(&file[start..], true);
        let header = chunk(&mut bytes)?.1.get(..6)?;
        let chunks = std::iter::from_fn(|| chunk(&mut bytes)).filter(|it| &it.0 == b"MTrk");
        let tracks = chunks.map(|track| with_statuses(Bytes::new(track.1, true)));
        let tracks: Vec<Vec<u8>> = tracks.collect::<Option<_>>()?;
        // Correct a header that counts too few tracks. If it counts too many, tracks have been
        // lost, and the file is not repaired.
        let count = u16::try_from(tracks.len()).ok()?.to_be_bytes();
        let format = if header[1] == 0 { 1 } else { header[1] };
        let mut tidied =
            [b"MThd\0\0\0\x06", &[header[0], format][..], &count, &header[4..]].concat();
        for track in tracks {
            tidied.extend([b"MTrk", &(track.len() as u32).to_be_bytes()[..], &track].concat());
        }
        (count[..] >= header[2..4] && !bytes.rest.starts_with(b"MTrk")).then_some(tidied)
    };
    tidy().unwrap_or_else(|| file.to_vec())
}

fn chunk<'a>(bytes: &mut Bytes<'a>) -> Option<([u8; 4], &'a [u8])> {
    let mut rest = *bytes;
    let (id, size) = (rest.id()?, rest.u32()?);
    let body = rest.take(size as usize)?;
    *bytes = rest;
    Some((id, body))
}

/// Copies a track with every status byte written out, and without trailing padding. Many writers
/// wrongly continue a running status past a meta event, or pad a track after its end.
fn with_statuses(mut bytes: Bytes) -> Option<Vec<u8>> {
    let (mut track, mut running) = (Vec::new(), None);
    while !bytes.rest.is_empty() {
        copy_number(&mut bytes, &mut track)?;
        let status = if *bytes.rest.first()? < 0x80 { running? } else { bytes.u8()? };
        track.push(status);
        let kind = if status == META { Some(bytes.u8()?) } else { None };
        track.extend(kind);
        let length = match status {
            0xF0.. => copy_number(&mut bytes, &mut track)?,
            0xC0..0xE0 => 1,
            _ => 2,
        };
        track.extend(bytes.take(length)?);
        running = if status < 0xF0 { Some(status) } else { running };
        if kind == Some(END_OF_TRACK) && bytes.rest.iter().all(|&byte| byte == 0) {
            break;
        }
    }
    Some(track)
}

/// Copies a variable-length quantity (up to four bytes of seven bits each), and returns its value.
fn copy_number(bytes: &mut Bytes, track: &mut Vec<u8>) -> Option<usize> {
    let length = bytes.rest.iter().take(4).position(|&byte| byte < 0x80)? + 1;
    let number = bytes.take(length)?;
    track.extend(number);
    Some(number.iter().fold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7F)))
}
