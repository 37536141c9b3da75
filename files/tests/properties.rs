//! Property tests of every parser, with fixed seeds: what we write reads back unchanged, and
//! damaged input causes no panic or huge allocation.

use base64::prelude::{BASE64_STANDARD, Engine};
use fastrand::Rng;
use std::path::Path;
use untangle_engine::Setting;
use untangle_files::*;
use untangle_testkit::signal::{noise, tone};
use untangle_testkit::{damaged, mutations};

/// The most memory that parsing a small file may allocate, in bytes.
const MOST_ALLOCATED_BYTES: u64 = 64 << 20;

/// Runs `parse` on damaged copies of `whole`. Some must pass and some must fail, and each error
/// must be one line.
fn survives(whole: &[u8], usual_count: u64, parse: impl Fn(&[u8]) -> Result<()>) {
    assert_eq!(parse(whole), Ok(()));
    let count = mutations(usual_count);
    let mut refusals = 0;
    for seed in 0..count {
        let (bytes, mut outcome) = (damaged(&mut Rng::with_seed(seed), whole), Ok(()));
        let counted = allocation_counter::measure(|| outcome = parse(&bytes));
        assert!(
            counted.bytes_max < MOST_ALLOCATED_BYTES,
            "seed {seed} took {} bytes",
            counted.bytes_max
        );
        if let Err(error) = outcome {
            assert_eq!(error.to_string().lines().count(), 1, "seed {seed}");
            refusals += 1;
        }
    }
    assert!((1..count).contains(&refusals), "{refusals} of {count} were refused");
}

fn as_file<T>(bytes: &[u8], open: impl FnOnce(&Path) -> T) -> T {
    // Close the file, because Windows cannot replace one that is open.
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, bytes).unwrap();
    open(&path)
}

fn saved(save: impl FnOnce(&Path) -> Result<Written>) -> Vec<u8> {
    as_file(&[], |path| save(path).map(|_| std::fs::read(path).unwrap()).unwrap())
}

fn note() -> Analysed {
    Analysed::new(&Audio { rate: 48e3, channels: vec![tone(1000.0, 0.03)] })
}

#[test]
fn a_stored_tone_comes_back_to_the_bit() {
    for mut random in (0..60).map(Rng::with_seed) {
        let (kind, frames) = (random.u8(..4), random.usize(1..500));
        let mut sample = || match kind {
            0 => f32::from(random.i16(..)) / 32_768.0,
            1 => random.i32(-(1 << 23)..1 << 23) as f32 / 8_388_608.0,
            2 => [0.0, -0.0, 1.0, -1.0][random.usize(..4)],
            _ => f32::from_bits(random.u32(..)),
        };
        let channels: Vec<Vec<f32>> =
            (0..=frames % 2).map(|_| (0..frames).map(|_| sample()).collect()).collect();
        let (name, audio) =
            decode_tone(&encode_tone("Ça \"va\"\n♪", 44_100.5, channels.iter().map(Vec::as_slice)))
                .unwrap();
        let bits = |channels: &[Vec<f32>]| {
            channels.concat().into_iter().map(f32::to_bits).collect::<Vec<_>>()
        };
        assert_eq!(
            (name.as_str(), audio.rate, audio.frames(), bits(&audio.channels)),
            ("Ça \"va\"\n♪", 44_100.5, frames, bits(&channels))
        );
    }
}

#[test]
fn a_preset_and_a_curve_come_back_exactly() {
    for mut random in (0..60).map(Rng::with_seed) {
        let any = |&setting: &Setting| {
            let (low, high) = setting.spec().limits();
            (setting, setting.spec().admit(low + (high - low) * random.f32()))
        };
        let preset = Preset {
            settings: Setting::ALL.iter().map(any).collect(),
            tone: Some(String::new()),
            ..Preset::default()
        };
        assert_eq!(Preset::parse(preset.to_text().as_bytes()), Ok(preset));

        let points: Vec<(f64, f64)> = (0..20)
            .map(|index| (f64::from(index) + random.f64(), 200.0 * random.f64() - 100.0))
            .collect();
        let curve = Curve::parse(
            points
                .iter()
                .map(|(time, value)| format!("{time},{value:e}\n"))
                .collect::<String>()
                .as_bytes(),
        )
        .unwrap();
        assert!(points.iter().all(|&(time, value)| curve.at(time) == value));
    }
}

#[test]
fn damaged_wav_files_do_no_harm() {
    let looped = Looped::new(&note(), [None; 2], untangle_core::Curve::ZigZag, None).unwrap();
    let more: &[u8] =
        b"guan\x06\0\0\0TE: 2\ncue \x1c\0\0\0\x01\0\0\0\x07\0\0\0____data________\x09\0\0\0\
        LIST\x14\0\0\0adtlltxt\x08\0\0\0\x07\0\0\0\x09\0\0\0LIST\x0e\0\0\0INFOINAM\x02\0\0\0a\0";
    let bytes = [&saved(|path| looped.save(path, Depth::Int16)), more].concat();
    let shift = Shift { timing: Timing::Speed(-9.0), input_rate: Some(48e3), ..Shift::default() };
    survives(&bytes, 300, |bytes| {
        as_file(bytes, |input| {
            let job = ShiftJob::new(&shift, input, |_| {})?;
            as_file(&[], |output| job.run(output, &[], Depth::Float, |_| Ok(())).map(drop))
        })
    });
    survives(&bytes, 1500, |bytes| {
        let mut decoder = as_file(bytes, |path| Decoder::open(path, None))?;
        let audio = Audio::read(&mut decoder, |_| Ok(()))?;
        assert!(audio.channels.iter().flatten().all(|x| x.is_finite()));
        decoder.sampler_info().map(|info| info.loop_settings(audio.frames()));
        Ok(())
    });
}

#[test]
fn a_short_file_is_shifted_in_little_memory_however_wide_or_long_its_period() {
    for (channels, period) in [(256, None), (2, Some(untangle_core::Period(1e6)))] {
        let audio = Audio { rate: 48e3, channels: vec![tone(1000.0, 0.001); channels] };
        let shift = Shift { period, ..Shift::default() };
        as_file(&saved(|path| audio.save(path, Depth::Int16)), |input| {
            let counted = allocation_counter::measure(|| {
                let job = ShiftJob::new(&shift, input, |_| {}).unwrap();
                as_file(&[], |output| job.run(output, &[], Depth::Float, |_| Ok(())).unwrap());
            });
            assert!(
                counted.bytes_max < MOST_ALLOCATED_BYTES,
                "{channels}: {} bytes",
                counted.bytes_max
            );
        });
    }
}

#[test]
fn damaged_packed_files_do_no_harm() {
    let packed = Packed::new(&note(), 3.0, true, None, |_| Ok(())).unwrap();
    survives(&saved(|path| packed.save(path, Depth::Float)), 600, |bytes| {
        let audio = unpack(&mut as_file(bytes, |path| Decoder::open(path, None))?, |_| Ok(()))?;
        assert!(audio.channels.iter().flatten().all(|x| x.is_finite()));
        Ok(())
    });
}

#[test]
fn damaged_stored_tones_do_no_harm() {
    let text = encode_tone("note", 48e3, [&noise(0.002, 1)[..]].into_iter());
    // The zlib checksum would catch any damage to the text, so damage the data before it is
    // compressed.
    let inside =
        miniz_oxide::inflate::decompress_to_vec_zlib(&BASE64_STANDARD.decode(&text[2..]).unwrap())
            .unwrap();
    survives(&inside, 500, |bytes| {
        let (_, audio) = decode_tone(&format!(
            "1:{}",
            BASE64_STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(bytes, 1))
        ))?;
        assert_eq!(Analysed::new(&audio).tone.frames(), audio.frames());
        Ok(())
    });
}

#[test]
fn damaged_presets_do_no_harm() {
    survives(
        b"Untangle preset 1\n# x\nPitch = 3:2\nRoot = C#3\nGlide = 1 s\nTone = 1:",
        3000,
        |bytes| Preset::parse(bytes).map(drop),
    );
}

#[test]
fn damaged_curves_do_no_harm() {
    survives(b"time;value\n0;1,5\n\"0,5\";2e1\n3;-4\n", 3000, |bytes| {
        Curve::parse(bytes).map(|curve| assert!(curve.at(0.3).is_finite()))
    });
}

#[test]
fn damaged_tunings_do_no_harm() {
    let scale = b"! x\nx\n4\n204.0\n5/4\n3/2\n3\n";
    let sounds = |scala: Scala| {
        assert!((0..128).filter_map(|key| scala.tuning().key(key, 11)).all(f64::is_finite));
        assert_eq!(Scala::from_stored(&scala.to_stored()), Ok(scala));
    };
    survives(scale, 3000, |bytes| Scala::parse("x", bytes).map(sounds));
    let scala = Scala::parse("x", scale).unwrap();
    survives(b"3\n0\n127\n60\n62\n440.0\n4\n0\nx\n3\n", 3000, |bytes| {
        scala.parse_mapping(bytes).map(sounds)
    });
}

#[test]
fn damaged_songs_do_no_harm() {
    let song = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x13\0\xff\x51\x03\x07\xa1\x20\0\x90\x45\x7f\x60\x80\x45\0\0\xff\x2f\0";
    survives(song, 3000, |bytes| {
        Song::parse(bytes).map(|song| assert!(song.events.is_sorted_by(|a, b| a.0 <= b.0)))
    });
}

/// These headers were found by fuzzing.
#[test]
fn an_impossible_time_code_is_refused_in_any_header() {
    let [good, bad] = [b"MThd\0\0\0\x06\0\x01\0\0\0\x60", b"MThd\0\0\0\x06\0\x01\0\0\x80\x5b"];
    assert!(Song::parse(bad).is_err());
    assert!(Song::parse(&[*good, *bad].concat()).is_err());
}

#[test]
fn shifting_ten_times_the_length_takes_no_more_memory() {
    let peak_bytes = |repeats: usize| {
        let bytes = saved(|path| {
            Audio { rate: 48e3, channels: vec![tone(200.0, 2.0).repeat(repeats)] }
                .save(path, Depth::Int16)
        });
        let shift =
            Shift { pitch: Curve::constant(3.0), timing: Timing::Speed(1.3), ..Shift::default() };
        let run = |input: &Path| {
            as_file(&[], |output| {
                ShiftJob::new(&shift, input, |_| {})?.run(output, &[], Depth::Float, |_| Ok(()))
            })
        };
        as_file(&bytes, |input| {
            allocation_counter::measure(|| assert!(run(input).is_ok())).bytes_max
        })
    };
    // Discard the first run, which also builds the shared filter tables.
    let [_, short, long] = [1, 1, 10].map(peak_bytes);
    assert!(long <= short + 4096, "{long} bytes against {short}");
}

#[test]
fn a_long_sounds_excerpts_tell_how_well_it_packs() {
    let wavering = |t: f64| 440.0 + 9.0 * (30.0 * t).sin();
    let sound = untangle_testkit::signal::voice(12.0, wavering, &[0.3, 0.2, 0.1]);
    let analysed = Analysed::new(&Audio { rate: 48e3, channels: vec![sound.clone()] });
    let packed = Packed::new(&analysed, 5.0, false, None, |_| Ok(())).unwrap();
    let bytes = saved(|path| packed.save(path, Depth::Float));
    let restored = unpack(&mut as_file(&bytes, |it| Decoder::open(it, None)).unwrap(), |_| Ok(()));
    let error = untangle_testkit::measure::residue(&restored.unwrap().channels[0], &sound);
    assert!(
        error < -40.0 && packed.signal_to_error() > 40.0,
        "{error}, {}",
        packed.signal_to_error()
    );
}
