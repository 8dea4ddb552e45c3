//! What the comments at the top of a file say about it.

use super::builder::StatedSize;
use crate::{table::COMMENT_MARKS, text::trim};

/// Each comment above the first row, without its marks, and the number of its line.
pub(super) fn at_top(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().map(trim)).filter(|(_, line)| !line.is_empty());
    lines
        .take_while(|(_, line)| line.starts_with(COMMENT_MARKS))
        .map(|(number, line)| (number, trim(line.trim_start_matches(COMMENT_MARKS))))
}

/// The first words of `text`, if they are whole numbers. Five are more than any size line has.
pub(super) fn numbers(text: &str) -> Option<Vec<u64>> {
    text.split_whitespace().take(5).map(|word| word.parse().ok()).collect()
}

/// The kind of graph and of weights, from KONECT's line like `% bip unweighted`. Under `bip` the
/// two columns number their nodes separately, and under `dynamic` the third adds or removes an edge.
pub(super) fn konect_line(text: &str) -> Option<(&str, Option<&str>)> {
    at_top(text).find_map(|(_, comment)| {
        let mut words = comment.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty());
        let (kind, weights) = (words.next()?, words.next());
        (["sym", "asym", "bip"].contains(&kind) && words.count() <= 1).then_some((kind, weights))
    })
}

/// Whether the file has the time stamp that networkx puts on adjacency lists alone.
pub(super) fn says_adjacency_list(text: &str) -> bool {
    at_top(text).nth(1).is_some_and(|(_, comment)| comment.starts_with("GMT "))
}

/// KONECT's `% EDGES LEFT RIGHT`, or SNAP's `# Nodes: 6 Edges: 3`.
pub(super) fn stated_size(text: &str) -> Option<StatedSize> {
    let kind = konect_line(text).map(|(kind, _)| kind);
    at_top(text).find_map(|(line, comment)| {
        let (nodes, edges) = match (kind, numbers(comment).as_deref()) {
            (Some("bip"), Some(&[edges, left, right])) => (left.saturating_add(right), edges),
            (Some(_), Some(&[edges, nodes, _])) => (nodes, edges),
            _ => (number_after("nodes:", comment)?, number_after("edges:", comment)?),
        };
        Some(StatedSize { line, nodes, edges })
    })
}

fn number_after(word: &str, comment: &str) -> Option<u64> {
    let comment = comment.to_lowercase();
    let number = comment.split_once(word)?.1.split_whitespace().next()?;
    number.replace([',', ';'], "").parse().ok()
}
