//! Node-link JSON: a list of `nodes`, and one of `edges` or `links`.

mod dialect;
mod json;
mod naming;

use serde::{Deserialize, de::IgnoredAny};

use super::Declarations;
use crate::graph_file::{
    builder::GraphBuilder,
    error::ReadError,
    options::{Format, Reader},
    stored::check_memory,
};
use dialect::Dialect;
use json::{Json, as_id, parse, position, without_python_floats};
use naming::Naming;

/// The most memory that a node and an edge take until the graph is built, without their texts.
const NODE_BYTES: usize = 200;
const EDGE_BYTES: usize = 60;

#[derive(Deserialize)]
struct Document<'a> {
    #[serde(borrow)]
    nodes: Option<Json<'a>>,
    #[serde(borrow, alias = "links")]
    edges: Option<Json<'a>>,
    /// Cytoscape has the two lists in here, or one list of both.
    #[serde(borrow)]
    elements: Option<Json<'a>>,
}

pub(crate) fn fits(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub(crate) fn read(text: &str, reader: Reader) -> Result<GraphBuilder, ReadError> {
    let mended;
    let document = match serde_json::from_str(text) {
        Ok(document) => document,
        Err(_) => {
            check_memory(text.len())?;
            mended = without_python_floats(text);
            serde_json::from_str(&mended).map_err(|error| ReadError::File(error.to_string()))?
        }
    };
    let [nodes, edges] = lists(document)?;
    check_memory(NODE_BYTES * nodes.len() + EDGE_BYTES * edges.len() + text.len())?;
    let dialect = edges.first().map_or(Dialect::Plain, |edge| Dialect::of(edge));
    let ([source, target], mut ends) = (dialect.end_keys(), Vec::with_capacity(edges.len()));
    for (edge, number) in edges.into_iter().zip(1..) {
        let lacking = || format!("edge {number} needs a `{source}` and a `{target}`");
        ends.push(dialect.ends(edge).ok_or_else(|| ReadError::File(lacking()))?);
    }
    let naming = match dialect {
        Dialect::Plain => Naming::of(&nodes, ends.as_flattened(), reader),
        _ => Naming::default(),
    };
    declare(&nodes, &ends, dialect, naming)?.finish(reader)
}

/// The nodes and the edges.
fn lists(document: Document<'_>) -> Result<[Vec<Json<'_>>; 2], ReadError> {
    match document {
        Document { nodes: Some(nodes), edges: Some(edges), .. } => {
            Ok([items("nodes", nodes)?, items("edges", edges)?])
        }
        Document { elements: Some(elements), .. } if elements.get().starts_with('[') => {
            let is_node = |element: &Json| Dialect::Cytoscape.ends(element).is_none();
            let (nodes, edges) = items("elements", elements)?.into_iter().partition(is_node);
            Ok([nodes, edges])
        }
        Document { elements: Some(elements), .. } if let Some(inner) = parse(elements) => {
            lists(Document { elements: None, ..inner })
        }
        _ => Err(ReadError::File("this needs the lists `nodes`, and `edges` or `links`".into())),
    }
}

fn items<'a>(name: &str, list: Json<'a>) -> Result<Vec<Json<'a>>, ReadError> {
    let no_list = || ReadError::File(format!("the {name} are not in a list"));
    // Counting takes no memory. The blocks of a list that doubles add up to four times its size.
    let count = parse::<Vec<IgnoredAny>>(list).ok_or_else(no_list)?.len();
    check_memory(4 * count * size_of::<Json>())?;
    parse(list).ok_or_else(no_list)
}

fn declare(
    nodes: &[Json],
    ends: &[[Json; 2]],
    dialect: Dialect,
    naming: Naming,
) -> Result<Declarations, ReadError> {
    let detail = naming.ends_are_positions.then_some("with edges by the nodes' positions, from 0");
    let mut graph = Declarations::new(Format::NodeLink, detail);
    graph.builder.reading.notes.extend(naming.doubt);
    let lacking = |what| ReadError::File(format!("{what} has no `{}`", dialect.id_keys()[0]));
    for (at, node) in nodes.iter().enumerate() {
        let id = if naming.ids_are_positions { Some(at.to_string()) } else { dialect.id(node) };
        let number = graph.node(&id.ok_or_else(|| lacking(format!("node {}", at + 1)))?)?;
        let fields = dialect.fields(node).unwrap_or_default();
        dialect.names(&fields).for_each(|name| graph.name(number, &name));
        if dialect == Dialect::Cytoscape {
            graph.groups.extend(fields.get("parent").and_then(|parent| as_id(parent)));
        }
    }
    for (at, ends) in ends.iter().enumerate() {
        if naming.ends_are_positions
            && let [Some(a), Some(b)] = ends.map(position)
        {
            graph.join([a, b]);
        } else if let [Some(a), Some(b)] = ends.map(|end| dialect.id(end)) {
            graph.edge([&a, &b]);
        } else {
            return Err(lacking(format!("an end of edge {}", at + 1)));
        }
    }
    Ok(graph)
}
