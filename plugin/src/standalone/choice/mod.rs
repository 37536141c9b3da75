//! The audio and MIDI devices that the user has chosen, and the file in which they are remembered.

pub mod fit;

use serde_json::{Value, json};

const VERSION: u64 = 1;

pub const RATES: [u32; 4] = [44_100, 48_000, 88_200, 96_000];
pub const BUFFER_FRAMES: [u32; 5] = [64, 128, 256, 512, 1024];

/// The input is held back by this many buffers, because its device does not run in step with the output's.
const INPUT_BUFFERS: f64 = 3.0;
/// The input is held back by at least this many seconds, since some systems deliver sound in pieces of 10 ms.
const LEAST_INPUT_SECONDS: f64 = 0.02;

/// The framework's name for the system's own audio.
const BACKEND: &str = if cfg!(windows) {
    "wasapi"
} else if cfg!(target_os = "macos") {
    "core-audio"
} else {
    "alsa"
};

/// Devices are known by name. `None` stands for no input, the usual output, or no MIDI.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub input: Option<String>,
    pub output: Option<String>,
    pub midi: Option<String>,
    pub rate: u32,
    pub buffer_frames: u32,
}

impl Default for Choice {
    fn default() -> Self {
        Self { input: None, output: None, midi: None, rate: 48_000, buffer_frames: 512 }
    }
}

impl Choice {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let file: Value =
            serde_json::from_str(text.trim_start_matches('\u{feff}')).unwrap_or_default();
        match file["version"].as_u64() {
            Some(VERSION) => {}
            Some(_) => return Err("the remembered devices are from a newer Untangle"),
            None => return Err("the file of remembered devices is damaged"),
        }
        let [input, output, midi] =
            ["input", "output", "midi"].map(|it| file[it].as_str().map(str::to_owned));
        let one_of =
            |name: &str, values: &[u32]| values.iter().copied().find(|&it| file[name] == it);
        let usual = Self::default();
        let rate = one_of("rate", &RATES).unwrap_or(usual.rate);
        Ok(Self {
            input,
            output,
            midi,
            rate,
            buffer_frames: one_of("buffer", &BUFFER_FRAMES).unwrap_or(usual.buffer_frames),
        })
    }

    pub fn to_text(&self) -> String {
        let Self { input, output, midi, rate, buffer_frames } = self;
        let file = json!({ "version": VERSION, "input": input, "output": output, "midi": midi, "rate": rate, "buffer": buffer_frames });
        format!("{file:#}\n")
    }

    /// The framework's options for it, on the system's own audio. The input device has so many `inputs`.
    pub fn options(&self, inputs: u16) -> Vec<String> {
        let devices = [
            ("input-device", &self.input),
            ("output-device", &self.output),
            ("midi-input", &self.midi),
        ];
        let mut options: Vec<_> = devices
            .iter()
            .filter_map(|(option, name)| Some(format!("--{option}={}", name.as_ref()?)))
            .collect();
        // The framework counts the standalone's layouts from 1, and the effect's own two come first.
        options.extend([format!("--backend={BACKEND}"), format!("--audio-layout={}", 2 + inputs)]);
        let held = (INPUT_BUFFERS * f64::from(self.buffer_frames) / f64::from(self.rate))
            .max(LEAST_INPUT_SECONDS);
        options.extend([
            format!("--sample-rate={}", self.rate),
            format!("--period-size={}", self.buffer_frames),
            format!("--input-latency={held}"),
        ]);
        options
    }
}

#[test]
fn devices_of_version_one_are_remembered_and_a_newer_or_damaged_file_is_refused() {
    let choice = Choice::parse(include_str!("../../../tests/fixtures/devices-1.json")).unwrap();
    assert_eq!(Choice::parse(&choice.to_text()).as_ref(), Ok(&choice));
    let options = choice.options(2).join(" ");
    assert!(
        options.starts_with("--input-device=Mikrofon (Größe \"2\") --midi-input=-Keys --backend="),
        "{options}"
    );
    assert!(
        options.ends_with("--sample-rate=44100 --period-size=128 --input-latency=0.02"),
        "{options}"
    );
    assert!(Choice::parse(r#"{"version": 2}"#).unwrap_err().contains("newer"));
    assert!(Choice::parse("{").unwrap_err().contains("damaged"));
}
