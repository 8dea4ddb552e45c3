//! METIS: a size line, and then each node's neighbours on a line, by their numbers from 1.

use super::{
    builder::{GraphBuilder, StatedSize, checked_nodes},
    comments,
    format::Format,
};
use crate::{
    network::topology::labels::trim,
    table::{COMMENT_MARKS, Row},
    text::ReadError,
};

/// What `NODES EDGES [FORMAT [WEIGHTS]]` says.
struct SizeLine {
    size: StatedSize,
    /// How many numbers on each line are about the node itself: its size and weights.
    leading: usize,
    has_edge_weights: bool,
}

impl SizeLine {
    fn parse(row: &Row) -> Option<Self> {
        let (nodes, edges, format, weights) = match *comments::numbers(row.text)? {
            [nodes, edges] => (nodes, edges, 0, 1),
            [nodes, edges, format] => (nodes, edges, format, 1),
            [nodes, edges, format, weights @ ..=1000] => (nodes, edges, format, weights),
            _ => return None,
        };
        let [sizes, node_weights, edge_weights] = [format / 100, format / 10 % 10, format % 10];
        (nodes >= 2 && sizes.max(node_weights).max(edge_weights) <= 1).then(|| Self {
            size: StatedSize { line: row.line, nodes, edges },
            leading: (sizes + node_weights * weights.max(1)) as usize,
            has_edge_weights: edge_weights == 1,
        })
    }
}

/// The lines from the size line on. An empty one is a node without neighbours.
fn lines(text: &str) -> impl Iterator<Item = Row<'_>> {
    let rows = (1..).zip(text.lines()).map(|(line, text)| Row {
        line,
        text: trim(text),
        ..Row::default()
    });
    rows.filter(|row| !row.text.starts_with(COMMENT_MARKS)).skip_while(|row| row.text.is_empty())
}

pub(super) fn read(text: &str) -> Result<GraphBuilder, ReadError> {
    let mut lines = lines(text);
    let Some(first) = lines.next() else { return Ok(GraphBuilder::new(Format::Metis, None)) };
    let SizeLine { size, leading, has_edge_weights } =
        SizeLine::parse(&first).ok_or_else(|| {
            first
                .problem("is not a size line; write the numbers of nodes and edges, and any format")
        })?;
    let nodes = checked_nodes(size.nodes).map_err(|complaint| first.problem(complaint))?;
    let weights = (has_edge_weights || leading > 0).then(|| "with weights that are ignored".into());
    let mut builder = GraphBuilder::new(Format::Metis, weights);
    builder.stated = Some(size);
    builder.labels.fill_up_to(nodes);

    let (mut listed, mut highest) = (0, 0);
    for (node, row) in (0..nodes).zip(&mut lines) {
        let mut words = row.text.split_whitespace().skip(leading);
        while let Some(word) = words.next() {
            let other = word.parse().ok().filter(|other| (1..=nodes).contains(other));
            let other = other.ok_or_else(|| {
                row.problem(format!("has a neighbour that is no number from 1 to {nodes}"))
            })?;
            builder.join([node, other - 1]);
            highest = highest.max(other);
            if has_edge_weights && words.next().is_none() {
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
    if listed < highest || listed < nodes && builder.entries() != size.edges.saturating_mul(2) {
        return Err(first.problem(format!(
            "promises {nodes} nodes, but the file has lines for {listed}; fetch it again if it is cut short"
        )));
    }
    Ok(builder)
}
