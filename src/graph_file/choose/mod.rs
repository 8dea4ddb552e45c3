//! Chooses how a file is read, where the scenario does not say.
//!
//! A clear sign selects a format. A sign that only speaks against the first two columns of an edge
//! list refuses the file, and names the key that settles the doubt.

mod columns;
mod ends;
mod first_row;
mod foreign;

use std::{collections::HashSet, path::Path};

use super::{
    adjacency_list, comments,
    declared::{gml, node_link, pajek, xml},
    edge_list::Layout,
    error::ReadError,
    labels::{figure, is_figure, is_zero},
    matrix::Square,
    matrix_market, metis,
    options::{Format, Options, Reader},
    table::{MAX_TOP_ROWS, Row, Table},
};

pub(super) fn format(
    path: &Path,
    text: &str,
    options: &Options,
    reader: Reader,
) -> Result<Format, ReadError> {
    match (options.format, declared_format(text)) {
        (Some(given), Some(declared)) if given != declared => {
            return Err(ReadError::File(format!(
                "this is {}, but `topology.format` says that it is {}",
                declared.name(),
                given.name()
            )));
        }
        (_, Some(declared)) => return Ok(declared),
        _ => {}
    }
    match options.format {
        Some(format) => foreign::refuse_beginning(text, reader).map(|()| format),
        None if matrix_market::banner(text).is_some() => Ok(Format::MatrixMarket),
        None if comments::says_edge_list(text) => Ok(Format::Edges),
        None if metis::fits(text) => Ok(Format::Metis),
        None if matrix_market::fits(text) => Ok(Format::MatrixMarket),
        None => {
            foreign::refuse_beginning(text, reader)?;
            if reader >= Reader::Third {
                foreign::refuse_likeness(text, &extension(path))?;
            }
            format_of_table(path, &Table::of(text, reader)?, options)
        }
    }
}

fn declared_format(text: &str) -> Option<Format> {
    xml::format_of(text)
        .or_else(|| node_link::fits(text).then_some(Format::NodeLink))
        .or_else(|| pajek::fits(text).then_some(Format::Pajek))
        .or_else(|| gml::fits(text).then_some(Format::Gml))
}

fn format_of_table(path: &Path, table: &Table, options: &Options) -> Result<Format, ReadError> {
    let text = table.text;
    let widths = HashSet::<_>::from_iter(table.sample.iter().map(Row::width));
    let square = Square::find(table, options.header).ok();
    let format = match extension(path).as_str() {
        _ if options.header != Some(false)
            && table.header().is_some_and(|(_, header)| header.certain) =>
        {
            Format::Edges
        }
        "adjlist" => Format::AdjacencyList,
        "sif" if widths.iter().any(|&width| width > 2) => Format::Sif,
        "graph" | "metis" if widths.len() > 1 && metis::stated_size(text).is_some() => {
            Format::Metis
        }
        _ if widths.len() > 2 && metis::has_a_line_per_node(text) => Format::Metis,
        _ if comments::says_adjacency_list(text) => Format::AdjacencyList,
        _ if square.as_ref().is_some_and(Square::is_evident) => Format::Matrix,
        _ if options.columns.is_some() => Format::Edges,
        _ if square.is_none() && has_zeros_and_ones(table) => {
            return Err(table.sample[0].problem(
                "starts what looks like an adjacency matrix but is not square, as a table of two kinds of node is; \
                 list its edges, one in each row, or if it is such a list, set `topology.format` to \"edges\"",
            ));
        }
        _ if square.as_ref().is_some_and(Square::is_likely)
            || has_zeros_and_ones(table)
            || repeats_its_headings(table) =>
        {
            return Err(doubt(table, Format::Matrix, "matrix"));
        }
        _ if adjacency_list::resembles(table) => {
            return Err(doubt(table, Format::AdjacencyList, "adjacency-list"));
        }
        _ => foreign::refuse_tables(table).map(|()| Format::Edges)?,
    };
    Ok(format)
}

/// Where an edge list has its edges.
pub(super) fn layout<'a>(
    path: &Path,
    table: &Table<'a>,
    options: &Options,
) -> Result<Layout<'a>, ReadError> {
    let mut layout = Layout::of(table, options)?;
    if !comments::says_edge_list(table.text) {
        if options.columns.is_none() {
            layout.columns = columns::choose(path, table, &layout)?;
        }
        if options.header.is_none() && layout.top == 0 && first_row::is_header(table, &layout)? {
            layout.take_first_row_for_header(table);
        }
    }
    Ok(layout)
}

/// The file's name in lower case, without `.gz`.
fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").into()
}

fn extension(path: &Path) -> String {
    file_name(path).rsplit_once('.').map_or("", |(_, extension)| extension).into()
}

/// Whether the rows are like those of a matrix that is not square, or has other columns among its own.
fn has_zeros_and_ones(table: &Table) -> bool {
    let rows = &table.sample;
    let count = |test: &dyn Fn(&Row) -> bool| rows.iter().filter(|row| test(row)).count();
    let is_binary = |column| {
        let zeros = count(&|row| is_zero(row.cell(column)));
        let ones = count(&|row| figure(row.cell(column)) == Some(1.0));
        // Two rows are left for headings.
        zeros > 0 && ones > 0 && zeros + ones >= rows.len().saturating_sub(2).max(3)
    };
    let loops_at_zero =
        count(&|row| row.width() > 3 && is_zero(row.cell(0)) && is_zero(row.cell(1)));
    (0..2).any(is_binary) && (0..5).filter(|&column| is_binary(column)).count() >= 3
        || loops_at_zero > (rows.len() / 2).max(1)
}

/// Whether rows of numbers are named after the columns, as in a matrix with further rows.
fn repeats_its_headings(table: &Table) -> bool {
    let rows = &table.sample;
    let names_a_row = |heading: &str| {
        rows.iter().any(|row| {
            row.cell(0) == heading && row.filled().skip(1).all(is_figure) && row.width() > 3
        })
    };
    let is_header =
        |row: &Row| !is_figure(row.cell(0)) && (1..4).all(|column| names_a_row(row.cell(column)));
    rows.iter().take(MAX_TOP_ROWS).any(is_header)
}

fn doubt(table: &Table, format: Format, word: &str) -> ReadError {
    table.sample[0].problem(format!(
        "starts what looks like {}; set `topology.format` to \"{word}\" if it is one, or else to \"edges\"",
        format.name()
    ))
}
