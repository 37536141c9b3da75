//! Editing a song's notes with the mouse, and hearing the result.

use super::*;
use untangle_engine::Setting::*;

/// Four sung notes of half a second, of which the third is a flat B flat. They begin at this second of the song.
const SUNG: [f64; 4] = [53.1, 55.0, 57.6, 60.2];
const START: f64 = 20.0;

const STORED: &str = include_str!("../../../tests/fixtures/song-1.json");

fn take(keys: [f64; 4]) -> Vec<f32> {
    [voice(2.0, |t| up(440.0, keys[(2.0 * t) as usize] - 69.0), &saw(8)), silence(0.5)].concat()
}

impl Rig {
    fn with_song() -> Self {
        let mut rig = Self::new(Product::Effect);
        rig.pick("Key", "Key of F");
        rig.pick("Scale", "Major");
        rig.hear(SUNG, SUNG);
        rig
    }

    /// Plays a take and stops. Each note of the result must be within 5 cents of the `wanted` one.
    #[track_caller]
    fn hear(&mut self, keys: [f64; 4], wanted: [f64; 4]) {
        let output = self.play_from(Some(START), &take(keys), &[]);
        self.play(&silence(0.4), &[]);
        self.session.serve(false);
        self.ui.run_steps(60);
        for (start, key) in [0.0, 0.5, 1.0, 1.5].into_iter().zip(wanted) {
            let spectrum = Spectrum::of(between(&output, start + 0.15, start + 0.45));
            assert_at_most!(spectrum.cents_off(up(440.0, key - 69.0)), 5.0, "{key}");
        }
    }

    fn place(&self, second: f64, key: f64) -> Pos2 {
        self.ui.state().display.notes.roll.plot.as_ref().unwrap().place(START + second, key)
    }

    fn pull(&mut self, from: (f64, f64), to: (f64, f64)) {
        self.drag_with(PointerButton::Primary, self.place(from.0, from.1), self.place(to.0, to.1));
        self.ui.run_steps(60);
    }
}

#[test]
fn a_dragged_note_is_heard_at_its_target_and_can_be_undone() {
    let mut rig = Rig::with_song();
    rig.pull((1.25, 57.6), (1.25, 58.3));
    rig.assert_shows("moved to Bb3");
    rig.hear(SUNG, [53.1, 55.0, 58.0, 60.2]);
    rig.pick("Presets", "Natural tuning");
    rig.hear(SUNG, [53.0, 55.0, 58.0, 60.0]);
    rig.click_at(rig.place(1.75, 60.2), PointerButton::Primary, 1);
    rig.click("Leave untuned");
    rig.hear(SUNG, [53.0, 55.0, 58.0, 60.2]);
    (0..3).for_each(|_| rig.click("Undo"));
    rig.hear(SUNG, SUNG);
}

#[test]
fn chords_get_the_last_seconds_until_the_song_is_asked_for() {
    let mut rig = Rig::with_song();
    let shows_song = |rig: &mut Rig, sound: &[f32]| {
        rig.play_from(Some(0.0), sound, &[]);
        rig.ui.run_steps(4);
        rig.ui.query_by_label("Tune all").is_some()
    };
    let strums = untangle_testkit::signal::chord(&[48, 52, 55, 59], 1.0).repeat(8);
    assert!(!shows_song(&mut rig, &strums));
    assert!(shows_song(&mut rig, &take(SUNG).repeat(4)));
    rig.click("Show the song");
    assert!(shows_song(&mut rig, &strums));
}

#[test]
fn a_framed_selection_moves_by_the_scale_and_a_split_note_by_its_halves() {
    let mut rig = Rig::with_song();
    rig.click("Enlarge");
    rig.pull((0.2, 56.0), (0.8, 52.0));
    rig.pull((0.75, 55.0), (0.75, 57.0));
    rig.hear(SUNG, [55.0, 57.0, 57.6, 60.2]);
    rig.click_at(rig.place(1.6, 60.2), PointerButton::Primary, 2);
    rig.click_at(rig.place(1.8, 60.2), PointerButton::Primary, 1);
    rig.click("Tune");
    let rows = rig.session.save()["edits"].clone();
    assert!(rows.contains(",60.20,\n21.6") && rows.ends_with(",60.20,60\n"), "{rows}");
}

#[test]
fn the_song_and_its_edits_reopen_and_go_through_a_table() {
    let mut rig = Rig::with_song();
    rig.click("Tune all");
    let (fields, table) = (rig.session.save(), rig.folder.path().join("notes.csv"));
    rig.choose(&table, Job::ExportNotes);

    let mut reopened = Rig::new(Product::Effect);
    reopened.session.restore(&fields);
    assert_eq!(reopened.session.save()["sung"], fields["sung"]);
    reopened.hear(SUNG, [53.0, 55.0, 58.0, 60.0]);
    let mut other = Rig::new(Product::Effect);
    other.choose(&table, Job::ImportNotes);
    other.hear(SUNG, [53.0, 55.0, 58.0, 60.0]);
    std::fs::write(&table, "start,end,sung,target\n1,2,60,high\n").unwrap();
    other.choose(&table, Job::ImportNotes);
    other.assert_shows("line 2");
    assert_eq!(other.session.save()["edits"], fields["edits"]);
}

#[test]
fn a_song_of_version_one_opens_and_a_newer_one_is_kept() {
    let mut rig = Rig::new(Product::Effect);
    rig.session.restore(&serde_json::from_str(STORED).unwrap());
    rig.ui.run_steps(60);
    rig.click_at(rig.place(1.25, 58.0), PointerButton::Primary, 1);
    rig.assert_shows("Sung Bb3 -40 cents, moved to Bb3");
    rig.hear(SUNG, [53.0, 55.0, 58.0, 60.0]);
    for name in ["edits", "sung"] {
        rig.session.restore(&[(name.to_owned(), "2:new".to_owned())].into());
        assert_eq!(rig.session.save()[name], "2:new");
    }
}

#[test]
fn a_new_take_keeps_its_own_notes_and_the_edits_that_do_not_fit_are_shown() {
    let mut rig = Rig::with_song();
    rig.click("Tune all");
    rig.hear([53.1, 55.0, 62.3, 64.3], [53.0, 55.0, 62.3, 64.3]);
    rig.click("2 edits no longer fit");
    rig.click("Clear edits");
    assert!(!rig.shows("no longer fit") && rig.session.save()["edits"].lines().count() == 2);
}

#[test]
fn a_song_that_was_never_shown_is_not_saved() {
    let mut rig = Rig::new(Product::Effect);
    let transport = Some(Transport::new(120.0, Some(0.0)).at(Some(0.0)));
    let (channels, events) = (&mut [&mut take(SUNG)[..]], std::iter::empty());
    rig.processor.process(Block {
        channels,
        sidechain: None,
        events,
        transport,
        is_watched: false,
    });
    assert!(!rig.session.save().contains_key("sung"));
    rig.ui.run_steps(2);
    assert!(
        rig.shows("Tune all")
            && rig.session.save().contains_key("sung")
            && rig.value(Correction) == 0.0
    );
}
#[test]
fn a_take_that_is_a_semitone_from_the_edits_is_left_alone_once_it_has_been_heard() {
    let mut rig = Rig::with_song();
    rig.pull((1.25, 57.6), (1.25, 62.0));
    let other = [53.1, 55.0, 58.6, 60.2];
    rig.play_from(Some(START), &take(other), &[]);
    rig.play(&silence(0.4), &[]);
    let output = rig.play_from(Some(START), &take(other), &[]);
    let onset = Spectrum::of(between(&output, 1.06, 1.2));
    assert_at_most!(onset.cents_off(up(440.0, 58.6 - 69.0)), 5.0);
    // The first take is known again as it plays.
    let output = rig.play_from(Some(START), &take(SUNG), &[]);
    assert_at_most!(Spectrum::of(between(&output, 1.25, 1.45)).cents_off(up(440.0, -7.0)), 5.0);
}

#[test]
fn undo_does_not_bring_back_the_edits_of_a_project_that_the_host_has_replaced() {
    let mut rig = Rig::with_song();
    rig.pull((1.25, 57.6), (1.25, 58.3));
    rig.session.restore(&serde_json::from_str(STORED).unwrap());
    let loaded = rig.session.save()["edits"].clone();
    rig.session.travel(crate::session::Way::Undo);
    assert_eq!(rig.session.save().get("edits"), Some(&loaded));
}

#[test]
fn each_tuning_preset_takes_a_held_key_as_the_note_to_tune_to() {
    for name in ["Natural tuning", "Hard tuning", "Trio", "Tune the strings"] {
        let mut rig = Rig::new(Product::Effect);
        rig.pick("Presets", name);
        assert_eq!(rig.value(MelodyFrom), f32::from(untangle_engine::MelodyFrom::Keys), "{name}");
    }
}
