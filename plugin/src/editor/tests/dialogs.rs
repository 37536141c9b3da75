use super::*;
use std::task::Poll;

/// Answers as the system's dialog does when it is cancelled or cannot be shown: from a thread, after a `wait`.
fn nothing_after(wait: Duration) -> impl Future<Output = Option<rfd::FileHandle>> {
    let mut thread: Option<std::thread::JoinHandle<()>> = None;
    std::future::poll_fn(move |context| {
        if let Some(thread) = thread.take() {
            return Poll::Ready(thread.join().ok().and(None));
        }
        let waker = context.waker().clone();
        thread = Some(std::thread::spawn(move || {
            std::thread::sleep(wait);
            waker.wake()
        }));
        Poll::Pending
    })
}

#[test]
fn an_open_dialog_stalls_nothing_and_can_be_cancelled_or_abandoned() {
    let mut rig = Rig::new(Product::Effect);
    rig.click("Load");
    rig.answer(std::future::pending());
    rig.drag("Mix", vec2(0.0, 60.0));
    assert_eq!(rig.value(Setting::Mix), 75.0);
    rig.answer(nothing_after(Duration::from_millis(700)));
    rig.ui.run_steps(3);
    assert!(rig.ui.state().dialog.is_none() && rig.shows("Built-in tone"));
    rig.click("Load");
    rig.answer(std::future::pending());
    rig.ui.step();
}

#[test]
fn with_no_system_dialog_a_tone_is_still_loaded_and_exported() {
    let mut rig = Rig::new(Product::Effect);
    let folder = rig.folder.path().join("takes");
    std::fs::create_dir(&folder).unwrap();
    Audio { rate: RATE, channels: vec![sine(151.0, 1.0)] }
        .save(&folder.join("note.WAV"), Depth::Float)
        .unwrap();
    std::fs::write(folder.join("old.wav"), "precious").unwrap();

    // The editor may be slow to look at the answer.
    rig.click("Load");
    rig.answer(nothing_after(Duration::ZERO));
    rig.ui.step();
    std::thread::sleep(Duration::from_millis(700));
    rig.ui.run_steps(8);
    rig.type_in("File name", "missing.wav");
    rig.assert_shows("There is no such file");
    rig.type_in("File name", rig.folder.path().to_owned().to_str().unwrap());
    rig.pick("takes/", "note.WAV");
    rig.finish_jobs();
    assert_at_most!((rig.sounded(69) - 440.0).abs(), 0.1);

    rig.pick("Export", "The tone");
    rig.answer(std::future::ready(None));
    rig.ui.run_steps(8);
    rig.click("old.wav");
    rig.assert_shows("That file exists");
    assert_eq!(std::fs::read(folder.join("old.wav")).unwrap(), b"precious");
    rig.click("Save");
    rig.finish_jobs();
    assert!(std::fs::read(folder.join("old.wav")).unwrap().starts_with(b"RIFF"));
}
