//! One block of a plugin with several buses, in each of the forms that hosts give it.

use std::ptr::null_mut;

/// The frames in a block.
pub const BLOCK: usize = 256;

/// A block of stereo sound.
pub type Block = [[f32; BLOCK]; 2];

/// What a host gives a plugin for one bus.
#[derive(Clone, Debug)]
pub enum Buffers {
    /// The samples of each channel.
    Channels(Vec<[f32; BLOCK]>),
    /// Two channels, each with a null pointer.
    NullChannels,
    /// Two channels, but a null pointer in place of their array.
    NullArray,
}

impl Buffers {
    /// The samples of each channel, if it has any.
    pub fn channels(&self) -> &[[f32; BLOCK]] {
        match self {
            Self::Channels(channels) => channels,
            _ => &[],
        }
    }

    pub(super) fn pointers(&mut self) -> Pointers {
        Pointers(match self {
            Self::Channels(channels) => {
                Some(channels.iter_mut().map(|it| it.as_mut_ptr()).collect())
            }
            Self::NullChannels => Some(vec![null_mut(); 2]),
            Self::NullArray => None,
        })
    }
}

/// A bus as both formats pass it.
pub(super) struct Pointers(Option<Vec<*mut f32>>);

impl Pointers {
    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(2, Vec::len)
    }

    pub fn array(&mut self) -> *mut *mut f32 {
        self.0.as_mut().map_or(null_mut(), Vec::as_mut_ptr)
    }
}

/// The buses of one block, and the host's state during it.
#[derive(Clone, Debug)]
pub struct Routing {
    /// The main input.
    pub input: Buffers,
    /// The sidechain, unless the host leaves it out.
    pub sidechain: Option<Buffers>,
    /// The outputs. A host may leave out the last ones.
    pub outputs: Vec<Buffers>,
    /// Whether the transport is rolling.
    pub is_playing: bool,
    /// Whether the host takes the MIDI that it is sent, or refuses it as if its queue were full.
    pub takes_midi: bool,
}

/// A message that a plugin has sent on the first channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Midi {
    /// A key, and its velocity from 0 to 1.
    On(u8, f32),
    /// A key.
    Off(u8),
    /// The wheel's place, where 8192 is at rest.
    Bend(u16),
}
