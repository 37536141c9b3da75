//! Reads a file in blocks of a fixed length, and pads it with silence after its end, because the
//! engine reads ahead of what it plays.

use crate::error::Result;
use crate::formats::decode::Decoder;
use untangle_engine::Follower;

pub(super) struct BlockReader {
    decoder: Decoder,
    /// For each channel, the last block and then any frames that were decoded beyond it.
    frames: Vec<Vec<f32>>,
    ended: bool,
}

impl BlockReader {
    /// A mono file is given to each of the `channels`.
    pub fn new(decoder: Decoder, channels: usize) -> Self {
        Self { decoder, frames: vec![Vec::new(); channels], ended: false }
    }

    /// The next [`Follower::BLOCK`] frames, by channel.
    pub fn read(&mut self) -> Result<Vec<&mut [f32]>> {
        for frames in &mut self.frames {
            frames.drain(..frames.len().min(Follower::BLOCK));
        }
        while self.frames[0].len() < Follower::BLOCK {
            let block = if self.ended { None } else { self.decoder.next_block()? };
            self.ended = block.is_none();
            for (number, frames) in self.frames.iter_mut().enumerate() {
                match block {
                    Some(block) => frames.extend(&block[number % block.len()]),
                    None => frames.resize(Follower::BLOCK, 0.0),
                }
            }
        }
        Ok(self.frames.iter_mut().map(|frames| &mut frames[..Follower::BLOCK]).collect())
    }
}
