//! Which connector kept which leaders. A record does not say, so the trial is run again.

use std::collections::HashMap;

use crate::{
    Engine, Error,
    engine::Control,
    experiment::{Driver, trial},
    scenario::Point,
};

/// The overlay that JPP built in one trial.
pub(crate) struct Overlay {
    pub leaders: usize,
    /// For each other node, the two, one or no leaders that it kept, numbered from 0.
    pub connectors: Vec<Vec<usize>>,
}

impl Overlay {
    /// The most nodes for which a second run is quick, and a picture can still be read.
    pub const MAX_NODES: u32 = 4096;

    /// Whether the point is a small one of JPP whose trials come out the same a second time.
    pub fn can_be_rebuilt(point: &Point) -> bool {
        point.protocol.jpp().is_some()
            && point.conditions.nodes <= Self::MAX_NODES
            && !point.is_live()
    }

    pub fn rebuild(point: &Point, trial: u64) -> Result<Self, Error> {
        let jpp = *point.protocol.jpp().ok_or_else(|| Error::failed("only JPP has an overlay"))?;
        let mut point = point.clone();
        // Further rumors only use what the first has built.
        point.conditions.rumors = 1;
        let (_, outcome) =
            trial::run(jpp, &point, trial, Driver::Engine(Engine::Direct), &Control::on(1))?;

        let leaders = outcome.states().zip(0..).filter(|(node, _)| node.is_leader());
        let numbers: HashMap<_, _> = leaders.map(|(_, id)| id).zip(0..).collect();
        let connectors = outcome
            .states()
            .filter(|node| !node.is_leader())
            .map(|node| node.leaders().iter().map(|leader| numbers[&leader.node()]).collect());
        Ok(Self { leaders: numbers.len(), connectors: connectors.collect() })
    }

    /// The connectors that kept so many leaders.
    pub fn keeping(&self, leaders: usize) -> impl Iterator<Item = &[usize]> {
        self.connectors.iter().map(Vec::as_slice).filter(move |kept| kept.len() == leaders)
    }

    /// How many connectors kept each leader.
    pub fn loads(&self) -> Vec<u64> {
        let mut loads = vec![0; self.leaders];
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
            (overlay.leaders as u64, with_two as u64, overlay.loads().into_iter().max()),
            (recorded.leaders, recorded.two_leaders, Some(recorded.max_leader_load))
        );
    }
}
