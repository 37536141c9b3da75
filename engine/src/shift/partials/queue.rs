//! The queue of nodes that are to be made. A node is a short piece of the input that fades in every 4 ms.
//!
//! A node is ordered at a control update, and is needed one step (1⅓ ms) later. Its work is a run of roughly
//! equal steps, and how many are due depends only on the time that has passed. So no short block bears all
//! of it, and the sound is the same at any block size.

use super::notes::NoteWork;
use super::voice::Voice;
use crate::analysis::spectrum::cache::Spectra;
use crate::analysis::spectrum::fourier::Fourier;
use crate::resident;
use crate::scale::Notes;
use crate::tape::Tapes;
use std::collections::VecDeque;

#[derive(Debug)]
pub(super) struct Queue {
    /// The numbers of the voices that are waiting for a node.
    voices: VecDeque<usize>,
    steps: usize,
    steps_done: usize,
    fourier: Fourier,
    notes: NoteWork,
}

impl Queue {
    pub fn new(voices: usize) -> Self {
        Self {
            voices: resident::room(voices).into(),
            steps: 0,
            steps_done: 0,
            fourier: Fourier::new(),
            notes: NoteWork::new(),
        }
    }

    pub fn clear(&mut self) {
        self.voices.clear();
        (self.steps, self.steps_done) = (0, 0);
    }

    /// Adds the node of the voice with this `number`, which takes so many `steps` with its snapshot.
    pub fn add(&mut self, number: usize, steps: usize) {
        if self.voices.len() < self.voices.capacity() {
            self.voices.push_back(number);
            self.steps += steps;
        }
    }

    /// Does the steps that are due once this `share` of the control step has passed.
    pub fn work(
        &mut self,
        share: f64,
        voices: &mut [Voice],
        spectra: &mut Spectra,
        tapes: Tapes,
        scale: &Notes,
    ) {
        let due = (share * self.steps as f64 + 0.5) as usize;
        while let Some(&number) = self.voices.front().filter(|_| self.steps_done < due) {
            let voice = &mut voices[number];
            if !spectra.step(voice.snapshot, tapes)
                && voice.step(spectra, scale, &mut self.fourier, &mut self.notes)
            {
                self.voices.pop_front();
            }
            self.steps_done += 1;
        }
    }
}
