//! Churn: nodes go away for a spell of rounds, and come back.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::Deserialize;

use crate::model::{NodeId, Round, Seeds};

/// The mean lengths in rounds of a spell of being present, and of being away.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Churn {
    pub up: f64,
    pub down: f64,
}

/// Who is away when, in one trial.
#[derive(Debug)]
pub(super) struct Absences {
    churn: Churn,
    seeds: Seeds,
    /// A cache with an entry for each node: twice the round last asked about, plus 1 if the node
    /// was away then. It saves replaying the node's rounds from the first, and changes no answer.
    latest: Vec<AtomicU64>,
}

impl Absences {
    pub const BYTES_PER_NODE: usize = size_of::<AtomicU64>();

    pub fn new(churn: Churn, nodes: u32, seeds: Seeds) -> Self {
        Self { churn, seeds, latest: (0..nodes).map(|_| AtomicU64::new(0)).collect() }
    }

    pub fn is_away(&self, node: NodeId, round: Round) -> bool {
        let Churn { up, down } = self.churn;
        let latest = &self.latest[node as usize];
        let known = Some(latest.load(Relaxed)).filter(|known| known / 2 <= round).unwrap_or(0);
        let is_away = (known / 2 + 1..=round).fold(known % 2 == 1, |was_away, round| {
            let mut random = self.seeds.at(round).at(node).rng();
            match was_away {
                _ if round == 1 => random.chance(down / (up + down)),
                true => !random.chance(1.0 / down),
                false => random.chance(1.0 / up),
            }
        });
        latest.store(2 * round + u64::from(is_away), Relaxed);
        is_away
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Purpose;

    fn absences(up: f64, down: f64, nodes: u32) -> Absences {
        Absences::new(Churn { up, down }, nodes, Seeds::new(1, 0, Purpose::Churn))
    }

    #[test]
    fn spells_have_their_mean_lengths_and_the_first_round_is_like_any_other() {
        let absences = absences(20.0, 4.0, 30_000);
        let history = Vec::from_iter((1..=240_000).map(|round| absences.is_away(0, round)));
        for (is_away, mean) in [(false, 20.0), (true, 4.0)] {
            let spells = history.chunk_by(|a, b| a == b).filter(|spell| spell[0] == is_away);
            let measured = spells.clone().flatten().count() as f64 / spells.count() as f64;
            // About 10,000 spells, each with a deviation below its mean.
            assert!((measured / mean - 1.0).abs() < 0.04, "{measured}");
        }
        let at_first = (0..30_000).filter(|&node| absences.is_away(node, 1)).count();
        assert!(at_first.abs_diff(5000) < 260, "{at_first}");
    }

    #[test]
    fn the_order_of_asking_changes_no_answer() {
        let absences = absences(3.0, 2.0, 1);
        let forwards = Vec::from_iter((1..=50).map(|round| absences.is_away(0, round)));
        assert!(
            (1..=50).rev().all(|round| absences.is_away(0, round) == forwards[round as usize - 1])
        );
    }
}
