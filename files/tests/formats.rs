//! Checks that one sound decodes the same from each of the file layouts that programs and recorders
//! write.

use untangle_files::{Audio, Decoder, Result};
use untangle_testkit::{damaged, mutations};

const SAMPLES: [f64; 6] = [0.5, -0.25, 0.0, 0.75, -1.0, 0.125];

#[derive(Clone, Copy, Debug)]
struct Style {
    magic: &'static [u8; 4],
    float: bool,
    bytes: usize,
    extensible: bool,
}

const PLAIN: Style = Style { magic: b"RIFF", float: false, bytes: 2, extensible: false };

impl Style {
    fn number(self, value: u64, width: usize) -> Vec<u8> {
        let mut bytes = value.to_le_bytes()[..width].to_vec();
        if self.magic == b"RIFX" {
            bytes.reverse();
        }
        bytes
    }

    fn chunk(self, id: &[u8; 4], size: usize, body: &[u8]) -> Vec<u8> {
        [id, &self.number(size as u64, 4)[..], body].concat()
    }

    fn data(self) -> Vec<u8> {
        let word = |x: f64| match (self.float, self.bytes) {
            (true, 4) => u64::from((x as f32).to_bits()),
            (true, _) => x.to_bits(),
            (_, 1) => (128.0 * x + 128.0) as u64,
            (_, bytes) => (x * 2f64.powi(8 * bytes as i32 - 1)) as i64 as u64,
        };
        SAMPLES.iter().flat_map(|&x| self.number(word(x), self.bytes)).collect()
    }

    /// Builds a stereo file. `before` goes ahead of the format chunk, and `size` is the stated size
    /// of the data.
    fn file(self, before: &[u8], size: usize, rest: &[u8]) -> Vec<u8> {
        let (tag, bytes) = (if self.float { 3 } else { 1 }, self.bytes as u64);
        let mut fields = vec![
            (if self.extensible { 0xFFFE } else { tag }, 2),
            (2, 2),
            (44_100, 4),
            (88_200 * bytes, 4),
            (2 * bytes, 2),
            (8 * bytes, 2),
        ];
        if self.extensible {
            fields.extend([(22, 2), (8 * bytes, 2), (3, 4), (tag, 4), (0, 4), (0, 8)]);
        }
        let format: Vec<u8> =
            fields.into_iter().flat_map(|(value, width)| self.number(value, width)).collect();
        let long = [0, size as u64, 3].map(u64::to_le_bytes).concat();
        let (ds64, size) = if self.magic == b"RF64" {
            (self.chunk(b"ds64", 24, &long), u32::MAX as usize)
        } else {
            (Vec::new(), size)
        };
        [
            &self.chunk(self.magic, 0, b"WAVE"),
            &ds64,
            before,
            &self.chunk(b"fmt ", format.len(), &format),
            &self.chunk(b"data", size, rest),
        ]
        .concat()
    }
}

fn read(bytes: &[u8]) -> Result<(Audio, usize)> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut decoder = Decoder::open(file.path(), None)?;
    Ok((Audio::read(&mut decoder, |_| Ok(()))?, decoder.warnings().len()))
}

fn clean(repeats: usize) -> (Audio, usize) {
    let channel = |first: usize| {
        SAMPLES.iter().skip(first).step_by(2).map(|&x| x as f32).collect::<Vec<_>>().repeat(repeats)
    };
    (Audio { rate: 44_100.0, channels: vec![channel(0), channel(1)] }, 0)
}

#[test]
fn every_width_byte_order_and_header_gives_the_same_sound() {
    for magic in [b"RIFF", b"RIFX", b"RF64"] {
        for (float, bytes) in [(false, 1), (false, 2), (false, 3), (false, 4), (true, 4), (true, 8)]
        {
            for extensible in [false, true] {
                let style = Style { magic, float, bytes, extensible };
                assert_eq!(
                    read(&style.file(&[], 6 * bytes, &style.data())),
                    Ok(clean(1)),
                    "{style:?}"
                );
            }
        }
    }
}

#[test]
fn other_chunks_are_passed_over_padded_or_not() {
    let trailers =
        [PLAIN.chunk(b"LIST", 4, b"INFO"), [&b"TAG"[..], &[b' '; 125]].concat(), vec![0; 3]];
    for before in [
        PLAIN.chunk(b"bext", 3, b"abc\0"),
        PLAIN.chunk(b"iXML", 3, b"abc"),
        PLAIN.chunk(b"JUNK", 0, b""),
    ] {
        for after in &trailers {
            assert_eq!(
                read(&PLAIN.file(&before, 12, &[&PLAIN.data()[..], after].concat())),
                Ok(clean(1))
            );
        }
    }
}

#[test]
fn a_recorders_unfinished_header_loses_no_sound() {
    for size in [0, 1200, 0x7FFF_FFFF, 0xFFFF_FFFF] {
        assert_eq!(
            read(&PLAIN.file(&[], size, &PLAIN.data().repeat(1000))),
            Ok(clean(1000)),
            "size {size}"
        );
    }
}

#[test]
fn a_truncated_file_gives_its_whole_frames_and_a_warning() {
    assert_eq!(read(&PLAIN.file(&[], 1200, &PLAIN.data().repeat(3)[..27])), Ok((clean(2).0, 1)));
}

#[test]
fn companded_and_adpcm_samples_decode_to_their_known_values() {
    let first_samples = |tag: u8, block: u8, bits: u8, data: &[u8]| {
        let format = [tag, 0, 1, 0, 0x40, 0x1F, 0, 0, 0, 0, 0, 0, block, 0, bits, 0];
        let file = [
            PLAIN.chunk(b"RIFF", 0, b"WAVE"),
            PLAIN.chunk(b"fmt ", 16, &format),
            PLAIN.chunk(b"data", data.len(), data),
        ];
        let samples = read(&file.concat()).unwrap().0.channels.remove(0);
        [samples[0], samples[1]].map(|x| (x * 32_768.0) as i32)
    };
    assert_eq!(first_samples(7, 1, 8, &[0x80, 0xFF]), [32_124, 0]);
    assert_eq!(first_samples(6, 1, 8, &[0xAA, 0xD5]), [32_256, 8]);
    // In IMA ADPCM, starting from 1000 with the smallest step size of 7, the code 4 adds one step.
    assert_eq!(first_samples(0x11, 8, 4, &[0xE8, 0x03, 0, 0, 0x04, 0, 0, 0]), [1000, 1007]);
}

const BIG: Style = Style { magic: b"RIFX", ..PLAIN };

/// Builds an AIFF file. `before` goes ahead of the audio chunk, and `size` is that chunk's stated
/// size.
fn aiff(before: &[u8], size: usize) -> Vec<u8> {
    let common = [0, 2, 0, 0, 0, 3, 0, 16, 0x40, 0x0E, 0xAC, 0x44, 0, 0, 0, 0, 0, 0];
    let sound = BIG.chunk(b"SSND", size, &[&[0; 8], &BIG.data()[..]].concat());
    [&BIG.chunk(b"FORM", 0, b"AIFF"), &BIG.chunk(b"COMM", 18, &common), before, &sound].concat()
}

fn caf(size: i64) -> Vec<u8> {
    let fields = [2u32, 4, 1, 2, 16].map(u32::to_be_bytes).concat();
    let description =
        [&32u64.to_be_bytes()[..], &44_100f64.to_be_bytes(), b"lpcm", &fields].concat();
    [b"caff\0\x01\0\0desc", &description[..], b"data", &size.to_be_bytes(), &[0; 4], &PLAIN.data()]
        .concat()
}

fn wave64(size: u64) -> Vec<u8> {
    let header = |id: &[u8; 4], size: u64| [&id[..], &[0xD3; 12], &size.to_le_bytes()].concat();
    let (kind, format) = (&header(b"wave", 0)[..16], &PLAIN.file(&[], 0, &[])[20..36]);
    [&header(b"riff", 0), kind, &header(b"fmt ", 40), format, &header(b"data", size), &PLAIN.data()]
        .concat()
}

#[test]
fn aiff_caf_and_wave64_give_the_same_sound_finished_or_not() {
    let files =
        [aiff(&[], 20), aiff(&[], 0), aiff(&[], 8), caf(16), caf(-1), wave64(36), wave64(!0)];
    for (index, file) in files.iter().enumerate() {
        assert_eq!(read(file), Ok(clean(1)), "file {index}");
    }
}

#[test]
fn an_aiff_instrument_has_its_root_and_its_loop() {
    let marks = b"\0\x02\0\x05\0\0\x07\xd0\x02in\0\0\x06\0\0\x0f\xa0\x03out";
    let instrument = [69, 10, 0, 127, 1, 127, 0, 0, 0, 1, 0, 5, 0, 6, 0, 0, 0, 0, 0, 0];
    let before = [BIG.chunk(b"MARK", 22, marks), BIG.chunk(b"INST", 20, &instrument)].concat();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, aiff(&before, 20)).unwrap();
    let info = Decoder::open(file.path(), None).unwrap().sampler_info().unwrap();
    assert_eq!((info.key, info.looped), (68.9, Some(2000..4000)));
}

#[test]
fn damaged_headers_of_every_family_do_no_harm() {
    let marks = BIG.chunk(b"MARK", 10, b"\0\x01\0\x05\0\0\x07\xd0\x01a");
    for (file, seed) in
        [aiff(&marks, 20), caf(16), wave64(36)].iter().cycle().zip(0..mutations(1500))
    {
        // This is the message that a caught panic produces.
        let outcome = read(&damaged(&mut fastrand::Rng::with_seed(seed), file));
        assert!(
            !outcome.is_err_and(|it| it.to_string().ends_with("file is damaged")),
            "seed {seed}"
        );
    }
}
