//! Runs the real library foca beside rumorlab's `memberlist`, and prints both with their ratio.
//!
//! `cargo run --release --example foca`
//!
//! With `-- --small` it runs only single updates on fewer nodes. It fails if any time of a single
//! update is off by more than 10%.

mod cluster;

use std::{error::Error, process::ExitCode, time::Duration};

use rumorlab::{Engine, Experiment, Record, Scenario};

const UPDATE_BYTES: usize = 128;
const TOLERANCE: f64 = 0.1;
const SEED: u64 = 1;

#[derive(Clone, Copy)]
struct Case {
    name: &'static str,
    loss: f64,
    latency: Duration,
    updates: u16,
    every: Duration,
}

/// Its updates are so far apart that each is alone. The odd interval keeps them out of step with the timers.
const SINGLE: Case = Case {
    name: "one update",
    loss: 0.0,
    latency: Duration::from_micros(100),
    updates: 100,
    every: Duration::from_millis(3037),
};

const SINGLE_CASES: [Case; 3] = [
    SINGLE,
    Case { name: "… with 10% loss", loss: 0.1, ..SINGLE },
    Case { name: "… with a latency of 150 ms", latency: Duration::from_millis(150), ..SINGLE },
];

const STREAMS: [Case; 2] = [
    Case {
        name: "10 updates per second, for 20 s",
        updates: 200,
        every: Duration::from_millis(100),
        ..SINGLE
    },
    Case {
        name: "100 per second, for 10 s",
        updates: 1000,
        every: Duration::from_millis(10),
        ..SINGLE
    },
];

/// The records of the case in rumorlab, with foca's settings and these further ones.
fn modelled(case: &Case, nodes: u16, more: &str) -> Result<Vec<Record>, rumorlab::Error> {
    let scenario: Scenario = format!(
        "protocol = 'memberlist'\nnodes = {nodes}\nseed = {SEED}\nfanout = 3\nfaults.loss = {}\n\
         memberlist.transmit_limit = {}\nrumor.bits = {}\n{more}\n\
         timing = {{ mode = 'timers', round_time = '200ms', latency = '{}us' }}",
        case.loss,
        cluster::config(nodes).max_transmissions,
        8 * UPDATE_BYTES,
        case.latency.as_micros()
    )
    .parse()?;
    Experiment::new(&scenario).engine(Engine::Direct).run()
}

/// Of those that there are.
fn mean(values: impl Iterator<Item = Option<f64>>) -> f64 {
    let values: Vec<_> = values.flatten().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

/// The time within which this percentage of `all` took place, given the delays of those that did.
fn within(percent: usize, all: usize, delays: &[f64]) -> Option<f64> {
    delays.get((percent * all).div_ceil(100) - 1).copied()
}

/// The mean times to half of the nodes, 90% and all: foca's, and then rumorlab's.
fn single(case: &Case, nodes: u16) -> Result<[[f64; 3]; 2], Box<dyn Error>> {
    let (updates, records) =
        (cluster::delays(case, nodes, SEED)?, modelled(case, nodes, "trials = 400")?);
    let times: [fn(&Record) -> _; 3] =
        [|it| it.time_to?.p50, |it| it.time_to?.p90, |it| it.time_to_all];
    Ok([
        [50, 90, 100]
            .map(|percent| mean(updates.iter().map(|it| within(percent, nodes.into(), it)))),
        times.map(|time| mean(records.iter().map(time))),
    ])
}

/// The delays p50, p90 and p99: foca's, and then rumorlab's.
fn stream(case: &Case, nodes: u16) -> Result<[[f64; 3]; 2], Box<dyn Error>> {
    let updates = cluster::delays(case, nodes, SEED)?;
    let mut delays: Vec<_> = updates.iter().flat_map(|delays| &delays[1..]).copied().collect();
    delays.sort_by(f64::total_cmp);
    let all = updates.len() * usize::from(nodes - 1);
    let more = format!(
        "trials = 2\nrumor.count = {}\nrumor.every = '{}ms'",
        case.updates,
        case.every.as_millis()
    );
    let records = modelled(case, nodes, &more)?;
    let times: [fn(&Record) -> _; 3] =
        [|it| it.stream?.delay.p50, |it| it.stream?.delay.p90, |it| it.stream?.delay.p99];
    Ok([
        [50, 90, 99].map(|percent| within(percent, all, &delays).unwrap_or(f64::NAN)),
        times.map(|time| mean(records.iter().map(time))),
    ])
}

/// Prints a table's row, and says whether all its ratios are within the tolerance.
fn print_row(case: &Case, [real, modelled]: [[f64; 3]; 2]) -> bool {
    let ratios = [0, 1, 2].map(|at| modelled[at] / real[at]);
    let list =
        |values: [f64; 3], places| values.map(|value| format!("{value:.places$}")).join(", ");
    println!("| {} | {} | {} | {} |", case.name, list(real, 0), list(modelled, 0), list(ratios, 2));
    ratios.iter().all(|ratio| (ratio - 1.0).abs() <= TOLERANCE)
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let is_small = match std::env::args().nth(1).as_deref() {
        None => false,
        Some("--small") => true,
        Some(other) => return Err(format!("the only option is --small, not {other}").into()),
    };
    let nodes = if is_small { 100 } else { 1000 };
    let heading = |figures| {
        println!("| {nodes} nodes: ms {figures} | foca | rumorlab | Ratio |\n|---|---|---|---|")
    };
    heading("to 50%, 90% and all");
    let mut agrees = true;
    for case in &SINGLE_CASES {
        agrees &= print_row(case, single(case, nodes)?);
    }
    if !is_small {
        println!();
        heading("of delay at p50, p90 and p99");
        for case in &STREAMS {
            print_row(case, stream(case, nodes)?);
        }
    }
    if !agrees {
        eprintln!("error: a single update's time is off by more than {}%", 100.0 * TOLERANCE);
    }
    Ok(if agrees { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
