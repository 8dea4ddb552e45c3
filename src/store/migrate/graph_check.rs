//! Finds out whether graph files still give the graphs on which stored trials ran.
//!
//! Versions up to 0.3.0 stored the user's own file, and read it by other rules than today's. So
//! such a file is read with today's reader, and some of the stored trials are run on it again.

use std::{collections::HashMap, sync::Arc};

use serde_json::{Map, Value};
use tokio_util::sync::CancellationToken;

use crate::{
    Engine, Error, ErrorKind, Record, Scenario,
    engine::{Control, Driver, Journal, cores},
    memory::Room,
    network::{Topology, UnknownGraph},
    run::{Outdated, Revision},
    scenario::{GRAPH_FOLDER, GraphId, Graphs, Point},
    store::cost::cost,
};

/// On a small graph, one trial may give the stored record by chance. So trials are run again until
/// there have been this many, or until they have cost about a second.
const MOST_RERUNS: u32 = 20;
const MOST_COST: u128 = 30_000_000;

/// The check takes in the stored trials one by one. It then gives their scenarios back, with a
/// stand-in for each graph that may not be the one on which the trials ran.
pub(in crate::store) struct GraphCheck<'a> {
    scenarios: &'a [Scenario],
    /// The points that run on a file, by their swept values.
    points: HashMap<&'a Map<String, Value>, &'a Point>,
    evidence: HashMap<&'a GraphId, Evidence<'a>>,
    control: Control,
}

/// What the trials on one graph have shown so far.
struct Evidence<'a> {
    /// What the file gives today.
    graph: &'a Topology,
    /// The number of nodes in the records.
    nodes: u32,
    /// Whether any of the trials is of a version that stored the user's own file.
    is_of_users_file: bool,
    reruns: u32,
    cost: u128,
    differs: bool,
}

impl<'a> GraphCheck<'a> {
    /// `None` if no scenario has a graph file.
    pub fn of(scenarios: &'a [Scenario], cancel: &CancellationToken) -> Option<Self> {
        let mut points = Vec::from_iter(
            scenarios.iter().flat_map(Scenario::points).filter(|point| point.graph.is_some()),
        );
        // Of several folders, one may have a graph that another has lost. So the points that have
        // their graph come last, and replace the others in the map.
        points.sort_by_key(|point| matches!(point.conditions.topology, Topology::File(_)));
        let points = HashMap::from_iter(points.into_iter().map(|point| (&point.swept, point)));
        let control = Control { cancel: cancel.clone(), ..Control::on(cores()) };
        (!points.is_empty()).then(|| Self { scenarios, points, evidence: HashMap::new(), control })
    }

    /// Takes in a trial that a program of this `revision` made. `has_users_file` says whether that
    /// program stored the user's own file in place of the parsed graph.
    pub fn add(
        &mut self,
        (revision, has_users_file): (Revision, bool),
        record: &Record,
        journal: Option<&Journal>,
    ) -> Result<(), Error> {
        let Some(&point @ Point { graph: Some(id), .. }) = self.points.get(&record.point) else {
            return Ok(());
        };
        let evidence = self.evidence.entry(id).or_insert_with(|| Evidence {
            graph: &point.conditions.topology,
            nodes: record.nodes as u32,
            is_of_users_file: false,
            reruns: 0,
            cost: 0,
            differs: false,
        });
        evidence.is_of_users_file |= has_users_file;
        evidence.differs |= evidence.nodes != point.conditions.nodes;
        let is_open =
            !evidence.differs && evidence.reruns < MOST_RERUNS && evidence.cost < MOST_COST;
        // An outdated trial would come out differently on the right graph too.
        if is_open
            && has_users_file
            && revision.outdated(point, record).is_none()
            && let Some(driver) = driver(point, journal)
        {
            evidence.differs = match point.run(record.trial, driver, &self.control) {
                Ok(trial) => !trial.record.same_result(record),
                Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
                // A journal has steps that only its own graph allows.
                Err(_) => true,
            };
            evidence.reruns += 1;
            evidence.cost += cost(point);
        }
        Ok(())
    }

    pub fn scenarios(self) -> Result<Vec<Scenario>, Error> {
        let graph = |(&id, evidence): (&&GraphId, &Evidence)| {
            let stand_in =
                evidence.stand_in(&id.name).map(|graph| Topology::Unknown(Arc::new(graph)));
            (id.clone(), stand_in.unwrap_or_else(|| evidence.graph.clone()))
        };
        let mut graphs = Graphs::from_iter(self.evidence.iter().map(graph));
        // A graph that one scenario has read serves another that has lost it.
        for (id, graph, _) in self.scenarios.iter().flat_map(Scenario::graphs) {
            let is_lost = |known: &Topology| matches!(known, Topology::Unknown(known) if !known.path.exists());
            if matches!(graph, Topology::File(_))
                && graphs.get(id).is_some_and(is_lost)
                && !self.evidence[id].is_of_users_file
            {
                graphs[id] = graph.clone();
            }
        }
        self.scenarios.iter().map(|scenario| Ok(scenario.with_graphs(&graphs)?)).collect()
    }
}

/// How to run a trial of the point again so that it gives the same record. It is `None` if that is
/// impossible here: the trial was a race, the program lacks its protocol, or memory is short.
fn driver<'j>(point: &Point, journal: Option<&'j Journal>) -> Option<Driver<'j>> {
    let driver = match journal {
        Some(journal) => Driver::Replay(journal),
        None if !point.is_live() => Driver::Engine(Engine::Direct),
        None if point.conditions.timing.may_drift() => return None,
        None => Driver::Engine(Engine::Actors),
    };
    let fits = point.memory(driver.engine()) <= Room::now(cores()).free;
    (point.protocol.has_rules() && fits).then_some(driver)
}

impl Evidence<'_> {
    /// A stand-in for the graph of the file `name`, or `None` if the file still gives the trials' graph.
    fn stand_in(&self, name: &str) -> Option<UnknownGraph> {
        let path = self.graph.path()?.to_owned();
        let misread = format!(
            "an earlier version may have misread {name}, and made the stored results on a graph of {} nodes",
            self.nodes
        );
        let (cause, may_be_misread) = match self.graph {
            Topology::Unknown(_) if !path.exists() => {
                let file = path.file_name()?.display();
                (
                    format!(
                        "the folder's graph file {file} is lost; put it back into `{GRAPH_FOLDER}`"
                    ),
                    false,
                )
            }
            Topology::Unknown(graph) if !self.is_of_users_file => (graph.cause.clone(), false),
            Topology::Unknown(graph) => {
                // The path is that of a temporary file or of the folder, which may be moved.
                let refusal = graph.cause.replace(&format!("{}: ", path.display()), "");
                (format!("{misread}; the file is now refused: {refusal}"), true)
            }
            Topology::File(file) if self.is_of_users_file && self.differs => {
                (format!("{misread}; the file now gives another graph, of {}", file.size()), true)
            }
            _ if self.is_of_users_file && self.reruns == 0 => {
                let cause = format!(
                    "no stored trial can be run again here, to show that {name} still gives its graph"
                );
                (cause, false)
            }
            _ => return None,
        };
        Some(UnknownGraph { path, nodes: self.nodes, cause, may_be_misread })
    }
}

/// A trial from a folder with users' files counts as outdated while the graph of its `point` is unknown.
pub(in crate::store) fn unconfirmed_graph(point: &Point) -> Option<Outdated> {
    let Topology::Unknown(graph) = &point.conditions.topology else { return None };
    Some(Outdated { cause: graph.cause.clone(), corrected_in: Revision::STORES_GRAPHS })
}
