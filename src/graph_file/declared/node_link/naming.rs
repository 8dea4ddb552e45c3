//! How the edges name their nodes. d3 does it by their places in the list, unless it is told of
//! their ids.

use std::collections::HashSet;

use super::{
    dialect::Dialect,
    json::{Json, object, position},
};
use crate::{graph_file::options::Reader, model::NodeId};

#[derive(Default)]
pub(super) struct Naming {
    pub ends_are_positions: bool,
    /// Whether the positions also serve as ids, since not every node has an `id` of its own.
    pub ids_are_positions: bool,
    /// A note, if the ends could be either and that matters.
    pub doubt: Option<String>,
}

impl Naming {
    pub fn of(nodes: &[Json], ends: &[Json], reader: Reader) -> Self {
        let place = |end: &Json| position(end).filter(|&at| (at as usize) < nodes.len());
        let Some(places) = ends.iter().map(place).collect::<Option<Vec<_>>>() else {
            return Self::default();
        };
        let all_have = |key| {
            nodes.iter().all(|node| object(node).is_none_or(|fields| fields.contains_key(key)))
        };
        let has_ids = all_have("id");
        let ids = Vec::from_iter(nodes.iter().map(|node| Dialect::Plain.id(node)));
        let known: HashSet<_> = ids.iter().flatten().map(String::as_str).collect();
        let are_distinct = known.len() == nodes.len();
        let may_be_ids = has_ids || reader == Reader::Current && are_distinct && all_have("key");
        let is_id = |at: &NodeId| may_be_ids && known.contains(&*at.to_string());
        let is_at_its_place = |at: &NodeId| ids[*at as usize] == Some(at.to_string());

        let ends_are_positions = !(may_be_ids && places.iter().all(is_id));
        let [taken, other] =
            if ends_are_positions { ["positions", "ids"] } else { ["ids", "positions"] };
        let doubt = (places.iter().any(is_id) && !places.iter().all(is_at_its_place)).then(|| {
            format!("the ends of edges were read as the nodes' {taken}; if they are {other}, this is the wrong graph")
        });
        let ids_are_positions = ends_are_positions && !(has_ids && are_distinct);
        Self { ends_are_positions, ids_are_positions, doubt }
    }
}
