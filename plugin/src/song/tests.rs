use super::*;
use untangle_engine::{Bar, Edit, NoteStart, Seconds, Sung, Traced};
use untangle_files::{edit_rows, parse_edits};

/// Sings one slurred note of half a second for each of `keys`, from `start` on, with a vibrato.
fn sing(song: &mut Song, start: f64, keys: &[f64]) {
    for point in 0..50 * keys.len() + 50 {
        let time = start + point as f64 / 100.0;
        let key = keys.get(point / 50).map(|key| (key + 0.2 * (35.0 * time).sin()) as f32);
        let start = (point % 50 == 0).then_some(NoteStart::Slurred);
        song.hear(Traced::Sung(Sung { time: Seconds(time), length: Seconds(0.01), key, start }));
    }
}

fn song() -> Song {
    let mut song = Song::default();
    sing(&mut song, 1.0, &[60.3, 61.8, 64.2, 69.6]);
    song
}

fn c_major() -> Ladder {
    Ladder::new((0..128).filter(|key| 0xab5 >> (key % 12) & 1 == 1).map(f64::from).collect())
}

fn targets(song: &Song, change: &Change) -> Vec<Option<f64>> {
    Sheet { song, rows: change.edits.all() }.all().iter().map(|note| note.edit.target).collect()
}

#[test]
fn notes_move_by_the_scale_or_freely_and_the_others_stay() {
    let song = &song();
    let sheet = Sheet { song, rows: &[] };
    let notes = sheet.all();
    assert_eq!(
        notes.iter().map(|it| (it.pitch() * 10.0).round()).collect::<Vec<_>>(),
        [603.0, 618.0, 642.0, 696.0]
    );
    assert_eq!(
        targets(song, &sheet.step(&notes[1..3], &c_major(), 1)),
        [None, Some(64.0), Some(65.0), None]
    );
    assert_eq!(targets(song, &sheet.raise(&notes[3..], 0.25))[3], Some(notes[3].pitch() + 0.25));
}

#[test]
fn tune_all_centres_each_note_but_one_that_is_left_untuned() {
    let song = &song();
    let sheet = Sheet { song, rows: &[] };
    let notes = sheet.all();
    let left = sheet.leave_untuned(&notes[3..]);
    let tuned = Sheet { song, rows: left.edits.all() }.tune_all(&c_major());
    assert_eq!(targets(song, &tuned), [60.0, 62.0, 64.0, notes[3].pitch()].map(Some));
}

#[test]
fn notes_are_split_joined_and_resized() {
    let song = &song();
    let tuned = Sheet { song, rows: &[] }.tune_all(&c_major());
    let sheet = Sheet { song, rows: tuned.edits.all() };
    let notes = sheet.all();
    let starts = |change: Option<Change>| {
        change.unwrap().edits.all().iter().map(|it| it.start).collect::<Vec<_>>()
    };
    assert_eq!(starts(sheet.split(notes[0], 1.2)), [1.0, 1.2, 1.5, 2.0, 2.5]);
    assert!(sheet.split(notes[0], 1.01).is_none());
    assert_eq!(starts(sheet.join(&notes[1..3])), [1.0, 1.5, 2.5]);
    assert_eq!(starts(sheet.move_end(notes[0], End::Finish, 1.6)), [1.0, 1.6, 2.0, 2.5]);
    assert_eq!(targets(song, &sheet.clear(&notes[..3])), [None, None, None, Some(69.0)]);
}

#[test]
fn edits_outlast_a_new_take_and_fit_again_once_they_are_moved_to_it() {
    let mut song = song();
    let tuned = Sheet { song: &song, rows: &[] }.tune_all(&c_major());
    sing(&mut song, 1.0, &[60.3, 55.0, 57.0, 59.0, 61.8, 64.2, 69.6]);
    let sheet = Sheet { song: &song, rows: tuned.edits.all() };
    let misfits = sheet.find(&sheet.misfits());
    assert_eq!((misfits.len(), sheet.all().len()), (3, 10));
    assert!(sheet.delay(&misfits, -0.5).is_none(), "it would land on the first edit");
    let moved = sheet.delay(&misfits, 1.5).unwrap();
    assert_eq!(
        targets(&song, &moved),
        [Some(60.0), None, None, None, Some(62.0), Some(64.0), Some(69.0)]
    );
}

#[test]
fn tune_all_drops_no_edit_that_a_new_take_has_left_behind() {
    let mut song = song();
    let old = Sheet { song: &song, rows: &[] }.tune_all(&c_major()).edits;
    sing(&mut song, 1.0, &[60.3, 55.2, 57.2, 69.6, 71.3]);
    let tuned = Sheet { song: &song, rows: old.all() }.tune_all(&c_major()).edits;
    let targets: Vec<_> = tuned.all().iter().map(|it| it.target).collect();
    assert_eq!(targets, [60.0, 62.0, 64.0, 69.0, 71.0].map(Some));
}

#[test]
fn an_edit_between_two_passages_that_were_played_is_no_misfit() {
    let mut song = song();
    sing(&mut song, 50.0, &[60.0]);
    let rows = &[Edit { start: 20.0, end: 20.5, sung: 60.2, target: Some(60.0) }];
    assert_eq!(Sheet { song: &song, rows }.misfits(), []);
    sing(&mut song, 19.5, &[55.0, 57.0]);
    assert_eq!(Sheet { song: &song, rows }.misfits(), rows);
}

#[test]
fn any_run_of_edits_can_be_stored() {
    let (mut song, mut random, mut rows) =
        (song(), fastrand::Rng::with_seed(1), Vec::<Edit>::new());
    for round in 0..2000 {
        if round % 200 == 0 {
            sing(&mut song, random.f64(), &[(); 5].map(|()| 55.0 + 10.0 * random.f64()));
        }
        let sheet = Sheet { song: &song, rows: &rows };
        let all = sheet.all();
        let first = random.usize(..all.len());
        let (notes, time) =
            (&all[first..all.len().min(first + random.usize(1..4))], 4.0 * random.f64());
        let change = match random.u8(..7) {
            0 => Some(sheet.raise(notes, 200.0 * (random.f64() - 0.5))),
            1 => Some(sheet.clear(notes)),
            2 => sheet.split(notes[0], time),
            3 => sheet.join(notes),
            4 => {
                sheet.move_end(notes[0], if random.bool() { End::Start } else { End::Finish }, time)
            }
            5 => sheet.delay(notes, time - 2.5),
            _ => Some(sheet.tune_all(&c_major())),
        };
        rows = change.map_or(rows.clone(), |it| it.edits.all().to_vec());
        assert_eq!(parse_edits(&edit_rows(&rows)).unwrap().all().len(), rows.len());
    }
}

#[test]
fn a_held_note_is_one_note_wherever_playback_starts() {
    for first in (0..480).map(|frame| 1_470_000 + frame) {
        let mut song = Song::default();
        for frame in (first..).step_by(512).take(100) {
            let [time, length] = [frame, 512].map(|frames| Seconds(f64::from(frames) / 48e3));
            song.hear(Traced::Sung(Sung { time, length, key: Some(45.7), start: None }));
        }
        assert_eq!(Sheet { song: &song, rows: &[] }.all().len(), 1, "{first}");
    }
}

#[test]
fn an_hour_of_tuned_singing_takes_under_a_megabyte() {
    let (mut song, mut random) = (Song::default(), fastrand::Rng::with_seed(2));
    let mut note = 60.0;
    for point in 0..360_000 {
        let start = (point % 40 == 0).then_some(NoteStart::Struck);
        note = start.map_or(note, |_| 50.0 + 20.0 * random.f32());
        let key = Some(note + 0.3 * (0.35 * point as f32).sin() + 0.2 * random.f32());
        song.hear(Traced::Sung(Sung {
            time: Seconds(f64::from(point) / 100.0),
            length: Seconds(0.01),
            key,
            start,
        }));
    }
    let tuned = Sheet { song: &song, rows: &[] }.tune_all(&c_major());
    let bytes = song.line.to_stored().len() + edit_rows(tuned.edits.all()).len();
    assert!(tuned.edits.all().len() > 8000 && bytes < 1_000_000, "{bytes}");
}

#[test]
fn bars_are_numbered_through_a_change_of_metre_and_beyond_what_was_played() {
    let mut bars = Bars::default();
    for (beat, beats) in [(8.0, 4.0), (12.0, 4.0), (16.0, 3.0), (19.0, 3.0)] {
        bars.hear(Bar { beat, beats, start: beat / 2.0, length: beats / 2.0 });
    }
    let lines: Vec<_> =
        bars.within(-3.0..12.0).iter().map(|(number, bar)| (*number, bar.start)).collect();
    assert_eq!(lines, [(1, 0.0), (2, 2.0), (3, 4.0), (4, 6.0), (5, 8.0), (6, 9.5), (7, 11.0)]);
    assert_eq!(bars.changes().len(), 2);
}
