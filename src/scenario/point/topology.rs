//! A point's graph and source.

use serde_json::Value;

use super::PointBuilder;
use crate::{
    graph_file::Options,
    model::NodeId,
    network::{GraphFile, Topology},
    scenario::{graph_files::GraphId, problem::Problem, settings::Setting},
};

impl<'a> PointBuilder<'a> {
    /// The kind of graph, its number of nodes, and its file if it has one.
    pub(super) fn topology(&mut self) -> Result<(Topology, u32, Option<GraphId>), Problem> {
        let nodes = self.settings.get("nodes");
        let number = |key| self.needed_by_topology(key).map(|_| self.settings.get::<f64>(key));
        let topology = match self.settings.get::<String>("topology.kind").as_str() {
            "complete" => Topology::Complete,
            "star" => Topology::Star,
            "ring" => Topology::Ring,
            "hypercube" => Topology::Hypercube,
            "gnp" => Topology::Gnp { degree: number("topology.degree")? },
            "regular" => Topology::Regular { degree: number("topology.degree")? },
            "preferential" => Topology::Preferential { degree: number("topology.degree")? },
            "power-law" => Topology::PowerLaw {
                degree: number("topology.degree")?,
                exponent: number("topology.exponent")?,
            },
            _ => return self.graph_file(),
        };
        if let Err(impossible) = topology.check(nodes) {
            let (key, [below, above]) = (impossible.key, impossible.nearest);
            let or_above = if above > below { format!(" or {above}") } else { String::new() };
            let message = format!("`{key}` breaks the rule that {}", impossible.rule);
            let problem = self.problem(&[key, "topology.kind"], message);
            self.refuse(problem.help(format!("use {key} = {below}{or_above}")));
        }
        Ok((topology, nodes, None))
    }

    fn needed_by_topology(&self, key: &str) -> Result<&'a Setting, Problem> {
        let kind = self.settings.value("topology.kind");
        let missing =
            || self.problem(&["topology.kind"], format!("`topology.kind = {kind}` needs `{key}`"));
        self.settings.given(key).ok_or_else(missing)
    }

    fn graph_file(&mut self) -> Result<(Topology, u32, Option<GraphId>), Problem> {
        let [format, columns, header] = ["topology.format", "topology.columns", "topology.header"]
            .map(|key| self.settings.value(key));
        let options = Options::new(format, columns, header);
        let (id, topology) =
            self.graph_files.load(self.needed_by_topology("topology.path")?, options);
        let file = match &topology {
            Topology::File(file) => file,
            Topology::Unknown(unknown) => {
                self.refuse(self.problem(&["topology.path"], &unknown.cause));
                return Ok((topology.clone(), unknown.nodes, Some(id)));
            }
            _ => unreachable!("a graph file gives no other kind"),
        };
        self.warn_of_reading(&id.name, file);
        let nodes = file.nodes();
        if let Some(given) = self.settings.given("nodes")
            && *given.value != nodes
            && Some(&*given.value) != given.key.default_value()
            && !self.sweeps_topology
        {
            let message = format!(
                "`nodes` is {}, but the file of `topology.path` has {nodes} nodes",
                given.value
            );
            self.refuse(
                self.problem(&["nodes", "topology.path"], message).help("leave `nodes` out"),
            );
        }
        Ok((topology, nodes, Some(id)))
    }

    fn warn_of_reading(&mut self, name: &str, file: &GraphFile) {
        let reading = &file.reading;
        if let Some(wrong_size) = &reading.wrong_size {
            self.warn(Problem::new(format!("{name}: {wrong_size}")));
        }
        for key in &reading.unused_keys {
            let problem = self.problem(&[key], format!("`{key}` has no effect on {name}"));
            self.warn(problem.help(format!("the file is read as {}", reading.manner)));
        }
    }

    /// The first rumor's source, or `None` for a random one.
    pub(super) fn source(&mut self, topology: &Topology, nodes: u32) -> Option<NodeId> {
        let value = self.settings.value("rumor.source");
        let is_random =
            value.as_str().is_some_and(|text| text.trim().eq_ignore_ascii_case("random"));
        let by_number = value.as_u64().filter(|&number| number < nodes.into());
        let by_number = by_number.map(|number| number as NodeId);
        let (source, or_name) = match topology {
            _ if is_random => return None,
            Topology::Unknown(_) => return None,
            Topology::File(file) => (
                self.source_in_file(file, value, by_number),
                ", an id, a label that only one node has",
            ),
            _ => (by_number, ""),
        };
        if source.is_none() {
            let message = format!("`rumor.source` is {value}, which is no node");
            let last = nodes - 1;
            let help = format!(
                "it takes a number without quotes from 0 to {last}{or_name}, or \"random\""
            );
            self.refuse(self.problem(&["rumor.source", "nodes"], message).help(help));
        }
        source
    }

    /// A number is an id or else a node's number, and a string is an id or else a label.
    fn source_in_file(
        &mut self,
        file: &GraphFile,
        value: &Value,
        by_number: Option<NodeId>,
    ) -> Option<NodeId> {
        let by_label = || file.labels.named(value.as_str()?)?;
        let named = file.labels.find(&crate::scenario::show(value)).or_else(by_label);
        if let Some(labelled) = by_label().filter(|&node| Some(node) != named)
            && self.settings.given("rumor.source").is_some_and(|setting| setting.is_chosen())
        {
            let message = format!(
                "`rumor.source` is the node with the id {value}, not the one with that label, whose id is `{}`",
                file.id(labelled)
            );
            self.warn(self.problem(&["rumor.source"], message));
        }
        if let Some(number) = by_number.filter(|&number| number != 0 && named.is_none()) {
            let message = format!(
                "no node has the id {value}, so `rumor.source` counts nodes as they first appear and is `{}`",
                file.id(number)
            );
            let problem = self.problem(&["rumor.source"], message);
            self.warn(problem.help("a label goes in quotes, even if it is a number"));
        }
        named.or(by_number)
    }
}
