//! Recognises the names that people and programs give to the two ends of an edge.

use super::rows::Row;

/// Names that hardly anything but a header has.
const CERTAIN: [(&[&str], &[&str]); 2] = [
    (&["source", "src", "origin"], &["target", "tgt", "trg", "dst", "dest", "destination"]),
    (&["from"], &["to"]),
];

/// Names that two nodes could have as well.
const LIKELY: [[&str; 2]; 14] = [
    ["u", "v"],
    ["i", "j"],
    ["x", "y"],
    ["a", "b"],
    ["head", "tail"],
    ["start", "end"],
    ["parent", "child"],
    ["ego", "alter"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["caller", "callee"],
    ["follower", "followee"],
    ["user", "friend"],
    ["person", "friend"],
];

/// Words that say only that a column holds nodes, as in `FromNodeId` or `user_1`.
const NOUNS: [&str; 12] = [
    "id", "node", "vertex", "name", "label", "user", "person", "author", "protein", "gene",
    "column", "v",
];

/// Two cells of a row that name the ends of an edge.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub columns: [usize; 2],
    pub certain: bool,
}

impl Header {
    /// The leftmost such pair in `row`.
    pub fn find(row: &Row) -> Option<Self> {
        const MAX_COLUMNS: usize = 64;
        let names: Vec<_> =
            row.cells.iter().take(MAX_COLUMNS).map(|cell| simplified(&cell.text)).collect();
        let mut pairs = (0..names.len())
            .flat_map(|left| (left + 1..names.len()).map(move |right| [left, right]));
        pairs.find_map(|columns| {
            let [left, right] = columns.map(|column| names[column].as_str());
            let certain = is_certain(left, right) || is_certain(right, left);
            (certain || is_likely(left, right)).then_some(Self { columns, certain })
        })
    }
}

fn simplified(name: &str) -> String {
    name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "")
}

/// `name` without the nouns around it.
fn role(mut name: &str) -> &str {
    while let Some(rest) =
        NOUNS.iter().find_map(|noun| name.strip_suffix(noun).or(name.strip_prefix(noun)))
    {
        name = rest;
    }
    name
}

fn is_certain(first: &str, second: &str) -> bool {
    CERTAIN
        .iter()
        .any(|(firsts, seconds)| firsts.contains(&role(first)) && seconds.contains(&role(second)))
}

fn is_likely(left: &str, right: &str) -> bool {
    let roles = [role(left), role(right)];
    let without_id = [left, right].map(|name| name.strip_suffix("id").unwrap_or(name));
    let numbered = roles == ["1", "2"] && left != "1";
    numbered || LIKELY.contains(&roles) || LIKELY.contains(&without_id)
}
