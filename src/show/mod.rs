//! A page that plays one trial. It is drawn from what the node actors saw.

mod data;
mod graph_layout;
mod layout;
mod page;
mod trace;

use std::sync::Arc;

use layout::Layout;
pub(crate) use page::{ATTACK_IN_VAIN, PAGE};
use tokio_util::sync::CancellationToken;
use trace::Tracer;

use crate::{
    Engine, Error, Record,
    engine::{Control, Driver, Watching},
    run::Trial,
    scenario::{Point, Problem},
};

/// The most nodes that can be told apart on a screen, and drawn in one frame's time.
pub(crate) const MAX_NODES: u32 = 2000;

/// The most calls, rounds of nodes and changes of state, and also the most places, in one page.
const MAX_ENTRIES: usize = 1_500_000;

/// Runs the first rumor of a trial, and gives the page that plays it, with the trial's record. `settings` are those of `--set`.
pub(crate) fn page(
    title: &str,
    settings: &[&str],
    point: &Point,
    trial: u64,
    cancel: &CancellationToken,
) -> Result<(String, Record), Error> {
    check(point)?;
    let rumors = point.conditions.rumors;
    let mut point = point.clone();
    point.conditions.rumors = 1;
    let cancel = cancel.child_token();
    let tracer = Arc::new(Tracer::new(&point, trial, cancel.clone())?);
    let control =
        Control { watching: Watching::by(tracer.clone()), tree: true, cancel, ..Control::on(1) };
    let ended = point.run(trial, Driver::Engine(Engine::Actors), &control);
    let mut trace = tracer.take().ok_or_else(too_long)?;
    let Trial { record, tree, .. } = ended?;
    for (_, news) in tree.iter().flat_map(|tree| &tree.branches) {
        trace.nodes[news.node as usize].teller = Some(news.teller);
    }
    let mut times = record.times.as_deref().expect("a mode without time is refused");
    if record.stream.is_some() {
        let last_call = trace.calls.last().map_or(0.0, |call| call.time);
        let last = trace.replies.last().map_or(last_call, |reply| reply.time.max(last_call));
        times = &times[..times.len().min(times.partition_point(|&time| time < last) + 1)];
    }
    let layout = Layout::of(&tracer.network, &trace.nodes, times).ok_or_else(too_long)?;
    let data = data::trial(&point, &tracer.network, &record, &trace, times, &layout);
    Ok((page::render(title, settings, &point, rumors, &record, &data), record))
}

/// Refuses a point that cannot be played.
pub(crate) fn check(point: &Point) -> Result<(), Problem> {
    let nodes = point.conditions.nodes;
    if nodes > MAX_NODES {
        let problem = Problem::new(format!(
            "`show` draws up to {MAX_NODES} nodes, and this trial has {nodes}"
        ));
        return Err(problem.help(
            "try `--set nodes=200` or a smaller graph; `run --tree FILE` writes who told whom at \
             any size",
        ));
    }
    if !point.has_time() {
        let mode = point.conditions.timing.mode.name();
        let problem = Problem::new(format!("`show` plays virtual time, and {mode} mode has none"));
        return Err(
            problem.help("try `--set timing.mode=rounds --set timing.round_time.kind=exponential`")
        );
    }
    Ok(())
}

fn too_long() -> Problem {
    Problem::new("this trial is too long for one page")
        .help("use fewer nodes, or end it sooner with `--set max_rounds=100`")
}
