//! A stored tone (the recording that the keys play), with its name and the text that it is saved as
//! in a project.

use std::sync::{Arc, LazyLock, OnceLock};
use untangle_core::Hertz;
use untangle_engine::KeyGuess;
use untangle_files::{Analysed, Audio, Result, builtin_tone, decode_tone, encode_tone};

static BUILT_IN: LazyLock<Arc<Stored>> = LazyLock::new(|| {
    let stored = Stored::new("Built-in tone", &builtin_tone());
    // The built-in tone is saved as an empty string, so it takes no room in a project.
    stored.text.get_or_init(String::new);
    Arc::new(stored)
});

pub struct Stored {
    pub name: String,
    pub sound: Analysed,
    /// The estimated musical key, if the tone is a melody of several notes.
    pub key: Option<KeyGuess>,
    /// The encoded tone, which is cached because hosts save often.
    pub text: OnceLock<String>,
}

impl Stored {
    pub fn new(name: &str, audio: &Audio) -> Self {
        let sound = Analysed::new(audio);
        let key = sound.contour.key(audio.rate, Hertz(440.0));
        Self { name: name.to_owned(), sound, key, text: OnceLock::new() }
    }

    pub fn built_in() -> Arc<Self> {
        BUILT_IN.clone()
    }

    pub fn decode(text: &str) -> Result<Arc<Self>> {
        if text.is_empty() {
            return Ok(BUILT_IN.clone());
        }
        let (name, audio) = decode_tone(text)?;
        Ok(Arc::new(Self { text: OnceLock::from(text.to_owned()), ..Self::new(&name, &audio) }))
    }

    pub fn text(&self) -> &str {
        self.text.get_or_init(|| {
            encode_tone(&self.name, self.sound.tone.rate(), self.sound.tone.samples())
        })
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let samples = self.sound.tone.frames() * self.sound.tone.channels();
        samples * size_of::<f32>() + self.text.get().map_or(0, String::len)
    }

    pub fn is_built_in(&self) -> bool {
        std::ptr::eq(self, &**BUILT_IN)
    }
}
