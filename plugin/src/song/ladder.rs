//! The pitches to which a note can be tuned.

/// The notes of a scale as fractional MIDI keys, from the lowest. There is always one.
pub struct Ladder(Vec<f64>);

impl Ladder {
    /// With no `pitches`, it has every semitone.
    pub fn new(mut pitches: Vec<f64>) -> Self {
        pitches.sort_by(f64::total_cmp);
        Self(if pitches.is_empty() { (0..128).map(f64::from).collect() } else { pitches })
    }

    pub fn pitches(&self) -> &[f64] {
        &self.0
    }

    /// The number of the note that is nearest to `pitch`.
    pub fn degree(&self, pitch: f64) -> isize {
        self.0.windows(2).take_while(|pair| pair[0] + pair[1] < 2.0 * pitch).count() as isize
    }

    /// The note that is so many `steps` above the one that is nearest to `pitch`.
    pub fn step(&self, pitch: f64, steps: isize) -> f64 {
        self.0[(self.degree(pitch) + steps).clamp(0, self.0.len() as isize - 1) as usize]
    }
}
