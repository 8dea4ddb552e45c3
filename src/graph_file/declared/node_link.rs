//! Node-link JSON, as networkx, d3, Gephi, Cytoscape and lnd write it: a list of `nodes`, and one of
//! `edges` or `links`.

use std::collections::HashSet;

use super::{
    Declarations,
    json::{Fields, Json, as_id, items, object, parse, without_python_floats},
};
use crate::{graph_file::builder::GraphBuilder, network::Labels};

const ID_KEYS: [&str; 4] = ["id", "key", "pub_key", "name"];
const NAME_KEYS: [&str; 3] = ["label", "name", "alias"];
const END_KEYS: [[&str; 2]; 2] = [["source", "target"], ["node1_pub", "node2_pub"]];

pub(crate) fn fits(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub(crate) fn read(text: &str) -> Result<GraphBuilder, String> {
    let text = without_python_floats(text);
    let document = serde_json::from_str(&text).map_err(|error| error.to_string())?;
    let lists =
        lists(&document).filter(|lists| lists.iter().all(|list| list.get().starts_with('[')));
    let [nodes, edges] = lists.ok_or("this needs the lists `nodes`, and `edges` or `links`")?;
    let is_one_list = std::ptr::eq(nodes, edges);
    let nodes = items(nodes).filter(|element| !is_one_list || !is_edge(element));
    let edges = items(edges).filter(|element| !is_one_list || is_edge(element));
    let mut builder = GraphBuilder::default();
    let naming = naming(nodes.clone(), edges.clone().filter_map(ends).flatten(), &mut builder);

    let mut graph = Declarations::default();
    for (at, node) in nodes.enumerate() {
        // Each position is stored as an id, so a long list of `{}` would outgrow the bound on memory.
        if naming == Naming::PositionsAsIds && at > 100_000.max(text.len() / 8) {
            return Err("this has very many nodes without ids; give each its own `id`".into());
        }
        let id = if naming == Naming::PositionsAsIds { Some(at.to_string()) } else { id(node) };
        let number = graph.node(&id.ok_or_else(|| format!("node {} has no `id`", at + 1))?);
        let fields = fields(node).unwrap_or_default();
        let by_gephi = fields.get("attributes").and_then(|inner| object(inner)?.remove("label"));
        let names = NAME_KEYS.iter().filter_map(|&key| fields.get(key).copied()).chain(by_gephi);
        graph.names.extend(names.filter_map(parse).map(|name| (number, name)));
        if let Some(parent) = data(node).and_then(|data| as_id(data.get("parent")?)) {
            graph.group(&parent);
        }
    }
    for (edge, number) in edges.zip(1_u64..) {
        let lacking = || format!("edge {number} needs a `source` and a `target`");
        let ends = ends(edge).ok_or_else(lacking)?;
        if naming != Naming::Ids {
            let places =
                ends.map(|end| end.get().parse::<usize>().expect("all ends are positions"));
            graph.edges.push(places.map(|place| graph.nodes[place]));
        } else {
            let [a, b] = ends.map(|end| id(end).ok_or_else(lacking));
            graph.edge([&a?, &b?]);
        }
    }
    graph.add_to(builder)
}

/// The list of nodes and that of edges. Cytoscape has both in `elements`, as two lists or as one.
fn lists<'a>(document: &Fields<'a>) -> Option<[Json<'a>; 2]> {
    let of =
        |fields: &Fields<'a>| Some([*fields.get("nodes")?, first(fields, &["edges", "links"])?]);
    let elements = || document.get("elements").copied();
    of(document).or_else(|| object(elements()?).map_or(Some([elements()?; 2]), |inner| of(&inner)))
}

/// One of Cytoscape's elements says what it is by its `group`, or else by having two ends.
fn is_edge(element: Json) -> bool {
    let group = object(element).and_then(|fields| as_id(fields.get("group")?));
    group.map_or_else(|| ends(element).is_some(), |group| group == "edges")
}

fn first<'a>(fields: &Fields<'a>, keys: &[&str]) -> Option<Json<'a>> {
    keys.iter().find_map(|&key| fields.get(key).copied())
}

/// Cytoscape puts all fields under `data`. Beside an id or an end, that is just an attribute.
fn data(item: Json<'_>) -> Option<Fields<'_>> {
    let outer = item
        .get()
        .contains("\"data\"")
        .then(|| object(item))?
        .filter(|outer| first(outer, &["id", "key", "source"]).is_none())?;
    object(outer.get("data")?)
}

fn fields(item: Json<'_>) -> Option<Fields<'_>> {
    data(item).or_else(|| object(item))
}

/// The id of a node, or of an edge's end, where d3 may have put the whole node.
fn id(node: Json) -> Option<String> {
    as_id(fields(node).map_or(Some(node), |fields| first(&fields, &ID_KEYS))?)
}

fn ends(edge: Json<'_>) -> Option<[Json<'_>; 2]> {
    let Some(fields) = fields(edge) else { return parse(edge) };
    END_KEYS.iter().find_map(|&[a, b]| Some([*fields.get(a)?, *fields.get(b)?]))
}

/// How the edges name their nodes. d3 does it by their places in the list, unless it is told of
/// their ids.
#[derive(PartialEq)]
enum Naming {
    Ids,
    Positions,
    /// The positions also serve as ids, since not every node has an id of its own.
    PositionsAsIds,
}

/// Leaves a note if the ends could be either ids or positions, and that matters.
fn naming<'a>(
    nodes: impl Iterator<Item = Json<'a>> + Clone,
    ends: impl Iterator<Item = Json<'a>>,
    builder: &mut GraphBuilder,
) -> Naming {
    let count = nodes.clone().count() as u32;
    let places = ends.map(|end| end.get().parse().ok().filter(|&place: &u32| place < count));
    let Some(places) = Option::<HashSet<_>>::from_iter(places) else { return Naming::Ids };
    // A `name` serves as an id only for ends that are no positions.
    let has_ids =
        nodes.clone().filter_map(fields).all(|node| first(&node, &ID_KEYS[..3]).is_some());
    let mut ids = Labels::default();
    for id in nodes.filter(|_| has_ids).filter_map(id) {
        ids.node_as_written(&id);
    }
    let by_id = |place: u32| ids.find_as_written(&place.to_string());
    let found = places.iter().filter_map(|&place| by_id(place)).count();
    let all_are_ids = has_ids && found == places.len();
    if found > 0 && places.iter().any(|&place| by_id(place) != Some(place)) {
        let [taken, other] = if all_are_ids { ["ids", "positions"] } else { ["positions", "ids"] };
        builder.notes.push(format!("the ends of edges were read as the nodes' {taken}; if they are {other}, this is the wrong graph"));
    }
    if all_are_ids {
        return Naming::Ids;
    }
    builder.details.push("with edges by the nodes' positions, from 0".into());
    if ids.count() == count { Naming::Positions } else { Naming::PositionsAsIds }
}
