//! What is heard of a melody at one moment.

#[derive(Clone, Copy)]
pub struct Reading {
    pub key: Option<f64>,
    pub decibels: f32,
    /// From 0 to 1: how much the wave differs from one period to the next.
    pub mismatch: f32,
}

pub fn median(keys: &[f64]) -> f64 {
    *keys.to_vec().select_nth_unstable_by(keys.len() / 2, f64::total_cmp).1
}
