//! METIS: a size line, and then each node's neighbours on a line, by their numbers from 1.

use super::{
    builder::{GraphBuilder, StatedSize, checked_nodes},
    comments,
};
use crate::{
    table::{COMMENT_MARKS, Row},
    text::trim,
};

/// The lines from the size line on. An empty one is a node without neighbours.
fn lines(text: &str) -> impl Iterator<Item = Row<'_>> {
    let rows = (1..).zip(text.lines()).map(|(line, text)| Row {
        line,
        text: trim(text),
        ..Row::default()
    });
    rows.filter(|row| !row.text.starts_with(COMMENT_MARKS)).skip_while(|row| row.text.is_empty())
}

pub(super) fn read(text: &str) -> Result<GraphBuilder, String> {
    let (mut lines, mut builder) = (lines(text), GraphBuilder::default());
    let Some(first) = lines.next() else { return Ok(builder) };
    let size_line =
        comments::numbers(first.text).filter(|numbers| (2..=4).contains(&numbers.len()));
    let size_line = size_line.unwrap_or_default();
    // The format's three digits announce a size and weights for each node, and weights for edges.
    let (format, weights) = (*size_line.get(2).unwrap_or(&0), *size_line.get(3).unwrap_or(&1));
    let digits = [format / 100, format / 10 % 10, format % 10];
    let (&[nodes, edges, ..], [sizes @ ..=1, node_weights @ ..=1, edge_weights @ ..=1], ..=1000) =
        (&size_line[..], digits, weights)
    else {
        return Err(first
            .problem("is not a size line; write the numbers of nodes and edges, and any format"));
    };
    let leading = (sizes + node_weights * weights.max(1)) as usize;
    builder.details.extend((format > 0).then(|| "with weights that are ignored".into()));
    builder.stated = Some(StatedSize { line: first.line, nodes, edges });
    let nodes = checked_nodes(nodes)?;
    builder.labels.fill_up_to(nodes);

    let (mut listed, mut highest) = (0, 0);
    for (node, row) in (0..nodes).zip(&mut lines) {
        let mut words = row.text.split_whitespace().skip(leading);
        while let Some(word) = words.next() {
            let other = row.node_number(word, nodes)?;
            builder.join([node, other - 1]);
            highest = highest.max(other);
            if edge_weights == 1 && words.next().is_none() {
                return Err(row.problem("lacks its last weight"));
            }
        }
        listed += 1;
    }
    if let Some(row) = lines.find(|row| !row.text.is_empty()) {
        return Err(row.problem(format!(
            "follows the lines of all {nodes} nodes; an empty line counts as a node"
        )));
    }
    // Editors drop the empty lines of the last nodes, which loses no edge.
    if listed < highest || listed < nodes && builder.entries() != edges.saturating_mul(2) {
        return Err(first.problem(format!(
            "promises {nodes} nodes, but the file has lines for {listed}; fetch it again if it is cut short"
        )));
    }
    Ok(builder)
}
