//! Runs the built `untangle` program as a user would. The WAV files are written and read with
//! `hound`, so that the tests do not rely on our own codecs.

mod analyze;
mod applications;
mod endings;
mod labels;
mod midi;
mod notes;
mod presets;
mod refusals;
mod settings;
mod shift;
mod stems;
mod transcription;
mod unused;
mod writing;

use std::path::PathBuf;
use std::process::{Command, Output};

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat()
}

fn packed(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn words(chunk: &[u8]) -> Vec<usize> {
    chunk.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word) as usize).collect()
}

/// A temporary folder to run commands in.
struct TestDir(tempfile::TempDir);

impl TestDir {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Creates a folder that holds `sound` as `in.wav`.
    fn with(sound: &[f32]) -> Self {
        let dir = Self::new();
        dir.write("in.wav", 48_000, &[sound]);
        dir
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, sample_rate: u32, channels: &[&[f32]]) {
        let spec = hound::WavSpec {
            channels: channels.len() as u16,
            sample_rate,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        (0..channels[0].len())
            .flat_map(|frame| channels.iter().map(move |channel| channel[frame]))
            .for_each(|x| writer.write_sample(x).unwrap());
        writer.finalize().unwrap();
    }

    fn put(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Reads a WAV file, and returns its sample rate and the samples of each channel.
    fn read(&self, name: &str) -> (u32, Vec<Vec<f32>>) {
        let reader = hound::WavReader::open(self.path(name)).unwrap();
        let spec = reader.spec();
        let samples: Vec<f32> = match spec.sample_format {
            hound::SampleFormat::Float => reader.into_samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => reader
                .into_samples::<i32>()
                .map(|x| x.unwrap() as f32 / (1 << (spec.bits_per_sample - 1)) as f32)
                .collect(),
        };
        let count = usize::from(spec.channels);
        (
            spec.sample_rate,
            (0..count)
                .map(|channel| samples.iter().skip(channel).step_by(count).copied().collect())
                .collect(),
        )
    }

    /// The body of a RIFF chunk.
    fn chunk(&self, name: &str, id: &[u8; 4]) -> Option<Vec<u8>> {
        let (bytes, mut at) = (self.bytes(name), 12);
        while at < bytes.len() {
            let size = u32::from_le_bytes(bytes[at + 4..at + 8].try_into().unwrap()) as usize;
            if &bytes[at..at + 4] == id {
                return Some(bytes[at + 8..][..size].to_vec());
            }
            at += 8 + size.next_multiple_of(2);
        }
        None
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_untangle"));
        command.args(line.split(' ')).current_dir(&self.0);
        command
    }

    fn try_run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// Runs a command that must exit with `status`, and returns its standard error.
    #[track_caller]
    fn complaint(&self, line: &str, status: i32) -> String {
        let output = self.try_run(line);
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}: {said}");
        said
    }

    /// Runs a command that must succeed with nothing on standard error, and returns its standard
    /// output.
    #[track_caller]
    fn run(&self, line: &str) -> String {
        let output = self.try_run(line);
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs a command that writes `out.wav` anew and prints nothing, and returns the first channel.
    #[track_caller]
    fn render(&self, line: &str) -> Vec<f32> {
        assert_eq!(self.run(&format!("{line} --force")), "");
        self.read("out.wav").1.remove(0)
    }
}
