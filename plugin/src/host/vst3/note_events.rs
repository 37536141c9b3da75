//! Translates VST3 notes and note expressions into the engine's events.
//!
//! The framework's own translation drops the tuning of a note-on, and forgets a held note's id
//! after 32 more notes.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    self, Event_::EventTypes_, NoteExpressionTypeIDs_,
};
use untangle_core::Semitones;
use untangle_engine::{Address, Event};

const NOTE_ON: u16 = EventTypes_::kNoteOnEvent as u16;
const NOTE_OFF: u16 = EventTypes_::kNoteOffEvent as u16;
const POLY_PRESSURE_EVENT: u16 = EventTypes_::kPolyPressureEvent as u16;
const EXPRESSION_EVENT: u16 = EventTypes_::kNoteExpressionValueEvent as u16;

const VOLUME_TYPE: u32 = NoteExpressionTypeIDs_::kVolumeTypeID as _;
const PAN_TYPE: u32 = NoteExpressionTypeIDs_::kPanTypeID as _;
const TUNING_TYPE: u32 = NoteExpressionTypeIDs_::kTuningTypeID as _;
const BRIGHTNESS_TYPE: u32 = NoteExpressionTypeIDs_::kBrightnessTypeID as _;

/// The gain that VST3 defines for a volume expression at its maximum (+12 dB).
const LOUDEST_GAIN: f64 = 4.0;
/// The range that VST3 defines for a tuning expression, in semitones, centred on zero.
const TUNING_SPAN: f64 = 240.0;

/// The value at which a note expression leaves its note as it is.
pub fn expression_at_rest(kind: u32) -> f64 {
    match kind {
        VOLUME_TYPE => 1.0 / LOUDEST_GAIN,
        PAN_TYPE | TUNING_TYPE | BRIGHTNESS_TYPE => 0.5,
        _ => 0.0,
    }
}

pub fn translate(event: &Vst::Event, mut send: impl FnMut(Event)) {
    // SAFETY: The type says which member of the union is in use.
    unsafe {
        match event.r#type {
            NOTE_ON => {
                let note = event.__field0.noteOn;
                let address = address(note.channel, note.pitch, note.noteId);
                // In MIDI, a note-on with zero velocity is a note-off, and hosts pass it on
                // unchanged.
                if note.velocity == 0.0 {
                    return send(Event::NoteOff(address));
                }
                send(Event::NoteOn(address, note.velocity));
                if note.tuning != 0.0 {
                    send(Event::Detune(address, Semitones(f64::from(note.tuning) / 100.0)));
                }
            }
            NOTE_OFF => {
                let note = event.__field0.noteOff;
                send(Event::NoteOff(address(note.channel, note.pitch, note.noteId)));
            }
            POLY_PRESSURE_EVENT => {
                let note = event.__field0.polyPressure;
                send(Event::Pressure(
                    address(note.channel, note.pitch, note.noteId),
                    note.pressure,
                ));
            }
            EXPRESSION_EVENT => {
                expression(event.__field0.noteExpressionValue).into_iter().for_each(send)
            }
            _ => {}
        }
    }
}

fn expression(event: Vst::NoteExpressionValueEvent) -> Option<Event> {
    // Ignore an expression without a note id, which would otherwise apply to every note.
    let note = Some(address(-1, -1, event.noteId)).filter(|note| note.id.is_some())?;
    match event.typeId {
        VOLUME_TYPE => Some(Event::Volume(note, (LOUDEST_GAIN * event.value) as f32)),
        TUNING_TYPE => Some(Event::Tuning(note, Semitones(TUNING_SPAN * (event.value - 0.5)))),
        BRIGHTNESS_TYPE => Some(Event::Slide(note, event.value as f32)),
        _ => None,
    }
}

/// A channel, key or id that is out of range is a wildcard.
fn address(channel: i16, key: i16, id: i32) -> Address {
    let below = |number: i16, limit: u8| u8::try_from(number).ok().filter(|&number| number < limit);
    Address { channel: below(channel, 16), key: below(key, 128), id: (id >= 0).then_some(id) }
}
