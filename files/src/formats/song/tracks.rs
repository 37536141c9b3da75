//! Reads the tracks of a MIDI file. Midly passes over padding and wrong counts, as sequencers do.

use midly::{EventIter, Header, MetaMessage, TrackEvent, TrackEventKind};

/// Returns `None` if any of the file has been lost, which midly would not report.
pub(super) fn read(file: &[u8]) -> Option<(Header, Vec<Vec<TrackEvent<'_>>>)> {
    let (header, tracks) = midly::parse(file).ok()?;
    let stated = tracks.size_hint().0;
    let tracks: Vec<_> = tracks.map(|track| events(track.ok()?)).collect::<Option<_>>()?;
    (tracks.len() >= stated).then_some((header, tracks))
}

/// Many sequencers write a running status that goes on past a text or a tempo. Midly forgets the status there, and
/// would silently drop the rest of the track.
fn events(mut track: EventIter<'_>) -> Option<Vec<TrackEvent<'_>>> {
    let (mut events, mut status) = (Vec::new(), None);
    while let Some(event) = track.next() {
        events.push(event.ok()?);
        status = track.running_status().or(status);
        *track.running_status_mut() = status;
    }
    let is_end = |event: &TrackEvent| event.kind == TrackEventKind::Meta(MetaMessage::EndOfTrack);
    events.iter().any(is_end).then_some(events)
}
