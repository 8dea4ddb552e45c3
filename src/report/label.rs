//! Text, made short enough to show and fit for its place in a sentence.

/// The text with its middle cut out if it has more than `limit` characters.
pub(super) fn clipped(text: &str, limit: usize) -> String {
    let letters = Vec::from_iter(text.chars());
    if letters.len() <= limit {
        return text.into();
    }
    let (head, tail) = (&letters[..limit / 2], &letters[letters.len() - limit / 2..]);
    head.iter().chain(&['…']).chain(tail).collect()
}

/// The text with a capital first letter.
pub(super) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A label on at most two lines, as near in length as its words allow.
pub(super) fn on_two_lines(mut label: String) -> String {
    let spaces = label.match_indices(' ').map(|(at, _)| at);
    if let Some(at) = spaces.min_by_key(|at| at.abs_diff(label.len() / 2)) {
        label.replace_range(at..=at, "\n");
    }
    label
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::plain;

    #[test]
    fn control_characters_are_replaced_and_long_text_keeps_both_ends() {
        assert_eq!(plain("a\x1b[2J\r\nb\u{9b}\u{202e}é"), "a�[2J  b��é");
        assert_eq!(clipped("größer als gedacht", 6), "grö…cht");
    }
}
