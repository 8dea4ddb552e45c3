//! Finds the word that a user has misspelled or cut short.

use strsim::damerau_levenshtein;

/// The candidate that is spelled most like `word`, if any is close enough to be suggested.
pub(crate) fn close_match<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let normal =
        |text: &str| String::from_iter(text.chars().take(100)).to_lowercase().replace('_', "-");
    let word = normal(word.trim());
    let close = candidates.into_iter().filter(|candidate| is_close(&word, &normal(candidate)));
    close.min_by_key(|candidate| damerau_levenshtein(&word, &normal(candidate)))
}

fn is_close(word: &str, known: &str) -> bool {
    // Table and key are compared separately, so that a shared table cannot make two different keys
    // look close.
    if let (Some((table, key)), Some((known_table, known_key))) =
        (word.split_once('.'), known.split_once('.'))
    {
        return is_close(table, known_table) && is_close(key, known_key);
    }
    let length = word.chars().count();
    let slips = match length {
        ..=1 => 0,
        2..=5 => 1,
        _ => 2,
    };
    damerau_levenshtein(word, known) <= slips || length >= 3 && known.starts_with(word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_slip_or_an_abbreviation_matches() {
        let known = ["jpp", "push", "push-pull", "exponential", "timing.mode", "mongering.k"];
        for (word, expected) in [
            ("PUSH_PUL", Some("push-pull")),
            ("psuh", Some("push")),
            ("exp", Some("exponential")),
            ("timng.mdoe", Some("timing.mode")),
            ("timing_mode", Some("timing.mode")),
            ("timing.foo", None),
            ("mongering.x", None),
            ("app2", None),
            ("gossip", None),
            ("", None),
        ] {
            assert_eq!(close_match(word, known), expected, "{word}");
        }
    }
}
