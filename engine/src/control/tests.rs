//! What steering makes of the settings.

use super::path::{Path, Pitch};
use super::rules::{Rules, TapeKind};
use super::voices::envelope::{Envelope, Stage};
use crate::settings::{Setting, Settings};
use crate::tape::Mark;
use crate::units::Tick;
use untangle_core::render::{Position, Ramp, TOP_SPEED};
use untangle_testkit::assert_at_most;

fn settings(changes: &[(Setting, f32)]) -> Settings {
    let mut settings = Settings::default();
    changes.iter().for_each(|&(setting, plain)| _ = settings.set(setting, plain));
    settings
}

fn path(pitch: Pitch, tape_rate: f64, changes: &[(Setting, f32)]) -> Path {
    let rules =
        Rules::new(&settings(changes), TapeKind::Tone, [tape_rate, 48e3], Tick::new(32), None);
    Path { shape: Position::default(), shape_speed: 1.0, pitch, present: None, rules }
}

#[test]
fn the_phase_speed_is_a_ratio_or_a_pitch_of_its_own() {
    for (pitch, tape_rate, speed) in [
        (Pitch::Ratio(1.5), 48e3, 1.5),
        (Pitch::Ratio(1.5), 96e3, 3.0),
        (Pitch::Turns(0.01), 96e3, 2.0),
        (Pitch::Ratio(1e3), 48e3, TOP_SPEED),
    ] {
        assert_eq!(path(pitch, tape_rate, &[]).phase_speed(Mark::exact(200.0)), speed);
    }
}

#[test]
fn formant_takes_its_share_of_the_shift_out_of_the_read_speed() {
    for (formant, shift, speed) in
        [(0.0, 0.0, 4.0), (50.0, 0.0, 2.0), (100.0, 0.0, 1.0), (100.0, -12.0, 0.5)]
    {
        let changes = [(Setting::Formant, formant), (Setting::FormantShift, shift)];
        assert_eq!(path(Pitch::Ratio(4.0), 48e3, &changes).read_speed(4.0), speed);
    }
}

#[test]
fn each_stage_of_the_envelope_takes_its_stated_time() {
    use Setting::{Attack, Decay, Release, Sustain};
    let settings = settings(&[(Attack, 200.0), (Decay, 100.0), (Sustain, 50.0), (Release, 100.0)]);
    for (stage, from, after_a_tenth) in [
        (Stage::Attack, 0.0, 0.5),
        (Stage::Decay, 1.0, 0.5005),
        (Stage::Release, 1.0, 0.001),
        (Stage::Open, 0.0, 1.0),
    ] {
        let mut envelope = Envelope { stage, level: Ramp::at(from) };
        for _ in 0..75 {
            envelope.aim(&settings, 48e3, Tick::new(32));
            envelope.level.advance(64.0);
        }
        assert_at_most!((envelope.level.value - after_a_tenth).abs(), 1e-4, "{stage:?}");
    }
}
