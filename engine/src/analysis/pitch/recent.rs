//! A ring buffer of a signal's latest samples that can always be read as one contiguous slice, so
//! that SIMD loops need not handle the wrap-around.

/// Holds the latest `LENGTH` samples, newest first, so that an index is a lag.
#[derive(Clone, Debug)]
pub(super) struct Recent<const LENGTH: usize> {
    /// Two copies of a ring, end to end.
    values: Box<[[f32; LENGTH]; 2]>,
    newest: usize,
}

impl<const LENGTH: usize> Recent<LENGTH> {
    pub fn new() -> Self {
        Self { values: Box::new([[0.0; LENGTH]; 2]), newest: 0 }
    }

    pub fn clear(&mut self) {
        // The first copy is written before it is read again.
        self.values[1].fill(0.0);
        self.newest = LENGTH;
    }

    /// Adds values that are in order of lag, the newest first.
    #[inline(always)]
    pub fn push<const N: usize>(&mut self, values: &[f32; N]) {
        const { assert!(LENGTH.is_multiple_of(N)) };
        self.newest = self.newest.wrapping_sub(N).min(LENGTH - N);
        for ring in &mut *self.values {
            ring[self.newest..][..N].copy_from_slice(values);
        }
    }

    #[inline(always)]
    pub fn by_lag(&self) -> &[f32] {
        &self.values.as_flattened()[self.newest..][..LENGTH]
    }
}
