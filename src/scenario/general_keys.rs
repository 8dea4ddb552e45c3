//! The keys that belong to no protocol: what each takes, its default, what a report calls it, and
//! the values that `stress` draws for it.

use serde_json::{Value, json};

use crate::{
    key::{Key, Kind, LARGEST_INTEGER, PROBABILITY, Unset, within},
    model::{MAX_CALLS, MAX_NODES},
    network::MAX_REGIONS,
};

/// The keys that take a number, or a table that describes a distribution.
pub(super) const DURATIONS: [&str; 3] = ["timing.round_time", "timing.latency", "rumor.every"];

/// A resolved scenario has the protocols' tables just before this key.
pub(super) const FIRST_AFTER_PROTOCOLS: &str = "topology.kind";

/// The keys of a program with the protocols of these `names`, of which the first is the default.
#[rustfmt::skip]
pub(super) fn all(names: &[&str]) -> impl Iterator<Item = Key> + use<> {
    use Kind::*;

    let words = Kind::words;
    let key = |name, kind, default: Value| Key::general(name, kind).default(default);
    let open = |name, kind, reason| Key::general(name, kind).computed_default(reason);
    let (spell, per_region) = (|| Number(1.0, 1e9), |kind: Kind| kind.list(1..=MAX_REGIONS));
    [
        key("name", Text, json!("")),
        key("protocol", words(names), json!(names[0])),
        key("nodes", Whole(2, MAX_NODES.into()), json!(4096)),
        key("seed", Whole(0, LARGEST_INTEGER), json!(1)),
        key("trials", Whole(1, 1_000_000_000), json!(1)),
        open("rounds", Kind::rounds(), "only for a protocol that declares `runs_for`")
            .stress([1, 2, 5, 12, 40]),
        key("max_rounds", Kind::rounds(), json!(100_000))
            .label("round limit").stress([1, 2, 5, 12, 60, 150, 150, 800]),
        open("patience", Kind::rounds().or(words(&["unlimited"])), "100 for a protocol with a goal, and otherwise unlimited")
            .unit("rounds").stress([1, 3, 20]),
        key("partner", words(&["uniform", "quasirandom", "no-repeat"]), json!("uniform"))
            .label("choice of partner").stress(["quasirandom", "no-repeat"]),
        key("fanout", Whole(1, MAX_CALLS.into()), json!(1)).stress([2, 3, 8]),
        key("max_callers", Whole(1, MAX_NODES.into()).or(words(&["unlimited"])), json!("unlimited"))
            .label("callers served").stress([1, 1, 2, 5]),

        key("rumor.bits", Whole(1, 1_000_000_000_000), json!(1024))
            .label("rumor size").unit("bits").stress([1, 1_000_000]),
        key("rumor.source", Whole(0, LARGEST_INTEGER).or(Text), json!(0)),
        key("rumor.sources", Whole(1, MAX_NODES.into()), json!(1)),
        key("rumor.count", Whole(1, 1_000_000), json!(1)).label("rumors").stress([2, 3, 5]),
        open("rumor.every", Kind::time(), "each rumor starts when the one before has ended")
            .label("time between rumors").stress([json!(0), json!(0.3), json!(2.0), exponential()]),

        key("topology.kind", words(&["complete", "star", "ring", "hypercube", "gnp", "regular", "preferential", "power-law", "file"]), json!("complete"))
            .label("graph").stress(["star", "ring", "hypercube", "gnp", "regular", "preferential", "power-law"]),
        open("topology.degree", Number(0.0, MAX_NODES.into()), "needed by gnp, regular, preferential and power-law")
            .stress([0.0, 0.8, 2.0, 5.5]),
        open("topology.exponent", Number(2.0, 1000.0), "needed by power-law").stress([2.1, 3.0]),
        open("topology.path", Path, "needed by file").label("graph file"),
        key("topology.format", words(&["auto", "edges", "adjacency-list", "matrix", "metis", "matrix-market", "graphml", "gexf", "gml", "pajek", "node-link"]), json!("auto")),
        open("topology.columns", Whole(1, 1_000_000).or(Text).list(2..=2), "found from the file"),
        open("topology.header", Boolean, "found from the file"),

        key("faults.crash", PROBABILITY.or(words(&["paper"])), json!(0.0))
            .label("crash probability").stress([json!(0.05), json!(0.2), json!(0.6), json!(1.0), json!("paper")]),
        key("faults.crash_until", Whole(0, 1_000_000_000), json!(0))
            .label("last round of crashes").stress([1, 2, 5, 15, 50]),
        key("faults.loss", BelowOne, json!(0.0)).label("loss probability").stress([0.02, 0.2, 0.7]),
        key("faults.reply_loss", BelowOne, json!(0.0)).label("probability of a lost reply").stress([0.02, 0.2, 0.7]),
        key("faults.partitions", Partitions, json!([])),
        open("faults.until", Whole(0, 1_000_000_000), "to the end of the run")
            .label("last round of faults").stress([0, 1, 3, 10, 40]),
        open("faults.churn.up", spell(), "no churn").label("rounds between absences").stress([1.0, 3.0, 20.0]),
        open("faults.churn.down", spell(), "no churn").label("rounds per absence").stress([1.0, 2.5, 10.0]),
        open("faults.restart.up", spell(), "no restarts").label("rounds between restarts").stress([1.0, 3.0, 20.0]),
        open("faults.restart.down", spell(), "no restarts").label("rounds down per restart").stress([1.0, 2.5, 10.0]),
        open("faults.duplicate.chance", PROBABILITY, "no duplicates").label("probability of a duplicate").stress([0.05, 0.5, 1.0]),
        open("faults.duplicate.within", Whole(1, 10_000), "no duplicates").label("longest delay of a duplicate").unit("rounds").stress([1, 3, 12]),

        open("faults.attack.target", words(&["leaders", "hubs"]), "no attack").stress(["leaders", "leaders", "hubs"]),
        open("faults.attack.share", PROBABILITY, "no attack").label("share attacked").stress([0.1, 0.5, 1.0]),
        open("faults.attack.round", Kind::rounds(), "1 for hubs").label("round of the attack").stress([1, 3, 9, 25]),

        key("timing.mode", words(&["rounds", "poisson", "live", "timers", "steps"]), json!("rounds")).label("timing mode"),
        key("timing.slack", Whole(0, 1_000_000_000).or(words(&["unbounded"])), json!(0))
            .unit("rounds").stress([0, 0, 0, 1, 1, 2, 8].map(Value::from).into_iter().chain([json!("unbounded")])),
        key("timing.sample", Whole(1, 1000).or(words(&["all"])), json!("all"))
            .label("sample size").stress([1, 1, 2, 5]),
        key("timing.scheduler", words(&["random", "adversary", "tailored"]), json!("random")),
        key("timing.burst", Number(1.0, 1e9), json!(1.0)).stress([2.5, 30.0, 1000.0]),
        key("timing.periodic", Boolean, json!(false)).stress([true]),
        key("timing.round_time", Kind::positive_time(), json!(1.0)).stress(distributions()),
        key("timing.latency", Kind::time(), json!(0.0)).stress(distributions()),
        key("timing.stragglers.fraction", PROBABILITY, json!(0.0))
            .label("share of stragglers").stress([0.05, 0.3, 1.0]),
        key("timing.stragglers.factor", Positive(1e6), json!(1.0))
            .label("slowdown of stragglers").stress([0.5, 2.0, 10.0]),
        open("timing.regions.names", per_region(Text), "no regions").stress([["a", "b", "c"]]),
        open("timing.regions.shares", per_region(Number(0.0, 1e12)), "equal").stress([[0.5, 0.3, 0.2], [0.1, 0.0, 0.9]]),
        open("timing.regions.latency", Latencies, "no regions")
            .label("latency table").stress([json!([[0, 0.5, 3], [1, 0.01, 0], [0.25, 2, 0]])]),
        open("timing.regions.column", Whole(1, 1_000_000).or(Text), "needed by pairs with several further columns"),
        open("timing.regions.round_trip", Boolean, "needed by a latency table").stress([true]),

        key("target.reach", PROBABILITY, json!(1.0)),
        open("target.within", Kind::positive_time(), "by the end of the run"),
        key("target.reliability", BelowOne, json!(0.9)),
        key("target.least", words(&["bits", "calls", "messages", "time"]), json!("bits")),
    ]
    .into_iter()
    .flat_map(with_parameters)
}

/// Whether a protocol may give its own default for a key. It may not if the key belongs to the
/// scenario as a whole, or names a file.
pub(super) fn may_vary(key: &Key) -> bool {
    !["name", "protocol", "seed", "trials", "topology.path"].contains(&&*key.name)
        && within("target", &key.name).is_none()
}

fn exponential() -> Value {
    json!({ "kind": "exponential", "mean": 1.0 })
}

fn distributions() -> [Value; 5] {
    [
        exponential(),
        json!({ "kind": "uniform", "min": 0.0, "max": 2.0 }),
        json!({ "kind": "log-normal", "median": 1.0, "sigma": 1.5 }),
        json!({ "kind": "pareto", "min": 0.5, "shape": 1.1 }),
        // These draws differ so much that adding a short one to a long one changes nothing.
        json!({ "kind": "log-normal", "median": 1.0, "sigma": 20.0 }),
    ]
}

/// The key, and if it is a duration, the keys of its table.
fn with_parameters(key: Key) -> Vec<Key> {
    if !DURATIONS.contains(&key.name.as_str()) {
        return vec![key];
    }
    let parameters = [
        ("kind", Kind::words(&["exponential", "uniform", "log-normal", "pareto"])),
        ("mean", Kind::positive_time()),
        ("min", Kind::time()),
        ("max", key.kind.clone()),
        ("median", Kind::positive_time()),
        ("sigma", Kind::Number(0.0, 20.0)),
        ("shape", Kind::Number(0.1, 1e6)),
    ];
    let parameters = parameters.map(|(name, kind)| Key {
        unset: Unset::Parameter,
        ..Key::general(&format!("{}.{name}", key.name), kind)
    });
    [key].into_iter().chain(parameters).collect()
}
