//! The line that was sung, by the time of the song, and its notes.
//!
//! The notes begin where the engine's detector began them. Hindsight then joins what turned out to be a scoop, a swing or
//! the same note, and gives each note its centre.

use super::swings::{is_swing_of, median};
use crate::error::Result;
use crate::formats::decode::Decoder;
use crate::formats::note::HeardNote;
use crate::formats::pages::{decode_pages, encode_pages};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use untangle_engine::{Edit, Follower, NoteStart, Settings, Sung, Tick};

/// The line has a cell for each 10 ms. Only the pages of cells in which something was sung are kept.
const CELLS_PER_SECOND: f64 = 100.0;
const PAGE_CELLS: usize = 256;

/// Each point is written for this many seconds more, or rounding could leave a cell between it and the next.
const OVERLAP_SECONDS: f64 = 1e-6;

/// A cell has the pitch in cents, or 0, and these flags if a note is slurred or struck in it.
const SLURRED: u16 = 1 << 14;
const STRUCK: u16 = 1 << 15;

/// A piece that begins a phrase is a scoop into the next if it has fewer cells than this.
const SCOOP_CELLS: usize = 11;

/// A piece of fewer cells than this is no note if its middle slides by more than so many semitones, or if it is within twice
/// that of an octave from its neighbour, as the tracker hears a creak.
const PASSING_CELLS: usize = 16;
const SLIDE_SEMITONES: f64 = 0.9;

/// Two slurred pieces whose centres are within this many semitones are one note.
const SAME_SEMITONES: f64 = 0.45;

/// A note's centre leaves out this share of it at each end, where it slides.
const SLIDING_SHARE: f64 = 0.2;

/// A phrase is followed for at most this many cells (a minute) beyond the time that is asked for.
const LONGEST_PHRASE_CELLS: usize = 6000;

/// The pitch of a voice through a song. A copy is cheap.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SungLine {
    pages: BTreeMap<usize, Arc<[u16; PAGE_CELLS]>>,
}

/// Part of a phrase, from its first cell on.
struct Piece {
    first: usize,
    is_struck: bool,
    pitches: Vec<f64>,
}

impl SungLine {
    /// The most singing that is kept, in hours. Long rests do not count.
    pub const MOST_HOURS: usize = 2;
    const MOST_PAGES: usize = Self::MOST_HOURS * 3600 * CELLS_PER_SECOND as usize / PAGE_CELLS;

    /// The line of a whole file.
    pub fn of_file(decoder: &mut Decoder, mut progress: impl FnMut(f32)) -> Result<Self> {
        let (tick, channels, mut line) =
            (Tick::audible(decoder.rate()), decoder.channels(), Self::default());
        let settling = Follower::TRACING_TICKS * tick.frames();
        let kept = 2 * settling + Follower::BLOCK;
        let mut follower =
            Follower::new(channels, kept, decoder.rate(), tick, &Settings::default());
        let mut push = |block: &[Vec<f32>]| {
            for first in (0..block[0].len()).step_by(Follower::BLOCK) {
                let end = block[0].len().min(first + Follower::BLOCK);
                let part: Vec<_> = block.iter().map(|channel| &channel[first..end]).collect();
                follower.push_for_trace(&part, |point| line.write(point));
            }
        };
        while let Some(block) = decoder.next_block()? {
            push(block);
            progress(decoder.progress());
        }
        push(&vec![vec![0.0; settling]; channels]);
        Ok(line)
    }

    /// Whether nothing has been sung.
    pub fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    /// Whether it has no room for any more of the song.
    pub fn is_full(&self) -> bool {
        self.pages.len() >= Self::MOST_PAGES
    }

    /// The seconds within which anything has been sung.
    pub fn extent(&self) -> Option<Range<f64>> {
        let (first, last) = (self.pages.first_key_value()?.0, self.pages.last_key_value()?.0);
        Some(seconds(first * PAGE_CELLS)..seconds((last + 1) * PAGE_CELLS))
    }

    /// Replaces what was sung at the time of `point`.
    pub fn write(&mut self, Sung { time, length, key, start }: Sung) {
        let cents = key.map_or(0, |key| (100.0 * key.clamp(0.01, 127.0)).round() as u16);
        let mut flag =
            start.map_or(0, |start| if start == NoteStart::Struck { STRUCK } else { SLURRED });
        for index in cell(time.0)..cell(time.0 + length.0 + OVERLAP_SECONDS) {
            let number = index / PAGE_CELLS;
            if cents > 0 && !self.is_full() {
                self.pages.entry(number).or_insert_with(|| Arc::new([0; _]));
            }
            let Some(page) = self.pages.get_mut(&number) else { continue };
            Arc::make_mut(page)[index % PAGE_CELLS] = cents | std::mem::take(&mut flag);
            if index % PAGE_CELLS == PAGE_CELLS - 1
                && page.iter().all(|&cell| pitch(cell).is_none())
            {
                self.pages.remove(&number);
            }
        }
    }

    /// The time and the pitch of each point within some `seconds`.
    pub fn points(&self, range: Range<f64>) -> impl Iterator<Item = (f64, Option<f64>)> {
        (cell(range.start)..cell(range.end))
            .map(|index| (seconds(index) + 0.5 / CELLS_PER_SECOND, pitch(self.cell(index))))
    }

    /// The centre of what was sung within some seconds, if that had a pitch.
    pub fn centre(&self, range: Range<f64>) -> Option<f64> {
        let pitches: Vec<_> = self.points(range).filter_map(|point| point.1).collect();
        (!pitches.is_empty()).then(|| centre(&pitches))
    }

    /// The notes of each phrase that reaches into some seconds, with no targets.
    pub fn notes(&self, range: Range<f64>) -> Vec<Edit> {
        let is_rest = |index: &usize| pitch(self.cell(*index)).is_none();
        let [first, last] = [range.start, range.end].map(cell);
        let first = (0..first)
            .rev()
            .take(LONGEST_PHRASE_CELLS)
            .find(is_rest)
            .unwrap_or(first.saturating_sub(LONGEST_PHRASE_CELLS));
        let last = (last..usize::MAX).take(LONGEST_PHRASE_CELLS).find(is_rest).unwrap_or(last);
        let mut phrases: Vec<Vec<Piece>> = Vec::new();
        let pages = self.pages.range(first / PAGE_CELLS..=last.max(first) / PAGE_CELLS);
        let cells =
            pages.flat_map(|(number, page)| (number * PAGE_CELLS..).zip(page.iter().copied()));
        for (index, value) in cells.filter(|cell| (first..last).contains(&cell.0)) {
            let Some(pitch) = pitch(value) else { continue };
            let piece =
                || Piece { first: index, is_struck: value & STRUCK > 0, pitches: vec![pitch] };
            match phrases
                .last_mut()
                .filter(|phrase| phrase.last().is_some_and(|it| it.end() == index))
            {
                Some(phrase) if value >= SLURRED => phrase.push(piece()),
                Some(phrase) => {
                    phrase.last_mut().into_iter().for_each(|last| last.pitches.push(pitch))
                }
                None => phrases.push(vec![piece()]),
            }
        }
        phrases
            .into_iter()
            .flat_map(join)
            .filter(|piece| !piece.is_short())
            .map(|piece| piece.note())
            .collect()
    }

    /// Its text in a project, which `docs/formats.md` describes.
    pub fn to_stored(&self) -> String {
        encode_pages(self.pages.iter().map(|(&number, page)| (number, &page[..])))
    }

    /// Reads that text.
    pub fn from_stored(text: &str) -> Option<Self> {
        let pages = decode_pages::<PAGE_CELLS>(text, Self::MOST_PAGES)?;
        Some(Self {
            pages: pages.into_iter().map(|(number, page)| (number, Arc::new(page))).collect(),
        })
    }

    fn cell(&self, index: usize) -> u16 {
        self.pages.get(&(index / PAGE_CELLS)).map_or(0, |page| page[index % PAGE_CELLS])
    }
}

impl Piece {
    fn end(&self) -> usize {
        self.first + self.pitches.len()
    }

    fn is_short(&self) -> bool {
        seconds(self.pitches.len()) < HeardNote::SHORTEST_SECONDS
    }

    /// Whether it is only the way to or from its `neighbour`.
    fn is_passing(&self, neighbour: &Self) -> bool {
        let (low, high) = middle(&self.pitches)
            .iter()
            .fold((f64::MAX, 0.0), |(low, high), &it| (it.min(low), it.max(high)));
        let from_octave = (centre(&self.pitches) - centre(&neighbour.pitches)).abs() - 12.0;
        self.pitches.len() < PASSING_CELLS
            && (high - low > SLIDE_SEMITONES || from_octave.abs() < 2.0 * SLIDE_SEMITONES)
    }

    fn note(&self) -> Edit {
        Edit {
            start: seconds(self.first),
            end: seconds(self.end()),
            sung: centre(&self.pitches),
            target: None,
        }
    }
}

/// The notes of a phrase. It is gone through backwards, since a note shows what the piece before it was.
fn join(mut phrase: Vec<Piece>) -> Vec<Piece> {
    for index in (1..phrase.len()).rev() {
        let [piece, next] = [&phrase[index - 1], &phrase[index]];
        let is_scoop = index == 1 && piece.pitches.len() < SCOOP_CELLS;
        let is_same = (centre(&piece.pitches) - centre(&next.pitches)).abs() < SAME_SEMITONES;
        let is_part = is_scoop || is_same || is_swing_of(&piece.pitches, &next.pitches);
        let is_last = index + 1 == phrase.len();
        let passes = piece.is_passing(next) || is_last && next.is_passing(piece);
        if piece.is_short() || next.is_short() || passes || is_part && !next.is_struck {
            let next = phrase.remove(index);
            phrase[index - 1].pitches.extend(next.pitches);
        }
    }
    phrase
}

fn centre(pitches: &[f64]) -> f64 {
    median(middle(pitches))
}

fn middle(pitches: &[f64]) -> &[f64] {
    let sliding = (SLIDING_SHARE * pitches.len() as f64) as usize;
    &pitches[sliding..pitches.len() - sliding]
}

fn cell(seconds: f64) -> usize {
    (seconds * CELLS_PER_SECOND + 0.5) as usize
}

fn seconds(cells: usize) -> f64 {
    cells as f64 / CELLS_PER_SECOND
}

fn pitch(cell: u16) -> Option<f64> {
    Some(f64::from(cell % SLURRED) / 100.0).filter(|&pitch| pitch > 0.0)
}
