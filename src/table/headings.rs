//! The headings that programs give to the two ends of an edge.

use super::Row;

/// The last three are SNAP's.
const PAIRS: [[&str; 2]; 7] = [
    ["source", "target"],
    ["from", "to"],
    ["src", "dst"],
    ["node1", "node2"],
    ["fromnodeid", "tonodeid"],
    ["srcnid", "dstnid"],
    ["id1", "id2"],
];

/// A heading in lower case, with only its letters and digits.
pub(crate) fn simplified(heading: &str) -> String {
    heading.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "")
}

/// The columns of each known pair in `row`, the left one first.
pub(crate) fn pairs_of_ends(row: &Row) -> Vec<[usize; 2]> {
    let column = |name| row.cells.iter().position(|cell| simplified(&cell.text) == name);
    let pairs = PAIRS.into_iter().filter_map(|[a, b]| column(a).zip(column(b)));
    pairs.map(|(a, b)| [a.min(b), a.max(b)]).collect()
}

/// Whether `cell` is either heading of a known pair.
pub(crate) fn heads_an_end(cell: &str) -> bool {
    PAIRS.as_flattened().contains(&simplified(cell).as_str())
}
