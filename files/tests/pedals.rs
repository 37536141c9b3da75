//! Pedals in presets.

use untangle_engine::{Pedal, Setting};
use untangle_files::Preset;

const STORED: &str = include_str!("fixtures/pedals-1.untangle");

#[test]
fn pedals_of_version_one_are_read_and_written_alike() {
    let patch = Preset::parse(STORED.as_bytes()).unwrap();
    assert_eq!(patch.pedals[0], (Setting::Pitch, Pedal::new(11, [0.5, -24.0])));
    assert!(patch.pedals[1].0 == Setting::NoteCSharp && patch.pedals[1].1.latches);
    assert_eq!(patch.to_text(), STORED);
}

#[test]
fn a_pedal_may_be_typed_loosely_and_a_wrong_one_is_explained() {
    let parse = |line: &str| Preset::parse(format!("Untangle preset 1\r\n{line}\r\n").as_bytes());
    let loose = parse("pedal=cc11  MOVES pitch from 0,5 st to −24\t# a dive").unwrap();
    assert_eq!(loose.pedals, Preset::parse(STORED.as_bytes()).unwrap().pedals[..1]);
    for (line, words) in [
        ("Pedal = 11", "line 2: expected a pedal such as"),
        ("Pedal = CC 123 moves Pitch from 0 to 1", "from 0 to 119"),
        ("Pedal = CC 1 moves Latency from Live to Bass", "no setting called"),
        ("Pedal = CC 1 moves Pitch from 0 to 99", "Pitch: expected a value"),
    ] {
        let said = parse(line).unwrap_err().to_string();
        assert!(said.contains(words), "{said}");
    }
}
