use super::*;
use crate::shift::cylinder::plan::cycle::Cycle;

fn cycle(end: f64) -> Cycle {
    Cycle::before(&pulses(), at(end), 200.0)
}

#[test]
fn the_pulse_is_found_at_any_phase() {
    for (end, turns) in [(0.0, 0.0), (-50.0, 0.25), (30.5, -0.1525), (280.0, -0.4)] {
        let (found, strength) = cycle(end).pulse();
        assert!((found - turns).abs() < 0.002, "{found} from {end}");
        // Of eight equal harmonics, seven have a neighbour above.
        assert!((strength - 7.0 / 8.0).abs() < 0.005, "{strength}");
    }
}

#[test]
fn the_offset_brings_another_cycle_into_phase() {
    for (end, turns) in [(2000.0, 0.0), (1950.0, 0.25), (-975.0, -0.125)] {
        let (found, correlation) = cycle(0.0).offset_of(&cycle(end));
        assert_near(found, turns, "turns");
        assert!((0.999..=1.0).contains(&correlation));
    }
}

#[test]
fn silence_is_in_no_phase() {
    assert_eq!(cycle(0.0).offset_of(&cycle(1e6)), (0.0, 0.0));
}
