//! Pajek: sections of rows, each below a line like `*Vertices 5` or `*Edges`.

use super::SECOND_GRAPH;
use crate::{
    graph_file::{
        builder::{GraphBuilder, checked_nodes},
        format::Format,
    },
    model::NodeId,
    network::topology::labels::{figure, is_number, whole_number},
    table::{MAX_TOP_ROWS, Row, Rows, Separator},
    text::ReadError,
};

/// What a project file may hold before or after its network.
const ATTRIBUTES: [&str; 5] = ["partition", "vector", "permutation", "cluster", "hierarchy"];

#[derive(Clone, Copy, PartialEq)]
enum Section {
    /// The network's name, date and the like, above its vertices.
    Top,
    Vertices,
    Edges,
    Lists,
    /// A `*Matrix`, with the number of values read so far.
    Matrix(u64),
    /// A project file's partition or the like, which has a `*Vertices` of its own.
    Attributes,
}

struct Network {
    builder: GraphBuilder,
    section: Section,
    /// The number of vertices, which is 0 above `*Vertices`.
    nodes: u32,
    /// In a network with two kinds of node, how many are of the first. Otherwise it is 0.
    first_kind: u32,
}

/// Whether the vertices are declared at the top, below any title, or a project begins there.
pub(crate) fn fits(text: &str) -> bool {
    let declares =
        |row: &Row| keyword(row).as_deref() == Some("vertices") && is_number(row.cell(1));
    let top = Vec::from_iter(
        Rows::new(text, Separator::Blanks).sample(MAX_TOP_ROWS).map_while(Result::ok),
    );
    let begins_project = |word: String| word == "network" || ATTRIBUTES.contains(&&*word);
    top.iter().any(declares) || top.first().and_then(keyword).is_some_and(begins_project)
}

fn keyword(row: &Row) -> Option<String> {
    Some(row.cell(0).strip_prefix('*')?.split(':').next()?.to_lowercase())
}

pub(crate) fn read(text: &str) -> Result<GraphBuilder, ReadError> {
    let builder = GraphBuilder::new(Format::Pajek, None);
    let mut network = Network { builder, section: Section::Top, nodes: 0, first_kind: 0 };
    let (mut rows, mut has_edges) = (Rows::new(text, Separator::Blanks), false);
    while let Some(row) = rows.next_row()? {
        match keyword(row) {
            Some(word) => network.begin(&word, row)?,
            None => network.add(row)?,
        }
        has_edges |=
            matches!(network.section, Section::Edges | Section::Lists | Section::Matrix(_));
    }
    if !has_edges {
        return Err(
            "there is no section of edges, such as `*Edges`; the file may be cut short".into()
        );
    }
    network.finish()
}

impl Network {
    fn begin(&mut self, word: &str, row: &Row) -> Result<(), ReadError> {
        self.check_matrix()?;
        self.section = match (word, self.section) {
            ("vertices", Section::Attributes) => Section::Attributes,
            _ if ATTRIBUTES.contains(&word) => Section::Attributes,
            ("network" | "vertices", _) if self.nodes > 0 => return Err(row.problem(SECOND_GRAPH)),
            ("vertices", _) => {
                let nodes = row.cell(1).parse().map_err(|_| row.problem("needs their number"))?;
                self.nodes = checked_nodes(nodes)?;
                self.first_kind = row.cell(2).parse().ok().filter(|&n| n < self.nodes).unwrap_or(0);
                Section::Vertices
            }
            ("edges" | "arcs" | "links", _) => Section::Edges,
            ("edgeslist" | "arcslist", _) => Section::Lists,
            ("matrix", _) => Section::Matrix(0),
            ("network", _) | (_, Section::Top) => Section::Top,
            _ => {
                return Err(
                    row.problem("starts a section that is not read; save the network alone")
                );
            }
        };
        Ok(())
    }

    fn add(&mut self, row: &Row) -> Result<(), ReadError> {
        match self.section {
            Section::Top | Section::Attributes => {}
            Section::Vertices => {
                let id = whole_number(row.cell(0))
                    .ok_or_else(|| row.problem("has no vertex's number"))?;
                let node = self.builder.labels.node(&id);
                self.builder.labels.name(node, row.cell(1));
            }
            Section::Edges => {
                // The number of a relation may come first.
                let cell = |at| row.cell(at + usize::from(row.cell(0).ends_with(':')));
                self.join(row, [cell(0), cell(1)])?;
            }
            Section::Lists => {
                self.vertex(row, row.cell(0))?;
                for other in row.filled().skip(1) {
                    // A minus is the sign of the edge's weight.
                    self.join(row, [row.cell(0), other.trim_start_matches('-')])?;
                }
            }
            Section::Matrix(seen) => {
                let [_, width] = self.matrix_shape();
                for (at, cell) in (seen..).zip(row.filled()) {
                    if figure(cell).ok_or_else(|| row.problem("is not a row of numbers"))? != 0.0 {
                        let column = u64::from(self.first_kind) + at % width;
                        let [a, b] = [at / width, column].map(|at| (at + 1).to_string());
                        self.join(row, [&a, &b])?;
                    }
                    self.section = Section::Matrix(at + 1);
                }
            }
        }
        Ok(())
    }

    /// A vertex that has a row of its own, or any other from 1 to their number.
    fn vertex(&mut self, row: &Row, id: &str) -> Result<NodeId, ReadError> {
        let labels = &mut self.builder.labels;
        match labels.find(id) {
            Some(node) => Ok(node),
            None => Ok(labels.node(&row.node_number(id, self.nodes)?.to_string())),
        }
    }

    fn join(&mut self, row: &Row, [a, b]: [&str; 2]) -> Result<(), ReadError> {
        let edge = [self.vertex(row, a)?, self.vertex(row, b)?];
        self.builder.join(edge);
        Ok(())
    }

    fn matrix_shape(&self) -> [u64; 2] {
        let rows = if self.first_kind > 0 { self.first_kind } else { self.nodes };
        [rows, self.nodes - self.first_kind].map(|count| count.max(1).into())
    }

    fn check_matrix(&self) -> Result<(), ReadError> {
        match (self.section, self.matrix_shape()) {
            (Section::Matrix(values), [rows, columns]) if values != rows * columns => {
                Err(format!("`*Matrix` has {values} values, not {rows} × {columns}").into())
            }
            _ => Ok(()),
        }
    }

    fn finish(mut self) -> Result<GraphBuilder, ReadError> {
        self.check_matrix()?;
        let (labels, nodes) = (&mut self.builder.labels, self.nodes);
        let is_numbered = |node| labels.get(node).parse().is_ok_and(|id| (1..=nodes).contains(&id));
        // Some programs number from 0, which is clear only if every vertex has its row.
        if (0..labels.count()).all(is_numbered) {
            labels.fill_up_to(nodes);
        } else if labels.count() != nodes {
            return Err(format!("the {nodes} vertices are not numbered from 1 to {nodes}").into());
        }
        Ok(self.builder)
    }
}
