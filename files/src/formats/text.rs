//! Turns a text file into a string.

/// UTF-8, unless a byte-order mark says otherwise. The result has `\n` line endings.
pub(crate) fn decode(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

/// The text of a WAV or an AIFF chunk, which states no encoding. Windows programs write titles in their own code
/// page, which a tag library drops as invalid.
pub(crate) fn decode_label(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    str::from_utf8(bytes)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode(bytes).0.into(), String::from)
}
