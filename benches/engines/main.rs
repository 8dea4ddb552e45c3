//! Time per call and peak memory of both engines and two baselines, measured in one interleaved run.

mod flat;
mod measure;
mod ratios;
mod textbook;

use std::{collections::BTreeMap, path::PathBuf};

use clap::{Parser, Subcommand};
use measure::{
    Case,
    Condition::{Cases, Overload, Points},
    Sample, Subject,
};

#[derive(Parser)]
struct Options {
    /// Measure only the ratios whose names contain this
    #[arg(default_value = "")]
    filter: String,
    /// How often each case is measured; the median is reported
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    repeats: u32,
    /// Also run JPP on the direct engine with 2^LOG_N nodes, once
    #[arg(long, value_name = "LOG_N", value_parser = clap::value_parser!(u32).range(1..=30))]
    largest: Option<u32>,
    /// Also compare with this other build of rumorlab
    #[arg(long, value_name = "PROGRAM")]
    against: Option<PathBuf>,
    /// Shrink every case, to check only that the benchmark works
    #[arg(long)]
    smoke: bool,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
    #[command(subcommand)]
    child: Option<Child>,
}

#[derive(Subcommand)]
enum Child {
    /// Run one baseline, on the system allocator
    #[command(hide = true)]
    Baseline { name: String, nodes: u32, threads: usize },
}

/// SplitMix64, as quick a generator as the engines have.
struct Random(u64);

impl Random {
    #[inline]
    fn other_than(&mut self, node: u32, nodes: u32) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        let other = (((z >> 32) * u64::from(nodes - 1)) >> 32) as u32;
        other + u32::from(other >= node)
    }
}

fn main() {
    let options = Options::parse();
    if let Some(Child::Baseline { name, nodes, threads }) = options.child {
        let calls = if name == "flat" {
            flat::push_pull(nodes, 1)
        } else {
            textbook::push_pull(nodes, threads, 1)
        };
        return println!("{{\"calls\":{calls}}}");
    }

    let (mut ratios, other_build) = (ratios::all(), options.against.as_deref());
    ratios.retain(|ratio| {
        other_build.is_some() || !ratio.cases.iter().any(|case| case.is_of_other_build)
    });
    ratios.retain(|ratio| ratio.name.contains(&options.filter));
    for case in ratios.iter_mut().flat_map(|ratio| &mut ratio.cases).filter(|_| options.smoke) {
        (case.nodes, case.trials) = (case.nodes.div_ceil(256).max(10), case.trials.div_ceil(256));
        if let Overload(size) | Points(size) | Cases(size) = &mut case.condition {
            *size = size.div_ceil(256);
        }
    }
    let mut samples: BTreeMap<Case, Vec<Sample>> =
        ratios.iter().flat_map(|ratio| ratio.cases).map(|case| (case, vec![])).collect();
    for repeat in 1..=options.repeats {
        eprintln!("pass {repeat} of {}", options.repeats);
        samples.iter_mut().for_each(|(case, samples)| samples.push(case.measure(other_build)));
    }
    if let Some(case) = options.largest.map(|log_n| ratios::jpp(Subject::Direct, log_n, 2)) {
        samples.entry(case).or_default().push(case.measure(other_build));
    }

    let medians: BTreeMap<_, _> =
        samples.iter().map(|(case, samples)| (*case, Sample::median(samples))).collect();
    print_cases(&medians);
    println!("\n| Ratio | Value |\n|---|--:|");
    for ratio in ratios {
        let [above, below] = ratio.cases.map(|case| (ratio.figure)(&medians[&case]));
        println!("| {} | {:.2} |", ratio.name, above / below);
    }
}

fn print_cases(medians: &BTreeMap<Case, Sample>) {
    println!(
        "| Engine | Protocol | Nodes | Trials | Threads | Seconds | ns per call | Peak bytes per node | Estimate / peak |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|");
    for (case, sample) in medians {
        let Case { subject, protocol, nodes, trials, threads, .. } = case;
        let Sample { seconds, nanoseconds_per_call, peak_bytes } = sample;
        let protocol = format!("{protocol}{}", case.condition.describe().0);
        let build = if case.is_of_other_build { ", other build" } else { "" };
        let bytes_per_node = peak_bytes / f64::from(*nodes);
        let estimate = case
            .estimate()
            .map_or(String::new(), |estimate| format!("{:.2}", estimate / peak_bytes));
        println!(
            "| {subject:?}{build} | {protocol} | {nodes} | {trials} | {threads} | {seconds:.2} | {nanoseconds_per_call:.1} | {bytes_per_node:.0} | {estimate} |"
        );
    }
}
