//! The keys under which programs put the ids, the names and the ends of edges.

use super::json::{Fields, Json, as_id, is_object, object, parse};
use crate::graph_file::labels::{is_number, trim};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// That of networkx, d3 and Gephi.
    Plain,
    Cytoscape,
    Lnd,
}

impl Dialect {
    pub fn of(edge: Json) -> Self {
        let dialects = [Self::Plain, Self::Cytoscape, Self::Lnd];
        dialects.into_iter().find(|dialect| dialect.ends(edge).is_some()).unwrap_or(Self::Plain)
    }

    pub fn id_keys(self) -> &'static [&'static str] {
        if self == Self::Lnd { &["pub_key"] } else { &["id", "key", "name"] }
    }

    pub fn end_keys(self) -> [&'static str; 2] {
        if self == Self::Lnd { ["node1_pub", "node2_pub"] } else { ["source", "target"] }
    }

    /// The fields of a node or an edge, if it is an object.
    pub fn fields(self, item: Json<'_>) -> Option<Fields<'_>> {
        let fields = object(item)?;
        if self == Self::Cytoscape { object(fields.get("data")?) } else { Some(fields) }
    }

    /// The id of a node, or of an edge's end, where d3 may have put the whole node.
    pub fn id(self, node: Json) -> Option<String> {
        if !is_object(node) {
            return as_id(node);
        }
        let fields = self.fields(node)?;
        as_id(self.id_keys().iter().find_map(|&key| fields.get(key))?)
    }

    pub fn names(self, node: &Fields) -> impl Iterator<Item = String> {
        let keys: &[&str] = if self == Self::Lnd { &["alias"] } else { &["label", "name"] };
        let by_gephi = node.get("attributes").and_then(|inner| object(inner)?.remove("label"));
        // A number as `rumor.source` has always counted the nodes of such a file, and still does.
        let by_gephi = by_gephi.and_then(parse::<String>).filter(|label| !is_number(trim(label)));
        keys.iter().filter_map(|&key| node.get(key).copied()).filter_map(parse).chain(by_gephi)
    }

    pub fn ends(self, edge: Json<'_>) -> Option<[Json<'_>; 2]> {
        let Some(fields) = self.fields(edge) else { return parse(edge) };
        let [source, target] = self.end_keys().map(|key| fields.get(key).copied());
        Some([source?, target?])
    }
}
