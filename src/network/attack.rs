//! An attack, which crashes chosen nodes before one round.

use std::cmp::Reverse;

use serde::Deserialize;

use super::Network;
use crate::model::{NodeId, Purpose};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Attack {
    pub victims: Victims,
    pub share: f64,
    pub round: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Victims {
    Leaders,
    Hubs,
}

impl Attack {
    /// The number of victims among `of` candidates, rounded half up.
    fn count(&self, of: usize) -> usize {
        // The factor keeps floating-point error from rounding an exact half down.
        (self.share * of as f64 * (1.0 + 1e-14)).round() as usize
    }
}

impl Network {
    /// Crashes the attack's share of all nodes, highest degree first and ties in node order.
    /// Sources are spared.
    pub(super) fn attack_hubs(&mut self, attack: Attack) {
        let mut nodes: Vec<_> = (0..self.nodes()).filter(|&node| !self.is_source(node)).collect();
        nodes.sort_by_key(|&node| Reverse(self.graph.degree(node)));
        nodes.truncate(attack.count(self.nodes() as usize));
        self.faults.attack(&nodes, attack.round);
    }

    /// Crashes a uniformly random share of those `leaders` that are neither a source nor crashed.
    pub fn attack_leaders(&mut self, attack: Attack, mut leaders: Vec<NodeId>) {
        let round_before = u64::from(attack.round) - 1;
        leaders
            .retain(|&node| !self.is_source(node) && !self.faults.has_crashed(node, round_before));
        self.seeds(Purpose::Attack).rng().shuffle(&mut leaders);
        leaders.truncate(attack.count(leaders.len()));
        self.faults.attack(&leaders, attack.round);
    }
}
