//! Takes the ids off MIDI Out's notes. The framework gives each its key's number, but VST3 reserves those for hosts.

#![expect(clippy::undocumented_unsafe_blocks, reason = "the module's contract")]

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    Event, Event_::EventTypes_, IEventList, IEventListTrait,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{kResultFalse, tresult};
use nice_plug::wrapper::vst3::vst3::{Class, ComRef, ComWrapper};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};

const NO_ID: i32 = -1;

/// A list that passes events on to the host's.
#[derive(Default)]
pub struct SentNotes(AtomicPtr<IEventList>);

impl Class for SentNotes {
    type Interfaces = (IEventList,);
}

impl SentNotes {
    /// The list to give the framework for one block, in place of the `host`'s.
    pub fn in_front_of(own: &ComWrapper<Self>, host: *mut IEventList) -> *mut IEventList {
        own.0.store(host, SeqCst);
        own.as_com_ref::<IEventList>()
            .filter(|_| !host.is_null())
            .map_or(null_mut(), |it| it.as_ptr())
    }
}

impl IEventListTrait for SentNotes {
    unsafe fn getEventCount(&self) -> i32 {
        0
    }

    unsafe fn getEvent(&self, _: i32, _: *mut Event) -> tresult {
        kResultFalse
    }

    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        let Some((host, mut event)) =
            (unsafe { ComRef::from_raw(self.0.load(SeqCst)).zip(event.as_ref().copied()) })
        else {
            return kResultFalse;
        };
        if event.r#type == EventTypes_::kNoteOnEvent as u16 {
            event.__field0.noteOn.noteId = NO_ID;
        } else if event.r#type == EventTypes_::kNoteOffEvent as u16 {
            event.__field0.noteOff.noteId = NO_ID;
        }
        unsafe { host.addEvent(&mut event) }
    }
}
