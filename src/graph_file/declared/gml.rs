//! GML: pairs of a key and a value, which is a word, a string, or more pairs in brackets.

use std::borrow::Cow;

use html_escape::decode_html_entities;

use super::{CUT_SHORT, Declarations, MAX_DEPTH, SECOND_GRAPH, TOO_DEEP};
use crate::{
    graph_file::{builder::GraphBuilder, format::Format},
    network::topology::labels::whole_number,
    text::ReadError,
};

/// The keys of a node or an edge that are read, and how often they may occur in one altogether.
const KEYS: [&str; 6] = ["id", "label", "name", "isGroup", "source", "target"];
const MAX_KEYS: usize = 1000;

/// Whether `graph [` follows at most a few pairs such as `Creator "yEd"`.
pub(crate) fn fits(text: &str) -> bool {
    let mut tokens = Tokens(text);
    let mut pairs = std::iter::from_fn(|| Some([tokens.next()?, tokens.next()?])).take(9);
    pairs.find(|[_, value]| *value == "[").is_some_and(|[key, _]| key.eq_ignore_ascii_case("graph"))
}

/// The keys and values of a node or an edge.
#[derive(Default)]
struct Item<'a>(Vec<[&'a str; 2]>);

impl<'a> Item<'a> {
    /// The values of the key `name`, in any case.
    fn values(&self, name: &str) -> impl Iterator<Item = Cow<'a, str>> {
        let pairs = self.0.iter().filter(move |[key, _]| key.eq_ignore_ascii_case(name));
        pairs.map(|[_, value]| plain(value))
    }

    /// The one value of a key that GML defines. Keys are case-sensitive, so `Id` beside `id` is an
    /// attribute. It stands in only where a program writes the format's keys in capitals.
    fn value(&self, name: &str) -> Result<Cow<'a, str>, String> {
        let exact = self.0.iter().filter(|[key, _]| *key == name).map(|[_, value]| plain(value));
        let mut values = Vec::from_iter(exact);
        if values.is_empty() {
            values.extend(self.values(name));
        }
        let last = values.pop().ok_or_else(|| format!("has no `{name}`"))?;
        if values.iter().any(|other| *other != last) {
            return Err(format!("has more than one `{name}`; rename the attribute"));
        }
        Ok(last)
    }

    fn declare(&self, kind: &str, graph: &mut Declarations) -> Result<(), String> {
        if kind.eq_ignore_ascii_case("node") {
            let id = self.value("id")?;
            let (node, names) = (graph.node(&id), self.values("label").chain(self.values("name")));
            graph.names.extend(names.map(|name| (node, name.into())));
            if self.0.contains(&["isGroup", "1"]) {
                graph.group(&id);
            }
        } else if kind.eq_ignore_ascii_case("edge") {
            graph.edge([&self.value("source")?, &self.value("target")?]);
        }
        Ok(())
    }
}

pub(crate) fn read(text: &str) -> Result<GraphBuilder, ReadError> {
    let (mut graph, mut has_graph) = (Declarations::default(), false);
    // `open` has the keys of the open lists. They are slices of `text`, so an error can locate
    // them.
    let (mut tokens, mut open, mut item) = (Tokens(text), Vec::<&str>::new(), Item::default());
    let problem = |token: &str, complaint: &str| {
        ReadError::at(text, token.as_ptr().addr() - text.as_ptr().addr(), complaint)
    };
    let is = |key: &str, name| key.eq_ignore_ascii_case(name);
    while let Some(key) = tokens.next() {
        let is_in_item = open.len() == 2 && is(open[0], "graph");
        if key == "]" {
            let list = open.pop().ok_or_else(|| problem(key, "closes a list that is not open"))?;
            if is_in_item {
                item.declare(list, &mut graph).map_err(|cause| problem(list, &cause))?;
                item.0.clear();
            }
            continue;
        }
        // A value in a key's place would shift all later pairs.
        if key.starts_with(['[', '"']) {
            return Err(problem(key, "has a value in place of a key"));
        }
        match tokens.next().ok_or(CUT_SHORT)? {
            "]" => return Err(problem(key, "has a key without a value")),
            "[" if open.len() == MAX_DEPTH => return Err(problem(key, TOO_DEEP)),
            "[" if open.is_empty() && is(key, "graph") && has_graph => {
                return Err(problem(key, SECOND_GRAPH));
            }
            "[" if open.len() > 1
                && (is(key, "node") || is(key, "edge"))
                && is(open[0], "graph") =>
            {
                return Err(problem(key, "is inside another list, which may lack its `]`"));
            }
            "[" => {
                has_graph |= open.is_empty() && is(key, "graph");
                open.push(key);
            }
            value if is_in_item && KEYS.iter().any(|name| is(key, name)) => {
                if item.0.len() == MAX_KEYS {
                    return Err(problem(key, "is repeated too often in one node or edge"));
                }
                item.0.push([key, value]);
            }
            _ => {}
        }
    }
    if !open.is_empty() {
        return Err(CUT_SHORT.into());
    }
    graph.add_to(GraphBuilder::new(Format::Gml, None))
}

/// A string without its quotes and references like `&#228;` or `&auml;`, or a number in its plain spelling.
fn plain(value: &str) -> Cow<'_, str> {
    match value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) => decode_html_entities(text),
        None => whole_number(value).unwrap_or(value.into()),
    }
}

/// The brackets, strings and words of a text, without its comments.
struct Tokens<'a>(&'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let mut rest = self.0.trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n')?.1.trim_start();
        }
        let length = match rest.chars().next()? {
            '[' | ']' => Some(1),
            '"' => {
                // Some programs write `\"` inside a string, where the format has `&quot;`.
                let is_escaped =
                    |at: usize| rest[..at].ends_with('\\') && !rest[at + 1..].starts_with('\n');
                rest.match_indices('"')
                    .skip(1)
                    .find(|&(at, _)| !is_escaped(at))
                    .map(|(at, _)| at + 1)
            }
            _ => rest.find(|letter: char| letter.is_whitespace() || "[]\"".contains(letter)),
        };
        let token;
        (token, self.0) = rest.split_at(length.unwrap_or(rest.len()));
        Some(token)
    }
}
