//! Keeps a block's output events in the order of their times, as CLAP requires.
//!
//! The framework sends the editor's changes of parameters after MIDI Out's notes, but dates them before those.

use clap_sys::events::{clap_event_header, clap_output_events};
use std::cell::Cell;

/// Room for the largest event that the framework sends, in words of 8 bytes.
const EVENT_WORDS: usize = 16;

struct Order<'a> {
    host: &'a clap_output_events,
    latest: Cell<u32>,
}

/// Gives `play` a list that passes events on to the `host`'s, each no earlier than the last.
pub fn keep<R>(host: &clap_output_events, play: impl FnOnce(&clap_output_events) -> R) -> R {
    let order = Order { host, latest: Cell::new(0) };
    play(&clap_output_events { ctx: (&raw const order).cast_mut().cast(), try_push: Some(push) })
}

unsafe extern "C" fn push(
    list: *const clap_output_events,
    event: *const clap_event_header,
) -> bool {
    let mut words = [0u64; EVENT_WORDS];
    // SAFETY: The list came from `keep`, and an event has as many bytes as its header says.
    unsafe {
        let (Order { host, latest }, size) =
            (&*(*list).ctx.cast::<Order>(), (*event).size as usize);
        let Some(push) = host.try_push.filter(|_| size <= size_of_val(&words)) else {
            return false;
        };
        let copy = words.as_mut_ptr().cast::<clap_event_header>();
        copy.cast::<u8>().copy_from_nonoverlapping(event.cast(), size);
        latest.set(latest.get().max((*event).time));
        (*copy).time = latest.get();
        push(*host, copy)
    }
}

#[test]
fn an_early_event_is_passed_on_at_the_time_of_the_last() {
    unsafe extern "C" fn note(
        list: *const clap_output_events,
        event: *const clap_event_header,
    ) -> bool {
        // SAFETY: The context is the vector below.
        unsafe { (*(*list).ctx.cast::<Vec<u32>>()).push((*event).time) };
        true
    }
    let mut times = Vec::<u32>::new();
    keep(&clap_output_events { ctx: (&raw mut times).cast(), try_push: Some(note) }, |list| {
        for time in [3, 90, 0, 100] {
            let size = size_of::<clap_event_header>() as u32;
            // SAFETY: The event is only a header.
            assert!(unsafe {
                push(list, &clap_event_header { size, time, space_id: 0, type_: 0, flags: 0 })
            });
        }
    });
    assert_eq!(times, [3, 90, 90, 100]);
}
