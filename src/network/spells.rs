//! Spells of presence and absence, which both churn and restarts are made of.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::Deserialize;

use crate::model::{NodeId, Round, Seeds};

/// For how many of a node's latest rounds the cache knows whether it was absent.
const CACHED_ROUNDS: Round = 24;

/// The mean lengths in rounds of a spell of being present, and of being absent.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Spells {
    pub up: f64,
    pub down: f64,
}

/// Who is absent when, in one trial.
#[derive(Debug)]
pub(super) struct Absences {
    spells: Spells,
    seeds: Seeds,
    /// The nodes that are present in round 1 for sure, in node order.
    pub present_at_first: Vec<NodeId>,
    /// For each node, the latest round that was asked about, in the high bits. The low bits say
    /// whether the node was absent in each of the rounds up to that one. The cache saves going
    /// through all rounds from the first, and changes no answer.
    cache: Vec<AtomicU64>,
}

impl Absences {
    pub const BYTES_PER_NODE: usize = size_of::<AtomicU64>();

    pub fn new(spells: Spells, nodes: u32, seeds: Seeds) -> Self {
        let cache = (0..nodes).map(|_| AtomicU64::new(0)).collect();
        Self { spells, seeds, present_at_first: Vec::new(), cache }
    }

    pub fn is_absent(&self, node: NodeId, round: Round) -> bool {
        let entry = &self.cache[node as usize];
        let has_round = |cached: &u64| cached >> CACHED_ROUNDS < round + CACHED_ROUNDS;
        let cached = Some(entry.load(Relaxed)).filter(has_round).unwrap_or(0);
        let (mut latest, mut history) = (cached >> CACHED_ROUNDS, cached);
        while latest < round {
            latest += 1;
            history = history << 1 | u64::from(self.draw(node, latest, history & 1 == 1));
        }
        entry.store((latest << CACHED_ROUNDS) | (history % (1 << CACHED_ROUNDS)), Relaxed);
        history >> (latest - round) & 1 == 1
    }

    /// Whether `node` is absent in `round`, given the round before.
    fn draw(&self, node: NodeId, round: Round, was_absent: bool) -> bool {
        let (Spells { up, down }, mut random) = (self.spells, self.seeds.at(round).at(node).rng());
        match was_absent {
            _ if round == 1 => {
                random.chance(down / (up + down))
                    && self.present_at_first.binary_search(&node).is_err()
            }
            true => !random.chance(1.0 / down),
            false => random.chance(1.0 / up),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Purpose;

    fn absences(up: f64, down: f64, nodes: u32) -> Absences {
        Absences::new(Spells { up, down }, nodes, Seeds::new(1, 0, Purpose::Churn))
    }

    #[test]
    fn spells_have_their_mean_lengths_and_the_first_round_is_like_any_other() {
        let absences = absences(20.0, 4.0, 30_000);
        let history = Vec::from_iter((1..=240_000).map(|round| absences.is_absent(0, round)));
        for (is_away, mean) in [(false, 20.0), (true, 4.0)] {
            let spells = history.chunk_by(|a, b| a == b).filter(|spell| spell[0] == is_away);
            let measured = spells.clone().flatten().count() as f64 / spells.count() as f64;
            // About 10,000 spells, each with a deviation below its mean.
            assert!((measured / mean - 1.0).abs() < 0.04, "{measured}");
        }
        let at_first = (0..30_000).filter(|&node| absences.is_absent(node, 1)).count();
        assert!(at_first.abs_diff(5000) < 260, "{at_first}");
    }

    #[test]
    fn the_order_of_asking_changes_no_answer() {
        let absences = absences(3.0, 2.0, 1);
        let forwards = Vec::from_iter((1..=50).map(|round| absences.is_absent(0, round)));
        assert!(
            (1..=50)
                .rev()
                .all(|round| absences.is_absent(0, round) == forwards[round as usize - 1])
        );
    }
}
