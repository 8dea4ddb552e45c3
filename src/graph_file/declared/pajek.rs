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
    nodes: u32,
    /// In a network with two kinds of node, how many are of the first.
    first_kind: Option<u32>,
    has_vertices: bool,
    has_edge_section: bool,
}

/// Whether the vertices are declared at the top, below any title, or a project begins there.
pub(crate) fn fits(text: &str) -> bool {
    let declares = |row: &Row| {
        let heading = row.text.strip_prefix('*').unwrap_or_default().to_lowercase();
        heading
            .trim_start()
            .strip_prefix("vertices")
            .is_some_and(|rest| rest.split_whitespace().next().is_some_and(is_number))
    };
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
    let mut network = Network {
        builder,
        section: Section::Top,
        nodes: 0,
        first_kind: None,
        has_vertices: false,
        has_edge_section: false,
    };
    let mut rows = Rows::new(text, Separator::Blanks);
    while let Some(row) = rows.next_row()? {
        match keyword(row) {
            Some(word) => network.begin(&word, row)?,
            None => network.add(row)?,
        }
    }
    network.finish()
}

impl Network {
    fn begin(&mut self, word: &str, row: &Row) -> Result<(), ReadError> {
        self.check_matrix()?;
        self.section = match (word, self.section) {
            ("", _) => return Err(row.problem("has a space after its `*`; take that out")),
            ("vertices", Section::Attributes) => Section::Attributes,
            _ if ATTRIBUTES.contains(&word) => Section::Attributes,
            ("network" | "vertices", _) if self.has_vertices => {
                return Err(row.problem(SECOND_GRAPH));
            }
            ("network", _) => Section::Top,
            ("vertices", _) => {
                let complaint = "needs the number of vertices";
                let nodes = row.cell(1).parse().map_err(|_| row.problem(complaint))?;
                self.nodes = checked_nodes(nodes).map_err(|complaint| row.problem(complaint))?;
                self.first_kind = row.cell(2).parse().ok().filter(|n| (1..self.nodes).contains(n));
                self.has_vertices = true;
                Section::Vertices
            }
            ("edges" | "arcs" | "links", _) => Section::Edges,
            ("edgeslist" | "arcslist", _) => Section::Lists,
            ("matrix", _) => Section::Matrix(0),
            (_, Section::Top) => Section::Top,
            _ => {
                return Err(
                    row.problem("starts a section that is not read; save the network alone")
                );
            }
        };
        self.has_edge_section |=
            matches!(self.section, Section::Edges | Section::Lists | Section::Matrix(_));
        if self.has_edge_section && !self.has_vertices {
            return Err(row.problem("comes before the network's `*Vertices`"));
        }
        Ok(())
    }

    fn add(&mut self, row: &Row) -> Result<(), ReadError> {
        match self.section {
            Section::Top if row.starts_with_two_numbers() => {
                return Err(row.problem("comes before `*Vertices`"));
            }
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
                let edge = [self.vertex(row, cell(0))?, self.vertex(row, cell(1))?];
                self.builder.join(edge);
            }
            Section::Lists => {
                let node = self.vertex(row, row.cell(0))?;
                for other in row.filled().skip(1) {
                    // A minus is the sign of the edge's weight.
                    let other = self.vertex(row, other.trim_start_matches('-'))?;
                    self.builder.join([node, other]);
                }
            }
            Section::Matrix(seen) => {
                let [_, width] = self.matrix_shape();
                for (at, cell) in (seen..).zip(row.filled()) {
                    if figure(cell).ok_or_else(|| row.problem("is not a row of numbers"))? != 0.0 {
                        let column = u64::from(self.first_kind.unwrap_or(0)) + at % width;
                        let [a, b] = [at / width, column].map(|at| (at + 1).to_string());
                        let edge = [self.vertex(row, &a)?, self.vertex(row, &b)?];
                        self.builder.join(edge);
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
        let found = whole_number(id).and_then(|id| match is_numbered(&id, self.nodes) {
            true => Some(labels.node(&id)),
            false => labels.find(&id),
        });
        found.ok_or_else(|| {
            row.problem(format!("needs vertices' numbers, from 1 to {}", self.nodes))
        })
    }

    fn matrix_shape(&self) -> [u64; 2] {
        let shape = self.first_kind.map_or([self.nodes; 2], |rows| [rows, self.nodes - rows]);
        shape.map(|count| count.max(1).into())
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
        if !self.has_edge_section {
            let cause = "there is no section of edges, such as `*Edges`; the file may be cut short";
            return Err(cause.into());
        }
        let labels = &mut self.builder.labels;
        // Some programs number from 0, which is clear only if every vertex has its row.
        if (0..labels.count()).all(|node| is_numbered(&labels.get(node), self.nodes)) {
            labels.fill_up_to(self.nodes);
        } else if labels.count() != self.nodes {
            let nodes = self.nodes;
            return Err(format!(
                "`*Vertices` gives {nodes}, but the vertices are not numbered from 1 to {nodes}"
            )
            .into());
        }
        Ok(self.builder)
    }
}

fn is_numbered(id: &str, nodes: u32) -> bool {
    id.parse().is_ok_and(|number| (1..=nodes).contains(&number))
}
