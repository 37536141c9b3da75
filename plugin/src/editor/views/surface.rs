//! Renders the unrolled cylinder to a texture, and caches it so that each pixel is computed only
//! once.

use crate::editor::feed::LiveFeed;
use egui::{Color32, ColorImage, Context, Rect, TextureHandle, TextureId, TextureOptions, pos2};
use std::ops::Range;
use std::sync::Arc;
use untangle_core::Period;
use untangle_files::{Analysed, Picture, amplitude_colour};

/// The width and height of the stored tone's picture, in pixels.
const TONE_SIZE: [usize; 2] = [900, 200];

/// The width and height of the live picture, in pixels. Its columns are a ring buffer.
const LIVE_SIZE: [usize; 2] = [512, 96];

/// The live picture is scaled by a running peak, which is multiplied by this factor after each
/// column.
const PEAK_DECAY: f32 = 0.999;

/// The floor of that peak, and of a column's level relative to it: −60 dB. It stops noise from
/// being scaled up without limit.
const LEVEL_FLOOR: f32 = 1e-3;

/// A quiet column is divided by its relative level to this power. That normalises it only partly,
/// so that a decay shows both its waveform and its fall in level.
const NORMALISING_EXPONENT: f32 = 0.6;

#[derive(Default)]
pub struct Surface {
    tone: Option<(ToneCacheKey, TextureHandle)>,
    live: Option<Live>,
}

type ToneCacheKey = (u64, Option<Period>, Range<f64>);

struct Live {
    cache_key: (u64, Option<Period>),
    texture: TextureHandle,
    /// For each column of the texture, the column of the feed that is drawn in it.
    held: Vec<Option<i64>>,
    loudest: f32,
}

impl Surface {
    /// Returns a texture of the tone's `frames`, and the part of the texture to show.
    pub fn of_tone(
        &mut self,
        context: &Context,
        sound: &Analysed,
        manual: Option<Period>,
        frames: Range<f64>,
    ) -> (TextureId, Rect) {
        let cache_key = (edition(sound), manual, frames.clone());
        self.tone.take_if(|tone| tone.0 != cache_key);
        let (_, texture) = self.tone.get_or_insert_with(|| {
            let picture =
                Picture::new(sound.loudest_channel(), &sound.phase_map(manual), frames, TONE_SIZE);
            let image = ColorImage::from_rgb(TONE_SIZE, &picture.rgb());
            (cache_key, context.load_texture("tone", image, TextureOptions::LINEAR))
        });
        (texture.id(), across(0.0..1.0))
    }

    /// Returns the live texture and the part of it to show. `shares` is the visible range, as
    /// fractions of the feed's view.
    pub fn of_feed(
        &mut self,
        context: &Context,
        feed: &LiveFeed,
        manual: Option<Period>,
        shares: Range<f64>,
    ) -> (TextureId, Rect) {
        let (cache_key, [width, height]) = ((feed.edition, manual), LIVE_SIZE);
        self.live.take_if(|live| live.cache_key != cache_key);
        let live = self.live.get_or_insert_with(|| {
            let image = ColorImage::filled(LIVE_SIZE, Color32::BLACK);
            let texture = context.load_texture("live", image, TextureOptions::LINEAR_REPEAT);
            Live { cache_key, texture, held: vec![None; width], loudest: LEVEL_FLOOR }
        });
        let slot = |column: i64| column.rem_euclid(width as i64) as usize;
        let missing: Vec<i64> =
            feed.view.clone().filter(|&it| live.held[slot(it)] != Some(it)).collect();
        for run in missing.chunk_by(|&a, &b| slot(a) + 1 == slot(b)) {
            let mut image = ColorImage::filled([run.len(), height], Color32::BLACK);
            for (x, &column) in run.iter().enumerate() {
                let mut values = [0.0; LIVE_SIZE[1]];
                feed.ring(column, manual, &mut values);
                let peak = values.iter().fold(0.0, |peak, x| x.abs().max(peak));
                live.loudest = (PEAK_DECAY * live.loudest).max(peak).max(LEVEL_FLOOR);
                let gain = 1.0
                    / (live.loudest
                        * (peak / live.loudest).max(LEVEL_FLOOR).powf(NORMALISING_EXPONENT));
                for (y, [red, green, blue]) in
                    values.map(|x| amplitude_colour(gain * x)).into_iter().enumerate()
                {
                    image[(x, y)] = Color32::from_rgb(red, green, blue);
                }
                live.held[slot(column)] = Some(column);
            }
            live.texture.set_partial([slot(run[0]), 0], image, TextureOptions::LINEAR_REPEAT);
        }
        let (first, count) =
            (slot(feed.view.start) as f64, (feed.view.end - feed.view.start - 1) as f64);
        let at = |share: f64| ((first + 0.5 + share * count) / width as f64) as f32;
        (
            live.texture.id(),
            across(at(shares.start)..at(shares.end)).shrink2(egui::vec2(0.0, 0.5 / height as f32)),
        )
    }
}

/// Returns an identifier that differs from one tone to another, for use as a cache key.
pub fn edition(sound: &Analysed) -> u64 {
    Arc::as_ptr(&sound.tone) as u64 ^ u64::from(sound.peak.to_bits())
}

fn across(shares: Range<f32>) -> Rect {
    Rect::from_min_max(pos2(shares.start, 0.0), pos2(shares.end, 1.0))
}
