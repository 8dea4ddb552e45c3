//! The keys that belong to no protocol: what each takes, its default, and when it has an effect.

use serde_json::json;

use crate::{
    key::{Key, Kind, LARGEST_INTEGER, Needs, PROBABILITY, Unset},
    model::{MAX_CALLS, MAX_NODES},
    network::regions::MAX_REGIONS,
};

/// The keys that take a number, or a table that describes a distribution.
pub(super) const DURATIONS: [&str; 3] = ["timing.round_time", "timing.latency", "rumor.every"];

/// A resolved scenario has the protocols' tables just before this key.
pub(super) const FIRST_AFTER_PROTOCOLS: &str = "topology.kind";

/// The keys and tables that were added when users could already name protocols. If a user's
/// protocol has one of these names, it keeps it, and the general key is dropped.
pub(super) const YIELDING: [&str; 2] = ["patience", "target"];

/// The keys of a program with the protocols of these `names`, of which the first is the default.
#[rustfmt::skip]
pub(super) fn all(names: &[&str]) -> impl Iterator<Item = Key> + use<> {
    use Kind::*;
    use Needs::*;
    let (is, open, words) = (Unset::Default, |reason: &str| Unset::Open(reason.into()), Kind::words);
    let (spell, per_region) = (|| Number(1.0, 1e9), |kind: Kind| kind.list(1..=MAX_REGIONS));
    [
        ("name", Text, is(json!("")), Nothing),
        ("protocol", words(names), is(json!(names[0])), Nothing),
        ("nodes", Whole(2, MAX_NODES.into()), is(json!(4096)), NoGraphFile),
        ("seed", Whole(0, LARGEST_INTEGER), is(json!(1)), Nothing),
        ("trials", Whole(1, 1_000_000_000), is(json!(1)), Nothing),
        ("max_rounds", Kind::rounds(), is(json!(100_000)), Nothing),
        ("patience", Kind::rounds().or(words(&["unlimited"])), open("100 for a protocol with a goal, and otherwise unlimited"), Nothing),
        ("partner", words(&["uniform", "quasirandom", "no-repeat"]), is(json!("uniform")), Nothing),
        ("fanout", Whole(1, MAX_CALLS.into()), is(json!(1)), Nothing),
        ("max_callers", Whole(1, MAX_NODES.into()).or(words(&["unlimited"])), is(json!("unlimited")), Nothing),

        ("rumor.bits", Whole(1, 1_000_000_000_000), is(json!(1024)), Nothing),
        ("rumor.source", Whole(0, LARGEST_INTEGER).or(Text), is(json!(0)), Nothing),
        ("rumor.sources", Whole(1, MAX_NODES.into()), is(json!(1)), Nothing),
        ("rumor.count", Whole(1, 1_000_000), is(json!(1)), Nothing),
        ("rumor.every", Kind::time(), open("each rumor starts when the one before has ended"), Nothing),

        ("topology.kind", words(&["complete", "star", "ring", "hypercube", "gnp", "regular", "preferential", "power-law", "file"]), is(json!("complete")), Nothing),
        ("topology.degree", Number(0.0, MAX_NODES.into()), open("needed by gnp, regular, preferential and power-law"), RandomGraph),
        ("topology.exponent", Number(2.0, 1000.0), open("needed by power-law"), PowerLaw),
        ("topology.path", Path, open("needed by file"), GraphFile),
        ("topology.format", words(&["auto", "edges", "adjacency-list", "matrix", "metis", "matrix-market", "graphml", "gexf", "gml", "pajek", "node-link"]), is(json!("auto")), GraphFile),
        ("topology.columns", Whole(1, 1_000_000).or(Text).list(2..=2), open("found from the file"), GraphFile),
        ("topology.header", Boolean, open("found from the file"), GraphFile),

        ("faults.crash", PROBABILITY.or(words(&["paper"])), is(json!(0.0)), Nothing),
        ("faults.crash_until", Whole(0, 1_000_000_000), is(json!(0)), Crashes),
        ("faults.loss", BelowOne, is(json!(0.0)), Nothing),
        ("faults.partitions", Partitions, is(json!([])), CutOffNodes),
        ("faults.churn.up", spell(), open("no churn"), Nothing),
        ("faults.churn.down", spell(), open("no churn"), Nothing),

        ("faults.attack.target", words(&["leaders", "hubs"]), open("no attack"), Nothing),
        ("faults.attack.share", PROBABILITY, open("no attack"), Nothing),
        ("faults.attack.round", Kind::rounds(), open("1 for hubs"), Nothing),

        ("timing.mode", words(&["rounds", "poisson", "live", "timers", "steps"]), is(json!("rounds")), Nothing),
        ("timing.slack", Whole(0, 1_000_000_000).or(words(&["unbounded"])), is(json!(0)), UnevenPace),
        ("timing.sample", Whole(1, 1000).or(words(&["all"])), is(json!("all")), BoundedSlack),
        ("timing.scheduler", words(&["random", "adversary"]), is(json!("random")), StepsMode),
        ("timing.burst", Number(1.0, 1e9), is(json!(1.0)), RandomScheduler),
        ("timing.periodic", Boolean, is(json!(false)), Nothing),
        ("timing.round_time", Kind::positive_time(), is(json!(1.0)), VirtualTime),
        ("timing.latency", Kind::time(), is(json!(0.0)), VirtualTime),
        ("timing.stragglers.fraction", PROBABILITY, is(json!(0.0)), Stragglers),
        ("timing.stragglers.factor", Positive(1e6), is(json!(1.0)), Stragglers),
        ("timing.regions.names", per_region(Text), open("no regions"), Nothing),
        ("timing.regions.shares", per_region(Number(0.0, 1e12)), open("equal"), Nothing),
        ("timing.regions.latency", Latencies, open("no regions"), Nothing),
        ("timing.regions.round_trip", Boolean, open("needed by a latency table"), Nothing),

        ("target.reach", PROBABILITY, is(json!(1.0)), Nothing),
        ("target.within", Kind::positive_time(), open("by the end of the run"), Nothing),
        ("target.reliability", BelowOne, is(json!(0.9)), Nothing),
        ("target.least", words(&["bits", "calls", "messages", "time"]), is(json!("bits")), Nothing),
    ]
    .into_iter()
    .map(|(name, kind, unset, needs)| Key { unset, needs, ..Key::new(name, kind) })
    .flat_map(with_parameters)
}

/// The key, and if it is a duration, the keys of its table.
fn with_parameters(key: Key) -> Vec<Key> {
    if !DURATIONS.contains(&key.name.as_str()) {
        return vec![key];
    }
    let parameters = [
        ("kind", Kind::words(&["exponential", "uniform", "log-normal", "pareto"]), key.needs),
        ("mean", Kind::positive_time(), Needs::Nothing),
        ("min", Kind::time(), Needs::Nothing),
        ("max", key.kind.clone(), Needs::Nothing),
        ("median", Kind::positive_time(), Needs::Nothing),
        ("sigma", Kind::Number(0.0, 20.0), Needs::Nothing),
        ("shape", Kind::Number(0.1, 1e6), Needs::Nothing),
    ];
    let parameters = parameters.map(|(name, kind, needs)| Key {
        unset: Unset::Parameter,
        needs,
        ..Key::new(&format!("{}.{name}", key.name), kind)
    });
    [key].into_iter().chain(parameters).collect()
}
