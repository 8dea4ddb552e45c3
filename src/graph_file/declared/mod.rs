//! Formats that say what they are, and declare their nodes by id.

pub(super) mod gml;
mod json;
pub(super) mod node_link;
pub(super) mod pajek;
pub(super) mod xml;

use fixedbitset::FixedBitSet;

use super::builder::GraphBuilder;
use crate::{
    network::Labels,
    text::{counted, excerpt},
};

/// No real file nests its elements or lists deeper.
const MAX_DEPTH: usize = 100;
const TOO_DEEP: &str = "is nested over 100 levels deep";
const CUT_SHORT: &str =
    "this ends inside an element or a list, so it is cut short; fetch or save it again";
const SECOND_GRAPH: &str = "starts a second graph; save each in a file of its own";

/// The nodes and edges of a file, in which an edge may come before its nodes. Each id stands here
/// as its number in `ids`.
#[derive(Default)]
struct Declarations {
    ids: Labels,
    nodes: Vec<u32>,
    edges: Vec<[u32; 2]>,
    names: Vec<(u32, Box<str>)>,
    /// The nodes that hold others.
    groups: FixedBitSet,
}

impl Declarations {
    fn node(&mut self, id: &str) -> u32 {
        let node = self.ids.node_as_written(id);
        self.nodes.push(node);
        node
    }

    fn edge(&mut self, ids: [&str; 2]) {
        self.edges.push(ids.map(|id| self.ids.node_as_written(id)));
    }

    fn group(&mut self, id: &str) {
        self.groups.grow_and_insert(self.ids.node_as_written(id) as usize);
    }

    /// Adds the nodes in the order of their declarations. A group without edges is only a box
    /// around other nodes, and is left out.
    fn add_to(mut self, mut builder: GraphBuilder) -> Result<GraphBuilder, String> {
        self.groups.grow(self.ids.count() as usize);
        self.edges.as_flattened().iter().for_each(|&end| self.groups.remove(end as usize));
        let mut numbers = vec![None; self.ids.count() as usize];
        let is_box = |node: &&u32| self.groups.contains(**node as usize);
        for &node in self.nodes.iter().filter(|node| !is_box(node)) {
            numbers[node as usize] = Some(builder.labels.node_as_written(&self.ids.get(node)));
        }
        let boxes = self.nodes.iter().filter(is_box).count() as u64;
        let note = format!("left out {} without edges", counted(boxes, "group"));
        builder.notes.extend((boxes > 0).then_some(note));
        for (node, name) in self.names {
            numbers[node as usize].inspect(|&node| builder.labels.name(node, &name));
        }
        let unknown =
            |end| format!("an edge ends at {}, which is no node's id", excerpt(&self.ids.get(end)));
        for edge in self.edges {
            let [a, b] = edge.map(|end| numbers[end as usize].ok_or_else(|| unknown(end)));
            builder.join([a?, b?]);
        }
        Ok(builder)
    }
}
