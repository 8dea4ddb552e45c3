//! Node-link JSON, as networkx, d3, Gephi, Cytoscape and lnd write it: a list of `nodes`, and one of
//! `edges` or `links`.

use super::{
    Declarations,
    json::{Fields, Json, as_id, items, object, parse, without_python_floats},
};
use crate::{
    graph_file::{builder::GraphBuilder, format::Format},
    network::topology::labels::Labels,
    text::ReadError,
};

const ID_KEYS: [&str; 4] = ["id", "key", "pub_key", "name"];
const NAME_KEYS: [&str; 3] = ["label", "name", "alias"];
const END_KEYS: [[&str; 2]; 2] = [["source", "target"], ["node1_pub", "node2_pub"]];

pub(crate) fn fits(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub(crate) fn read(text: &str) -> Result<GraphBuilder, ReadError> {
    let text = without_python_floats(text);
    let document = serde_json::from_str(&text).map_err(|error| error.to_string())?;
    let lists =
        lists(&document).filter(|lists| lists.iter().all(|list| list.get().starts_with('[')));
    let [nodes, edges] = lists.ok_or("this needs the lists `nodes`, and `edges` or `links`")?;
    let is_one_list = std::ptr::eq(nodes, edges);
    let nodes = items(nodes).filter(|element| !is_one_list || !is_edge(element));
    let edges = items(edges).filter(|element| !is_one_list || is_edge(element));
    let naming = Naming::of(nodes.clone(), edges.clone().filter_map(ends).flatten());

    let mut graph = Declarations::default();
    for (at, node) in nodes.enumerate() {
        let id = if naming.ids_are_positions { Some(at.to_string()) } else { id(node) };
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
        if naming.ends_are_positions {
            let places =
                ends.map(|end| end.get().parse::<usize>().expect("all ends are positions"));
            graph.edges.push(places.map(|place| graph.nodes[place]));
        } else {
            let [a, b] = ends.map(|end| id(end).ok_or_else(lacking));
            graph.edge([&a?, &b?]);
        }
    }
    let detail =
        naming.ends_are_positions.then(|| "with edges by the nodes' positions, from 0".into());
    let mut builder = GraphBuilder::new(Format::NodeLink, detail);
    builder.reading.notes.extend(naming.doubt);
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
#[derive(Default)]
struct Naming {
    ends_are_positions: bool,
    /// Whether the positions also serve as ids, since not every node has an id of its own.
    ids_are_positions: bool,
    /// A note, if the ends could be either and that matters.
    doubt: Option<String>,
}

impl Naming {
    fn of<'a>(nodes: impl Iterator<Item = Json<'a>>, ends: impl Iterator<Item = Json<'a>>) -> Self {
        let (mut ids, mut count, mut has_ids) = (Labels::default(), 0, true);
        for node in nodes {
            count += 1;
            // A `name` serves as an id only for ends that are no positions.
            has_ids &= fields(node).is_none_or(|fields| first(&fields, &ID_KEYS[..3]).is_some());
            if let Some(id) = id(node) {
                ids.node_as_written(&id);
            }
        }
        let (mut all_are_ids, mut any_is_id, mut readings_agree) = (has_ids, false, true);
        for end in ends {
            let place = end.get().parse().ok().filter(|&place: &u32| place < count);
            if place.is_none() {
                return Self::default();
            }
            let by_id = ids.find_as_written(end.get()).filter(|_| has_ids);
            all_are_ids &= by_id.is_some();
            any_is_id |= by_id.is_some();
            readings_agree &= by_id == place;
        }
        let [taken, other] = if all_are_ids { ["ids", "positions"] } else { ["positions", "ids"] };
        let doubt = (any_is_id && !readings_agree).then(|| {
            format!("the ends of edges were read as the nodes' {taken}; if they are {other}, this is the wrong graph")
        });
        let ids_are_positions = !(all_are_ids || has_ids && ids.count() == count);
        Self { ends_are_positions: !all_are_ids, ids_are_positions, doubt }
    }
}
