//! When work is skipped, and that nobody can hear it.

use super::Activity::{self, Changing, Silent, Steady};
use super::IdleDetector;
use crate::control::Control;
use crate::control::event::{Address, Event};
use crate::control::part::MOST_PARTS;
use crate::control::settings::{Latency, Setting, Source};
use crate::input::history::History;
use crate::input::tapes::Tapes;
use crate::input::tone::Tone;
use crate::live::{Engine, Role};
use crate::shift::cylinder::Cylinders;
use crate::shift::method::Method;
use crate::tick::Tick;
use std::f64::consts::TAU;
use untangle_core::render::RUN;
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

/// The frames from one update to the next.
const STEP: usize = 64;

/// The stages of a mono engine, with their activity in view.
struct Rig {
    control: Control,
    history: History,
    tone: Option<Tone>,
    shift: Cylinders,
    now: i64,
    output: Vec<f32>,
}

impl Rig {
    fn new(events: &[Event]) -> Self {
        let mut rig = Self {
            control: Control::for_effect(1, RATE),
            history: History::new(1, RATE, Tick::audible(RATE)),
            tone: None,
            shift: Cylinders::new(MOST_PARTS),
            now: 0,
            output: Vec::new(),
        };
        events.iter().for_each(|&event| rig.send(event));
        rig
    }

    fn send(&mut self, event: Event) {
        self.control.send(event, self.now, 0);
    }

    /// Returns the activity at each update.
    fn play(&mut self, input: &[f32]) -> Vec<Activity> {
        input.chunks_exact(STEP).map(|step| self.step(step)).collect()
    }

    fn step(&mut self, input: &[f32]) -> Activity {
        let Self { control, history, tone, shift, now, output } = self;
        control.apply_due(*now, *now);
        control.advance(if *now == 0 { 0.0 } else { STEP as f64 }, *now, history);
        history.analyser.finds_moments = control.settings.needs_moments();
        control.follow_freeze(Latency::Normal.frames(RATE) as i64, history);
        control.aim(Tapes { history, tone: tone.as_ref(), old_tone: None }, None, *now);

        let (mut heard, mut played) = ([[0.0; RUN]], [[0.0; RUN]]);
        heard[0][..STEP].copy_from_slice(input);
        history.record(&heard, STEP);
        let tapes = Tapes { history, tone: tone.as_ref(), old_tone: None };
        for part in &control.parts {
            match control.activity() {
                Steady => shift.keep_course(part),
                _ => shift.steer(part, tapes.tape(part.source)),
            }
            shift.render(part, tapes.tape(part.source), &mut played, STEP);
        }
        history.analyse();
        output.extend(&played[0][..STEP]);
        *now += STEP as i64;
        control.activity()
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
        assert_eq!(rig.control.parts.len(), 1);
    }
}

#[test]
fn a_steady_voices_status_is_never_a_screens_frame_out_of_date() {
    let mut rig = Rig::new(&[set(Setting::Pitch, 7.0)]);
    rig.play(&note(1.0));
    for step in note(0.2).chunks_exact(STEP) {
        let shape = rig.now - Latency::Normal.frames(RATE) as i64;
        rig.step(step);
        let status =
            rig.control.status(Tapes { history: &rig.history, tone: None, old_tone: None });
        let age = (shape - status.voices[0].unwrap().frame) as f64 / RATE;
        assert!((0.0..1.0 / 60.0).contains(&age), "{age} s");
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
        rig.send(event);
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
        assert_eq!(rig.control.parts.len(), parts);
    }
}

#[test]
fn sound_that_the_shape_has_yet_to_reach_is_played_although_the_input_is_silent() {
    let mut rig = Rig::new(&[set(Setting::Position, 75.0)]);
    rig.play(&[note(0.2), silence(1.6)].concat());
    assert_at_most!((level(between(&rig.output, 1.55, 1.7)) - level(&note(0.2))).abs(), 0.1);
}

#[test]
fn a_held_key_a_stored_tone_or_a_stopped_history_is_never_silent() {
    let mut sampler = Rig::new(&[set(Setting::Source, Source::Tone.into())]);
    sampler.tone = Some(Tone::new(&[note(0.4)], RATE, Tick::audible(RATE)));
    for mut rig in [Rig::new(&[press()]), sampler] {
        assert_eq!(share(&rig.play(&silence(1.2)), Changing), 1.0);
    }
    let mut rig = Rig::new(&[]);
    assert_eq!(rig.play(&silence(1.2)).pop(), Some(Silent));
    rig.history.state = crate::input::history::State::Stopped;
    assert_eq!(share(&rig.play(&silence(0.1)), Silent), 0.0);
}

#[test]
fn an_instrument_never_idles_even_after_a_reset() {
    let mut rig = Rig { control: Control::for_instrument(1, RATE), ..Rig::new(&[]) };
    rig.control.reset(0);
    assert_eq!(share(&rig.play(&silence(1.2)), Changing), 1.0);
}

#[test]
fn any_event_is_heeded_at_the_very_next_update() {
    let key = Address::new(0, 64);
    for (input, idle) in [(note(1.0), Steady), (silence(1.0), Silent)] {
        for event in [
            set(Setting::Pitch, 1.0),
            Event::Ramp(Setting::Pitch, 1.0, 100),
            press(),
            Event::NoteOff(key),
            Event::Wheel(0, 1.0),
            Event::ChannelPressure(0, 1.0),
            Event::Controller(0, 1, 1.0),
        ] {
            let mut rig = Rig::new(&[]);
            rig.play(&input);
            // A steady voice is updated now and then anyway, so the event comes just after that.
            let mut steps = input.chunks_exact(STEP);
            steps.by_ref().take(50).find(|step| rig.step(step) == Changing);
            assert_eq!(rig.step(steps.next().unwrap()), idle);
            rig.send(event);
            assert_eq!(rig.step(steps.next().unwrap()), Changing, "{event:?} when {idle:?}");
        }
    }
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
        let [skipping, working] = [IdleDetector::new(), IdleDetector::never_idle()].map(|idle| {
            let mut rig = Rig::new(&[set(Setting::Pitch, pitch), set(Setting::Formant, formant)]);
            rig.control.idle = idle;
            let mut activities = rig.play(&phrase);
            // The wheel's smoothing must finish before the voice is left alone again.
            rig.send(Event::Wheel(0, 0.5));
            activities.extend(rig.play(&[&phrase[..], &ending].concat()));
            (rig.output, activities)
        });
        assert!(skipping.1.contains(&Steady) && skipping.1.contains(&Silent));
        assert_eq!(share(&working.1, Changing), 1.0);
        for (from, to, limit) in [(0.0, 3.3, -140.0), (3.3, 3.6, -90.0)] {
            let [found, wanted] = [&skipping.0, &working.0].map(|it| between(it, from, to));
            assert_at_most!(residue(found, wanted), limit, "{pitch} st, from {from} s");
        }
    }
}
