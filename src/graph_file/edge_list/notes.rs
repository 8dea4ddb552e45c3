//! Watches an edge list for what its author may have meant otherwise, and says how it was read.

use super::Layout;
use crate::graph_file::{
    error::excerpt,
    labels::{is_figure, is_number},
    table::{Header, Row},
};
use crate::network::topology::adjacency::Edge;

/// Each kind of doubt is noted once, at the first row that raises it.
#[derive(Default)]
pub(super) struct LoadingNotes<'a> {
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

impl<'a> LoadingNotes<'a> {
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

    pub fn finish(self, layout: &Layout) -> impl Iterator<Item = String> {
        let first_row = self.first_row_note(layout);
        let stray_name = self.first_name.filter(|_| self.new_names <= self.new_numbers);
        [first_row, self.other_width, self.several_lines, self.respelled, stray_name]
            .into_iter()
            .flatten()
    }

    /// Says that the first row was read as an edge, if it could have been meant otherwise.
    fn first_row_note(&self, layout: &Layout) -> Option<String> {
        let (row, _) = self.first_edge.as_ref().filter(|_| layout.known_header.is_none())?;
        let [a, b] = layout.columns.map(|column| row.cell(column));
        let holds_separator =
            a.contains([',', ';']) && !a.starts_with('(') || a.contains(' ') && is_figure(b);
        let may_be_header = !self.first_recurs || Header::find(row).is_some() && a.len() > 1;
        let advice = if is_number(a) && is_number(b) {
            return None;
        } else if holds_separator && !row.cells[layout.columns[0]].quoted {
            "if that is the wrong split, name the separator in a first line like `sep=,`"
        } else if may_be_header && layout.top == 0 && !layout.is_top_settled {
            "if it is a header, set `topology.header` to true"
        } else {
            return None;
        };
        let (a, b) = (excerpt(a), excerpt(b));
        Some(row.note(&format!("was read as an edge between {a} and {b}; {advice}")))
    }
}
