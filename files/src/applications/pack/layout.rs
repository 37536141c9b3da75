//! Reads and writes the `utpk` chunk, which maps a packed sound back to the original's time and
//! pitch so that it can be unpacked. `docs/formats.md` gives the format.

use crate::error::{Result, refuse};
use crate::formats::audio::check_size;
use crate::formats::bytes::{Bytes, Chunk};
use untangle_core::{Knots, Period, PhaseMap};

pub(super) const ID: &[u8; 4] = b"utpk";
const VERSION: u32 = 1;

#[derive(Clone, Debug)]
pub(super) struct Layout {
    /// The original's length, in frames.
    pub frames: u64,
    /// The number of frames at the start that are stored unchanged.
    pub attack: u64,
    /// The packed sound's own constant period.
    pub period: Period,
    /// The original's phase map.
    pub phase: Knots<Vec<f64>>,
    /// Maps a frame of the original to a position in the packed sound, counted in periods (turns).
    pub shape: Knots<Vec<f64>>,
}

impl Layout {
    pub fn to_chunk(&self) -> Chunk {
        let mut body = VERSION.to_le_bytes().to_vec();
        body.extend(
            [self.frames, self.attack, self.period.0.to_bits()].map(u64::to_le_bytes).concat(),
        );
        for map in [&self.phase, &self.shape] {
            body.extend(map.spacing().to_le_bytes());
            body.extend((map.knots().len() as u32).to_le_bytes());
            body.extend(map.knots().iter().flat_map(|knot| knot.to_le_bytes()));
        }
        Chunk { id: *ID, body }
    }

    /// Reads the chunk of a file with `stored` frames, and checks that the two agree.
    pub fn parse(chunk: &[u8], stored: usize, channels: usize, rate: f64) -> Result<Self> {
        let mut bytes = Bytes::new(chunk, false);
        let layout = match bytes.u32() {
            Some(VERSION) => Self::parse_body(bytes),
            Some(newer @ 2..) => {
                refuse!("it is packed in format {newer}, by a newer Untangle; update to unpack it")
            }
            _ => None,
        };
        let Some(layout) = layout else { refuse!("the packing information is damaged") };
        check_size(layout.frames, channels, rate)?;
        if layout.stored_frames() != stored as u64 {
            refuse!(
                "the packed sound has been cut or edited: it should have {} frames, not {stored}",
                layout.stored_frames()
            );
        }
        Ok(layout)
    }

    fn parse_body(mut bytes: Bytes) -> Option<Self> {
        let (frames, attack, period) = (bytes.u64()?, bytes.u64()?, bytes.f64()?);
        let mut map = || {
            let (spacing, count) = (bytes.f64().filter(|&spacing| spacing >= 1.0)?, bytes.u32()?);
            let knots = (0..count).map(|_| bytes.f64().filter(|knot| knot.abs() < 1e9));
            Knots::new(spacing, knots.collect::<Option<Vec<f64>>>()?)
        };
        let (phase, shape) = (map()?, map()?);
        let sane = attack <= frames && frames < 1 << 40 && (2.0..=1e9).contains(&period);
        sane.then_some(Self { frames, attack, period: Period(period), phase, shape })
    }

    /// Converts a frame of the original to a position in the packed sound, in periods since the end
    /// of the attack.
    pub fn packed_turns(&self, frame: f64) -> f64 {
        self.shape.turns(frame) - self.shape.turns(self.attack as f64)
    }

    pub fn stored_frames(&self) -> u64 {
        let shrunk = self.packed_turns(self.frames as f64) * self.period.0;
        self.attack.saturating_add(shrunk.ceil() as u64)
    }
}
