//! GraphML and GEXF, which both have elements `node` with an `id`, and `edge` with two ends.

use std::borrow::Cow;

use quick_xml::{
    XmlVersion,
    escape::unescape,
    events::{BytesStart, Event},
};

use super::{Declarations, MAX_DEPTH, SECOND_GRAPH, TOO_DEEP};
use crate::{
    graph_file::{
        builder::GraphBuilder,
        error::ReadError,
        options::{Format, Reader},
    },
    model::NodeId,
};

/// The format that the root element names.
pub(crate) fn format_of(text: &str) -> Option<Format> {
    text.trim_start().starts_with('<').then_some(())?;
    let mut events = quick_xml::Reader::from_str(text);
    loop {
        match events.read_event().ok()? {
            Event::Start(root) | Event::Empty(root) => {
                return match root.local_name().as_ref() {
                    "graphml" => Some(Format::Graphml),
                    "gexf" => Some(Format::Gexf),
                    _ => None,
                };
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// An element that is open.
#[derive(Clone, Copy, PartialEq)]
enum Element {
    Root,
    /// GraphML's `graph`, or GEXF's `graph`, `nodes` or `edges`.
    Container,
    Node(NodeId),
    /// GEXF's list of the groups that a node is in.
    Parents,
    /// GraphML's `data` of a node, or a part of it, and whether its text is the node's label.
    Data(NodeId, bool),
    Other,
}

struct Document {
    graph: Declarations,
    open: Vec<Element>,
    has_graph: bool,
    /// The ids of GraphML's keys for a node's label.
    label_keys: Vec<String>,
    label: String,
}

pub(crate) fn read(text: &str, format: Format, reader: Reader) -> Result<GraphBuilder, ReadError> {
    let mut events = quick_xml::Reader::from_str(text);
    events.config_mut().expand_empty_elements = true;
    let mut document = Document {
        graph: Declarations::new(format, None),
        open: Vec::new(),
        has_graph: false,
        label_keys: Vec::new(),
        label: String::new(),
    };
    loop {
        let at = events.buffer_position() as usize;
        let problem = |complaint: String| ReadError::at(text, at, complaint);
        match events.read_event().map_err(|error| problem(format!("is not XML: {error}")))? {
            Event::Start(tag) => document.open(&tag).map_err(problem)?,
            Event::End(_) => document.close(),
            Event::Text(part) => document.add_text(&part),
            Event::CData(part) => document.add_text(&part),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &*name);
                document.add_text(&unescape(&reference).unwrap_or(Cow::Borrowed(&reference)));
            }
            Event::DocType(declarations) if declarations.contains("<!ENTITY") => {
                return Err(problem(
                    "declares entities, which are not read; write them out".into(),
                ));
            }
            Event::Eof if document.open.is_empty() => return document.graph.finish(reader),
            Event::Eof => return Err(ReadError::cut_short("an element")),
            _ => {}
        }
    }
}

impl Document {
    fn open(&mut self, tag: &BytesStart) -> Result<(), String> {
        if self.open.len() == MAX_DEPTH {
            return Err(TOO_DEEP.into());
        }
        let required = |name| attribute(tag, name)?.ok_or_else(|| format!("has no `{name}`"));
        let element = match (self.open.last(), tag.local_name().as_ref()) {
            (None, _) => Element::Root,
            (Some(Element::Root), "key") => {
                let name = attribute(tag, "attr.name")?.unwrap_or_default().to_lowercase();
                if ["label", "name"].contains(&&*name) {
                    self.label_keys.push(required("id")?.into());
                }
                Element::Other
            }
            (Some(Element::Root), "graph") => {
                if std::mem::replace(&mut self.has_graph, true) {
                    return Err(SECOND_GRAPH.into());
                } else if attribute(tag, "mode")?.is_some_and(|mode| mode == "dynamic") {
                    self.graph
                        .builder
                        .note("read the nodes and edges of all times together".into());
                }
                Element::Container
            }
            (Some(Element::Container), "node") => {
                let id = required("id")?;
                let node = self.graph.node(&id).map_err(|error| error.to_string())?;
                if let Some(label) = attribute(tag, "label")? {
                    self.graph.name(node, &label);
                }
                // A group holds its nodes, or GEXF's nodes point to it, or yEd marks it.
                if let [.., Element::Node(outer), _] = self.open[..] {
                    self.graph.groups.push(self.graph.builder.labels.get(outer).into());
                }
                if let Some(parent) = attribute(tag, "pid")? {
                    self.graph.group(&parent);
                }
                if attribute(tag, "yfiles.foldertype")?
                    .is_some_and(|kind| kind == "group" || kind == "folder")
                {
                    self.graph.group(&id);
                }
                Element::Node(node)
            }
            (Some(Element::Node(_)), "parents") => Element::Parents,
            (Some(Element::Parents), "parent") => {
                if let Some(parent) = attribute(tag, "for")? {
                    self.graph.group(&parent);
                }
                Element::Other
            }
            (Some(Element::Container), "edge") => {
                self.graph.edge([&required("source")?, &required("target")?]);
                Element::Other
            }
            (Some(Element::Container), "hyperedge") => {
                return Err("is a hyperedge; replace it by edges with two ends".into());
            }
            (Some(Element::Container), "locator") => {
                return Err("points to a graph in another file; give that file".into());
            }
            // A node may hold further nodes.
            (Some(_), "graph" | "nodes" | "edges") if !self.is_in_data() => Element::Container,
            (Some(&Element::Node(node)), "data") => {
                let key = attribute(tag, "key")?.unwrap_or_default();
                Element::Data(node, self.label_keys.iter().any(|label| *label == key))
            }
            (Some(&Element::Data(node, _)), name) => Element::Data(node, name == "NodeLabel"),
            (Some(_), "data") => Element::Data(NodeId::MAX, false),
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    fn is_in_data(&self) -> bool {
        matches!(self.open.last(), Some(Element::Data(..)))
    }

    fn add_text(&mut self, text: &str) {
        if let Some(Element::Data(_, true)) = self.open.last() {
            self.label += text;
        }
    }

    fn close(&mut self) {
        if let Some(Element::Data(node, true)) = self.open.pop() {
            let label = std::mem::take(&mut self.label);
            if node != NodeId::MAX {
                self.graph.name(node, &label);
            }
        }
    }
}

fn attribute<'t>(tag: &'t BytesStart, name: &str) -> Result<Option<Cow<'t, str>>, String> {
    let value = || -> quick_xml::Result<_> {
        let found = tag.try_get_attribute(name)?;
        found.map(|attribute| attribute.normalized_value(XmlVersion::Implicit1_0)).transpose()
    };
    value().map_err(|error| format!("is not XML: {error}"))
}
