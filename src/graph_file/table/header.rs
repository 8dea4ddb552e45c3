//! Recognises the names that people and programs give to the two ends of an edge.

use super::{Row, Separator};
use crate::graph_file::labels::is_number;

/// How many rows a title and a header may take together.
pub(crate) const MAX_TOP_ROWS: usize = 10;

/// Names that hardly anything but a header has.
const CERTAIN: [(&[&str], &[&str]); 2] = [
    (&["source", "src", "origin"], &["target", "tgt", "trg", "dst", "dest", "destination"]),
    (&["from"], &["to"]),
];

/// Pairs of headings that could also be the labels of two nodes.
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
pub(crate) struct Header {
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

/// A heading in lower case, with only its letters and digits.
pub(crate) fn simplified(name: &str) -> String {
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

/// The first row that names the two ends of an edge, unless it looks like one of the edges.
pub(super) fn find_header(sample: &[Row], separator: Separator) -> Option<(usize, Header)> {
    let top = sample.iter().take(MAX_TOP_ROWS).take_while(|row| !row.starts_with_two_numbers());
    top.enumerate().find_map(|(at, row)| {
        let header = Header::find(row)?;
        let (above, below) = (&sample[..at], &sample[at + 1..]);
        let names = header.columns.map(|column| row.cell(column));
        let labels = || {
            let edges = below.iter().filter(|other| other.cells != row.cells);
            edges.flat_map(|edge| header.columns.map(|column| edge.cell(column)))
        };
        let stands_out = if header.certain {
            !labels().any(|label| names.contains(&label))
        } else {
            let is_title = |title: &Row| title.filled().count() != row.filled().count();
            let resembles = |label: &str| {
                !is_number(label) && names.iter().any(|name| stem(name) == stem(label))
            };
            !below.is_empty() && above.iter().all(is_title) && !labels().any(resembles)
        };
        // Blanks also split a title or a heading of two words, so the cells may not line up with
        // the columns below.
        let lines_up = separator != Separator::Blanks
            || header.columns == [0, 1]
            || below.first().is_some_and(|edge| edge.cells.len() == row.cells.len());
        (stands_out && lines_up).then_some((at, header))
    })
}

/// What the labels of one series share: `node` of `node12` and of `nodeA`.
pub(crate) fn stem(label: &str) -> &str {
    let without_digits = label.trim_end_matches(|letter: char| letter.is_ascii_digit());
    if without_digits.len() < label.len() {
        without_digits
    } else {
        label.strip_suffix(|_| true).unwrap_or(label)
    }
}
