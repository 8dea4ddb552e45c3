//! Formats that say what they are, and declare their nodes by id.

pub(super) mod gml;
pub(super) mod node_link;
pub(super) mod pajek;
pub(super) mod xml;

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use super::{
    builder::{GraphBuilder, checked_nodes},
    error::{ReadError, excerpt},
    options::{Format, Reader},
};
use crate::{
    model::NodeId,
    network::topology::{adjacency::Edge, counted},
};

/// No real file nests its elements or lists deeper.
const MAX_DEPTH: usize = 100;
const TOO_DEEP: &str = "is nested over 100 levels deep";
const SECOND_GRAPH: &str = "starts a second graph; save each in a file of its own";

/// The nodes and edges of a file, in which an edge may come before its nodes.
struct Declarations {
    builder: GraphBuilder,
    waiting: Vec<[String; 2]>,
    repeated_ids: u64,
    /// The names that nodes have besides their ids. They wait until the groups are left out.
    names: Vec<(NodeId, String)>,
    /// The ids of the nodes that hold others.
    groups: Vec<String>,
    has_edge: FixedBitSet,
}

impl Declarations {
    fn new(format: Format, detail: Option<&str>) -> Self {
        Self {
            builder: GraphBuilder::new(format, detail.map(String::from)),
            waiting: Vec::new(),
            repeated_ids: 0,
            names: Vec::new(),
            groups: Vec::new(),
            has_edge: FixedBitSet::new(),
        }
    }

    fn node(&mut self, id: &str) -> Result<NodeId, ReadError> {
        let labels = &mut self.builder.labels;
        let (known, node) = (labels.count(), labels.node_as_written(id));
        self.repeated_ids += u64::from(node < known);
        checked_nodes(labels.count().into()).map_err(ReadError::File)?;
        Ok(node)
    }

    fn name(&mut self, node: NodeId, name: &str) {
        self.names.push((node, name.into()));
    }

    fn group(&mut self, id: &str) {
        self.groups.push(id.into());
    }

    fn join(&mut self, edge: Edge) {
        edge.into_iter().for_each(|end| self.has_edge.grow_and_insert(end as usize));
        self.builder.join(edge);
    }

    fn edge(&mut self, ids: [&str; 2]) {
        match ids.map(|id| self.builder.labels.find_as_written(id)) {
            [Some(a), Some(b)] => self.join([a, b]),
            _ => self.waiting.push(ids.map(String::from)),
        }
    }

    fn finish(mut self, reader: Reader) -> Result<GraphBuilder, ReadError> {
        for ids in std::mem::take(&mut self.waiting) {
            let [a, b] = ids.each_ref().map(|id| {
                self.builder.labels.find_as_written(id).ok_or_else(|| {
                    ReadError::File(format!(
                        "an edge ends at {}, which is no node's id",
                        excerpt(id)
                    ))
                })
            });
            self.join([a?, b?]);
        }
        if self.repeated_ids > 0 {
            let repeats = counted(self.repeated_ids, "node");
            self.builder.note(format!("dropped {repeats} with the id of an earlier one"));
        }
        let boxes =
            if reader == Reader::Current { self.groups_without_edges() } else { Vec::new() };
        Ok(self.without(&boxes))
    }

    /// The groups that are only boxes around other nodes, in ascending order.
    fn groups_without_edges(&self) -> Vec<NodeId> {
        let groups = self.groups.iter().filter_map(|id| self.builder.labels.find_as_written(id));
        let boxes = groups.filter(|&node| !self.has_edge.contains(node as usize));
        BTreeSet::from_iter(boxes).into_iter().collect()
    }

    fn without(self, boxes: &[NodeId]) -> GraphBuilder {
        let Self { mut builder, names, .. } = self;
        let is_kept = |node| boxes.binary_search(&node).is_err();
        let new_number = |node| node - boxes.partition_point(|&other| other < node) as NodeId;
        if let Some(&first) = boxes.first() {
            builder.note(format!(
                "left out {}, starting with {}: a group without edges of its own is no node",
                counted(boxes.len() as u64, "group"),
                excerpt(&builder.labels.get(first))
            ));
            builder.labels.retain(is_kept);
            builder.renumber(new_number);
        }
        for (node, name) in names.into_iter().filter(|&(node, _)| is_kept(node)) {
            builder.labels.name(new_number(node), &name);
        }
        builder
    }
}
