//! Notices ultrasound, such as a bat's call, which the partials would erase and the cylinder keeps.

use crate::analysis::finder::FRAME_HOPS;
use crate::tape::Tape;
use std::f64::consts::PI;
use untangle_core::render::Signal;

/// The partials keep nothing above this frequency.
const ULTRASOUND_HERTZ: f64 = 24e3;

/// Whether the note finder's frame that ends at `now` is mostly ultrasound. The second difference raises each frequency
/// by about its square, so it has more power than a tone at `ULTRASOUND_HERTZ` would give only if the sound is higher.
pub(super) fn has_ultrasound(tape: &Tape, now: i64, rate: f64) -> bool {
    if rate <= 2.0 * ULTRASOUND_HERTZ {
        return false;
    }
    let length = FRAME_HOPS * tape.tick.hop();
    let energy = |channel| {
        let window = tape.window(channel, now - length as i64, length);
        window.array_windows().map(|[a, b, c]| (a - 2.0 * b + c).powi(2)).sum::<f32>()
    };
    let power = (0..tape.channels()).map(energy).sum::<f32>() / (length * tape.channels()) as f32;
    let gain = (2.0 * (PI * ULTRASOUND_HERTZ / rate).sin()).powi(4) as f32;
    power > gain * tape.power(now - length as i64, length)
}
