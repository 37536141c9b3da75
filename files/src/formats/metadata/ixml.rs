//! Takes out of an `iXML` chunk what describes only the old sound. The rest of its text stays as it was.

use super::change::Change;
use roxmltree::{Document, Node};

/// Returns `None` if the sound has changed and the chunk cannot be parsed.
pub(super) fn updated(chunk: &[u8], change: &Change) -> Option<Vec<u8>> {
    let text = str::from_utf8(chunk).unwrap_or_default().trim_end_matches('\0');
    let Ok(document) = Document::parse(text) else {
        return (change.keeps_frames() && change.keeps_key()).then(|| chunk.to_vec());
    };
    let (mut updated, mut copied) = (Vec::new(), 0);
    for node in document.descendants() {
        if let Some(new) = replacement(node, change).filter(|_| node.range().start >= copied) {
            updated.extend([&chunk[copied..node.range().start], new.as_bytes()].concat());
            copied = node.range().end;
        }
    }
    updated.extend(&chunk[copied..]);
    Some(updated)
}

fn replacement(node: Node, change: &Change) -> Option<String> {
    // Steinberg's programs give an attribute's name in an element of its own.
    let attribute = node.children().find(|it| node.has_tag_name("ATTR") && it.has_tag_name("NAME"));
    let is_outdated = match attribute.and_then(|it| it.text()).unwrap_or(node.tag_name().name()) {
        name @ "FILE_SAMPLE_RATE" => return Some(format!("<{name}>{}</{name}>", change.rates[0])),
        "AUDIO_BIT_DEPTH" | "LOUDNESS" => true,
        "SYNC_POINT_LIST" => !change.keeps_frames(),
        "BWF_TIME_REFERENCE_LOW" | "BWF_TIME_REFERENCE_HIGH" => change.rates[0] != change.rates[1],
        "tempo" | "MusicalTempo" => change.speed != Some(1.0),
        "inKey" | "MusicalKey" => !change.keeps_key(),
        _ => false,
    };
    is_outdated.then(String::new)
}
