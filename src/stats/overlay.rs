//! Which connector kept which leaders. A record does not say, so the trial is run again.

use std::collections::HashMap;

use crate::{Error, Links, scenario::Point};

/// The overlay that a protocol built in one trial.
pub(crate) struct Overlay {
    /// For each leader, whether it had crashed by the end.
    pub leaders: Vec<bool>,
    /// For each other node, the leaders that it kept, numbered from 0.
    pub connectors: Vec<Vec<usize>>,
}

impl Overlay {
    /// The most nodes for which a second run is quick, and a picture can still be read.
    pub const MAX_NODES: u32 = 4096;

    /// Whether the point is a small one with an overlay, whose trials come out the same a second time.
    pub fn can_be_rebuilt(point: &Point) -> bool {
        point.protocol.has_overlay()
            && point.conditions.nodes <= Self::MAX_NODES
            && !point.is_live()
    }

    pub fn rebuild(point: &Point, trial: u64) -> Result<Self, Error> {
        let mut network = point.network(trial)?;
        // Further rumors only use what the first has built.
        network.conditions.rumors = 1;
        let (links, crashed) = point.protocol.runnable()?.overlay(network)?;

        let leaders = links.iter().zip(0..).filter(|(links, _)| links.is_leader);
        let leaders = Vec::from_iter(leaders.map(|(_, node)| node));
        let numbers: HashMap<_, _> = leaders.iter().copied().zip(0..).collect();
        let leaders_kept = |links: &Links| {
            links.kept.iter().filter_map(|leader| numbers.get(&leader.node()).copied()).collect()
        };
        let connectors = links.iter().filter(|links| !links.is_leader).map(leaders_kept);
        let leaders = leaders.iter().map(|&node| crashed[node as usize]).collect();
        Ok(Self { leaders, connectors: connectors.collect() })
    }

    /// The connectors that kept exactly `leaders` leaders, where 2 means two or more.
    pub fn keeping(&self, leaders: usize) -> impl Iterator<Item = &[usize]> {
        self.connectors.iter().map(Vec::as_slice).filter(move |kept| kept.len().min(2) == leaders)
    }

    /// How many connectors kept each leader.
    pub fn loads(&self) -> Vec<u64> {
        let mut loads = vec![0; self.leaders.len()];
        self.connectors.iter().flatten().for_each(|&leader| loads[leader] += 1);
        loads
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Experiment, Scenario};

    #[test]
    fn the_rebuilt_overlay_is_the_recorded_one() {
        let scenario: Scenario = "nodes = 300\ntrials = 2\nrumor.count = 3".parse().unwrap();
        let recorded = Experiment::new(&scenario).run().unwrap().remove(1).jpp.unwrap();
        let overlay = Overlay::rebuild(&scenario.points()[0], 1).unwrap();
        let with_two = overlay.keeping(2).count();
        assert_eq!(
            (overlay.leaders.len() as u64, with_two as u64, overlay.loads().into_iter().max()),
            (recorded.leaders, recorded.two_leaders, Some(recorded.max_leader_load))
        );
    }
}
