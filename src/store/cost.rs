//! How long a trial takes, relative to others. Changing this moves trials between shards.

use crate::{network::Topology, scenario::Point};

/// A rough and positive cost of one trial. It is in whole numbers, so that all machines agree on it.
pub(crate) fn cost(point: &Point) -> u128 {
    /// How much more a node's round costs if it goes through the event queue, or races.
    const RELAXED: u128 = 4;
    let conditions = &point.conditions;
    let drawing = match conditions.topology {
        Topology::Gnp { degree }
        | Topology::Regular { degree }
        | Topology::Preferential { degree }
        | Topology::PowerLaw { degree, .. } => degree as u128,
        _ => 0,
    };
    let per_round = if conditions.timing.plain_round_time().is_some() { 1 } else { RELAXED };
    let rounds = u128::from(point.protocol.expected_rounds.clamp(1, conditions.max_rounds));
    u128::from(conditions.nodes) * (drawing + per_round * rounds * u128::from(conditions.rumors))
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
        for costlier in
            ["nodes = 9000", "topology.kind = 'star'", "timing.latency = 1", "rumor.count = 3"]
        {
            assert!(cost(costlier) > 2 * plain, "{costlier}");
        }
        assert!(cost("max_rounds = 2") < plain / 2);
    }
}
