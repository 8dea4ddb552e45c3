//! Formats that say what they are, and declare their nodes by id.

pub(super) mod gml;
pub(super) mod node_link;
pub(super) mod pajek;
pub(super) mod xml;

use super::{
    builder::{GraphBuilder, checked_nodes},
    error::{ReadError, excerpt},
    options::Format,
};
use crate::{model::NodeId, network::topology::counted};

/// No real file nests its elements or lists deeper.
const MAX_DEPTH: usize = 100;
const TOO_DEEP: &str = "is nested over 100 levels deep";
const SECOND_GRAPH: &str = "starts a second graph; save each in a file of its own";

/// The nodes and edges of a file, in which an edge may come before its nodes.
struct Declarations {
    builder: GraphBuilder,
    waiting: Vec<[String; 2]>,
    repeated_ids: u64,
}

impl Declarations {
    fn new(format: Format, detail: Option<&str>) -> Self {
        let builder = GraphBuilder::new(format, detail.map(String::from));
        Self { builder, waiting: Vec::new(), repeated_ids: 0 }
    }

    fn node(&mut self, id: &str) -> Result<NodeId, ReadError> {
        let labels = &mut self.builder.labels;
        let (known, node) = (labels.count(), labels.node_as_written(id));
        self.repeated_ids += u64::from(node < known);
        checked_nodes(labels.count().into()).map_err(ReadError::File)?;
        Ok(node)
    }

    fn name(&mut self, node: NodeId, name: &str) {
        self.builder.labels.name(node, name);
    }

    fn edge(&mut self, ids: [&str; 2]) {
        match ids.map(|id| self.builder.labels.find_as_written(id)) {
            [Some(a), Some(b)] => self.builder.join([a, b]),
            _ => self.waiting.push(ids.map(String::from)),
        }
    }

    fn finish(mut self) -> Result<GraphBuilder, ReadError> {
        for ids in &self.waiting {
            let [a, b] = ids.each_ref().map(|id| {
                self.builder.labels.find_as_written(id).ok_or_else(|| {
                    ReadError::File(format!(
                        "an edge ends at {}, which is no node's id",
                        excerpt(id)
                    ))
                })
            });
            self.builder.join([a?, b?]);
        }
        if self.repeated_ids > 0 {
            let repeats = counted(self.repeated_ids, "node");
            self.builder.note(format!("dropped {repeats} with the id of an earlier one"));
        }
        Ok(self.builder)
    }
}
