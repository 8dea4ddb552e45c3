//! Edge lists: two labels a row.

use std::borrow::Cow;

use super::{
    builder::Builder,
    error::{ReadError, excerpt},
    labels::{is_figure, is_rounded, is_spreadsheet_error, plain_name, trim, whole_number},
    layout::Layout,
    rows::{COMMENT_MARKS, Cell, Row, Rows, Separator},
    warnings::ParseWarnings,
};

/// How files begin whose rows would pass for edges, in lower case and with single spaces.
const OTHER_FORMATS: [(&str, &[&str]); 8] = [
    ("XML, such as GraphML or GEXF", &["<?xml", "<graphml", "<gexf", "<!doctype", "<html"]),
    ("JSON", &["{\"", "{ \"", "[{", "[ {", "[[", "[ ["]),
    ("GML", &["graph [", "creator \""]),
    ("DOT", &["graph {", "digraph ", "strict graph ", "strict digraph "]),
    ("Pajek", &["*vertices", "*network"]),
    ("GDF", &["nodedef>"]),
    ("DIMACS", &["p edge ", "p sp ", "p col "]),
    ("a table of nodes", &["id,label", "id;label", "id label"]),
];

pub(super) fn read(text: &str) -> Result<Builder, ReadError> {
    let layout = Layout::of(text)?;
    refuse_other_formats(text, &layout)?;
    let (mut builder, mut warnings) = (Builder::default(), ParseWarnings::default());
    let mut rows = Rows::new(text, layout.separator);
    while let Some(row) = rows.next_row()? {
        // Files that were joined repeat their header.
        if row.line < layout.first_line
            || layout.header.as_ref().is_some_and(|header| header.cells == row.cells)
        {
            continue;
        }
        let split_again = row.split_another_way();
        let row = split_again.as_ref().unwrap_or(row);
        let [a, b] = layout.columns.map(|column| label(row, column, layout.separator));
        let labels = [a?, b?];
        let known_nodes = builder.labels.count();
        let edge = builder.add([&labels[0], &labels[1]])?;
        warnings.see_row(row, edge);
        for end in 0..2 {
            warnings.see_label(
                row,
                row.cell(layout.columns[end]),
                &labels[end],
                edge[end] >= known_nodes,
            );
        }
    }
    builder.notes = warnings.into_notes(&builder, layout)?;
    builder.notes.extend(rows.doubtful_comment);
    Ok(builder)
}

fn refuse_other_formats(text: &str, layout: &Layout) -> Result<(), ReadError> {
    let is_comment =
        |line: &&str| line.starts_with(COMMENT_MARKS) || *line == "c" || line.starts_with("c ");
    let lines = text.lines().map(trim).filter(|line| !line.is_empty()).skip_while(is_comment);
    let start =
        lines.flat_map(str::split_whitespace).take(3).collect::<Vec<_>>().join(" ").to_lowercase();
    let format =
        OTHER_FORMATS.iter().find(|(_, marks)| marks.iter().any(|mark| start.starts_with(mark)));
    let format = format
        .map(|(name, _)| *name)
        .or((start.starts_with("graph ") && start.ends_with('{')).then_some("DOT"));
    match format {
        // A table of edges may start with their ids and labels, and name its ends further right.
        Some(name) if layout.columns[0] < 2 => Err(ReadError::File(format!(
            "this starts with {} and looks like {name}; export the graph as an edge list",
            excerpt(&start)
        ))),
        _ => Ok(()),
    }
}

/// The label in `column`, in its plain spelling.
fn label<'r>(row: &'r Row, column: usize, separator: Separator) -> Result<Cow<'r, str>, ReadError> {
    let text = row.cell(column);
    let number = whole_number(text);
    if let Some(Cow::Borrowed(digits)) = number {
        return Ok(digits.into());
    }
    if text.is_empty() {
        return Err(row.problem(missing_label(row, column, separator)));
    }
    match flaw(&row.cells[column]) {
        Some(flaw) => Err(row.problem(flaw)),
        None => Ok(number.unwrap_or_else(|| plain_name(text))),
    }
}

fn missing_label(row: &Row, column: usize, separator: Separator) -> String {
    if row.cells.len() == 1 {
        return format!("is not an edge; write two labels with {} between them", separator.name());
    }
    let fix = "fill it in, or if this is a header, call the ends `source` and `target`";
    format!("has no label in column {}; {fix}", column + 1)
}

/// Why `cell` cannot be what its author meant as a label.
fn flaw(cell: &Cell) -> Option<&'static str> {
    let text = &*cell.text;
    Some(if is_rounded(text) && is_figure(text) {
        "has a number that a spreadsheet has rounded; export the column as text"
    } else if is_spreadsheet_error(text) {
        "has a spreadsheet's error in place of a label; correct the cell"
    } else if text.contains('\n') {
        "has a label that runs over several lines; put it on one"
    } else if !cell.quoted && text.starts_with('"') {
        "has a quote that does not enclose its label; close it, and double any inside"
    } else if !cell.quoted && text.starts_with(COMMENT_MARKS) {
        "has a label that starts like a comment; put every such label in quotes"
    } else {
        return None;
    })
}
