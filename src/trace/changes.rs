//! Finds what has changed between two `Debug` texts of a node's state.

/// The parts of `new` that differ from `old`, such as `known.highest: 7`. If the two do not have
/// the same shape, that is all of `new`.
pub(super) fn changes(old: &str, new: &str) -> Vec<String> {
    let mut found = Vec::new();
    collect("", old, new, &mut found);
    found
}

fn collect(path: &str, old: &str, new: &str, found: &mut Vec<String>) {
    if old == new {
        return;
    }
    let shapes = Compound::parse(old).zip(Compound::parse(new));
    let Some((old, new)) = shapes.filter(|(old, new)| new.extends(old)) else {
        return found.push(if path.is_empty() { new.into() } else { format!("{path}: {new}") });
    };
    let mut old_fields = old.fields.iter().peekable();
    for (name, value) in &new.fields {
        let before = old_fields.next_if(|(other, _)| other == name).map_or("", |&(_, old)| old);
        collect(format!("{path}{name}").trim_start_matches('.'), before, value, found);
    }
}

/// A struct, a map or a list.
struct Compound<'a> {
    /// The name of its type or variant, and its opening bracket.
    head: &'a str,
    /// Each value with its accessor, such as `.depth` or `[3]`.
    fields: Vec<(String, &'a str)>,
}

impl<'a> Compound<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (head, rest) = text.split_at(text.find(['{', '[', '(', '"'])? + 1);
        let is_list = head.ends_with('[');
        let body = rest.strip_suffix(if is_list { ']' } else { '}' })?.trim();
        let field = |(index, item): (usize, &'a str)| match (is_list, &split(item, ':')?[..]) {
            (true, _) => Some((format!("[{index}]"), item)),
            (false, &[key, value]) if head == "{" => Some((format!("[{key}]"), value)),
            (false, &[name, value]) => Some((format!(".{name}"), value)),
            _ => None,
        };
        let items = split(body, ',')?.into_iter().filter(|item| !["", ".."].contains(item));
        Some(Self { head, fields: items.enumerate().map(field).collect::<Option<_>>()? })
    }

    /// Whether this value has all fields of `old`, in the same order. If not, it is printed whole,
    /// since a list of changed fields cannot show that one was removed.
    fn extends(&self, old: &Self) -> bool {
        let mut names = self.fields.iter().map(|(name, _)| name);
        self.head == old.head && old.fields.iter().all(|(name, _)| names.any(|own| own == name))
    }
}

/// Splits at each `mark` that is outside all brackets and strings. `None` if the brackets do not match.
fn split(text: &str, mark: char) -> Option<Vec<&str>> {
    let (mut parts, mut start, mut depth, mut is_in_string) = (Vec::new(), 0, 0u32, false);
    let mut letters = text.char_indices();
    while let Some((at, letter)) = letters.next() {
        match letter {
            '\\' => _ = letters.next(),
            '"' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            '{' | '[' | '(' => depth += 1,
            '}' | ']' | ')' => depth = depth.checked_sub(1)?,
            _ if letter == mark && depth == 0 => {
                parts.push(text[start..at].trim());
                start = at + 1;
            }
            _ => {}
        }
    }
    parts.push(text[start..].trim());
    (depth == 0 && !is_in_string).then_some(parts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_innermost_fields_that_differ_are_given() {
        for (old, new, expected) in [
            ("Node { a: 1, b: 2, c: 3 }", "Node { a: 1, b: 5, c: 4 }", &["b: 5", "c: 4"][..]),
            ("N { k: K { a: 1, b: 2 }, .. }", "N { k: K { a: 1, b: 3 }, .. }", &["k.b: 3"]),
            ("N { seen: [1, 2] }", "N { seen: [1, 4, 5] }", &["seen[1]: 4", "seen[2]: 5"]),
            ("N { of: {#0: 1, #2: 1} }", "N { of: {#0: 1, #1: 7, #2: 1} }", &["of[#1]: 7"]),
            (r#"N { s: "a, \"}", b: 1 }"#, r#"N { s: "a, \"}", b: 2 }"#, &["b: 2"]),
            ("N { a: 1 }", "N { a: 1 }", &[]),
        ] {
            assert_eq!(changes(old, new), expected);
        }
    }

    #[test]
    fn a_value_of_another_shape_is_given_whole() {
        for (old, new) in [
            ("Up { since: 1 }", "Down { since: 1 }"),
            ("[1, 2]", "[1]"),
            ("{#0: 1, #1: 1}", "{#1: 1}"),
            ("{#0}", "{#0, #1}"),
            ("(sum 1, weight 1)", "(sum 1, weight 2)"),
            ("[1] and [2]", "[1] and [3]"),
        ] {
            assert_eq!(changes(old, new), [new]);
        }
    }
}
