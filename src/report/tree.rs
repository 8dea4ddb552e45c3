//! Who told whom, as CSV or Graphviz DOT.

use std::{
    borrow::Cow,
    io::{self, Write},
    path::Path,
};

use super::cell::as_text;
use crate::{
    Error,
    engine::{News, Via},
    model::NodeId,
    network::Topology,
    run::Tree,
    scenario::Point,
    store::{AtomicFile, OutputKind},
};

const CSV_HEADER: &str = "node,informed_by,round,phase,via";
const DOT_HEADER: &str = "digraph rumor {";

/// A tree's file, opened before its trial runs.
pub(crate) struct TreeFile {
    file: AtomicFile,
    is_csv: bool,
}

impl TreeFile {
    pub fn create(path: &Path) -> Result<Self, Error> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let is_csv = extension == "csv";
        if !is_csv && extension != "dot" && extension != "gv" {
            let message =
                format!("`--tree {}` needs the extension .csv, .dot or .gv", path.display());
            return Err(Error::input(message));
        }
        let beginning = if is_csv { CSV_HEADER } else { DOT_HEADER };
        Ok(Self { file: OutputKind { name: "a tree", beginning }.create(path)?, is_csv })
    }

    pub fn write(self, point: &Point, tree: &Tree) -> Result<(), Error> {
        self.file.fill(|file| match self.is_csv {
            true => write_csv(file, point, tree),
            false => write_dot(file, point, tree),
        })
    }
}

fn label(point: &Point, node: NodeId) -> Cow<'_, str> {
    match &point.conditions.topology {
        Topology::File(file) => file.label(node).into(),
        _ => node.to_string().into(),
    }
}

/// The phase that the informed node was in, and the way in which it heard.
fn phase_and_via<'a>(tree: &'a Tree, news: &News) -> [&'a str; 2] {
    let phase = tree.phases.get(usize::from(news.phase)).unwrap_or(&"");
    [phase, if news.via == Via::Push { "push" } else { "pull" }]
}

fn write_csv(file: impl Write, point: &Point, tree: &Tree) -> io::Result<()> {
    let cell = |node| as_text(label(point, node));
    let mut csv = csv::Writer::from_writer(file);
    csv.write_record(CSV_HEADER.split(','))?;
    for &source in &tree.sources {
        csv.write_record([&*cell(source), "", "0", "", ""])?;
    }
    for (round, news) in &tree.branches {
        let [phase, via] = phase_and_via(tree, news);
        csv.write_record([&*cell(news.node), &cell(news.teller), &round.to_string(), phase, via])?;
    }
    csv.flush()
}

fn write_dot(mut file: impl Write, point: &Point, tree: &Tree) -> io::Result<()> {
    let quoted =
        |node| format!("\"{}\"", label(point, node).replace('\\', "\\\\").replace('"', "\\\""));
    writeln!(file, "{DOT_HEADER}")?;
    for &source in &tree.sources {
        writeln!(file, "  {} [shape=doublecircle];", quoted(source))?;
    }
    for (round, news) in &tree.branches {
        let [phase, via] = phase_and_via(tree, news);
        let style = if news.via == Via::Push { "solid" } else { "dashed" };
        let attributes =
            format!("label={round}, round={round}, phase=\"{phase}\", via={via}, style={style}");
        writeln!(file, "  {} -> {} [{attributes}];", quoted(news.teller), quoted(news.node))?;
    }
    writeln!(file, "}}")
}
