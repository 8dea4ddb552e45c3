//! Formats that are not read, but whose rows would pass for edges.

use crate::graph_file::{
    error::{ReadError, excerpt},
    labels::trim,
    options::Reader,
    table::{COMMENT_MARKS, Header, Table},
};

/// Each format's name, and how its files begin.
const BEGINNINGS: [(&str, &[&str]); 5] = [
    ("XML, but neither GraphML nor GEXF", &["<?xml", "<!doctype", "<html"]),
    ("JSON, but not node-link JSON", &["[{", "[ {", "[[", "[ ["]),
    ("GDF", &["nodedef>"]),
    ("UCINET's DL", &["dl n=", "dl n =", "dl nr="]),
    ("DIMACS", &["p edge ", "p sp ", "p col "]),
];

const FIX: &str = "export the graph as an edge list or as GraphML";

/// Refuses what is certainly no table.
pub(super) fn refuse_beginning(text: &str, reader: Reader) -> Result<(), ReadError> {
    let start = first_words(text);
    if reader >= Reader::Third && start.starts_with("version https://git-lfs.") {
        let cause = "this is a Git LFS pointer, not the file; fetch that with `git lfs pull`";
        return Err(ReadError::File(cause.into()));
    }
    let begins = |(_, marks): &(_, &[&str])| marks.iter().any(|mark| start.starts_with(mark));
    BEGINNINGS.into_iter().find(begins).map_or(Ok(()), |(name, _)| {
        Err(ReadError::File(format!(
            "this starts with {} and looks like {name}; {FIX}",
            excerpt(&start)
        )))
    })
}

/// Refuses what is probably no table, unless the scenario says that it is one.
pub(super) fn refuse_likeness(text: &str, extension: &str) -> Result<(), ReadError> {
    const HEAD_BYTES: usize = 1 << 16;
    let head =
        text.lines().take_while(|line| line.as_ptr().addr() - text.as_ptr().addr() < HEAD_BYTES);
    let (comments, lines): (Vec<_>, Vec<_>) =
        head.filter(|line| !trim(line).is_empty()).partition(|line| trim(line).starts_with('#'));
    let has_layers = comments.iter().any(|line| ["#LAYERS", "#ACTORS"].contains(&line.trim_end()));
    let name = match extension {
        _ if is_dot(&lines) => "DOT",
        _ if has_yaml_nesting(&lines) && could_be_yaml(&lines) => "YAML",
        _ if has_layers && text.contains("#EDGES") => "multinet's format for layers",
        _ if is_printed_by_igraph(&lines) => "a graph as igraph prints it",
        "dot" | "gv" if text.contains('{') => "DOT",
        "yaml" | "yml" if could_be_yaml(&lines) => "YAML",
        "tgf" => "TGF",
        "lgl" => "LGL",
        _ => return Ok(()),
    };
    Err(ReadError::File(format!(
        "this looks like {name}, which is not read; {FIX}, or if it is an edge list, set `topology.format` to \"edges\""
    )))
}

pub(super) fn refuse_tables(table: &Table) -> Result<(), ReadError> {
    let Some(row) = table.sample.first() else { return Ok(()) };
    let is = |column, name: &str| row.cell(column).eq_ignore_ascii_case(name);
    if is(0, "id") && is(1, "label") && Header::find(row).is_none() {
        return Err(row.problem(
            "starts what looks like a table of nodes; give the table of edges, or set `topology.columns`",
        ));
    }
    Ok(())
}

/// Whether it begins like `strict digraph G {`, in which `strict`, `di` and the name are optional.
fn is_dot(lines: &[&str]) -> bool {
    let code = without_dot_comments(&lines.join("\n").to_lowercase());
    let rest = code.trim_start().trim_start_matches("strict").trim_start().trim_start_matches("di");
    let Some((name, body)) = rest.strip_prefix("graph").and_then(|after| after.split_once('{'))
    else {
        return false;
    };
    let is_name = name.is_empty()
        || name.starts_with([' ', '\t', '\n', '"'])
            && (name.split_whitespace().count() <= 1 || trim(name).starts_with('"'));
    // networkx ends an edge with a dictionary.
    let has_key = body.split_whitespace().next().is_some_and(|word| word.ends_with(':'));
    is_name && !body.starts_with('}') && !has_key
}

fn without_dot_comments(mut code: &str) -> String {
    let mut kept = String::new();
    while let Some((before, after)) = code.split_once('/') {
        kept += before;
        kept.push(' ');
        code = match after.split_at_checked(1) {
            Some(("/", comment)) => comment.split_once('\n').map_or("", |(_, rest)| rest),
            Some(("*", comment)) => comment.split_once("*/").map_or("", |(_, rest)| rest),
            _ => after,
        };
    }
    kept + code
}

fn is_printed_by_igraph(lines: &[&str]) -> bool {
    let is_numbered =
        |line: &&&str| ["[0] ", "[1] "].iter().any(|number| trim(line).starts_with(number));
    lines.iter().filter(is_numbered).any(|line| line.contains("--") || line.contains("->"))
}

/// In YAML, a line that is not indented has a key, an item or a mark. A row such as `a,b` has none.
fn could_be_yaml(lines: &[&str]) -> bool {
    lines.iter().all(|line| {
        line.starts_with([' ', '\t', '-', '?', '%', '.', '!', '[', ']', '{', '}'])
            || line.split_whitespace().any(|word| word.ends_with(':'))
    })
}

/// Whether the lines have a key with nested keys or items, a list of keys, or YAML's first line.
fn has_yaml_nesting(lines: &[&str]) -> bool {
    let has_key =
        |line: &str| line.split_whitespace().next().is_some_and(|word| word.ends_with(':'));
    let nests = |pair: &[&str]| {
        let (outer, inner) = (pair[0].trim_end(), pair[1].trim_start());
        outer.ends_with(':')
            && (inner.starts_with("- ") || pair[1].starts_with("  ") && has_key(inner))
    };
    lines.windows(2).any(nests)
        || lines
            .iter()
            .any(|line| line.starts_with("%YAML") || line.strip_prefix("- ").is_some_and(has_key))
        || lines.len() > 1 && trim(lines[0]) == "---" && has_key(lines[1])
        || lines.iter().take(3).any(|line| line.contains(": [") && has_key(line))
}

/// The first three words below any comments, in lower case and with single spaces.
fn first_words(text: &str) -> String {
    let is_comment =
        |line: &&str| line.starts_with(COMMENT_MARKS) || *line == "c" || line.starts_with("c ");
    let lines = text.lines().map(trim).filter(|line| !line.is_empty()).skip_while(is_comment);
    let words = lines.flat_map(str::split_whitespace).take(3);
    Vec::from_iter(words.map(|word| &word[..word.floor_char_boundary(100)]))
        .join(" ")
        .to_lowercase()
}
