//! Matrix Market coordinates: a banner, a size line, and an entry a row.

use super::{
    builder::{GraphBuilder, checked_nodes},
    comments,
};
use crate::{
    network::Labels,
    table::{Row, Rows, Separator},
    text::plain_id,
};

/// The banner in lower case, if the comments at the top hold one. Some collections write just one `%`.
pub(super) fn banner(text: &str) -> Option<String> {
    let mut comments = comments::at_top(text).map(|(_, comment)| comment.to_lowercase());
    comments.find(|comment| comment.starts_with("matrixmarket"))
}

pub(super) fn read(text: &str) -> Result<GraphBuilder, String> {
    if banner(text).is_some_and(|banner| !banner.contains("coordinate")) {
        return Err(
            "this Matrix Market file is not in coordinate form; save it as a sparse matrix".into(),
        );
    }
    let mut builder = GraphBuilder::default();
    builder.labels = Labels::for_text(text);
    let mut rows = Rows::new(text, Separator::Blanks);
    let size_line = match commented_size_line(text) {
        Some(comment) => comment,
        None => rows.next().ok_or("there is no size line")??,
    };
    let (nodes, entries) = size(&size_line)?;
    for row in rows {
        let row = row?;
        row.node_number(row.cell(0), nodes)?;
        row.node_number(row.cell(1), nodes)?;
        builder.add([&plain_id(row.cell(0)), &plain_id(row.cell(1))]);
    }
    if builder.entries() != entries {
        let found = builder.entries();
        return Err(size_line.problem(format!(
            "promises {entries} entries, but the file has {found}; fetch it again if it is cut short, or correct this line"
        )));
    }
    builder.labels.fill_up_to(nodes);
    Ok(builder)
}

/// The last comment of three numbers, unless the first row is the size line.
fn commented_size_line(text: &str) -> Option<Row<'_>> {
    let is_size = |comment| comments::numbers(comment).is_some_and(|all| all.len() == 3);
    let (line, comment) = comments::at_top(text).filter(|(_, comment)| is_size(comment)).last()?;
    let mut rows = text.lines().filter(|line| line.trim_start().starts_with(char::is_numeric));
    let (first, below) = (rows.next().and_then(comments::numbers), rows.count() as u64);
    let is_needed =
        !matches!(first.as_deref(), Some(&[a, b, entries]) if a == b && entries == below);
    Row::split(line, comment, Separator::Blanks).filter(|_| is_needed)
}

/// The numbers of nodes and of entries.
fn size(row: &Row) -> Result<(u32, u64), String> {
    match [0, 1, 2].map(|column| row.cell(column).parse::<u64>()) {
        [Ok(rows), Ok(columns), Ok(_)] if rows != columns => Err(row.problem(
            "gives a matrix that is not square; a graph has a row and a column for each node",
        )),
        [Ok(nodes), Ok(_), Ok(entries)] => Ok((checked_nodes(nodes)?, entries)),
        _ => Err(row.problem("is not a size line; write the numbers of rows, columns and entries")),
    }
}
