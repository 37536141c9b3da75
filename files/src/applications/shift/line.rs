//! A shifter with the file that it reads.

use crate::error::Result;
use crate::formats::decode::Decoder;
use untangle_engine::{Follower, Shifter, ShifterSetup};

pub(super) struct Line {
    pub shifter: Shifter,
    decoder: Decoder,
    /// The decoder's frames that have yet to fill a block.
    waiting: Vec<Vec<f32>>,
    ended: bool,
}

impl Line {
    /// A mono file is given to each of the shifter's channels.
    pub fn new(decoder: Decoder, setup: ShifterSetup, frames: f64) -> Self {
        let waiting = vec![Vec::new(); setup.channels];
        Self { shifter: Shifter::for_length(setup, frames), decoder, waiting, ended: false }
    }

    /// Reads as far as a step at `shape` needs. Silence follows the file.
    pub fn read_for(&mut self, shape: f64) -> Result<()> {
        while self.shifter.is_hungry(shape) {
            while self.waiting[0].len() < Follower::BLOCK {
                let block = if self.ended { None } else { self.decoder.next_block()? };
                self.ended = block.is_none();
                for (number, waiting) in self.waiting.iter_mut().enumerate() {
                    match block {
                        Some(block) => waiting.extend(&block[number % block.len()]),
                        None => waiting.resize(Follower::BLOCK, 0.0),
                    }
                }
            }
            let block: Vec<_> = self.waiting.iter().map(|it| &it[..Follower::BLOCK]).collect();
            self.shifter.input().push(&block);
            self.waiting.iter_mut().for_each(|waiting| drop(waiting.drain(..Follower::BLOCK)));
        }
        Ok(())
    }
}
