//! When work is skipped, and that nobody can hear it.

use super::{Engine, Role};
use crate::control::events::event::{Address, Event};
use crate::control::idle::Activity::{self, Changing, Silent, Steady};
use crate::settings::{Latency, Setting, Settings, Source};
use crate::tape::Tone;
use crate::units::Tick;
use std::f64::consts::TAU;
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

/// The frames from one update to the next.
const STEP: usize = 64;

/// A mono engine, with its activity in view.
struct Rig {
    engine: Engine,
    output: Vec<f32>,
    /// Whether a controller that means nothing arrives for every update, so that none is skipped.
    is_kept_awake: bool,
}

impl Rig {
    fn new(events: &[Event]) -> Self {
        let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
        events.iter().for_each(|&event| engine.send(event));
        Self { engine, output: Vec::new(), is_kept_awake: false }
    }

    /// Returns the activity at each update.
    fn play(&mut self, input: &[f32]) -> Vec<Activity> {
        input.chunks_exact(STEP).map(|step| self.step(step)).collect()
    }

    fn step(&mut self, input: &[f32]) -> Activity {
        // An event that is sent on this frame is due at the end of a step.
        let (mut audio, due) =
            (input.to_vec(), (STEP / 2).wrapping_sub(self.engine.latency()) % STEP);
        self.engine.process(&mut [&mut audio], 0..due);
        if self.is_kept_awake {
            self.engine.send(Event::Controller(0, 3, 0.0));
        }
        self.engine.process(&mut [&mut audio], due..STEP);
        self.output.extend(audio);
        self.engine.control.activity()
    }
}

/// Each fifth of a second is a whole number of turns and of steps, so notes can be joined.
fn note(seconds: f64) -> Vec<f32> {
    sine(250.0, seconds)
}

fn share(activities: &[Activity], activity: Activity) -> f64 {
    activities.iter().filter(|&&it| it == activity).count() as f64 / activities.len() as f64
}

fn set(setting: Setting, plain: f32) -> Event {
    Event::Set(setting, plain)
}

fn press() -> Event {
    Event::NoteOn(Address::new(0, 64), 1.0)
}

#[test]
fn a_plain_shift_is_steady_once_it_has_settled() {
    for events in [&[][..], &[set(Setting::Pitch, 7.0), set(Setting::Formant, 100.0)]] {
        let mut rig = Rig::new(events);
        assert_eq!(share(&rig.play(&note(0.2)), Changing), 1.0);
        rig.play(&note(0.8));
        assert_at_most!(1.0 - share(&rig.play(&note(0.2)), Steady), 0.25, "{events:?}");
        assert_eq!(rig.engine.control.parts.len(), 1);
    }
}

#[test]
fn a_steady_voices_status_is_never_a_screens_frame_out_of_date() {
    let mut rig = Rig::new(&[set(Setting::Pitch, 7.0)]);
    rig.play(&note(1.0));
    for step in note(0.2).chunks_exact(STEP) {
        let shape = rig.engine.now() - rig.engine.latency() as i64;
        rig.step(step);
        let status = rig.engine.status();
        let age = (shape - status.voices[0].unwrap().frame) as f64 / RATE;
        assert!(age.abs() < 1.0 / 60.0, "{age} s");
    }
}

#[test]
fn nothing_is_skipped_while_a_key_the_shape_or_the_melody_steers_the_sound() {
    for event in [
        press(),
        set(Setting::Speed, 0.5),
        set(Setting::Position, 5.0),
        set(Setting::Freeze, 1.0),
        set(Setting::Correction, 50.0),
        set(Setting::Wander, 50.0),
        set(Setting::Harmony1Level, 50.0),
        Event::Ramp(Setting::Pitch, 12.0, frames(2.0) as u32),
    ] {
        let mut rig = Rig::new(&[]);
        rig.play(&note(0.2));
        rig.engine.send(event);
        assert_eq!(share(&rig.play(&note(1.2)), Changing), 1.0, "{event:?}");
    }
}

#[test]
fn digital_silence_stops_the_parts_and_the_faintest_sound_does_not() {
    for (gain, silent, parts) in [(0.0, 1.0, 0), (1e-9, 0.0, 1)] {
        let mut rig = Rig::new(&[set(Setting::Pitch, -12.0)]);
        let rest = |seconds| shaped(&note(seconds), |_| gain);
        assert_eq!(share(&rig.play(&[note(0.2), rest(0.2)].concat()), Silent), 0.0);
        rig.play(&rest(0.8));
        assert_eq!(share(&rig.play(&rest(0.2)), Silent), silent);
        assert_eq!(rig.engine.control.parts.len(), parts);
    }
}

#[test]
fn sound_that_the_shape_has_yet_to_reach_is_played_although_the_input_is_silent() {
    let mut rig = Rig::new(&[set(Setting::Position, 75.0)]);
    rig.play(&[note(0.2), silence(1.6)].concat());
    assert_at_most!((level(between(&rig.output, 1.55, 1.7)) - level(&note(0.2))).abs(), 0.1);
}

#[test]
fn a_held_key_or_a_stored_tone_is_never_silent() {
    let mut sampler = Rig::new(&[set(Setting::Source, Source::Tone.into())]);
    sampler
        .engine
        .play(Tone::new(&[note(0.4)], RATE, Tick::audible(RATE), &Settings::default()).into());
    for mut rig in [Rig::new(&[press()]), sampler] {
        assert_eq!(share(&rig.play(&silence(1.2)), Changing), 1.0);
    }
}

#[test]
fn an_instrument_never_idles_even_after_a_reset() {
    let mut rig = Rig { engine: Engine::new(Role::Instrument, 1, RATE).0, ..Rig::new(&[]) };
    rig.engine.reset();
    assert_eq!(share(&rig.play(&silence(1.2)), Changing), 1.0);
}

#[test]
fn a_note_after_a_silence_has_time_to_settle_before_it_is_steady() {
    let mut rig = Rig::new(&[]);
    assert_eq!(rig.play(&silence(2.0)).pop(), Some(Silent));
    assert_eq!(share(&rig.play(&note(0.2))[1..], Changing), 1.0);
}

#[test]
fn the_first_sample_after_a_silence_is_heard_on_any_channel_with_no_latency() {
    for (channel, late) in [(0, 0), (1, 1), (0, 31), (1, 45)] {
        let (mut engine, _link) = Engine::new(Role::Effect, 2, RATE);
        engine.send(set(Setting::Latency, Latency::Live.into()));
        let mut input = [silence(1.05), silence(1.05)];
        input[channel][frames(1.0) + late..][..frames(0.01)].copy_from_slice(&noise(0.01, 1));
        let mut output = input.clone();
        engine.process(&mut output.each_mut().map(Vec::as_mut_slice), 0..usize::MAX);
        assert_at_most!(residue(&output.concat(), &input.concat()), -120.0, "{late} frames late");
    }
}

#[test]
fn skipping_does_not_change_the_sound() {
    let sung = voice(0.8, |t| up(196.0, 0.3 * (TAU * 5.0 * t).sin()), &saw(8));
    let pluck = shaped(&tone(147.0, 0.2), |t| (1.0 - t / 0.2).powi(2));
    let phrase = [sung, silence(0.1), pluck.clone(), noise(0.1, 1)].concat();
    let ending = [silence(1.0), pluck].concat();
    for (pitch, formant) in [(0.0, 0.0), (7.0, 0.0), (-5.0, 100.0)] {
        let [skipping, working] = [false, true].map(|is_kept_awake| {
            let mut rig = Rig::new(&[set(Setting::Pitch, pitch), set(Setting::Formant, formant)]);
            rig.is_kept_awake = is_kept_awake;
            let mut activities = rig.play(&phrase);
            // The wheel's smoothing must finish before the voice is left alone again.
            rig.engine.send(Event::Wheel(0, 0.5));
            activities.extend(rig.play(&[&phrase[..], &ending].concat()));
            (rig.output, activities)
        });
        assert!(skipping.1.contains(&Steady) && skipping.1.contains(&Silent));
        assert_eq!(share(&working.1, Changing), 1.0);
        for (from, to, limit) in [(0.0, 3.3, -140.0), (3.3, 3.6, -80.0)] {
            let [found, wanted] = [&skipping.0, &working.0].map(|it| between(it, from, to));
            assert_at_most!(residue(found, wanted), limit, "{pitch} st, from {from} s");
        }
    }
}
