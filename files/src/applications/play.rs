//! Renders a MIDI song to an audio file, by playing a recorded tone on the plugin's engine.

use crate::analysis::Analysed;
use crate::error::Result;
use crate::formats::encode::{Depth, Format, Writer, Written};
use crate::formats::scala::Scala;
use crate::formats::song::Song;
use std::path::Path;
use untangle_engine::{Engine, Event, Role, Setting, Settings, Source};

/// The most frames that are rendered at once. A block ends early at the next MIDI event.
const RENDER_FRAMES: usize = 4096;

/// A song, the tone that plays it, and the settings to use.
pub struct Performance<'a> {
    /// The instrument. It has one or two channels.
    pub tone: &'a Analysed,
    /// The tone's pitch as a fractional MIDI key.
    pub root: f64,
    /// The notes.
    pub song: &'a Song,
    /// Changes to the sampler's default settings.
    pub settings: &'a [(Setting, f32)],
    /// The tuning to use when Scale is "Scala File".
    pub tuning: Option<&'a Scala>,
    /// The output's sample rate, in hertz.
    pub rate: f64,
}

impl Performance<'_> {
    /// Renders the song to a file, including the last note's release. `progress` is called with the
    /// fraction that is done, and can cancel the work by returning an error.
    pub fn save(
        &self,
        path: &Path,
        depth: Depth,
        mut progress: impl FnMut(f32) -> Result<()>,
    ) -> Result<Written> {
        let channels = self.tone.tone.channels();
        let (mut engine, _link) = Engine::new(Role::Instrument, channels, self.rate);
        engine.play(self.tone.tone.clone());
        engine.tune(self.tuning.map(|scala| scala.tuning().clone()));
        let settings: Settings = self.settings.iter().copied().collect();
        let value = |setting| settings.get(setting);
        // Root can only be a whole key, so the rest of the tone's tuning is added to Pitch.
        let root = self.root.round().clamp(0.0, 127.0);
        let transposes = value(Setting::AutoRoot) == 0.0
            && value(Setting::MidiMode) == untangle_engine::MidiMode::Transpose.into();
        let pitch =
            value(Setting::Pitch) + if transposes { (root - self.root) as f32 } else { 0.0 };
        let start = [
            (Setting::Source, Source::Tone.into()),
            (Setting::Gate, 1.0),
            (Setting::Voices, Setting::Voices.spec().limits().1),
            (Setting::Root, root as f32),
        ];
        for &(setting, plain) in start.iter().chain(self.settings).chain(&[(Setting::Pitch, pitch)])
        {
            engine.send(Event::Set(setting, plain));
        }

        let frame_of = |seconds: f64| (seconds * self.rate).round() as u64;
        let tail = 1.5 * f64::from(value(Setting::Release)) / 1000.0 + 0.02;
        let frames = frame_of(self.song.events.last().map_or(0.0, |event| event.0) + tail);
        let format = Format::new(self.rate, channels, depth, frames);
        let mut writer = Writer::create(path, format, &Default::default())?;
        let mut events = self.song.events.iter().peekable();
        let mut samples = vec![0.0; channels * RENDER_FRAMES];
        let mut block: Vec<&mut [f32]> = samples.chunks_mut(RENDER_FRAMES).collect();
        while writer.frames_left() > 0 {
            let now = frames - writer.frames_left();
            while let Some(&(_, event)) = events.next_if(|event| frame_of(event.0) <= now) {
                engine.send(event);
            }
            let count = events.peek().map_or(RENDER_FRAMES, |event| {
                RENDER_FRAMES.min((frame_of(event.0) - now) as usize)
            });
            engine.process(&mut block, 0..count);
            writer.write(block.iter().map(|channel| &channel[..count]))?;
            progress(now as f32 / frames as f32)?;
        }
        writer.finish()
    }
}
