use untangle_engine::Setting::{self, *};

#[test]
fn typed_values_are_read_with_or_without_their_units() {
    let cases = [
        (Pitch, "7", 7.0),
        (Pitch, " -0,2 ST", -0.2),
        (Pitch, "2x", 12.0),
        (Pitch, "3:2", 7.019_55),
        (Pitch, "−50 cents", -0.5),
        (Speed, "0.5×", 0.5),
        (Speed, "25 %", 0.25),
        (Mix, "40%", 40.0),
        (Output, "-6 dB", -6.0),
        (ManualFrequency, "1.5 kHz", 1500.0),
        (ManualFrequency, "A4", 440.0),
        (Glide, "0.25 s", 250.0),
        (Release, "2,000 ms", 2000.0),
        (Release, "2 000", 2000.0),
        (Release, "2\u{202f}000\u{a0}ms", 2000.0),
        (Release, "20,000 ms", 20_000.0),
        (Release, "1,250 s", 1250.0),
        (Release, "1,5 sec", 1500.0),
        (Release, "0,125", 0.125),
        (ManualFrequency, "1,046.5 Hz", 1046.5),
        (ManualFrequency, "1.046,5 Hz", 1046.5),
        (ManualFrequency, "1'046.5", 1046.5),
        (ManualFrequency, "261,626", 261.626),
        (Speed, "1,5", 1.5),
        (Speed, "1,500", 1.5),
        (Pitch, "–1,200 cents", -12.0),
        (Pitch, "+ 7 semitones", 7.0),
        (Root, "c#3", 49.0),
        (Root, "Bb-1", 10.0),
        (Root, "72", 72.0),
        (Freeze, "On", 1.0),
        (Loop, "zigzag", 1.0),
        (Loop, "Sine", 2.0),
    ];
    for (setting, text, plain) in cases {
        assert!((setting.spec().read(text).unwrap() - plain).abs() < 1e-4, "{text}");
    }
    for (setting, text) in [
        (Pitch, ""),
        (Pitch, "nan"),
        (Pitch, "0x"),
        (Pitch, "1:0"),
        (Release, "1,2,3"),
        (Release, "1 5"),
        (Root, "H2"),
        (Root, "é"),
        (Freeze, "2"),
        (Loop, "3"),
    ] {
        assert_eq!(setting.spec().read(text), None, "{text}");
    }
}

#[test]
fn what_is_shown_reads_back_as_it_is_shown() {
    let mut random = fastrand::Rng::with_seed(1);
    for spec in Setting::ALL.iter().map(|setting| setting.spec()) {
        let (low, high) = spec.limits();
        for plain in
            (0..200).map(|_| low + (high - low) * random.f32()).chain([low, high, f32::NAN, 1e30])
        {
            let text = spec.format(plain);
            assert_eq!(spec.format(spec.read_strictly(&text).unwrap()), text);
        }
    }
}
