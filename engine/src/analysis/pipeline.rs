//! Runs the pitch tracker, the note finder and the note detector on one tape, each only as far as it is needed.
//! Live input, files and stored tones all go through it.

use super::finder::{FRAME_HOPS, Finder};
use super::notes::detector::{DetectedNote, Detector, Hop};
use super::notes::line::Line;
use super::notes::texture::{Frame, TextureJudge};
use super::notes::trace::Trace;
use super::notes::tuner::Manner;
use super::pitch::{Analyser, Band, NoteLimits};
use crate::scale::Notes;
use crate::settings::{Polyphony, Settings};
use crate::tape::Tape;
use crate::units::{Seconds, Tick};

#[derive(Debug)]
pub(crate) struct Pipeline {
    rate: f64,
    tracker: Analyser,
    /// Sound that is tracked outside the audible range has no keys, and so no finder.
    finder: Option<Finder>,
    texture: TextureJudge,
    detector: Detector,
    /// The line whose notes are traced, and bring slowed sound back to the present. The scale must make no difference
    /// to it.
    melody: Line,
    pub trace: Trace,
    judges_texture: bool,
    expects_chords: bool,
    pub follows_melody: bool,
    hops: usize,
}

impl Pipeline {
    pub fn new(channels: usize, rate: f64, tick: Tick) -> Self {
        let tracker = Analyser::new(channels, rate, tick);
        Self {
            rate,
            finder: (tick == Tick::audible(rate))
                .then(|| Finder::new(Band::coarse_rate(rate, tick))),
            tracker,
            texture: TextureJudge::new(),
            detector: Detector::new(),
            melody: Line::default(),
            trace: Trace::default(),
            judges_texture: false,
            expects_chords: false,
            follows_melody: false,
            hops: 0,
        }
    }

    pub fn clear(&mut self) {
        self.tracker.clear();
        self.forget_notes();
        self.trace = Trace::default();
        (self.texture, self.melody, self.hops) = (TextureJudge::new(), Line::default(), 0);
    }

    /// A file or a tone `is_whole`. It may be played with other settings later, and it has no present to return to.
    pub fn configure(&mut self, settings: &Settings, is_whole: bool) {
        self.tracker.finds_moments = is_whole || settings.needs_moments();
        self.set_limits(settings);
        self.judges_texture = settings.polyphony != Polyphony::Off;
        // A chord that is recognised late is heard in its old key, and a singer loses little by a false alarm.
        self.expects_chords = settings.changes_key() || settings.polyphony == Polyphony::On;
        self.follows_melody = !is_whole;
    }

    pub fn set_limits(&mut self, settings: &Settings) {
        self.tracker.limits = NoteLimits::of(settings, self.rate);
    }

    /// Analyses what has been added to `tape`, as far as the next hop, and returns whether there was one. The
    /// [`notes`](Self::notes) are detected only if there are settings and a scale for them.
    pub fn next_hop(&mut self, tape: &mut Tape, wanted: Option<(&Settings, &Notes)>) -> bool {
        let Some(now) = self.tracker.next_mark(tape) else { return false };
        if self.follows_melody {
            self.follow_melody(tape, now);
        }
        if let Some((settings, scale)) = wanted {
            let hop = Hop { tape, now, rate: self.rate, tracker: &self.tracker, settings, scale };
            self.detector.follow_line(hop, self.finder.is_some());
        }
        self.hops += 1;
        if self.hops.is_multiple_of(FRAME_HOPS) {
            self.hear_frame(tape, now, wanted);
        }
        true
    }

    fn follow_melody(&mut self, tape: &mut Tape, now: i64) {
        let untuned = Manner::new(0.0, Seconds(0.0));
        self.melody.hear(tape, now, self.rate, untuned, &Notes::CHROMATIC, |_| true);
        self.trace.hear(self.melody.sounding);
        let slurred =
            self.melody.sounding.filter(|note| Some(note.began) != tape.track.note(now).onset);
        tape.track.legato_began = slurred.map(|note| note.began).or(tape.track.legato_began);
    }

    /// Gives the finder's frame that ends at `now` to the detector and to the judge of the texture.
    fn hear_frame(&mut self, tape: &mut Tape, now: i64, wanted: Option<(&Settings, &Notes)>) {
        let Self { rate, tracker, finder: Some(finder), texture, detector, .. } = self else {
            return;
        };
        let (mark, rate) = (tape.track.newest(), *rate);
        let is_judged = self.judges_texture && texture.wants_glance(mark, self.expects_chords);
        let wanted = wanted.filter(|_| mark.is_sound());
        let glance = (is_judged || wanted.is_some()).then(|| finder.glance(tracker.coarse()));
        if let Some((settings, scale)) = wanted {
            let hop = Hop { tape, now, rate, tracker, settings, scale };
            detector.hear_frame(hop, finder.listen(), finder);
        } else {
            finder.forget();
            detector.rest(now);
        }
        let (room, glance) = (tracker.floor.room(), glance.as_ref().filter(|_| is_judged));
        texture.hear(tape, &Frame { now, rate, room, glance, is_eager: self.expects_chords });
    }

    /// The notes that are sounding, and those that ended in the last hop.
    pub fn notes(&self) -> &[DetectedNote] {
        &self.detector.notes
    }

    /// Call it when the notes are no longer wanted.
    pub fn forget_notes(&mut self) {
        self.detector.clear();
        self.finder.iter_mut().for_each(Finder::forget);
    }
}
