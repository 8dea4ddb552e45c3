//! GraphML and GEXF, which both have elements `node` with an `id`, and `edge` with two ends.

use std::borrow::Cow;

use quick_xml::{
    XmlVersion,
    escape::unescape,
    events::{BytesStart, Event},
};

use super::{CUT_SHORT, Declarations, MAX_DEPTH, SECOND_GRAPH, TOO_DEEP};
use crate::{
    graph_file::{builder::GraphBuilder, format::Format},
    text::at_byte,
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
    Node(u32),
    /// GraphML's `data` or a part of it, any node that it is about, and whether its text is a label.
    Data(Option<u32>, bool),
    Other,
}

#[derive(Default)]
struct Document {
    graph: Declarations,
    open: Vec<Element>,
    has_graph: bool,
    /// The ids of GraphML's keys for a node's label.
    label_keys: Vec<String>,
}

pub(crate) fn read(text: &str) -> Result<GraphBuilder, String> {
    let mut events = quick_xml::Reader::from_str(text);
    events.config_mut().expand_empty_elements = true;
    let (mut document, mut label) = (Document::default(), String::new());
    loop {
        let at = events.buffer_position() as usize;
        let problem = |complaint: String| at_byte(text, at, &complaint);
        let is_in_label = matches!(document.open.last(), Some(Element::Data(Some(_), true)));
        match events.read_event().map_err(|error| problem(format!("is not XML: {error}")))? {
            Event::Start(tag) => document.open(&tag).map_err(problem)?,
            Event::End(_) => {
                if let Some(Element::Data(Some(node), true)) = document.open.pop() {
                    document.graph.names.push((node, std::mem::take(&mut label).into()));
                }
            }
            Event::Text(part) if is_in_label => label += &part,
            Event::CData(part) if is_in_label => label += &part,
            Event::GeneralRef(name) if is_in_label => {
                let reference = format!("&{};", &*name);
                label += &unescape(&reference).unwrap_or(Cow::Borrowed(&reference));
            }
            Event::DocType(declarations) if declarations.contains("<!ENTITY") => {
                return Err("this declares entities, which are not read; write them out".into());
            }
            Event::Eof if !document.open.is_empty() => return Err(CUT_SHORT.into()),
            Event::Eof => return document.graph.add_to(GraphBuilder::default()),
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
            (Some(Element::Root), "graph") if std::mem::replace(&mut self.has_graph, true) => {
                return Err(SECOND_GRAPH.into());
            }
            (Some(Element::Container), "node") => Element::Node(self.node(&required("id")?, tag)?),
            (Some(Element::Container), "edge") => {
                self.graph.edge([&required("source")?, &required("target")?]);
                Element::Other
            }
            (Some(Element::Container), "hyperedge" | "locator") => {
                return Err("is not read; give one file whose edges all have two ends".into());
            }
            (Some(&Element::Data(node, _)), name) => Element::Data(node, name == "NodeLabel"),
            (Some(&Element::Node(node)), "data") => {
                let key = attribute(tag, "key")?.unwrap_or_default();
                Element::Data(Some(node), self.label_keys.iter().any(|label| *label == key))
            }
            (_, "data") => Element::Data(None, false),
            // A node may hold further nodes.
            (_, "graph" | "nodes" | "edges") => Element::Container,
            (_, "parent") => {
                attribute(tag, "for")?.inspect(|parent| self.graph.group(parent));
                Element::Other
            }
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    fn node(&mut self, id: &str, tag: &BytesStart) -> Result<u32, String> {
        let node = self.graph.node(id);
        self.graph.names.extend(attribute(tag, "label")?.map(|label| (node, label.into())));
        // A group holds its nodes, or GEXF's nodes point to it, or yEd marks it.
        if let [.., Element::Node(outer), _] = self.open[..] {
            self.graph.groups.grow_and_insert(outer as usize);
        }
        attribute(tag, "pid")?.inspect(|parent| self.graph.group(parent));
        if matches!(attribute(tag, "yfiles.foldertype")?.as_deref(), Some("group" | "folder")) {
            self.graph.group(id);
        }
        Ok(node)
    }
}

fn attribute<'t>(tag: &'t BytesStart, name: &str) -> Result<Option<Cow<'t, str>>, String> {
    let value = || -> quick_xml::Result<_> {
        let found = tag.try_get_attribute(name)?;
        found.map(|attribute| attribute.normalized_value(XmlVersion::Implicit1_0)).transpose()
    };
    value().map_err(|error| format!("is not XML: {error}"))
}
