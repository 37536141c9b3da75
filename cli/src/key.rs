//! Finds the key of an input, for a factory preset that needs one and was not told it.

use crate::terminal;
use std::path::Path;
use untangle_core::Hertz;
use untangle_engine::{KeyGuess, KeyScale, Setting};
use untangle_files::{Contour, Decoder, Error, Overview, Result, Shift};

/// The semitones from a minor key up to its relative major.
const RELATIVE_MAJOR: f32 = 3.0;

/// `shift` in the key that `input` is heard to be in. With `keeps_scale`, only the tonic is chosen.
pub fn fitted(shift: &Shift, input: &Path, keeps_scale: bool) -> Result<Shift> {
    let (open, mut shift) = (|| Decoder::open(input, shift.input_rate), shift.clone());
    let (overview, settings) =
        (Overview::of_file(&mut open()?, |_, _| Ok(()))?, &mut shift.settings);
    let mut decoder = open()?;
    let finder = Contour::of_file(&mut decoder, &overview, |_| {})?.key_finder(decoder.rate());
    let Some(KeyGuess { key, scale, .. }) =
        finder.guess(Hertz(settings.get(Setting::Reference).into()))
    else {
        terminal::warn([Error::new(
            "it has too few notes to tell its key, so that is C; use --set key=",
        )
        .in_file(input)]);
        return Ok(shift);
    };
    // A change of mode starts from its own scale.
    let changes_mode = settings.get(Setting::FromScale) != 0.0;
    let named = if changes_mode { Setting::FromScale } else { Setting::KeyScale };
    if !changes_mode && !keeps_scale {
        settings.set(Setting::KeyScale, scale.into());
    }
    let is_minor = settings.get(named) == f32::from(KeyScale::Minor);
    let relative = RELATIVE_MAJOR * (f32::from(scale == KeyScale::Minor) - f32::from(is_minor));
    let tonic = (f32::from(key) + relative).rem_euclid(12.0);
    settings.set(Setting::Key, tonic);
    settings.set(Setting::FromKey, tonic);
    let [key, scale] = [Setting::Key, named].map(|it| it.spec().format(settings.get(it)));
    let options = if changes_mode { "--set key=" } else { "--set key= with --set scale=" };
    // A guess can be wrong, so a script's log must have it too.
    terminal::complain(format_args!(
        "{} sounds like {key} {scale}; {options} chooses another",
        input.display()
    ));
    Ok(shift)
}
