//! Every scenario key: what it takes, its default, and when it has an effect.

use std::sync::LazyLock;

use serde_json::{Value, json};

use super::{
    effect::Needs,
    kind::{Kind, PROBABILITY, ROUNDS},
    problem::{Place, Problem, nearest},
};
use crate::model::MAX_NODES;

#[derive(Debug)]
pub(super) struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub unset: Unset,
    pub needs: Needs,
}

/// What holds when a key is not given.
#[derive(Debug)]
pub(super) enum Unset {
    Default(Value),
    /// There is no fixed default, for the reason given.
    Open(&'static str),
    /// It is a parameter of a distribution.
    Parameter,
}

/// Pairs of keys that each set the same length: a constant, or a number of rounds.
pub(super) const RIVALS: [[&str; 2]; 4] = [
    ["jpp.c0", "jpp.seeding_rounds"],
    ["jpp.c2", "jpp.jumping_rounds"],
    ["jpp.c3", "jpp.overlay_rounds"],
    ["jpp.c4", "jpp.counter_rounds"],
];

/// The keys that take a number, or a table that describes a distribution.
pub(super) const DURATIONS: [&str; 2] = ["timing.round_time", "timing.latency"];

const LARGEST_INTEGER: u64 = i64::MAX as u64;
const LONGEST_TIME: f64 = 1e12;

#[rustfmt::skip]
pub(super) static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
    use Kind::*;
    use Needs::*;
    use Unset::{Open, Parameter};
    let is = Unset::Default;
    let constant = Positive(1e6);
    let (time, positive_time) = (Number(0.0, LONGEST_TIME), Positive(LONGEST_TIME));
    let distribution = Name(&["exponential", "uniform", "log-normal", "pareto"]);
    let (sigma, shape) = (Number(0.0, 20.0), Number(0.1, 1e6));
    [
        ("name", Text, is(json!("")), Nothing),
        ("protocol", Name(&["jpp", "push", "pull", "push-pull", "median-counter", "mongering"]), is(json!("jpp")), Nothing),
        ("nodes", Whole(2, MAX_NODES.into()), is(json!(4096)), NoGraphFile),
        ("seed", Whole(0, LARGEST_INTEGER), is(json!(1)), Nothing),
        ("trials", Whole(1, 1_000_000_000), is(json!(1)), Nothing),
        ("max_rounds", ROUNDS, is(json!(100_000)), Nothing),
        ("partner", Name(&["uniform", "quasirandom", "no-repeat"]), is(json!("uniform")), Nothing),

        ("rumor.bits", Whole(1, 1_000_000_000_000), is(json!(1024)), Nothing),
        ("rumor.source", Either(&Whole(0, LARGEST_INTEGER), &Text), is(json!(0)), Nothing),
        ("rumor.count", Whole(1, 1_000_000), is(json!(1)), Nothing),

        ("jpp.c0", constant, is(json!(2.0)), Jpp),
        ("jpp.c2", constant, is(json!(2.0)), Jpp),
        ("jpp.c3", constant, is(json!(2.0)), Jpp),
        ("jpp.c4", constant, is(json!(3.0)), Jpp),
        ("jpp.seeding_rounds", ROUNDS, Open("c0 * log log n, rounded up"), Jpp),
        ("jpp.jumping_rounds", ROUNDS, Open("c2 * sqrt(log n), rounded up"), Jpp),
        ("jpp.overlay_rounds", ROUNDS, Open("c3 * sqrt(log n), rounded up"), Jpp),
        ("jpp.counter_rounds", ROUNDS, Open("c4 * sqrt(log n), rounded up"), Jpp),
        ("jpp.leader_probability", PROBABILITY, Open("2^-sqrt(log n)"), Jpp),
        ("jpp.on_silence", Name(&["give-up", "retry"]), is(json!("give-up")), JppWithSilence),
        ("jpp.estimate_spread", Number(1.0, 1000.0), is(json!(1.0)), Jpp),
        ("jpp.padding", Either(&Number(1.0, 1000.0), &Name(&["none", "auto"])), is(json!("none")), Jpp),

        ("median-counter.counter_max", Whole(2, 60_000), Open("log log n, rounded up, at least 2"), Counter),
        ("median-counter.cooling_rounds", Whole(1, 60_000), Open("log log n, rounded up, at least 2"), Counter),
        ("median-counter.rounds", ROUNDS, Open("3 * log n, rounded up"), MedianCounter),

        ("mongering.direction", Name(&["push", "pull"]), is(json!("push")), Mongering),
        ("mongering.feedback", Boolean, is(json!(true)), Mongering),
        ("mongering.stop", Name(&["counter", "coin"]), is(json!("counter")), Mongering),
        ("mongering.k", Whole(1, 1_000_000), is(json!(2)), Mongering),

        ("topology.kind", Name(&["complete", "star", "ring", "hypercube", "gnp", "regular", "preferential", "power-law", "file"]), is(json!("complete")), Nothing),
        ("topology.degree", Number(0.0, MAX_NODES.into()), Open("needed by gnp, regular, preferential and power-law"), RandomGraph),
        ("topology.exponent", Number(2.0, 1000.0), Open("needed by power-law"), PowerLaw),
        ("topology.path", Path, Open("needed by file"), GraphFile),

        ("faults.crash", Either(&PROBABILITY, &Name(&["paper"])), is(json!(0.0)), Nothing),
        ("faults.crash_until", Whole(0, 1_000_000_000), is(json!(0)), Crashes),
        ("faults.loss", BelowOne, is(json!(0.0)), Nothing),
        ("faults.partitions", Partitions, is(json!([])), CutOffNodes),

        ("timing.mode", Name(&["rounds", "poisson", "live"]), is(json!("rounds")), Nothing),
        ("timing.slack", Either(&Whole(0, 1_000_000_000), &Name(&["unbounded"])), is(json!(0)), UnevenPace),
        ("timing.round_time", positive_time, is(json!(1.0)), VirtualTime),
        ("timing.round_time.kind", distribution, Parameter, VirtualTime),
        ("timing.round_time.mean", positive_time, Parameter, Nothing),
        ("timing.round_time.min", time, Parameter, Nothing),
        ("timing.round_time.max", positive_time, Parameter, Nothing),
        ("timing.round_time.median", positive_time, Parameter, Nothing),
        ("timing.round_time.sigma", sigma, Parameter, Nothing),
        ("timing.round_time.shape", shape, Parameter, Nothing),
        ("timing.latency", time, is(json!(0.0)), VirtualTime),
        ("timing.latency.kind", distribution, Parameter, VirtualTime),
        ("timing.latency.mean", positive_time, Parameter, Nothing),
        ("timing.latency.min", time, Parameter, Nothing),
        ("timing.latency.max", time, Parameter, Nothing),
        ("timing.latency.median", positive_time, Parameter, Nothing),
        ("timing.latency.sigma", sigma, Parameter, Nothing),
        ("timing.latency.shape", shape, Parameter, Nothing),
        ("timing.stragglers.fraction", PROBABILITY, is(json!(0.0)), Stragglers),
        ("timing.stragglers.factor", Positive(1e6), is(json!(1.0)), Stragglers),
    ]
    .into_iter()
    .map(|(name, kind, unset, needs)| Key { name, kind, unset, needs })
    .collect()
});

impl Key {
    pub fn find(name: &str) -> Option<&'static Self> {
        KEYS.iter().find(|key| key.name == name)
    }

    pub fn default(&self) -> Option<&Value> {
        if let Unset::Default(value) = &self.unset { Some(value) } else { None }
    }

    /// The other key that sets the same length.
    pub fn rival(&self) -> Option<&'static str> {
        RIVALS
            .iter()
            .find(|pair| pair.contains(&self.name))?
            .iter()
            .copied()
            .find(|&name| name != self.name)
    }
}

/// What follows `table` and a dot in the dotted key `name`.
pub(super) fn within<'a>(table: &str, name: &'a str) -> Option<&'a str> {
    name.strip_prefix(table)?.strip_prefix('.')
}

pub(super) fn is_table(name: &str) -> bool {
    KEYS.iter().any(|key| within(name, key.name).is_some())
}

pub(super) fn unknown(name: &str, place: &Place) -> Problem {
    fn last_word(name: &str) -> &str {
        name.rsplit('.').next().unwrap_or(name)
    }
    let tables = KEYS.iter().filter_map(|key| Some(key.name.rsplit_once('.')?.0)).chain(["sweep"]);
    let all: Vec<_> = KEYS.iter().map(|key| key.name).chain(tables).collect();
    let namesakes = all.iter().copied().filter(|known| last_word(known) == last_word(name));
    let problem = Problem::new(format!("unknown key `{name}`")).on(place);
    // The paper's name for the number of nodes is not spelled like the key at all.
    let spelling = if name.eq_ignore_ascii_case("n") { "nodes" } else { name };
    let closest = nearest(spelling, all.iter().copied()).unwrap_or_default();
    match nearest(name, namesakes).filter(|_| strsim::damerau_levenshtein(name, closest) > 2) {
        None => problem.help(format!("did you mean `{closest}`?")),
        Some(misplaced) => problem.help(match misplaced.rsplit_once('.') {
            Some((table, word)) => {
                format!("did you mean `{misplaced}`? `{word}` belongs under `[{table}]`")
            }
            None => format!(
                "did you mean `{misplaced}`? It belongs at the top level, above the first `[table]`"
            ),
        }),
    }
}
