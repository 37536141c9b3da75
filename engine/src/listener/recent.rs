//! The last few values of a signal, as one slice.

/// Holds the newest value first, so that an index is a lag.
#[derive(Clone, Debug)]
pub(super) struct Recent {
    /// Two copies of a ring, end to end.
    values: Vec<f32>,
    newest: usize,
}

impl Recent {
    /// `length` must be a multiple of the size of each push.
    pub fn new(length: usize) -> Self {
        Self { values: vec![0.0; 2 * length], newest: 0 }
    }

    pub fn clear(&mut self) {
        self.values.fill(0.0);
        self.newest = 0;
    }

    /// Adds values that are in order of lag, the newest first.
    pub fn push<const N: usize>(&mut self, values: &[f32; N]) {
        let length = self.values.len() / 2;
        self.newest = if self.newest == 0 { length } else { self.newest } - N;
        self.values[self.newest..][..N].copy_from_slice(values);
        self.values[self.newest + length..][..N].copy_from_slice(values);
    }

    pub fn by_lag(&self) -> &[f32] {
        &self.values[self.newest..][..self.values.len() / 2]
    }
}
