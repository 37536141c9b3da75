use super::*;

#[test]
fn a_node_runs_out_at_the_present_or_at_the_next_attack() {
    for (name, case, from, frames, closing) in [
        ("gains on the present", UP, 100.0, 1200.0, 0.5),
        ("falls behind it", DOWN, 100.0, NEVER, 0.5),
        ("keeps pace with it", UNISON, 700.0, NEVER, 1.0),
        ("meets the attack", Case { next: Some(400), ..UP }, 100.0, 200.0, 1.5),
        ("is spliced before it does", Case { next: Some(400), ..UP }, -190.0, 1780.0, 0.5),
        ("is never spliced", Case { next: Some(400), shape_speed: 0.0, ..DOWN }, 0.0, 800.0, 0.5),
        ("is spliced late", Case { next: Some(400), shape_speed: 0.5, ..DOWN }, 50.0, 700.0, 0.5),
    ] {
        let deadline = case.decide(|now| now.bounds.deadline(from, now.speed));
        assert_near(deadline.frames, frames, name);
        assert_near(deadline.closing, closing, name);
    }
}

#[test]
fn the_way_back_from_the_future_is_in_whole_leaps() {
    for (from, back) in [(0.0, 0.0), (700.0, 0.0), (701.0, 200.0), (1150.0, 600.0)] {
        assert_eq!(UP.decide(|now| now.bounds.way_back(from, 200.0)), back);
    }
}

#[test]
fn the_nearest_place_keeps_clear_of_the_attack_and_of_the_end() {
    let note = Case { onset: Some(-1000), next: Some(500), ..UP };
    for (name, case, wanted, nearest) in [
        ("free", note, 30.0, 30.0),
        ("attack", note, -900.0, -726.0),
        ("next note", note, 600.0, 450.0),
        ("present", UP, 900.0, 650.0),
        ("no room", Case { onset: Some(-10), next: Some(20), ..UP }, 0.0, -10.0),
    ] {
        assert_near(case.decide(|now| now.bounds.nearest(wanted, 50.0)), nearest, name);
    }
}

#[test]
fn fm_narrows_a_note_by_its_swing() {
    let note = Case { onset: Some(-1000), next: Some(500), ..UP };
    let bounds = note.decide(|now| Bounds::new(now.path, now.tape, now.note, now.limit, 30.0));
    assert_eq!((bounds.attack_end, bounds.note_end), (-746.0, 470.0));
}
