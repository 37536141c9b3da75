//! Writes transcribed notes as a standard MIDI file, optionally with pitch bends.

use super::note::HeardNote;
use midly::{Format, Header, MetaMessage, MidiMessage, PitchBend, Smf, Timing};
use midly::{TrackEvent, TrackEventKind};

/// The file's time resolution, in ticks per quarter note.
const TICKS_PER_BEAT: u16 = 960;

/// The longest beat that a MIDI file can state, in microseconds.
const LONGEST_BEAT: f64 = 0xff_ffff as f64;

/// The pitch-bend range, in semitones. It is MIDI's default, so a player that ignores the file's
/// setting is still in tune.
const BEND_SEMITONES: u8 = 2;

/// Two notes of a line may overlap by this many seconds, and still be bent. The wheel would put a chord out of tune.
const OVERLAP_SECONDS: f64 = 0.05;

/// The controller messages that set the pitch-bend range (RPN 0), and then deselect the parameter.
const SET_BEND_RANGE: [(u8, u8); 6] =
    [(101, 0), (100, 0), (6, BEND_SEMITONES), (38, 0), (101, 127), (100, 127)];

/// Returns the contents of a MIDI file with `notes` on its first channel. With `bends`, pitch bend
/// follows the pitch of each note that sounds alone. The notes must be in the order of their starts.
/// The `tempo` is in beats a minute. The notes keep their times in seconds, so they fall on the beats of a song
/// that has that tempo.
pub fn midi_file(notes: &[HeardNote], bends: bool, tempo: f64) -> Vec<u8> {
    let beat = ((60e6 / tempo).round().min(LONGEST_BEAT) as u32).max(1);
    let mut messages = Vec::new();
    for (controller, value) in SET_BEND_RANGE.into_iter().filter(|_| bends) {
        let (controller, value) = (controller.into(), value.into());
        messages.push((0.0, MidiMessage::Controller { controller, value }));
    }
    let mut latest_end = 0.0f64;
    for (index, note) in notes.iter().enumerate() {
        let (start, end, whole) = (note.seconds.start, note.seconds.end, note.key.round());
        if !(0.0..=127.0).contains(&whole) {
            continue;
        }
        let next = notes.get(index + 1).map_or(f64::MAX, |next| next.seconds.start);
        let is_alone = latest_end < start + OVERLAP_SECONDS && end < next + OVERLAP_SECONDS;
        latest_end = latest_end.max(end);
        let bend = |(index, key): (usize, &f64)| {
            let bend = PitchBend::from_f64(
                f64::from(is_alone) * (key - whole) / f64::from(BEND_SEMITONES),
            );
            let seconds = start + (end - start) * index as f64 / note.keys.len() as f64;
            (seconds, MidiMessage::PitchBend { bend })
        };
        let mut wheel: Vec<_> = note.keys.iter().enumerate().filter(|_| bends).map(bend).collect();
        wheel.dedup_by_key(|(_, message)| *message);
        let (key, vel) = ((whole as u8).into(), ((127.0 * note.velocity) as u8).max(1).into());
        // Send the first pitch bend before the note-on, so that the note starts in tune.
        wheel.insert(wheel.len().min(1), (start, MidiMessage::NoteOn { key, vel }));
        messages
            .extend(wheel.into_iter().chain([(end, MidiMessage::NoteOff { key, vel: 64.into() })]));
    }
    messages.sort_by(|a, b| a.0.total_cmp(&b.0));
    // A synthesiser keeps its wheel where the file leaves it.
    let end = messages.last().filter(|_| bends).map(|last| last.0);
    messages.extend(end.map(|end| (end, MidiMessage::PitchBend { bend: PitchBend::from_int(0) })));

    let meta = |message| TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(message) };
    let (mut track, mut last) = (vec![meta(MetaMessage::Tempo(beat.into()))], 0);
    for (seconds, message) in messages {
        let beats = seconds * 1e6 / f64::from(beat);
        let tick = ((beats * f64::from(TICKS_PER_BEAT)).round() as u32).max(last);
        let delta = (tick - std::mem::replace(&mut last, tick)).into();
        track.push(TrackEvent { delta, kind: TrackEventKind::Midi { channel: 0.into(), message } });
    }
    track.push(meta(MetaMessage::EndOfTrack));
    let header = Header::new(Format::SingleTrack, Timing::Metrical(TICKS_PER_BEAT.into()));
    let mut bytes = Vec::new();
    Smf { header, tracks: vec![track] }.write(&mut bytes).expect("one track fits any file");
    bytes
}
