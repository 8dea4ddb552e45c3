//! What probability theory says of a sub-phase at finite n. Nothing here runs the protocol.

use rand_distr::Binomial;

use super::paths::Totals;
use crate::model::Random;

/// A sub-phase without failures, once the coins have been tossed.
#[derive(Clone, Copy)]
pub(super) struct Law {
    pub leaders: u32,
    pub connectors: u32,
    /// The longest path whose leader is found in time.
    pub reach: u32,
}

impl Law {
    /// The exact expectation. At its d-th step a path meets a leader, one of the d − 1 nodes
    /// behind it, or a new connector.
    pub fn mean(self) -> Totals {
        let (leaders, connectors) = (f64::from(self.leaders), f64::from(self.connectors));
        let partners = leaders + connectors - 1.0;
        let mut totals = Totals { connectors, ..Totals::default() };
        let mut under_way = connectors;
        for step in 1..=self.connectors {
            let arriving = under_way * leaders / partners;
            let closing = under_way * f64::from(step - 1) / partners;
            totals.cyclic += closing;
            totals.black += closing + if step > self.reach { arriving } else { 0.0 };
            totals.steps += arriving * f64::from(step);
            under_way *= f64::from(self.connectors - step) / partners;
            if under_way < f64::MIN_POSITIVE {
                break;
            }
        }
        totals
    }

    /// A random outcome, grown from the leaders one layer at a time as in the proof of Lemma 2: a
    /// connector that has chosen no earlier layer chooses the newest, or another like itself.
    pub fn draw(self, random: &mut Random) -> Totals {
        let mut totals = Totals { connectors: self.connectors.into(), ..Totals::default() };
        let (mut layer, mut rest) = (u64::from(self.leaders), u64::from(self.connectors));
        let mut depth = 0;
        while layer > 0 && rest > 0 {
            let joins = Binomial::new(rest, layer as f64 / (layer + rest - 1) as f64);
            layer = random.sample(joins.expect("a layer is a part of the possible partners"));
            rest -= layer;
            depth += 1;
            totals.steps += layer as f64 * f64::from(depth);
            totals.black += if depth > self.reach { layer as f64 } else { 0.0 };
        }
        Totals { cyclic: rest as f64, black: totals.black + rest as f64, ..totals }
    }
}

/// The chance that a connector finds fewer than two leaders, if it falls into each sub-phase's
/// groups independently and in proportion to their sizes.
pub(super) struct FewLeaders {
    always_black: f64,
    /// For each node, the chance that no sub-phase leads to any other leader.
    no_other: Vec<f64>,
}

impl FewLeaders {
    pub fn among(nodes: usize) -> Self {
        Self { always_black: 1.0, no_other: vec![1.0; nodes] }
    }

    /// Takes in a sub-phase in which `followers[u]` of the connectors found the leader u.
    pub fn add(&mut self, followers: &[u32], connectors: u32) {
        let share = |count: u32| f64::from(count) / f64::from(connectors.max(1));
        let black = connectors - followers.iter().sum::<u32>();
        self.always_black *= share(black);
        for (chance, &count) in self.no_other.iter_mut().zip(followers) {
            *chance *= share(black + count);
        }
    }

    pub fn chance(&self) -> f64 {
        self.always_black + self.no_other.iter().map(|no| no - self.always_black).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        model::{Purpose, Seeds},
        verify::paths::follow,
    };

    const LAW: Law = Law { leaders: 2, connectors: 5, reach: 2 };

    fn assert_mean_of(outcomes: &[[f64; 3]], tolerance: f64) {
        let Totals { cyclic, black, steps, .. } = LAW.mean();
        for (index, exact) in [cyclic, black, steps].into_iter().enumerate() {
            let mean = outcomes.iter().map(|all| all[index]).sum::<f64>() / outcomes.len() as f64;
            assert!((mean - exact).abs() < tolerance, "{mean} against {exact}");
        }
    }

    #[test]
    fn the_mean_is_that_of_all_possible_choices_on_seven_nodes() {
        let outcome = |code: u32| {
            let choice = |node| (node + 1 + code / 6u32.pow(node) % 6) % 7;
            let choices = Vec::from_iter((0..7).map(|node| (node < 5).then(|| choice(node))));
            follow(&choices).fold([0.0; 3], |[cyclic, black, steps], path| match path.leader {
                None => [cyclic + 1.0, black + 1.0, steps],
                Some(_) => {
                    [cyclic, black + f64::from(path.steps > 2), steps + f64::from(path.steps)]
                }
            })
        };
        assert_mean_of(&Vec::from_iter((0..6u32.pow(5)).map(outcome)), 1e-9);
    }

    #[test]
    fn layered_draws_have_the_exact_mean() {
        let mut random = Seeds::new(1, 0, Purpose::Topology).rng();
        let draws = (0..100_000).map(|_| LAW.draw(&mut random));
        assert_mean_of(&Vec::from_iter(draws.map(|all| [all.cyclic, all.black, all.steps])), 0.05);
    }

    #[test]
    fn few_leaders_means_none_or_always_the_same() {
        let mut few = FewLeaders::among(3);
        few.add(&[2, 1, 0], 4);
        few.add(&[1, 2, 0], 4);
        // Of 16 pairs of outcomes, 2 · 2 + 1 · 1 name two different leaders.
        assert_eq!(few.chance(), 11.0 / 16.0);
    }
}
