//! Pans one part (a voice's lead or one of its harmonies), and adds it to the output.

use crate::control::part::Part;
use crate::shift::router::Router;
use crate::tape::Tape;
use untangle_core::render::{RUN, Run};

/// Renders the next `frames` frames of `part`, and adds them to `out`. They begin
/// `elapsed` frames after the part's last control update. If the source audio on `tape` has a
/// different number of channels from the output, it is upmixed or downmixed to fit.
pub(crate) fn add_part(
    shift: &mut Router,
    part: &Part,
    tape: &Tape,
    out: &mut [Run],
    elapsed: usize,
    frames: usize,
) {
    if part.sides.is_none() && tape.channels() == out.len() {
        return shift.render(part, tape, out, frames);
    }
    let mut own = [[0.0; RUN]; 2];
    let own = &mut own[..tape.channels().min(2)];
    shift.render(part, tape, own, frames);
    let (share, mut gains) = (1.0 / own.len().div_ceil(out.len()) as f32, [1.0; RUN]);
    for channel in 0..out.len().max(own.len()) {
        if let Some(sides) = part.sides {
            sides[channel % 2].fill(elapsed, &mut gains[..frames]);
        }
        let (from, to) = (&own[channel % own.len()][..frames], channel % out.len());
        for ((out, x), gain) in out[to].iter_mut().zip(from).zip(gains) {
            *out += share * gain * x;
        }
    }
}
