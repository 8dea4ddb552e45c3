//! The format in which result folders and recordings store a graph: as it was parsed, so that no
//! later change to the rules for users' files can change it.
//!
//! After its first line, a file has two lines of JSON for each way in which the user's file was
//! read. The first has the [`Reading`] with its keys, and the second has the graph.

use std::{
    io::{self, BufWriter, Write},
    path::Path,
};

use serde::{Deserialize, Serialize, Serializer};
use sha2::{Digest, Sha256};

use crate::{
    memory::FileBudget,
    network::{Adjacency, Edge, GraphFile, Labels, Reading},
};

/// What the name of such a file adds to that of the user's.
pub(crate) const SUFFIX: &str = ".rumorlab";

const BEGINNING: &str = "rumorlab graph ";
const FORMAT: &str = "1";

#[derive(Serialize, Deserialize)]
struct Graph<L, E> {
    nodes: L,
    edges: E,
}

/// Writes the edges in order, without a list of them in memory.
struct Edges<'a>(&'a Adjacency);

impl Serialize for Edges<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter())
    }
}

/// Writes the graphs that one of the user's files gave.
pub(crate) fn write(out: &mut dyn Write, graphs: &[&GraphFile]) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    writeln!(out, "{BEGINNING}{FORMAT}")?;
    for file in graphs {
        serde_json::to_writer(&mut out, &file.reading)?;
        writeln!(out)?;
        write_graph(&mut out, file)?;
    }
    out.flush()
}

fn write_graph(out: &mut BufWriter<&mut dyn Write>, file: &GraphFile) -> io::Result<()> {
    let graph = Graph { nodes: &file.labels, edges: Edges(&file.adjacency) };
    serde_json::to_writer(&mut *out, &graph)?;
    writeln!(out)
}

/// The SHA-256 of a graph's line. It does not depend on how the user's file was saved.
pub(crate) fn digest(file: &GraphFile) -> String {
    struct Hashing(Sha256);
    impl Write for Hashing {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.update(bytes);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut hashing = Hashing(Sha256::new());
    write_graph(&mut BufWriter::new(&mut hashing), file).expect("hashing cannot fail");
    hashing.0.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) fn fits(text: &str) -> bool {
    text.strip_prefix(BEGINNING)
        .and_then(|rest| rest.lines().nth(1))
        .is_some_and(|line| line.starts_with('{'))
}

/// The graph that was read with these `keys`.
pub(super) fn read(
    path: &Path,
    text: &str,
    keys: &str,
    budget: &FileBudget,
) -> Result<GraphFile, String> {
    let damaged = |cause: &dyn std::fmt::Display| format!("this stored graph is damaged: {cause}");
    let mut lines = text[BEGINNING.len()..].lines();
    if lines.next() != Some(FORMAT) {
        return Err("a later version of rumorlab has stored this graph".into());
    }
    let mut other_keys = Vec::new();
    while let Some(heading) = lines.next() {
        let reading: Reading = serde_json::from_str(heading).map_err(|error| damaged(&error))?;
        let line = lines.next().unwrap_or_default();
        if reading.keys == keys {
            let Graph::<Labels, Vec<Edge>> { nodes, edges } =
                serde_json::from_str(line).map_err(|error| damaged(&error))?;
            // Every graph has the nodes 0 and 1, even if it has no edge.
            let last = edges.iter().map(|&[_, high]| high).max().unwrap_or(1);
            let labels = nodes.checked().filter(|labels| {
                last < labels.count() && edges.iter().all(|[low, high]| low < high)
            });
            let labels = labels.ok_or_else(|| damaged(&"it names a node that it lacks"))?;
            // A numbered node takes no room in the file, but it does in the neighbour lists.
            budget.check(8 * text.len() as u64 + 9 * u64::from(last))?;
            return Ok(GraphFile::new(path, labels, &edges, reading));
        }
        other_keys.push(if reading.keys.is_empty() { "no key".into() } else { reading.keys });
    }
    Err(format!(
        "this graph is stored as it was read with {}; to read it in another way, use the original file",
        other_keys.join(", or with ")
    ))
}
