//! Decodes a text file in whichever encoding and line endings an editor or a spreadsheet used.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Guesses the encoding, and returns the text with `\n` line endings. All that we parse is ASCII,
/// so a wrong guess at a legacy code page can spoil only titles and comments.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let zeros =
        |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let encoding = match (zeros(0), zeros(1)) {
        (even, _) if 4 * even > bytes.len() => UTF_16BE,
        (_, odd) if 4 * odd > bytes.len() => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrules the guess.
    encoding
        .decode(bytes)
        .0
        .replace(['\u{1a}', '\u{feff}', '\u{200b}', '\0'], "")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}
