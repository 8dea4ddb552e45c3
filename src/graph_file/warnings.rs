//! Watches an edge list for what its author may have meant otherwise, and says how it was read.

use super::{
    builder::Builder,
    error::{ADJACENCY_MATRIX, ReadError, excerpt},
    header::Header,
    labels::{is_figure, is_number},
    layout::Layout,
    rows::Row,
};
use crate::network::topology::adjacency::Edge;

/// Each kind of doubt is noted once, at the first row that raises it.
#[derive(Default)]
pub(super) struct ParseWarnings<'a> {
    first_edge: Option<(Row<'a>, Edge)>,
    /// Whether a later edge has a node of the first.
    first_recurs: bool,
    other_width: Option<String>,
    several_lines: Option<String>,
    respelled: Option<String>,
    first_name: Option<String>,
    new_names: usize,
    new_numbers: usize,
}

impl<'a> ParseWarnings<'a> {
    pub fn see_row(&mut self, row: &Row<'a>, edge: Edge) {
        if self.several_lines.is_none()
            && row.cells.iter().any(|cell| cell.quoted && cell.text.contains('\n'))
        {
            self.several_lines =
                Some(row.note(
                    "has a quoted cell that runs over several lines, and was read as one edge",
                ));
        }
        let Some((first, first_edge)) = &self.first_edge else {
            self.first_edge = Some((row.clone(), edge));
            return;
        };
        self.first_recurs |= edge.iter().any(|node| first_edge.contains(node));
        if self.other_width.is_none() && row.cells.len() != first.cells.len() {
            self.other_width = Some(row.note(&format!(
                "has {} columns and line {} has {}; each row was read as one edge, so quote any name that holds a separator",
                row.cells.len(),
                first.line,
                first.cells.len(),
            )));
        }
    }

    pub fn see_label(&mut self, row: &Row, written: &str, label: &str, is_new: bool) {
        if self.respelled.is_none() && written != label && is_number(label) {
            let remark = format!(
                "has {}, which was read as {}, and likewise any other such number",
                excerpt(written),
                excerpt(label)
            );
            self.respelled = Some(row.note(&remark));
        }
        if is_new && is_number(label) {
            self.new_numbers += 1;
        } else if is_new {
            self.new_names += 1;
            self.first_name.get_or_insert_with(|| {
                row.note(&format!(
                    "has {} among numbers, which was read as a node's name",
                    excerpt(label)
                ))
            });
        }
    }

    pub fn into_notes(self, builder: &Builder, layout: Layout) -> Result<Vec<String>, ReadError> {
        let first_row = self.first_row_note(builder, &layout)?;
        let stray_name = self.first_name.filter(|_| self.new_names <= self.new_numbers);
        let warnings =
            [first_row, self.other_width, self.several_lines, self.respelled, stray_name];
        Ok(layout.notes.into_iter().chain(warnings.into_iter().flatten()).collect())
    }

    /// Says that the first row was read as an edge, if it could have been meant otherwise.
    fn first_row_note(
        &self,
        builder: &Builder,
        layout: &Layout,
    ) -> Result<Option<String>, ReadError> {
        let Some((row, edge)) = self.first_edge.as_ref().filter(|_| !layout.has_known_header)
        else {
            return Ok(None);
        };
        let (nodes, rows) = (builder.labels.count() as usize, builder.rows());
        let is_bit = |cell: &str| cell.parse().is_ok_and(|value: f64| value == 0.0 || value == 1.0);
        if rows > 2 && rows == row.cells.len() && nodes <= 2 && row.filled().all(is_bit) {
            return Err(row.problem(ADJACENCY_MATRIX));
        }
        let [a, b] = edge.map(|node| builder.labels.get(node));
        let holds_separator =
            a.contains([',', ';']) && !a.starts_with('(') || a.contains(' ') && is_figure(b);
        let advice = match (a.parse::<usize>(), b.parse::<usize>()) {
            (Ok(size), Ok(edges)) if edges == rows - 1 && size.abs_diff(nodes) <= 1 && size > 2 => {
                "if it gives the numbers of nodes and edges, put `#` before it"
            }
            _ if is_number(a) && is_number(b) => return Ok(None),
            _ if holds_separator && !row.cells[layout.columns[0]].quoted => {
                "if that is the wrong split, name the separator in a first line like `sep=,`"
            }
            _ if !self.first_recurs || (Header::find(row).is_some() && a.len() > 1) => {
                "if it is a header, put `#` before it"
            }
            _ => return Ok(None),
        };
        let (a, b) = (excerpt(a), excerpt(b));
        Ok(Some(row.note(&format!("was read as an edge between {a} and {b}; {advice}"))))
    }
}
