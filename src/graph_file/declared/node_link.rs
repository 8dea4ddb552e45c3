//! Node-link JSON, as networkx and d3 have it: a list of `nodes`, and one of `edges` or `links`.

use std::{borrow::Cow, collections::HashSet};

use serde::Deserialize;
use serde_json::{Map, Value};

use super::Declarations;
use crate::graph_file::{builder::GraphBuilder, error::ReadError, options::Format};

#[derive(Deserialize)]
#[serde(expecting = "an object with `nodes`, and `edges` or `links`")]
struct Document {
    nodes: Vec<Value>,
    #[serde(alias = "links")]
    edges: Vec<Link>,
}

#[derive(Deserialize)]
#[serde(expecting = "an edge with a `source` and a `target`")]
struct Link {
    source: Value,
    target: Value,
}

pub(crate) fn fits(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub(crate) fn read(text: &str) -> Result<GraphBuilder, ReadError> {
    let Document { nodes, edges } = serde_json::from_str(text)
        .or_else(|_| serde_json::from_str(&without_python_floats(text)))
        .map_err(|error| {
            let advice = if error.is_data() {
                "; it needs `nodes`, and `edges` or `links` with a `source` and a `target`"
            } else {
                ""
            };
            ReadError::File(format!("{error}{advice}"))
        })?;
    let ends = || edges.iter().flat_map(|link| [&link.source, &link.target]);
    let has_ids = nodes.iter().all(|node| !node.is_object() || node.get("id").is_some());
    let ids: HashSet<_> = nodes.iter().filter(|_| has_ids).filter_map(id).collect();
    let position = |end: &Value| end.as_u64().filter(|&at| at < nodes.len() as u64);
    // d3 numbers the nodes by their places in the list, unless it is told of their ids.
    let is_id = |end: &Value| id(end).is_some_and(|id| ids.contains(&id));
    let may_be_positions = ends().all(|end| position(end).is_some());
    let by_position = may_be_positions && !(has_ids && ends().all(is_id));
    let detail = by_position.then_some("with edges by the nodes' positions, from 0");
    let mut graph = Declarations::new(Format::NodeLink, detail);
    let is_at_its_place =
        |end: &Value| position(end).is_some_and(|at| id(&nodes[at as usize]) == id(end));
    if may_be_positions && ends().any(is_id) && !ends().all(is_at_its_place) {
        let [taken, other] = if by_position { ["positions", "ids"] } else { ["ids", "positions"] };
        graph.builder.note(format!(
            "the ends of edges were read as the nodes' {taken}; if they are {other}, this is the wrong graph"
        ));
    }
    let lacking = |what| ReadError::File(format!("{what} has neither an `id` nor a `name`"));
    let mut declared = Vec::new();
    for (at, node) in nodes.iter().enumerate() {
        let id = if by_position && ids.len() < nodes.len() {
            Some(at.to_string().into())
        } else {
            id(node)
        };
        let number = graph.node(&id.ok_or_else(|| lacking(format!("node {}", at + 1)))?)?;
        let names = ["label", "name"].into_iter().filter_map(|key| node.get(key)?.as_str());
        names.for_each(|name| graph.name(number, name));
        declared.push(number);
    }
    for (at, Link { source, target }) in edges.iter().enumerate() {
        match ([source, target].map(position), [source, target].map(id)) {
            ([Some(a), Some(b)], _) if by_position => {
                graph.builder.join([declared[a as usize], declared[b as usize]]);
            }
            (_, [Some(a), Some(b)]) => graph.edge([&a, &b]),
            _ => return Err(lacking(format!("an end of edge {}", at + 1))),
        }
    }
    graph.finish()
}

/// The id of a node, or of an edge's end, where d3 may have put the whole node.
fn id(node: &Value) -> Option<Cow<'_, str>> {
    fn own(fields: &Map<String, Value>) -> Option<&Value> {
        ["id", "key", "name"].into_iter().find_map(|key| fields.get(key))
    }
    match node.as_object().map_or(Some(node), own)? {
        Value::Null => None,
        Value::String(text) => Some(text.into()),
        other => Some(other.to_string().into()),
    }
}

/// Replaces Python's `NaN` and `Infinity`, which JSON lacks. They are never ids, so 0 will do.
fn without_python_floats(text: &str) -> String {
    let mut is_in_string = false;
    let mend = |piece: &str| {
        let body = piece.strip_suffix('"').unwrap_or(piece);
        let backslashes = body.len() - body.trim_end_matches('\\').len();
        let mended = match is_in_string {
            true => piece.into(),
            false => piece.replace("NaN", "0  ").replace("Infinity", "0       "),
        };
        is_in_string ^= backslashes.is_multiple_of(2);
        mended
    };
    text.split_inclusive('"').map(mend).collect()
}
