//! The network that finds the notes. `training/network.py` has the same layers and constants, and `training/run`
//! makes its weights.
//!
//! Its first half sees one frame alone, and tells at a glance which keys sound. Its second half also sees what has
//! changed, remembers earlier frames in an LSTM, and tells which keys have just been struck.

use super::layer::{KEYS, Layer, Row, sigmoid, tanh};
use super::spectra::{BINS, BINS_PER_KEY, HEARD_KEYS, WINDOWS};
use crate::resident;
use fearless_simd::{Level, dispatch};
use std::sync::LazyLock;

/// The bins that a key sees, counted from its own: those around its harmonics, those between them, and those of
/// which it could be a harmonic itself.
const SHAPE_BINS: [isize; 53] = [
    -58, -57, -56, -37, -36, -35, -22, -21, -20, -6, -3, -1, 0, 1, 3, 6, 20, 21, 22, 33, 35, 36,
    37, 39, 47, 48, 49, 54, 56, 57, 58, 60, 69, 71, 72, 73, 75, 83, 84, 85, 92, 93, 94, 100, 101,
    102, 107, 108, 109, 114, 120, 125, 129,
];

/// The bins in which a key looks for an attack.
const CHANGE_BINS: [isize; 15] = [-36, -3, 0, 3, 21, 33, 36, 39, 48, 57, 72, 84, 93, 101, 108];

/// The semitones to the keys that could be mistaken for a key, and the features that it sees of each.
const RIVALS: [isize; 14] = [-31, -28, -24, -19, -12, -7, -5, -1, 1, 5, 7, 12, 19, 24];
const SHARED: usize = 4;

/// Levels reach this many decibels below the frame's strongest bin.
const RANGE_DB: f32 = 60.0;

/// The strongest bin is taken to have at least this many decibels.
const QUIETEST_TOP_DB: f32 = -90.0;

/// A rise is the change in two frames, in units of this many decibels.
const RISE_DB: f32 = 20.0;

/// The remembered peak falls by this many decibels in each frame.
const FALL_DB: f32 = 0.1;

/// The numbers of features in the first layer, in its summary, and in each later layer.
const SHAPE: usize = 48;
const SUMMARY: usize = 16;
const WIDTH: usize = 32;

/// The first half sees this many of the windows.
const GLANCED_WINDOWS: usize = 2;

/// A map has a place for each key up to this one, so that the highest key's highest harmonic is on it.
const MAP_KEYS: usize = 160;

/// A spectrum by bin within the key, and then by key, so that each tap is one slice. Unheard keys have 0.
type Map = [[f32; MAP_KEYS]; BINS_PER_KEY];
type Decibels = [[f32; BINS]; WINDOWS];

struct Layers {
    shape: Layer,
    summary: Layer,
    contest: Layer,
    glance: Layer,
    change: Layer,
    gates: Layer,
    verdict: Layer,
    chances: Layer,
}

static LAYERS: LazyLock<Layers> = LazyLock::new(|| {
    let bytes = include_bytes!("weights.bin").as_chunks().0;
    let mut values = bytes.iter().copied().map(f32::from_le_bytes);
    let mut layer = |inputs, outputs| Layer::read(&mut values, inputs, outputs);
    let rivals = SHARED * RIVALS.len();
    Layers {
        shape: layer(GLANCED_WINDOWS * SHAPE_BINS.len() + 1, SHAPE),
        summary: layer(SHAPE, SUMMARY),
        contest: layer(SUMMARY + rivals, WIDTH),
        glance: layer(WIDTH, 1),
        change: layer((1 + WINDOWS) * CHANGE_BINS.len() + 1 + SHAPE, WIDTH),
        gates: layer(3 * WIDTH, 4 * WIDTH),
        verdict: layer(WIDTH + rivals, WIDTH),
        chances: layer(WIDTH, 2),
    }
});

/// From 0 to 1, for each key.
#[derive(Clone, Debug)]
pub(crate) struct Chances {
    pub sounding: Row,
    /// That it began between 15 and 70 ms ago.
    pub struck: Row,
}

impl Chances {
    pub const NONE: Self = Self { sounding: [0.0; _], struck: [0.0; _] };
}

#[derive(Debug)]
pub(super) struct Network {
    /// The inputs of the layer that is being worked out, and its outputs.
    inputs: Vec<Row>,
    outputs: Vec<Row>,
    shape: Vec<Row>,
    /// The LSTM's inputs: the first half's last features, those of the changes, and its own last output.
    seen: Vec<Row>,
    cells: Vec<Row>,
    /// The decibels of this frame's strongest bin, and of the remembered peak.
    top: f32,
    peak: f32,
    /// The last two frames' spectra, the older first, unless there have been none.
    earlier: Option<[Decibels; 2]>,
}

impl Network {
    pub fn new() -> Self {
        LazyLock::force(&LAYERS);
        let rows = |count| resident::filled([0.0; _], count);
        Self {
            inputs: resident::room(4 * WIDTH),
            outputs: rows(4 * WIDTH),
            shape: rows(SHAPE),
            seen: rows(3 * WIDTH),
            cells: rows(WIDTH),
            top: QUIETEST_TOP_DB,
            peak: QUIETEST_TOP_DB,
            earlier: None,
        }
    }

    pub fn forget(&mut self) {
        self.earlier = None;
    }

    /// Runs the first half, and returns the chance that each key is sounding.
    pub fn glance(&mut self, decibels: &Decibels) -> Row {
        let (layers, windows) = (&*LAYERS, &decibels[..GLANCED_WINDOWS]);
        self.top = windows.as_flattened().iter().copied().fold(QUIETEST_TOP_DB, f32::max);
        self.inputs.clear();
        windows.iter().for_each(|window| self.add_levels(window, &SHAPE_BINS));
        self.inputs
            .push(std::array::from_fn(|key| 2.0 * key as f32 / (KEYS.len() - 1) as f32 - 1.0));
        layers.shape.apply(&self.inputs, 0.0, &mut self.shape);
        layers.summary.apply(&self.shape, 0.0, &mut self.outputs[..SUMMARY]);
        with_rivals(&self.outputs[..SUMMARY], &mut self.inputs);
        layers.contest.apply(&self.inputs, 0.0, &mut self.seen[..WIDTH]);
        layers.glance.apply(&self.seen[..WIDTH], f32::MIN, &mut self.outputs[..1]);
        self.outputs[0].map(sigmoid)
    }

    /// Runs the second half. Call it after [`glance`](Self::glance), in every frame since the last
    /// [`forget`](Self::forget).
    pub fn listen(&mut self, decibels: &Decibels) -> Chances {
        let layers = &*LAYERS;
        if self.earlier.is_none() {
            self.peak = self.top;
            self.cells.iter_mut().chain(&mut self.seen[2 * WIDTH..]).for_each(|it| it.fill(0.0));
        }
        let [older, old] = self.earlier.unwrap_or([*decibels; 2]);
        (self.earlier, self.peak) = (Some([old, *decibels]), self.top.max(self.peak - FALL_DB));

        self.inputs.clear();
        self.add_levels(&decibels[GLANCED_WINDOWS], &CHANGE_BINS);
        let floor = self.top - RANGE_DB;
        for (now, then) in decibels.iter().zip(&older) {
            let rise = |bin: usize| (now[bin].max(floor) - then[bin].max(floor)) / RISE_DB;
            self.add_taps(|bin| rise(bin).clamp(-1.0, 1.0), &CHANGE_BINS);
        }
        self.inputs.push([(self.peak - self.top) / RANGE_DB; _]);
        self.inputs.extend(&self.shape);
        layers.change.apply(&self.inputs, 0.0, &mut self.seen[WIDTH..2 * WIDTH]);

        layers.gates.apply(&self.seen, f32::MIN, &mut self.outputs);
        let recalled = &mut self.seen[2 * WIDTH..];
        dispatch!(Level::new(), _ => remember(&self.outputs, &mut self.cells, recalled));
        with_rivals(recalled, &mut self.inputs);
        layers.verdict.apply(&self.inputs, 0.0, &mut self.outputs[..WIDTH]);
        let mut logits = [[0.0; _]; 2];
        layers.chances.apply(&self.outputs[..WIDTH], f32::MIN, &mut logits);
        let [sounding, struck] = logits.map(|row| row.map(sigmoid));
        Chances { sounding, struck }
    }

    fn add_levels(&mut self, decibels: &[f32; BINS], taps: &[isize]) {
        let top = self.top;
        self.add_taps(|bin| (1.0 + (decibels[bin] - top) / RANGE_DB).max(0.0), taps);
    }

    /// Adds an input for each of `taps`: the `value` of the bin that lies so far from each key's own.
    fn add_taps(&mut self, value: impl Fn(usize) -> f32, taps: &[isize]) {
        let (values, mut map): ([f32; BINS], Map) = (std::array::from_fn(value), [[0.0; _]; _]);
        for (key, bins) in HEARD_KEYS.zip(values.as_chunks::<BINS_PER_KEY>().0) {
            map.iter_mut().zip(bins).for_each(|(row, value)| row[key] = *value);
        }
        for tap in taps {
            let bin = (BINS_PER_KEY * KEYS.start).saturating_add_signed(*tap);
            self.inputs.extend(map[bin % BINS_PER_KEY][bin / BINS_PER_KEY..].first_chunk());
        }
    }
}

/// Fills `inputs` with `features`, and then with the first few of each rival key.
fn with_rivals(features: &[Row], inputs: &mut Vec<Row>) {
    inputs.clear();
    inputs.extend(features);
    for feature in &features[..SHARED] {
        let padded = [[0.0; _], *feature, [0.0; _]];
        for rival in RIVALS {
            inputs.extend(
                padded.as_flattened()[KEYS.len().saturating_add_signed(rival)..].first_chunk(),
            );
        }
    }
}

/// One step of the LSTM, from the sums of its input, forget, cell and output `gates`.
#[inline(always)]
fn remember(gates: &[Row], cells: &mut [Row], outputs: &mut [Row]) {
    for (feature, (cells, outputs)) in cells.iter_mut().zip(outputs).enumerate() {
        let [input, forget, news, output] = [0, 1, 2, 3].map(|it| &gates[it * WIDTH + feature]);
        for key in 0..KEYS.len() {
            cells[key] = sigmoid(forget[key]) * cells[key] + sigmoid(input[key]) * tanh(news[key]);
            outputs[key] = sigmoid(output[key]) * tanh(cells[key]);
        }
    }
}
