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
    network::topology::Topology,
    run::Tree,
    scenario::Point,
    store::{atomic_file::AtomicFile, output::OutputKind},
};

const CSV: OutputKind =
    OutputKind { name: "a tree", beginning: "node,informed_by,round,phase,via" };
const DOT: OutputKind = OutputKind { name: "a tree", beginning: "digraph rumor {" };

enum TreeFormat {
    Csv,
    Dot,
}

/// A tree's file, opened before its trial runs.
pub(crate) struct TreeFile {
    file: AtomicFile,
    format: TreeFormat,
}

impl TreeFile {
    pub fn create(path: &Path) -> Result<Self, Error> {
        let (format, kind) = match path
            .extension()
            .map(|extension| extension.to_string_lossy().to_lowercase())
            .as_deref()
        {
            Some("csv") => (TreeFormat::Csv, CSV),
            Some("dot" | "gv") => (TreeFormat::Dot, DOT),
            _ => {
                return Err(Error::input(format!(
                    "`--tree {}` needs the extension .csv, .dot or .gv",
                    path.display()
                )));
            }
        };
        Ok(Self { file: kind.create(path)?, format })
    }

    pub fn write(self, point: &Point, tree: &Tree) -> Result<(), Error> {
        let named = Named { point, tree };
        self.file.fill(|file| match self.format {
            TreeFormat::Csv => named.write_csv(file),
            TreeFormat::Dot => named.write_dot(file),
        })
    }
}

/// A tree with the names of its nodes and phases.
struct Named<'a> {
    point: &'a Point,
    tree: &'a Tree,
}

impl Named<'_> {
    fn node(&self, node: NodeId) -> Cow<'_, str> {
        match &self.point.conditions.topology {
            Topology::File(file) => file.label(node).into(),
            _ => node.to_string().into(),
        }
    }

    /// The phase that the informed node was in, and the way in which it heard.
    fn how(&self, news: &News) -> [&str; 2] {
        let via = match news.via {
            Via::Push => "push",
            Via::Pull => "pull",
        };
        [self.tree.phases.get(usize::from(news.phase)).unwrap_or(&""), via]
    }

    fn write_csv(&self, file: impl Write) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(file);
        csv.write_record(CSV.beginning.split(','))?;
        for &source in &self.tree.sources {
            csv.write_record([&*as_text(&self.node(source)), "", "0", "", ""])?;
        }
        for (round, news) in &self.tree.branches {
            let ([phase, via], node, teller) =
                (self.how(news), self.node(news.node), self.node(news.teller));
            csv.write_record([
                &*as_text(&node),
                &as_text(&teller),
                &round.to_string(),
                phase,
                via,
            ])?;
        }
        csv.flush()
    }

    fn write_dot(&self, mut file: impl Write) -> io::Result<()> {
        let quoted =
            |node| format!("\"{}\"", self.node(node).replace('\\', "\\\\").replace('"', "\\\""));
        writeln!(file, "{}", DOT.beginning)?;
        for &source in &self.tree.sources {
            writeln!(file, "  {} [shape=doublecircle];", quoted(source))?;
        }
        for (round, news) in &self.tree.branches {
            let [phase, via] = self.how(news);
            let style = if news.via == Via::Push { "solid" } else { "dashed" };
            let attributes = format!(
                "label={round}, round={round}, phase=\"{phase}\", via={via}, style={style}"
            );
            writeln!(file, "  {} -> {} [{attributes}];", quoted(news.teller), quoted(news.node))?;
        }
        writeln!(file, "}}")
    }
}
