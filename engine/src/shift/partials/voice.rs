//! Renders one part (a lead or a harmony) from its partials, in both bands.
//!
//! The shape is the position on the tape that should be heard now. A node is a short piece of the input
//! around the shape; a new one fades in every 4 ms. A tick is about ⅔ ms.

use super::nodes::Nodes;
use super::notes::{NoteMover, NoteWork, Reading};
use super::turns::Leap;
use crate::analysis::spectrum::band::{BANDS, HIGH, LOW, NODE_TICKS};
use crate::analysis::spectrum::cache::Spectra;
use crate::analysis::spectrum::fourier::Fourier;
use crate::analysis::spectrum::snapshot::{Moment, OVERSAMPLING, Snapshot};
use crate::control::part::Part;
use crate::control::path::Path;
use crate::control::retuning::Retuning;
use crate::scale::Notes;
use crate::tape::Tape;
use crate::units::{Frames, STEP_TICKS, Tick, Ticks};
use untangle_core::render::{RUN, Ramp, Run, round, smoothstep};

/// The time constant that smooths changes of pitch, in ticks, as on the cylinder.
const SMOOTHING_TICKS: Ticks = Ticks(4.0);

/// A node's centre stays this many ticks behind the newest input, or its second half would be all
/// prediction. At Latency Live, that and the 6 ticks until a node is fully heard are how late the sound is.
const LOOK_AHEAD_TICKS: Ticks = Ticks(5.0);

/// Between these ratios of pitch the high band is faded out. A node would read past the middle of its
/// short window, and the band is above 12 kHz by then.
const HIGH_BAND_RATIOS: [f64; 2] = [3.0, 3.6];

/// The highest ratio of pitch (25 semitones). Above it a node would read too far from its centre.
const HIGHEST_RATIO: f64 = 4.3;

/// Formant raises a partial by at most this factor (16 dB). The envelope describes a whole window, and a
/// click at its middle may be far above that.
const MOST_GAIN: f32 = 6.3;

/// A new node stays silent for this many ticks, which is the time that there is to make it in. It fades in
/// over the rest of the time until the next one.
const MAKING_TICKS: Ticks = STEP_TICKS;

/// One step in the making of a node from its snapshot.
#[derive(Clone, Copy, Debug)]
enum Step {
    FitEnvelope,
    FindMakeUp,
    FindNotes,
    MoveNotes,
    Turn { band: usize },
    Fill { band: usize, channel: usize },
}

#[derive(Debug)]
pub(super) struct Voice {
    bands: [Nodes; 2],
    /// The read speed, which sets the pitch, in tape frames per output frame.
    pub speed: Ramp,
    gain: Ramp,
    /// The progress of the crossfade from the older node to the newer one.
    fade: Ramp,
    /// The low band's samples per tape frame, and the output's tick.
    scale: f64,
    tick: Tick,
    /// The frames that have been rendered since the last update.
    elapsed: usize,
    /// Whether its first node has been made.
    pub has_node: bool,
    /// The indices in the cache of the snapshots for the newest node, and for the last one that was finished.
    pub snapshot: usize,
    pub finished: usize,
    /// The steps of the newest node that have been done.
    steps_done: usize,
    /// The latest attack that a snapshot has shown.
    attack: Option<i64>,
    /// What the node that is being made is to be.
    leap: Leap,
    /// The formants move with the nodes' speed, so they are moved back by this ratio.
    formant_ratio: f32,
    /// The gain that makes up for moving the formants.
    make_up: f32,
    /// The notes of its chord, while they have intervals of their own or are returning from them.
    pub notes: Option<NoteMover>,
    retuning: Option<Retuning>,
    reading: Reading,
}

impl Voice {
    pub fn new(channels: usize) -> Self {
        Self {
            bands: BANDS.map(|band| Nodes::new(band, channels)),
            speed: Ramp::default(),
            gain: Ramp::default(),
            fade: Ramp::default(),
            scale: 0.0,
            tick: Tick::new(0),
            elapsed: 0,
            has_node: false,
            snapshot: 0,
            finished: 0,
            steps_done: 0,
            attack: None,
            leap: Leap::default(),
            formant_ratio: 1.0,
            make_up: 1.0,
            notes: None,
            retuning: None,
            reading: Reading::default(),
        }
    }

    /// Starts in phase with a plain reading of the tape, `place` frames from the shape.
    pub fn start(&mut self, tape: &Tape, path: &Path, place: f64) {
        let frame = path.shape.frame as f64 + path.shape.fraction + place;
        for (nodes, band) in self.bands.iter_mut().zip(BANDS) {
            nodes.continue_from(frame / band.stride(tape));
        }
        self.speed = Ramp::at(read_speed(tape, path));
        (self.elapsed, self.has_node, self.attack, self.notes) = (0, false, None, None);
    }

    /// Sets the path and the gain from the next frame on.
    pub fn steer(&mut self, tape: &Tape, path: &Path, gain: Ramp) {
        let frames = std::mem::take(&mut self.elapsed) as f64;
        let travel = self.scale * frames * self.speed.after(0.5 * frames);
        self.bands[0].advance(travel);
        self.bands[1].advance(travel * OVERSAMPLING as f64);
        self.speed.advance(frames);
        self.fade.advance(frames);
        (self.gain, self.scale, self.tick) = (gain, 1.0 / LOW.stride(tape), path.rules.tick);
        // A part that has gone too high is still here while it fades over to the cylinder.
        let speed = read_speed(tape, path).min(top_speed(tape, path));
        self.speed.aim(speed, self.tick.times(SMOOTHING_TICKS));
    }

    /// Starts to fade to a new node, and returns the number of steps that it and its snapshot take to make. A voice that
    /// orders its nodes `late` plays as late, so that it can share the snapshots of those that are on time.
    pub fn order_node(
        &mut self,
        part: &Part,
        tape: &Tape,
        late: Ticks,
        spectra: &mut Spectra,
    ) -> usize {
        let Part { source, path, .. } = part;
        let frames = self.tick.times(Ticks(NODE_TICKS as f64));
        let shape = path.shape + path.shape_speed * (frames - self.tick.times(late));
        let latest = path
            .present
            .map_or(f64::INFINITY, |it| it as f64 - tape.tick.times(LOOK_AHEAD_TICKS + late));
        let centre = self.scale * (shape.frame as f64 + shape.fraction).min(latest);
        let moment =
            Moment { source: *source, tape, centre: round(centre) as i64, present: path.present };
        let (index, snapshot_steps) = spectra.order(moment);

        let speed = self.speed.after(self.tick.times(STEP_TICKS));
        let start = centre - self.scale * frames * speed;
        let (centre, high) = (spectra[index].centre as f64, OVERSAMPLING as f64);
        let left = self.bands[0].place(centre, start) as f32;
        self.bands[1].place(high * centre, high * start);
        (self.reading.left, self.reading.ahead, self.retuning) =
            (left, (centre - start) as f32, part.retuning);
        match self.retuning {
            Some(Retuning { rate, .. }) => {
                (self.reading.seconds, self.reading.rate) =
                    (Frames(frames * path.rules.unit).seconds(rate), rate * self.scale);
                self.notes.get_or_insert_default();
            }
            None => _ = self.notes.take_if(|notes| !notes.is_moving()),
        }
        self.formant_ratio = (speed / path.read_speed(speed)) as f32;
        self.leap.is_unison = path.is_unison(speed);
        let making = self.tick.times(MAKING_TICKS);
        let slope = 1.0 / (frames - making);
        self.fade =
            if self.has_node { Ramp { value: -making * slope, slope } } else { Ramp::at(1.0) };
        (self.snapshot, self.steps_done) = (index, 0);
        snapshot_steps + self.steps(spectra[index].channels).count()
    }

    /// Does the next step of the node, once its snapshot is finished. Returns whether that was the last.
    pub fn step(
        &mut self,
        spectra: &mut Spectra,
        scale: &Notes,
        fourier: &mut Fourier,
        work: &mut NoteWork,
    ) -> bool {
        let snapshot = &mut spectra[self.snapshot];
        let mut steps = self.steps(snapshot.channels).skip(self.steps_done);
        self.steps_done += 1;
        match steps.next() {
            Some(Step::FitEnvelope) => snapshot.fit_envelope(),
            Some(Step::FindMakeUp) => {
                self.make_up = snapshot.envelope().make_up(&snapshot.spectra, self.formant_ratio)
            }
            Some(Step::FindNotes) => {
                self.notes.iter_mut().for_each(|it| it.listen(snapshot, self.reading, scale, work))
            }
            Some(Step::MoveNotes) => {
                let rule = self.retuning.as_ref().filter(|_| !scale.is_empty());
                self.notes
                    .iter_mut()
                    .for_each(|it| it.aim(snapshot, self.reading, rule, scale, work))
            }
            Some(Step::Turn { band }) => self.turn(band, snapshot),
            Some(Step::Fill { band, channel }) => {
                let notes = (band == 0 && self.notes.is_some()).then_some(&*work);
                self.bands[band].fill(&snapshot.spectra[band], channel, notes, fourier)
            }
            None => {}
        }
        let is_last = steps.next().is_none();
        if is_last {
            (self.has_node, self.finished) = (true, self.snapshot);
        }
        is_last
    }

    fn steps(&self, channels: usize) -> impl Iterator<Item = Step> + use<> {
        let formants = (self.formant_ratio != 1.0).then_some([Step::FitEnvelope, Step::FindMakeUp]);
        let band = move |band| {
            let fills = (0..channels).map(move |channel| Step::Fill { band, channel });
            [Step::Turn { band }].into_iter().chain(fills)
        };
        let notes = self.notes.is_some().then_some([Step::FindNotes, Step::MoveNotes]);
        [formants, notes].into_iter().flatten().flatten().chain((0..BANDS.len()).flat_map(band))
    }

    /// Turns the partials of one band for the new node. The low band comes first.
    fn turn(&mut self, band: usize, snapshot: &Snapshot) {
        let (ratio, spectrum) = (self.formant_ratio, &snapshot.spectra[band]);
        if band == 0 {
            let before = std::mem::replace(&mut self.attack, snapshot.attack);
            self.leap.has_new_attack = snapshot.attack.is_some() && snapshot.attack != before;
        }
        let gain = |frequency| {
            (self.make_up * snapshot.envelope().gain(spectrum.band, frequency, ratio))
                .min(MOST_GAIN)
        };
        self.bands[band].turn(spectrum, self.leap, (ratio != 1.0).then_some(gain));
    }

    /// Adds the next `frames` frames to `out`, which has a buffer for each channel of the tape.
    pub fn render(&mut self, out: &mut [Run], frames: usize) {
        let (mut leaving, mut nearing, mut offsets) = ([0.0; RUN], [0.0; RUN], [0.0; RUN]);
        let (leaving, nearing) = (&mut leaving[..frames], &mut nearing[..frames]);
        self.gain.fill(self.elapsed, leaving);
        self.fade.fill(self.elapsed, nearing);
        for (leaving, nearing) in leaving.iter_mut().zip(&mut *nearing) {
            *nearing = *leaving * smoothstep(*nearing);
            *leaving -= *nearing;
        }
        let [speed, bend] =
            [self.speed.value, 0.5 * self.speed.slope].map(|it| (self.scale * it) as f32);
        for (offset, frame) in offsets.iter_mut().zip(self.elapsed as i32..) {
            *offset = frame as f32 * (speed + bend * frame as f32);
        }

        let mut speed =
            self.scale * self.speed.value.max(self.speed.after(self.tick.times(STEP_TICKS)));
        let ([low, high], ratio) =
            (HIGH_BAND_RATIOS, speed * self.tick.frames() as f64 / LOW.per_tick as f64);
        let high_gain = ((high - ratio) / (high - low)).clamp(0.0, 1.0) as f32;
        for nodes in self.bands.iter().take(if high_gain > 0.0 { 2 } else { 1 }) {
            if self.fade.value < 1.0 {
                nodes.add(0, &offsets[..frames], speed, leaving, out);
            }
            if self.fade.after((self.elapsed + frames) as f64) > 0.0 {
                nodes.add(1, &offsets[..frames], speed, nearing, out);
            }
            speed *= (HIGH.per_tick / LOW.per_tick) as f64;
            offsets.iter_mut().for_each(|offset| *offset *= OVERSAMPLING as f32);
            leaving.iter_mut().chain(&mut *nearing).for_each(|gain| *gain *= high_gain);
        }
        self.elapsed += frames;
    }
}

/// The speed at which nodes must be read to give the path's pitch.
pub(super) fn read_speed(tape: &Tape, path: &Path) -> f64 {
    path.phase_speed(path.pitch_at(tape, 0, path.note(tape, 0.0)))
}

/// The highest speed at which nodes can be read.
pub(super) fn top_speed(tape: &Tape, path: &Path) -> f64 {
    HIGHEST_RATIO * tape.tick.frames() as f64 / path.rules.tick.frames() as f64
}
