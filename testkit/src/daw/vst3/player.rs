//! The audio thread's side of a VST3 plugin.

use super::objects::{Happenings, Queue};
use crate::daw::routing::Pointers;
use crate::daw::{BLOCK, Block, Buffers, Change, Midi, Player, Routing};
use std::cell::RefCell;
use std::mem::zeroed;
use vst3::Steinberg::{Vst::*, *};
use vst3::{ComPtr, ComWrapper};

pub struct Vst3Player {
    pub processor: ComPtr<IAudioProcessor>,
    pub mode: i32,
    pub ids: Vec<ParamID>,
    pub controllers: [ParamID; 128],
    pub silence_flags: u64,
}

impl Vst3Player {
    /// VST3 has a queue for each parameter and each controller, with no order between them.
    fn encode(&self, changes: &[Change]) -> Happenings {
        let mut all = Happenings::default();
        for &change in changes {
            let (frame, id, value) = match change {
                Change::Lane(frame, index, share) => (frame, self.ids[index], share),
                Change::Controller(frame, number, value) => {
                    (frame, self.controllers[usize::from(number)], f64::from(value) / 127.0)
                }
                Change::Key(frame, key) => {
                    all.notes.push(note_on(frame, key, -1, 0.0));
                    continue;
                }
                Change::Note(frame, key, id, cents) => {
                    all.notes.push(note_on(frame, key, id, cents));
                    continue;
                }
                Change::Bend(frame, id, by) => {
                    let kind = NoteExpressionTypeIDs_::kTuningTypeID as _;
                    let bend = NoteExpressionValueEvent {
                        typeId: kind,
                        noteId: id,
                        value: 0.5 + by / 240.0,
                    };
                    let kind = Event_::EventTypes_::kNoteExpressionValueEvent as u16;
                    all.notes.push(event(frame, kind, Event__type0 { noteExpressionValue: bend }));
                    continue;
                }
            };
            match all.queues.iter().find(|queue| queue.0 == id) {
                Some(queue) => queue.1.borrow_mut().push((frame as i32, value)),
                None => {
                    all.queues.push(ComWrapper::new(Queue(id, vec![(frame as i32, value)].into())))
                }
            }
        }
        all
    }

    /// `rest` has whatever else the host passes with the block.
    fn play(
        &mut self,
        inputs: &mut [AudioBusBuffers],
        outputs: &mut [AudioBusBuffers],
        changes: &[Change],
        rest: ProcessData,
    ) {
        let happenings = ComWrapper::new(self.encode(changes));
        outputs.iter_mut().for_each(|bus| bus.silenceFlags = 0b11);
        let mut data = ProcessData {
            processMode: self.mode,
            numSamples: BLOCK as i32,
            numInputs: inputs.len() as i32,
            numOutputs: outputs.len() as i32,
            inputs: inputs.as_mut_ptr(),
            outputs: outputs.as_mut_ptr(),
            inputParameterChanges: happenings.as_com_ref().unwrap().as_ptr(),
            inputEvents: happenings.as_com_ref().unwrap().as_ptr(),
            ..rest
        };
        assert_eq!(unsafe { self.processor.process(&mut data) }, kResultOk);
        self.silence_flags = outputs.iter().fold(0, |flags, bus| flags | bus.silenceFlags);
    }
}

fn bus(channels: *mut *mut f32, count: usize) -> AudioBusBuffers {
    let buffers = AudioBusBuffers__type0 { channelBuffers32: channels };
    AudioBusBuffers { numChannels: count as i32, silenceFlags: 0, __field0: buffers }
}

fn decode(event: &Event) -> (usize, Midi) {
    let midi = unsafe {
        match event.r#type as _ {
            Event_::EventTypes_::kNoteOnEvent => {
                assert!(
                    matches!(event.__field0.noteOn.noteId, -1 | -10_000..=-1000),
                    "the id is in the host's range"
                );
                Midi::On(event.__field0.noteOn.pitch as u8, event.__field0.noteOn.velocity)
            }
            Event_::EventTypes_::kNoteOffEvent => Midi::Off(event.__field0.noteOff.pitch as u8),
            _ => {
                let bend = event.__field0.midiCCOut;
                assert_eq!(bend.controlNumber, ControllerNumbers_::kPitchBend as u8);
                Midi::Bend((bend.value2 as u16) << 7 | bend.value as u16)
            }
        }
    };
    (event.sampleOffset as usize, midi)
}

fn note_on(frame: usize, key: u8, id: i32, cents: f32) -> Event {
    let note = NoteOnEvent {
        channel: 0,
        pitch: key.into(),
        tuning: cents,
        velocity: 1.0,
        length: 0,
        noteId: id,
    };
    event(frame, Event_::EventTypes_::kNoteOnEvent as u16, Event__type0 { noteOn: note })
}

fn event(frame: usize, kind: u16, body: Event__type0) -> Event {
    Event { sampleOffset: frame as i32, r#type: kind, __field0: body, ..unsafe { zeroed() } }
}

impl Player for Vst3Player {
    fn process(&mut self, block: &mut Block, changes: &[Change]) {
        let mut channels = block.each_mut().map(|channel| channel.as_mut_ptr());
        let in_place = bus(channels.as_mut_ptr(), 2);
        self.play(&mut [in_place], &mut [in_place], changes, unsafe { zeroed() });
    }

    fn route(&mut self, routing: &mut Routing, changes: &[Change]) -> Vec<(usize, Midi)> {
        let as_bus = |pointers: &mut Pointers| bus(pointers.array(), pointers.count());
        let inputs = [&mut routing.input].into_iter().chain(&mut routing.sidechain);
        let mut inputs: Vec<_> = inputs.map(Buffers::pointers).collect();
        let mut outputs: Vec<_> = routing.outputs.iter_mut().map(Buffers::pointers).collect();
        let mut outputs: Vec<_> = outputs.iter_mut().map(as_bus).collect();
        let sent = ComWrapper::new(Happenings {
            sent: routing.takes_midi.then(RefCell::default),
            ..Happenings::default()
        });
        let state =
            if routing.is_playing { ProcessContext_::StatesAndFlags_::kPlaying as _ } else { 0 };
        let mut context = ProcessContext { state, ..unsafe { zeroed() } };
        let rest = ProcessData {
            processContext: &raw mut context,
            outputEvents: sent.as_com_ref().unwrap().as_ptr(),
            ..unsafe { zeroed() }
        };
        self.play(
            &mut inputs.iter_mut().map(as_bus).collect::<Vec<_>>(),
            &mut outputs,
            changes,
            rest,
        );
        sent.sent.iter().flat_map(RefCell::take).map(|event| decode(&event)).collect()
    }

    fn reset(&mut self) {
        for is_on in [0, 1] {
            unsafe { self.processor.setProcessing(is_on) };
        }
    }

    fn is_marked_silent(&self) -> bool {
        self.silence_flags != 0
    }

    fn tail(&mut self) -> Option<u32> {
        Some(unsafe { self.processor.getTailSamples() }).filter(|&frames| frames != kInfiniteTail)
    }
}

impl Drop for Vst3Player {
    fn drop(&mut self) {
        unsafe { self.processor.setProcessing(0) };
    }
}
