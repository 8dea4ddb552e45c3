//! Pajek: sections of rows, each below a line like `*Vertices 5` or `*Edges`.

use super::SECOND_GRAPH;
use crate::{
    graph_file::builder::{GraphBuilder, checked_nodes},
    model::NodeId,
    table::{MAX_TOP_ROWS, Row, Rows, Separator},
    text::{figure, is_number, whole_number},
};

/// The parts of a project file. Each has a `*Vertices` of its own, and only the network is read.
const PARTS: [&str; 6] = ["network", "partition", "vector", "permutation", "cluster", "hierarchy"];

/// The rows below a heading.
type Section<'s, 'a> = &'s mut dyn Iterator<Item = Result<Row<'a>, String>>;

#[derive(Default)]
struct Network {
    builder: GraphBuilder,
    /// The number of vertices, which is 0 above `*Vertices`.
    nodes: u32,
    /// In a network with two kinds of node, how many are of the first. Otherwise it is 0.
    first_kind: u32,
}

/// Whether the vertices are declared at the top, below any title, or a project begins there.
pub(crate) fn fits(text: &str) -> bool {
    let top = Rows::new(text, Separator::Blanks).take(MAX_TOP_ROWS).map_while(Result::ok);
    top.enumerate().any(|(at, row)| match keyword(&row).as_deref() {
        Some("vertices") => is_number(row.cell(1)),
        word => at == 0 && word.is_some_and(|word| PARTS.contains(&word)),
    })
}

fn keyword(row: &Row) -> Option<String> {
    Some(row.cell(0).strip_prefix('*')?.split(':').next()?.to_lowercase())
}

pub(crate) fn read(text: &str) -> Result<GraphBuilder, String> {
    let (mut network, mut has_edges) = (Network::default(), false);
    // A file without parts is a network from its start.
    let mut last = String::from("network");
    let mut rows = Rows::new(text, Separator::Blanks).peekable();
    while let Some(heading) = rows.next().transpose()? {
        let Some(word) = keyword(&heading) else { continue };
        let is_heading = |row: &Result<_, _>| row.as_ref().is_ok_and(|row| keyword(row).is_some());
        let mut section = std::iter::from_fn(|| rows.next_if(|row| !is_heading(row)));
        match &*word {
            "vertices" if last != "network" && PARTS.contains(&&*last) => continue,
            "network" | "vertices" if network.nodes > 0 => {
                return Err(heading.problem(SECOND_GRAPH));
            }
            "vertices" => network.vertices(&heading, &mut section)?,
            "edges" | "arcs" | "links" => section.try_for_each(|row| network.edge(&row?))?,
            "edgeslist" | "arcslist" => section.try_for_each(|row| network.list(&row?))?,
            "matrix" => network.matrix(&mut section)?,
            part if PARTS.contains(&part) => {}
            // The network's date and the like stand above its vertices.
            _ if last == "network" => continue,
            _ => {
                return Err(
                    heading.problem("starts a section that is not read; save the network alone")
                );
            }
        }
        has_edges |= word != "vertices" && !PARTS.contains(&&*word);
        last = word;
    }
    if !has_edges {
        return Err(
            "there is no section of edges, such as `*Edges`; the file may be cut short".into()
        );
    }
    let (labels, nodes) = (&mut network.builder.labels, network.nodes);
    let is_numbered = |node| labels.get(node).parse().is_ok_and(|id| (1..=nodes).contains(&id));
    // Some programs number from 0, which is clear only if every vertex has its row.
    if (0..labels.count()).all(is_numbered) {
        labels.fill_up_to(nodes);
    } else if labels.count() != nodes {
        return Err(format!("the {nodes} vertices are not numbered from 1 to {nodes}"));
    }
    Ok(network.builder)
}

impl Network {
    fn vertices(&mut self, heading: &Row, section: Section) -> Result<(), String> {
        let nodes = heading.cell(1).parse().map_err(|_| heading.problem("needs their number"))?;
        self.nodes = checked_nodes(nodes)?;
        self.first_kind = heading.cell(2).parse().ok().filter(|&n| n < self.nodes).unwrap_or(0);
        for row in section {
            let row = row?;
            let id =
                whole_number(row.cell(0)).ok_or_else(|| row.problem("has no vertex's number"))?;
            let node = self.builder.labels.node(&id);
            self.builder.labels.name(node, row.cell(1));
        }
        Ok(())
    }

    fn edge(&mut self, row: &Row) -> Result<(), String> {
        // The number of a relation may come first.
        let first = usize::from(row.cell(0).ends_with(':'));
        self.join(row, [row.cell(first), row.cell(first + 1)])
    }

    fn list(&mut self, row: &Row) -> Result<(), String> {
        self.vertex(row, row.cell(0))?;
        // A minus is the sign of the edge's weight.
        let mut others = row.filled().skip(1).map(|other| other.trim_start_matches('-'));
        others.try_for_each(|other| self.join(row, [row.cell(0), other]))
    }

    fn matrix(&mut self, section: Section) -> Result<(), String> {
        let height = if self.first_kind > 0 { self.first_kind } else { self.nodes };
        let [height, width] = [height, self.nodes - self.first_kind].map(|n| u64::from(n.max(1)));
        let mut values = 0;
        for row in section {
            let row = row?;
            for cell in row.filled() {
                if figure(cell).ok_or_else(|| row.problem("is not a row of numbers"))? != 0.0 {
                    let column = u64::from(self.first_kind) + values % width;
                    let [a, b] = [values / width, column].map(|at| (at + 1).to_string());
                    self.join(&row, [&a, &b])?;
                }
                values += 1;
            }
        }
        if values != height * width {
            return Err(format!("`*Matrix` has {values} values, not {height} × {width}"));
        }
        Ok(())
    }

    /// A vertex that has a row of its own, or any other from 1 to their number.
    fn vertex(&mut self, row: &Row, id: &str) -> Result<NodeId, String> {
        let labels = &mut self.builder.labels;
        match labels.find(id) {
            Some(node) => Ok(node),
            None => Ok(labels.node(&row.node_number(id, self.nodes)?.to_string())),
        }
    }

    fn join(&mut self, row: &Row, [a, b]: [&str; 2]) -> Result<(), String> {
        let edge = [self.vertex(row, a)?, self.vertex(row, b)?];
        self.builder.join(edge);
        Ok(())
    }
}
