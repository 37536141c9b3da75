//! Runs the effect as an application, on the devices that the user last chose.
//!
//! The framework opens its devices once, before the window. So to change them the application starts
//! itself again, and hands its state over in a file.

mod choice;
mod devices;
mod menu;

use crate::host::plugin::Untangle;
use crate::host::state;
use crate::presets::data_folder;
use crate::session::Notice;
use choice::Choice;
use choice::fit::Fitted;
use menu::Menu;
use nice_plug::context::gui::GuiContext;
use nice_plug::wrapper::standalone::nice_export_standalone_with_args;
use std::error::Error;
use std::io::Read;
use std::path::PathBuf;
use std::process::Command;

/// The environment variable that names the file of a state that is being handed over.
const HANDOVER: &str = "UNTANGLE_HANDOVER";

const UNAVAILABLE: &str =
    "no audio device could be opened, so there is no sound. Choose one under Devices";

type Application = Untangle<false, false, true>;

fn choice_file() -> PathBuf {
    data_folder().join("Devices.json")
}

/// Runs until the window is closed. Returns whether it could be opened.
pub fn run_standalone() -> bool {
    let state = std::env::var_os(HANDOVER).and_then(|path| {
        let state = std::fs::read(&path).ok()?;
        std::fs::remove_file(path).ok().and(Some(state))
    });
    let state = state.as_deref();
    // Options on the command line take the place of the remembered devices.
    let given: Vec<String> = std::env::args().skip(1).collect();
    if !given.is_empty() {
        return run(given, Choice::default(), state, None);
    }
    let remembered = std::fs::read_to_string(choice_file())
        .map_or(Ok(Choice::default()), |text| Choice::parse(&text));
    let chosen = remembered.clone().unwrap_or_default();
    let start = |options, notice| run(options, chosen.clone(), state, notice);
    let damage = remembered.err().map(|it| Notice::Problem(it.to_owned()));
    let has_none = [&chosen.input, &chosen.output, &chosen.midi].iter().all(|it| it.is_none());
    if has_none && start(vec!["--backend=jack".to_owned()], damage.clone()) {
        return true;
    }
    let Fitted { choice, inputs, lacks } = chosen.fitted(&devices::offer(&chosen));
    let Choice { rate, buffer_frames, .. } = choice;
    let notice = match (rate, buffer_frames) == (chosen.rate, chosen.buffer_frames) {
        _ if !lacks.is_empty() => Some(Notice::Problem(lacks.join(", and "))),
        true => None,
        false => Some(Notice::Done(format!(
            "The devices run at {rate} Hz, with a buffer of {buffer_frames}."
        ))),
    };
    start(choice.options(inputs), damage.or(notice))
        || start(vec!["--backend=dummy".to_owned()], Some(Notice::Problem(UNAVAILABLE.to_owned())))
}

fn run(
    options: Vec<String>,
    running: Choice,
    state: Option<&[u8]>,
    notice: Option<Notice>,
) -> bool {
    let (effect, mut menu) = (Application::new(), Menu::new(running));
    let session = effect.session.clone();
    if let Some(bytes) = state.map(std::cell::RefCell::new) {
        state::load(&session, |buffer| bytes.borrow_mut().read(buffer).unwrap_or(0));
    }
    session.contents.lock().notice = notice;
    if let Some(window) = &effect.window {
        window.offer_devices(move |ui, host| {
            if let Some(Err(error)) = menu.show(ui).map(|choice| start_again(choice, host)) {
                session.contents.lock().notice =
                    Some(Notice::Problem(format!("the devices were not changed: {error}")));
            }
        });
    }
    let arguments = ["untangle-standalone".to_owned()].into_iter().chain(options);
    effect.hand_to(|| nice_export_standalone_with_args::<Application, _>(arguments))
}

/// It returns only if it fails.
fn start_again(choice: &Choice, host: &GuiContext) -> Result<(), Box<dyn Error>> {
    let handover = data_folder().join(format!("Handover {}.json", std::process::id()));
    std::fs::create_dir_all(data_folder())?;
    untangle_files::write_whole(&choice_file(), choice.to_text().as_bytes())?;
    std::fs::write(&handover, serde_json::to_vec(&host.get_state())?)?;
    let mut command = Command::new(std::env::current_exe()?);
    command.env(HANDOVER, &handover);
    // Where a process can be replaced, the devices are free before the new one asks for them.
    #[cfg(unix)]
    let error = std::os::unix::process::CommandExt::exec(&mut command);
    #[cfg(not(unix))]
    let Err(error) = command.spawn() else { std::process::exit(0) };
    _ = std::fs::remove_file(handover);
    Err(error.into())
}
