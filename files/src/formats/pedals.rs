//! The text in which presets and projects store which MIDI controller moves which setting:
//!
//! ```text
//! CC 11 moves Pitch from 0 to -24
//! CC 80 moves Freeze from Off to On, latching
//! ```

use crate::error::{Error, Result, refuse};
use untangle_engine::{Pedal, Scale, Setting};

const VERSION: &str = "1";

/// A setting, and the pedal that moves it.
pub type Mapping = (Setting, Pedal);

/// The text in which a project stores `mappings`.
pub fn encode_pedals(mappings: &[Mapping]) -> String {
    format!("{VERSION}:{}", mappings.iter().map(to_line).collect::<Vec<_>>().join("\n"))
}

/// Reads the text of [`encode_pedals`].
pub fn decode_pedals(text: &str) -> Result<Vec<Mapping>> {
    let mut mappings = Vec::new();
    match text.split_once(':') {
        Some((VERSION, lines)) => {
            lines.lines().try_for_each(|line| add_line(&mut mappings, line))?
        }
        Some((version, _)) if version.parse().is_ok_and(|version: u32| version > 1) => {
            refuse!("the pedals have format {version}, from a newer Untangle; update to use them")
        }
        _ => refuse!("the stored pedals are damaged"),
    }
    Ok(mappings)
}

/// A value as a preset writes it: at full precision, so that it reads back exactly.
pub(super) fn exact(setting: Setting, plain: f32) -> String {
    match setting.spec().scale {
        Scale::Smooth(..) | Scale::Skewed(..) => plain.to_string(),
        _ => setting.spec().format(plain),
    }
}

pub(super) fn to_line(&(setting, pedal): &Mapping) -> String {
    let ([heel, toe], name) = (pedal.range.map(|it| exact(setting, it)), setting.spec().name);
    let latching = if pedal.latches { ", latching" } else { "" };
    format!("CC {} moves {name} from {heel} to {toe}{latching}", pedal.controller)
}

/// Adds the mapping that `line` describes, in place of any other for its setting.
pub(super) fn add_line(mappings: &mut Vec<Mapping>, line: &str) -> Result<()> {
    let line = line.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    let unlatched = line.strip_suffix("latching").map(|rest| rest.trim_end_matches([' ', ',']));
    let Some([controller, name, heel, toe]) = fields(unlatched.unwrap_or(&line)) else {
        refuse!("expected a pedal such as \"CC 11 moves Pitch from 0 to 12\"")
    };
    let Some(controller) =
        controller.trim().parse().ok().filter(|&it| it <= Pedal::HIGHEST_CONTROLLER)
    else {
        refuse!("expected a controller from 0 to {}", Pedal::HIGHEST_CONTROLLER)
    };
    let Some(setting) = Setting::named(name).filter(|&it| it != Setting::Latency) else {
        refuse!("there is no setting called \"{name:.40}\" for a pedal to move")
    };
    let read = |text| {
        let expected = |it| Error::new(format_args!("{}: {it}", setting.spec().name));
        setting.spec().read_strictly(text).map_err(expected)
    };
    let mut pedal = Pedal::new(controller, [read(heel)?, read(toe)?]);
    pedal.latches = unlatched.is_some();
    mappings.retain(|mapping| mapping.0 != setting);
    mappings.push((setting, pedal));
    Ok(())
}

fn fields(line: &str) -> Option<[&str; 4]> {
    let (controller, rest) = line.strip_prefix("cc")?.split_once(" moves ")?;
    let (name, range) = rest.split_once(" from ")?;
    let (heel, toe) = range.split_once(" to ")?;
    Some([controller, name, heel, toe])
}
