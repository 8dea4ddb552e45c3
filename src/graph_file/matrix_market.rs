//! Matrix Market coordinates: a banner, a size line, and an entry a row.

use super::{
    builder::{Builder, MAX_FILE_NODES, too_many_nodes},
    error::ReadError,
    labels::whole_number,
    rows::{Row, Rows, Separator},
};

/// The banner in lower case, if the comments at the top hold one. Some collections write just one `%`.
pub(super) fn banner(text: &str) -> Option<String> {
    let comments = text
        .lines()
        .map(str::trim)
        .take_while(|line| line.is_empty() || line.starts_with(['%', '#']));
    comments
        .filter_map(|line| line.strip_prefix('%'))
        .map(|line| line.trim_start_matches(['%', ' ']).to_lowercase())
        .find(|line| line.starts_with("matrixmarket"))
}

pub(super) fn read(text: &str, banner: &str) -> Result<Builder, ReadError> {
    if !banner.contains("coordinate") {
        return Err(ReadError::File(
            "this Matrix Market file is not in coordinate form; save it as a sparse matrix".into(),
        ));
    }
    let mut builder = Builder::default();
    let mut rows = Rows::new(text, Separator::Blanks);
    let Some(size_line) = rows.next_row()?.cloned() else { return Ok(builder) };
    let (nodes, entries) = size(&size_line)?;
    while let Some(row) = rows.next_row()? {
        let index = |column| {
            whole_number(row.cell(column))
                .filter(|index| index.parse().is_ok_and(|index| (1..=nodes).contains(&index)))
                .ok_or_else(|| {
                    row.problem(format!(
                        "is not an entry; write a row and a column from 1 to {nodes}"
                    ))
                })
        };
        builder.add([&index(0)?, &index(1)?])?;
    }
    if builder.rows() != entries {
        let found = builder.rows();
        return Err(size_line.problem(format!(
            "promises {entries} entries, but the file has {found}; fetch it again if it is cut short, or correct this line"
        )));
    }
    // Nodes without an entry are isolated, and come last.
    for index in 1..=nodes {
        builder.labels.node(&index.to_string());
    }
    Ok(builder)
}

/// The numbers of nodes and of entries.
fn size(row: &Row) -> Result<(usize, usize), ReadError> {
    match [0, 1, 2].map(|column| row.cell(column).parse::<usize>()) {
        [Ok(rows), Ok(columns), Ok(_)] if rows != columns => Err(row.problem(
            "gives a matrix that is not square; a graph has a row and a column for each node",
        )),
        [Ok(nodes), Ok(_), Ok(_)] if nodes > MAX_FILE_NODES as usize => {
            Err(row.problem(too_many_nodes()))
        }
        [Ok(nodes), Ok(_), Ok(entries)] => Ok((nodes, entries)),
        _ => Err(row.problem("is not a size line; write the numbers of rows, columns and entries")),
    }
}
