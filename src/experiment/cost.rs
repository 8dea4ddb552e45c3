//! How long a trial takes, relative to others. Changing this moves trials between shards.

use crate::{
    network::topology::Topology,
    protocol::uniform::Uniform,
    scenario::{BuiltIn, Point},
};

/// A rough and positive cost of one trial. It is in whole numbers, so that all machines agree on it.
pub(super) fn cost(point: &Point) -> u128 {
    /// How much dearer a node's round is if it goes through the event queue, or races.
    const RELAXED: u128 = 4;
    let conditions = &point.conditions;
    let drawing = match conditions.topology {
        Topology::Gnp { degree }
        | Topology::Regular { degree }
        | Topology::Preferential { degree }
        | Topology::PowerLaw { degree, .. } => degree as u128,
        _ => 0,
    };
    let a_round = if conditions.timing.plain_round_time().is_some() { 1 } else { RELAXED };
    let rounds = u128::from(rounds(point).clamp(1, conditions.max_rounds));
    u128::from(conditions.nodes) * (drawing + a_round * rounds * u128::from(conditions.rumors))
}

/// About how many rounds a rumor takes.
fn rounds(point: &Point) -> u64 {
    let nodes = u64::from(point.conditions.nodes);
    let log_n = u64::from(nodes.ilog2());
    let without_loss = match (point.protocol, &point.conditions.topology) {
        (BuiltIn::Jpp(jpp), _) => return jpp.schedule.longest(),
        (BuiltIn::Uniform(_), Topology::Ring) => nodes,
        (BuiltIn::Uniform(Uniform::PUSH), Topology::Star) => nodes * log_n,
        (BuiltIn::Uniform(Uniform::PUSH_PULL), _) => log_n,
        _ => 2 * log_n,
    };
    (without_loss as f64 / (1.0 - point.conditions.faults.loss)) as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scenario;

    #[test]
    fn cost_follows_size_rounds_and_timing() {
        let cost = |toml: &str| {
            cost(&format!("protocol = 'push'\n{toml}").parse::<Scenario>().unwrap().points()[0])
        };
        let plain = cost("");
        for dearer in
            ["nodes = 9000", "topology.kind = 'star'", "timing.latency = 1", "rumor.count = 3"]
        {
            assert!(cost(dearer) > 2 * plain, "{dearer}");
        }
        assert!(cost("max_rounds = 2") < plain / 2);
    }
}
