//! Formats that are not read, but whose rows would pass for edges.

use std::path::Path;

use crate::{
    graph_file::{
        error::{ReadError, excerpt},
        labels::trim,
        table::{COMMENT_MARKS, Header, Table},
    },
    text::plain,
};

/// A format's name, how its files begin, and how networkx reads the file `FILE`.
type Foreign = (&'static str, &'static [&'static str], Option<&'static str>);

const GRAPHML: Foreign = ("GraphML", &["<graphml"], Some("nx.read_graphml(FILE)"));
const GEXF: Foreign = ("GEXF", &["<gexf"], Some("nx.read_gexf(FILE)"));
const DOT: Foreign = ("DOT", &["graph {", "digraph ", "strict graph ", "strict digraph "], None);
const MARKUP: [Foreign; 10] = [
    GRAPHML,
    GEXF,
    DOT,
    ("XML", &["<?xml", "<!doctype", "<html"], None),
    ("JSON", &["{\"", "{ \"", "[{", "[ {", "[[", "[ ["], None),
    ("GML", &["graph [", "creator \""], Some("nx.read_gml(FILE, label='id')")),
    ("Pajek", &["*vertices", "*network"], Some("nx.read_pajek(FILE)")),
    ("GDF", &["nodedef>"], None),
    ("UCINET's DL", &["dl n=", "dl n =", "dl nr="], None),
    ("DIMACS", &["p edge ", "p sp ", "p col "], None),
];

pub(super) fn refuse_markup(path: &Path, text: &str) -> Result<(), ReadError> {
    let start = first_words(text);
    let is_xml = start.starts_with("<?xml");
    let head = &text[..text.floor_char_boundary(4096)];
    let format = ([GRAPHML, GEXF]
        .into_iter()
        .find(|(_, marks, _)| is_xml && head.contains(marks[0])))
    .or(MARKUP.into_iter().find(|(_, marks, _)| marks.iter().any(|mark| start.starts_with(mark))))
    .or((start.starts_with("graph ") && start.ends_with('{')).then_some(DOT));
    let Some((name, _, reader)) = format else { return Ok(()) };
    let fix = reader.map_or("export the graph as an edge list".into(), |reader| {
        // JSON's strings are Python's too.
        let file = serde_json::Value::from(plain(&path.to_string_lossy())).to_string();
        format!(
            "convert it in Python, and give the path of converted.adjlist:\n\
             import networkx as nx; nx.write_adjlist(nx.relabel_nodes({}, lambda v: '\"%s\"' % str(v).replace('\"', '\"\"')), 'converted.adjlist')",
            reader.replace("FILE", &file)
        )
    });
    Err(ReadError::File(format!(
        "this starts with {} and looks like {name}; {fix}",
        excerpt(&start)
    )))
}

/// Only their names tell these from edge lists.
pub(super) fn refuse_extension(extension: &str) -> Result<(), ReadError> {
    if ["tgf", "lgl"].contains(&extension) {
        return Err(ReadError::File(format!(
            "the format .{extension} is not read; export the graph as an edge list, or if this is one, set `topology.format` to \"edges\""
        )));
    }
    Ok(())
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
