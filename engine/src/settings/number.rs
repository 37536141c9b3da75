//! Parses typed numbers, with either a decimal point or a decimal comma, and with the thousands
//! separators of different countries.

/// The thousands separators that are accepted besides a comma or a point.
const GROUP_MARKS: [char; 3] = [' ', '\'', '’'];

/// How to read a lone comma before three digits, as in "1,500".
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comma {
    Thousands,
    Decimal,
}

pub(super) fn number(text: &str, comma: Comma) -> Option<f64> {
    let text = text.trim();
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    let text = text.strip_prefix(['-', '+']).unwrap_or(text).trim_start();
    // If the text has both commas and points, the last one is the decimal separator.
    let (whole, fraction) = text.rsplit_once(['.', ',']).unwrap_or((text, ""));
    let marked = [',', '.'].into_iter().chain(GROUP_MARKS);
    let grouped = |text| marked.clone().find_map(|mark| without_groups(text, mark));
    let is_decimal =
        text.matches(['.', ',']).count() == 1 && (comma == Comma::Decimal || text.contains('.'));
    let digits = match grouped(text).filter(|_| !is_decimal) {
        Some(digits) => digits,
        None if whole.len() == text.len() => text.to_owned(),
        None => format!("{}.{fraction}", grouped(whole).unwrap_or_else(|| whole.to_owned())),
    };
    digits.parse::<f64>().ok().filter(|_| !digits.starts_with(['-', '+'])).map(|size| sign * size)
}

/// Removes the thousands separator `mark` from a whole number. Returns `None` if the digits are not
/// properly grouped in threes.
fn without_groups(text: &str, mark: char) -> Option<String> {
    let (first, rest) = text.split_once(mark)?;
    let digits = text.replace(mark, "");
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.split(mark).all(|group| group.len() == 3)
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_grouped.then_some(digits)
}
