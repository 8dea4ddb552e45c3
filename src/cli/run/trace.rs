//! `rumorlab run --trace`

use std::{any::Any, ops::ControlFlow};

use fixedbitset::FixedBitSet;
use serde_json::json;

use super::Run;
use crate::{
    Engine, Error,
    cli::console,
    engine::{Control, Driver, Journal},
    model::NodeId,
    network::Topology,
    protocol::Property,
    run::{Job, Runner},
    scenario::Point,
    text::plain,
    trace::{Ending, Entry, Follower, Trace, Traced, Wording},
};

/// With more nodes, testing a property after every step would take far longer than the trace.
const MAX_TESTED_NODES: u32 = 256;

struct Printer {
    nodes: FixedBitSet,
    wording: Wording,
    is_json: bool,
    printed: Result<(), Error>,
}

impl Follower for Printer {
    fn follow(&mut self, entry: &Entry, state: &dyn Any) -> ControlFlow<()> {
        let line = match self.is_json {
            _ if !self.nodes[entry.node as usize] => None,
            true => Some(self.wording.json(entry, state).to_string()),
            false => self.wording.line(entry, Some(state)).map(|line| line.to_string()),
        };
        self.printed = line.map_or(Ok(()), |line| console::print(&(line + "\n")));
        if self.printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

pub(super) fn print(mut runner: Runner, job: Job, nodes: &str, options: &Run) -> Result<(), Error> {
    let (point, trial) = (runner.scenario.points()[job.point].clone(), job.trial);
    let (nodes, wording) = (find_nodes(&point, nodes)?, Wording::new(&point)?);
    // Actors take more memory than the direct engine together with the trace's copy of the nodes.
    runner.engine = Engine::Actors;
    runner.check()?;
    let properties = if options.ignore_properties { Vec::new() } else { properties(&point) };
    let point = if options.ignore_properties { point } else { point.for_properties() };
    let (journal, is_json) = (race(&point, trial, &runner.control)?, options.form.json);
    if !is_json {
        console::print(&format!("{}\n", wording.heading()))?;
    }
    let printer = Printer { nodes, wording, is_json, printed: Ok(()) };
    let Traced { follower, ending, steps, .. } =
        Trace { point, trial, journal, properties }.run(&runner.control, printer)?;
    follower.printed?;

    let (last_line, outcome) = match ending {
        Ending::Stopped { stop, rounds } if !is_json => {
            let words = format!("the run ends after round {rounds} as {}\n", json!(stop));
            return console::print(&words);
        }
        Ending::Stopped { stop, rounds } => (json!({ "stop": stop, "rounds": rounds }), Ok(())),
        Ending::Broken { property: Property { name: property, .. }, message, .. } => {
            let words = plain(&format!("step {steps} breaks \"{property}\": {message}"))
                + "\n  to trace past that, add `--ignore-properties`";
            (json!({ "property": property, "detail": message }), Err(Error::failed(words)))
        }
        Ending::Failed { error, node } => {
            let place =
                node.map_or_else(String::new, |node| format!("in step {} of #{node}, ", steps + 1));
            (
                json!({ "error": error.to_string(), "node": node }),
                Err(Error::failed(format!("{place}{error}"))),
            )
        }
        Ending::CutOff => unreachable!("only a failure to print cuts it off"),
    };
    outcome.and(if is_json { console::print(&format!("{last_line}\n")) } else { Ok(()) })
}

/// Nodes go by their labels in a graph file, or by their numbers.
fn find_nodes(point: &Point, list: &str) -> Result<FixedBitSet, Error> {
    let count = point.conditions.nodes;
    let find = |name: &str| -> Option<NodeId> {
        let by_label = match &point.conditions.topology {
            Topology::File(file) => file.find(name),
            _ => None,
        };
        let by_number = name.trim().trim_start_matches('#').parse().ok();
        by_label.or(by_number.filter(|&number| number < count))
    };
    let mut nodes = FixedBitSet::with_capacity(count as usize);
    // A label may have a comma, or be "all".
    match find(list) {
        Some(node) => nodes.insert(node as usize),
        None if list == "all" => nodes.insert_range(..),
        None => {
            for name in list.split(',') {
                let unknown = || {
                    let (name, last) = (plain(name), count - 1);
                    Error::input(format!(
                        "`--trace` finds no node `{name}`: they go from 0 to {last}"
                    ))
                };
                nodes.insert(find(name).ok_or_else(unknown)? as usize);
            }
        }
    }
    Ok(nodes)
}

fn properties(point: &Point) -> Vec<Property> {
    let mut properties = point.protocol.declaration.properties.clone();
    if point.conditions.nodes > MAX_TESTED_NODES
        && properties.iter().any(Property::is_of_every_step)
    {
        console::note(format!(
            "above {MAX_TESTED_NODES} nodes, a trace tests properties only at its end"
        ));
        properties.retain(|property| !property.is_of_every_step());
    }
    properties
}

/// Runs a live trial to learn the order of its steps. Any other trial needs no journal.
fn race(point: &Point, trial: u64, control: &Control) -> Result<Option<Journal>, Error> {
    if !point.is_live() {
        return Ok(None);
    }
    let control = Control { journal: true, ..control.clone() };
    match point.run(trial, Driver::Engine(Engine::Actors), &control) {
        Ok(trial) => Ok(trial.journal),
        Err(error) => {
            console::note(
                "a race that fails leaves no trace; `--set timing.mode=steps` takes the same steps",
            );
            Err(error)
        }
    }
}
