//! GML: pairs of a key and a value, which is a word, a string, or more pairs in brackets.

use std::{borrow::Cow, collections::BTreeMap, mem::replace};

use html_escape::decode_html_entities;

use super::{CUT_SHORT, Declarations, MAX_DEPTH, SECOND_GRAPH, TOO_DEEP};
use crate::{
    graph_file::builder::GraphBuilder,
    text::{at_byte, whole_number},
};

/// The keys of a node or an edge that are read. The first three say which one it is.
const KEYS: [&str; 6] = ["id", "source", "target", "label", "name", "isGroup"];

/// Whether `graph [` follows at most a few pairs such as `Creator "yEd"`.
pub(crate) fn fits(text: &str) -> bool {
    let mut tokens = Tokens(text);
    let mut pairs = std::iter::from_fn(|| Some([tokens.next()?, tokens.next()?])).take(9);
    pairs.find(|[_, value]| *value == "[").is_some_and(|[key, _]| key.eq_ignore_ascii_case("graph"))
}

/// Declares the node or the edge that has these keys and values.
fn declare(
    kind: &str,
    item: &BTreeMap<&str, &str>,
    graph: &mut Declarations,
) -> Result<(), String> {
    // Keys are case-sensitive, so `Id` beside `id` is an attribute. It stands in only where a
    // program writes the format's keys in capitals.
    let value = |name: &str| {
        let in_any_case = || Some(item.iter().find(|(key, _)| key.eq_ignore_ascii_case(name))?.1);
        item.get(name).or_else(in_any_case).map(|value| plain(value))
    };
    let required = |name| value(name).ok_or_else(|| format!("has no `{name}`"));
    if kind.eq_ignore_ascii_case("node") {
        let id = required("id")?;
        let (node, names) = (graph.node(&id), ["label", "name"].into_iter().filter_map(value));
        graph.names.extend(names.map(|name| (node, name.into())));
        if item.get("isGroup") == Some(&"1") {
            graph.group(&id);
        }
    } else if kind.eq_ignore_ascii_case("edge") {
        graph.edge([&required("source")?, &required("target")?]);
    }
    Ok(())
}

pub(crate) fn read(text: &str) -> Result<GraphBuilder, String> {
    let (mut graph, mut has_graph) = (Declarations::default(), false);
    // `open` has the keys of the open lists. They are slices of `text`, so an error can locate
    // them.
    let (mut tokens, mut open, mut item) = (Tokens(text), Vec::<&str>::new(), BTreeMap::new());
    let problem = |token: &str, complaint: &str| {
        at_byte(text, token.as_ptr().addr() - text.as_ptr().addr(), complaint)
    };
    let is = |key: &str, name| key.eq_ignore_ascii_case(name);
    while let Some(key) = tokens.next() {
        let is_in_item = open.len() == 2 && is(open[0], "graph");
        if key == "]" {
            let list = open.pop().ok_or_else(|| problem(key, "closes a list that is not open"))?;
            if is_in_item {
                declare(list, &item, &mut graph).map_err(|cause| problem(list, &cause))?;
                item.clear();
            }
            continue;
        }
        // A value in a key's place would shift all later pairs.
        if key.starts_with(['[', '"']) {
            return Err(problem(key, "has a value in place of a key"));
        }
        let is_graph = open.is_empty() && is(key, "graph");
        let is_item = is(key, "node") || is(key, "edge");
        match tokens.next().ok_or(CUT_SHORT)? {
            "]" => return Err(problem(key, "has a key without a value")),
            "[" if open.len() == MAX_DEPTH => return Err(problem(key, TOO_DEEP)),
            "[" if is_graph && replace(&mut has_graph, true) => {
                return Err(problem(key, SECOND_GRAPH));
            }
            "[" if is_item && open.len() > 1 && is(open[0], "graph") => {
                return Err(problem(key, "is inside another list, which may lack its `]`"));
            }
            "[" => open.push(key),
            value if is_in_item && KEYS.iter().any(|name| is(key, name)) => {
                let first = *item.entry(key).or_insert(value);
                if KEYS[..3].contains(&key) && plain(first) != plain(value) {
                    let complaint = format!("gives more than one `{key}`; rename the attribute");
                    return Err(problem(key, &complaint));
                }
            }
            _ => {}
        }
    }
    if !open.is_empty() {
        return Err(CUT_SHORT.into());
    }
    graph.add_to(GraphBuilder::default())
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
