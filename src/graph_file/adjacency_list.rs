//! Adjacency lists: a node and then its neighbours in each row.

use std::{
    borrow::Cow,
    collections::{HashMap, HashSet},
};

use super::{
    builder::GraphBuilder,
    error::ReadError,
    labels::{is_figure, is_number, trim},
    options::{Format, Reader},
    table::{Cell, CutNames, Row, Table},
};

/// Reads a plain list, or SIF, which has the kind of the relation before the neighbours.
pub(super) fn read(
    text: &str,
    format: Format,
    header: Option<bool>,
    reader: Reader,
) -> Result<GraphBuilder, ReadError> {
    let table = &Table::of_lists(text, reader)?;
    let mut cut_names = CutNames::default();
    let has_header = header.unwrap_or_else(|| has_names_above_numbers(table));
    let mut builder = GraphBuilder::new(format, has_header.then(|| "with a header".into()));
    let (mut rows, has_joined_lists) =
        (table.rows_from(has_header.into()), joins_neighbours(table));
    while let Some(row) = rows.next_row()? {
        let mut cells = cells(row);
        if let [_, list] = &cells[..]
            && has_joined_lists
        {
            let names = list.text.split(',').map(trim).filter(|name| !name.is_empty());
            let names = Vec::from_iter(
                names.map(|name| Cell { text: name.to_owned().into(), quoted: false }),
            );
            cells.splice(1.., names);
        }
        if format == Format::Sif && cells.len() > 1 {
            cells.remove(1);
            if cells.len() == 1 {
                return Err(row.problem("has a relation, but no second node"));
            }
        }
        for (cell, count) in cells.iter().zip(1..) {
            cut_names.see(row, &label(row, cell)?, count == cells.len(), &builder.labels);
        }
        let Some((node, neighbours)) = cells.split_first() else { continue };
        let node = label(row, node)?;
        builder.labels.node(&node);
        for neighbour in neighbours {
            builder.add([&node, &label(row, neighbour)?])?;
        }
    }
    builder.reading.notes.extend(rows.doubtful_comment.into_iter().chain(cut_names.note()));
    Ok(builder)
}

fn label<'c>(row: &Row, cell: &'c Cell) -> Result<Cow<'c, str>, ReadError> {
    let is_weight = |text: &str| text.split([':', ',', '\t']).all(is_figure) && !is_number(text);
    if !cell.quoted && (cell.text.starts_with(['{', '[']) || is_weight(&cell.text)) {
        return Err(row.problem("has weights or brackets; write only a node and its neighbours"));
    }
    cell.label().map_err(|flaw| row.problem(flaw))
}

/// Whether a second column holds all of a node's neighbours, joined by commas. A name may have a
/// comma too, but its parts are then no nodes of their own.
fn joins_neighbours(table: &Table) -> bool {
    let nodes = HashSet::<_>::from_iter(table.sample.iter().map(|row| row.cell(0)));
    let is_node = |name: &&str| nodes.contains(name.trim_matches(['[', ']', ' ', '\'']));
    let is_list = |row: &Row| row.cell(1).split(',').filter(is_node).count() >= 2;
    table.sample.iter().all(|row| row.width() <= 2) && table.sample.iter().any(is_list)
}

fn has_names_above_numbers(table: &Table) -> bool {
    let numbers = |row| cells(row).iter().map(|cell| is_number(&cell.text)).collect::<Vec<_>>();
    let [first, rest @ ..] = &table.sample[..] else { return false };
    !rest.is_empty()
        && !numbers(first).contains(&true)
        && rest.iter().all(|row| !numbers(row).contains(&false))
}

/// The filled cells. The node may be set off by a separator of its own, as in `1: 2, 3`.
fn cells<'r>(row: &'r Row) -> Vec<Cell<'r>> {
    let plain = |text: &'r str| Cell { text: trim(text).into(), quoted: false };
    let text = trim(row.text);
    let mut cells = Vec::new();
    if text.chars().all(|letter| letter.is_ascii_digit() || " \t,;|:".contains(letter)) {
        let (node, rest) =
            text.split_once(|letter: char| !letter.is_ascii_digit()).unwrap_or((text, ""));
        let rest = rest.trim_start_matches([' ', ':']);
        let mark = [',', ';', '|'].into_iter().find(|&mark| rest.contains(mark));
        cells.push(plain(node));
        cells.extend(
            rest.split(|letter: char| mark.map_or(letter.is_whitespace(), |mark| letter == mark))
                .map(plain),
        );
    } else {
        for (at, cell) in row.cells.iter().enumerate() {
            match &*cell.text {
                text if cell.quoted => cells.push(Cell { text: text.into(), quoted: true }),
                text if at == 0 => {
                    cells.extend(text.trim_end_matches(':').splitn(2, ": ").map(plain))
                }
                text => cells.push(plain(text.trim_end_matches(','))),
            }
        }
    }
    cells.retain(|cell| !cell.text.is_empty());
    cells
}

/// Whether the first rows could well be an adjacency list, and hardly an edge list with further columns.
pub(super) fn resembles(table: &Table) -> bool {
    if joins_neighbours(table) {
        return true;
    }
    let rows = Vec::from_iter(
        table.sample.iter().map(|row| Vec::from_iter(cells(row).into_iter().map(|cell| cell.text))),
    );
    let lists: HashMap<_, _> = rows.iter().filter_map(|row| row.split_first()).collect();
    let widths: HashSet<_> = rows.iter().map(Vec::len).collect();
    if rows.len() < 3 || lists.len() < rows.len() || widths.iter().all(|&width| width < 3) {
        return false;
    }
    let is_listed = |node| lists.contains_key(node);
    let further_are_listed = rows.iter().flat_map(|row| row.iter().skip(2)).all(is_listed);
    let are_numbers = rows.iter().flatten().all(|cell| is_number(cell));
    let is_ragged = widths.len() >= 3 && (further_are_listed || are_numbers);

    let pairs = lists.iter().flat_map(|(&node, list)| list.iter().map(move |other| (node, other)));
    let mut known = pairs.filter(|(_, other)| is_listed(other));
    let is_symmetric = (further_are_listed || table.is_longer_than_sample())
        && known.clone().count() >= 8
        && known.all(|(node, other)| node != other && lists[other].contains(node));

    let has_colon = |row: &Row| row.text.split_whitespace().take(1).any(|word| word.ends_with(':'));
    is_ragged || is_symmetric || table.sample.iter().all(has_colon)
}
