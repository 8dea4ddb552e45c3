//! The keys that belong to no protocol: what each takes, its default, and when it has an effect.

use serde_json::json;

use crate::{
    key::{Key, Kind, LARGEST_INTEGER, Needs, PROBABILITY, Unset},
    model::MAX_NODES,
    network::partner::MAX_FANOUT,
};

/// The keys that take a number, or a table that describes a distribution.
pub(super) const DURATIONS: [&str; 2] = ["timing.round_time", "timing.latency"];

/// The protocols' tables are written before this key's.
pub(super) const FIRST_AFTER_PROTOCOLS: &str = "topology.kind";

/// The keys and tables that came after users could name protocols. A protocol keeps such a name.
pub(super) const YIELDING: [&str; 1] = ["patience"];

const LONGEST_TIME: f64 = 1e12;

const MAX_REGIONS: usize = 100;

/// The keys of a program with the protocols of these `names`, of which the first is the default.
#[rustfmt::skip]
pub(super) fn all(names: &[&str]) -> impl Iterator<Item = Key> + use<> {
    use Kind::*;
    use Needs::*;
    use Unset::Parameter;
    let (is, open, words) = (Unset::Default, |reason: &str| Unset::Open(reason.into()), Kind::words);
    let (time, positive_time) = (|| Number(0.0, LONGEST_TIME), || Positive(LONGEST_TIME));
    let distribution = || words(&["exponential", "uniform", "log-normal", "pareto"]);
    let (spell, per_region) = (|| Number(1.0, 1e9), |kind: Kind| kind.list(1..=MAX_REGIONS));
    let (sigma, shape) = (|| Number(0.0, 20.0), || Number(0.1, 1e6));
    [
        ("name", Text, is(json!("")), Nothing),
        ("protocol", words(names), is(json!(names[0])), Nothing),
        ("nodes", Whole(2, MAX_NODES.into()), is(json!(4096)), NoGraphFile),
        ("seed", Whole(0, LARGEST_INTEGER), is(json!(1)), Nothing),
        ("trials", Whole(1, 1_000_000_000), is(json!(1)), Nothing),
        ("max_rounds", Kind::rounds(), is(json!(100_000)), Nothing),
        ("patience", Kind::rounds().or(words(&["unlimited"])), open("100 for a protocol with a goal, and otherwise unlimited"), Nothing),
        ("partner", words(&["uniform", "quasirandom", "no-repeat"]), is(json!("uniform")), Nothing),
        ("fanout", Whole(1, MAX_FANOUT.into()), is(json!(1)), Nothing),
        ("max_callers", Whole(1, MAX_NODES.into()).or(words(&["unlimited"])), is(json!("unlimited")), Nothing),

        ("rumor.bits", Whole(1, 1_000_000_000_000), is(json!(1024)), Nothing),
        ("rumor.source", Whole(0, LARGEST_INTEGER).or(Text), is(json!(0)), Nothing),
        ("rumor.count", Whole(1, 1_000_000), is(json!(1)), Nothing),

        ("topology.kind", words(&["complete", "star", "ring", "hypercube", "gnp", "regular", "preferential", "power-law", "file"]), is(json!("complete")), Nothing),
        ("topology.degree", Number(0.0, MAX_NODES.into()), open("needed by gnp, regular, preferential and power-law"), RandomGraph),
        ("topology.exponent", Number(2.0, 1000.0), open("needed by power-law"), PowerLaw),
        ("topology.path", Path, open("needed by file"), GraphFile),
        ("topology.format", words(&["auto", "edges", "adjacency-list", "matrix", "metis", "matrix-market"]), is(json!("auto")), GraphFile),
        ("topology.columns", Whole(1, 1_000_000).or(Text).list(2..=2), open("found from the file"), GraphFile),
        ("topology.header", Boolean, open("found from the file"), GraphFile),

        ("faults.crash", PROBABILITY.or(words(&["paper"])), is(json!(0.0)), Nothing),
        ("faults.crash_until", Whole(0, 1_000_000_000), is(json!(0)), Crashes),
        ("faults.loss", BelowOne, is(json!(0.0)), Nothing),
        ("faults.partitions", Partitions, is(json!([])), CutOffNodes),
        ("faults.churn.up", spell(), open("no churn"), Nothing),
        ("faults.churn.down", spell(), open("no churn"), Nothing),

        ("timing.mode", words(&["rounds", "poisson", "live"]), is(json!("rounds")), Nothing),
        ("timing.slack", Whole(0, 1_000_000_000).or(words(&["unbounded"])), is(json!(0)), UnevenPace),
        ("timing.sample", Whole(1, 1000).or(words(&["all"])), is(json!("all")), BoundedSlack),
        ("timing.periodic", Boolean, is(json!(false)), Nothing),
        ("timing.round_time", positive_time(), is(json!(1.0)), VirtualTime),
        ("timing.round_time.kind", distribution(), Parameter, VirtualTime),
        ("timing.round_time.mean", positive_time(), Parameter, Nothing),
        ("timing.round_time.min", time(), Parameter, Nothing),
        ("timing.round_time.max", positive_time(), Parameter, Nothing),
        ("timing.round_time.median", positive_time(), Parameter, Nothing),
        ("timing.round_time.sigma", sigma(), Parameter, Nothing),
        ("timing.round_time.shape", shape(), Parameter, Nothing),
        ("timing.latency", time(), is(json!(0.0)), VirtualTime),
        ("timing.latency.kind", distribution(), Parameter, VirtualTime),
        ("timing.latency.mean", positive_time(), Parameter, Nothing),
        ("timing.latency.min", time(), Parameter, Nothing),
        ("timing.latency.max", time(), Parameter, Nothing),
        ("timing.latency.median", positive_time(), Parameter, Nothing),
        ("timing.latency.sigma", sigma(), Parameter, Nothing),
        ("timing.latency.shape", shape(), Parameter, Nothing),
        ("timing.stragglers.fraction", PROBABILITY, is(json!(0.0)), Stragglers),
        ("timing.stragglers.factor", Positive(1e6), is(json!(1.0)), Stragglers),
        ("timing.regions.names", per_region(Text), open("no regions"), Nothing),
        ("timing.regions.shares", per_region(PROBABILITY), open("no regions"), Nothing),
        ("timing.regions.latency", per_region(per_region(time())), open("no regions"), Nothing),
    ]
    .into_iter()
    .map(|(name, kind, unset, needs)| Key { unset, needs, ..Key::new(name, kind) })
}
