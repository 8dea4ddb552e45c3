//! Pieces of messages, such as those that show a part of a user's file.

/// The items as in "a, b and c", where "and" is the `conjunction`.
pub(crate) fn listed(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items = Vec::from_iter(items);
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}

/// The words in backticks, as in "`a`, `b` or `c`".
pub(crate) fn one_of<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    listed(words.into_iter().map(|word| format!("`{word}`")), "or")
}

/// The text, with `…` in place of its end if it has more than `limit` characters.
pub(crate) fn shortened(text: &str, limit: usize) -> String {
    match text.chars().nth(limit) {
        None => text.into(),
        Some(_) => text.chars().take(limit - 1).chain(['…']).collect(),
    }
}

/// Whether a character could steer a terminal, reorder a line or break an XML file.
pub(crate) fn is_control(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// The text on one line, and without [control characters](is_control).
pub(crate) fn plain(text: &str) -> String {
    let harmless = |letter: char| match letter {
        _ if letter.is_whitespace() => ' ',
        _ if is_control(letter) => char::REPLACEMENT_CHARACTER,
        _ => letter,
    };
    text.chars().map(harmless).collect()
}

/// A count with its noun, as in `1 node` or `1,380 nodes`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{}", if count == 1 { "" } else { "s" })
}

/// An amount of memory, as in `1.50 GiB`.
pub(crate) fn bytes(bytes: u64) -> String {
    let power = (bytes.max(1).ilog2() / 10).clamp(2, 4);
    let unit = ["MiB", "GiB", "TiB"][power as usize - 2];
    format!("{:.2} {unit}", bytes as f64 / f64::from(1 << 10).powi(power as i32))
}

/// A complaint about the row with this `text`, which starts on this `line`.
pub(crate) fn at_line(line: usize, text: &str, complaint: &str) -> String {
    format!("line {line}: {} {complaint}", excerpt(text))
}

/// A complaint about what starts at this byte of the `text`.
pub(crate) fn at_byte(text: &str, byte: usize, complaint: &str) -> String {
    let (before, rest) = text.split_at(text.floor_char_boundary(byte));
    let line = before.matches('\n').count() + 1;
    at_line(line, rest.lines().next().unwrap_or_default(), complaint)
}

/// A piece of the file for a message: in backticks, short, and with nothing that steers a terminal.
pub(crate) fn excerpt(text: &str) -> String {
    format!("`{}`", plain(&shortened(text.trim(), 60)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_is_given_in_binary_units() {
        assert_eq!([0, 3 << 29, 1 << 52].map(bytes), ["0.00 MiB", "1.50 GiB", "4096.00 TiB"]);
    }
}
