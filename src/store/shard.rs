//! Splits a scenario's trials into parts of about equal cost.

use std::{cmp::Reverse, collections::BinaryHeap, fmt, ops::Range, str::FromStr};

use super::cost::cost;
use crate::{Scenario, run::Job};

/// One of `count` parts, numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub number: u32,
    pub count: u32,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let whole = |text: &str| text.trim().parse().ok();
        let (number, count) = text
            .split_once('/')
            .and_then(|(number, count)| whole(number).zip(whole(count)))
            .ok_or("a shard is I/N, such as 2/8 for the second of eight parts")?;
        if !(1..=count).contains(&number) {
            return Err("in I/N, I counts from 1 and is at most N");
        }
        Ok(Self { number, count })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

/// The trials that one command runs, and the shards that run the others.
///
/// A point's trials are assigned round-robin for as many full turns as they fill. That is balanced
/// whatever they really cost, and stays the same when `trials` is raised. The trials left over go,
/// costliest first, each to the shard with the least cost so far.
pub(crate) struct Selection {
    shard: Shard,
    points: Vec<PointShares>,
}

struct PointShares {
    in_turn: Range<u64>,
    /// The shard's number for each trial after those of `in_turn`.
    left_over: Vec<u32>,
}

impl Selection {
    /// Selects every trial of the scenario, or of each point only trial `only`. With a `shard`, it
    /// selects that shard's part of them.
    pub fn new(scenario: &Scenario, only: Option<u64>, shard: Option<Shard>) -> Self {
        let demands = scenario
            .points()
            .iter()
            .map(|point| (cost(point), only.map_or(0..point.trials, |trial| trial..trial + 1)));
        Self::of(&Vec::from_iter(demands), shard.unwrap_or(Shard { number: 1, count: 1 }))
    }

    /// Each of the `demands` is a point: the cost of one of its trials, and the trials to assign.
    fn of(demands: &[(u128, Range<u64>)], shard: Shard) -> Self {
        let split = |(_, trials): &(_, Range<u64>)| {
            let left_over = (trials.end - trials.start) % u64::from(shard.count);
            PointShares {
                in_turn: trials.start..trials.end - left_over,
                left_over: vec![0; left_over as usize],
            }
        };
        let mut points = Vec::from_iter(demands.iter().map(split));
        let total = points.iter().map(|point| point.left_over.len()).sum();
        let mut loads: BinaryHeap<_> =
            (1..=shard.count).take(total).map(|number| Reverse((0, number))).collect();
        let mut costliest_first =
            Vec::from_iter(demands.iter().map(|&(cost, _)| cost).zip(&mut points));
        costliest_first.sort_by_key(|&(cost, _)| Reverse(cost));
        for (cost, point) in costliest_first {
            for owner in &mut point.left_over {
                let Reverse((load, number)) = loads.pop().expect("every shard is put back");
                loads.push(Reverse((load + cost, number)));
                *owner = number;
            }
        }
        Self { shard, points }
    }

    /// The number of the shard that runs the job, unless it was not assigned.
    pub fn owner(&self, job: Job) -> Option<u32> {
        let PointShares { in_turn, left_over } = &self.points[job.point];
        if in_turn.contains(&job.trial) {
            return Some(((job.trial - in_turn.start) % u64::from(self.shard.count)) as u32 + 1);
        }
        left_over.get(usize::try_from(job.trial.checked_sub(in_turn.end)?).ok()?).copied()
    }

    /// By point, and then by trial.
    pub fn jobs(&self) -> impl Iterator<Item = Job> + Clone + Send {
        self.points.iter().enumerate().flat_map(|(point, shares)| {
            let first = shares.in_turn.start + u64::from(self.shard.number - 1);
            let in_turn = (first..shares.in_turn.end).step_by(self.shard.count as usize);
            in_turn.chain(self.left_over(shares)).map(move |trial| Job { point, trial })
        })
    }

    /// How many jobs each point has, without going through what may be billions.
    pub fn counts(&self) -> impl Iterator<Item = u64> {
        self.points.iter().map(|shares| {
            let turns = (shares.in_turn.end - shares.in_turn.start) / u64::from(self.shard.count);
            turns + self.left_over(shares).count() as u64
        })
    }

    pub fn contains(&self, job: Job) -> bool {
        self.owner(job) == Some(self.shard.number)
    }

    fn left_over(&self, shares: &PointShares) -> impl Iterator<Item = u64> + Clone + Send {
        let owners = shares.left_over.iter().zip(shares.in_turn.end..);
        owners.filter(|&(&owner, _)| owner == self.shard.number).map(|(_, trial)| trial)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn selection(costs: &[u128], trials: u64, number: u32, count: u32) -> Selection {
        let demands = Vec::from_iter(costs.iter().map(|&cost| (cost, 0..trials)));
        Selection::of(&demands, Shard { number, count })
    }

    fn jobs(points: usize, trials: u64) -> impl Iterator<Item = Job> {
        (0..points).flat_map(move |point| (0..trials).map(move |trial| Job { point, trial }))
    }

    fn loads(costs: &[u128], trials: u64, count: u32) -> Vec<u128> {
        let load = |number| {
            selection(costs, trials, number, count).jobs().map(|job| costs[job.point]).sum()
        };
        (1..=count).map(load).collect()
    }

    #[test]
    fn a_costly_point_gets_a_shard_to_itself() {
        assert_eq!(loads(&[1, 2, 8, 4], 1, 2), [8, 7]);
    }

    #[test]
    fn shards_beyond_the_number_of_trials_stay_empty() {
        assert_eq!(loads(&[3, 5], 2, 6), [5, 5, 3, 3, 0, 0]);
        assert_eq!(selection(&[1], 2, 1, u32::MAX).owner(Job { point: 0, trial: 1 }), Some(2));
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(256))]

        #[test]
        fn shards_differ_by_at_most_the_costliest_trial(
            costs in prop::collection::vec(1..1000u128, 1..20), trials in 1..30u64, count in 1..12u32,
        ) {
            let loads = loads(&costs, trials, count);
            let spread = loads.iter().max().unwrap() - loads.iter().min().unwrap();
            let costliest = *costs.iter().max().unwrap();
            let allowed = if trials.is_multiple_of(count.into()) { 0 } else { costliest };
            prop_assert!(spread <= allowed, "{loads:?}");
        }

        #[test]
        fn a_selection_lists_counts_and_contains_the_same_jobs(
            costs in prop::collection::vec(1..9u128, 1..5), trials in 1..20u64, number in 1..5u32, others in 0..5u32,
        ) {
            let selection = selection(&costs, trials, number, number + others);
            let contained = Vec::from_iter(jobs(costs.len(), 30).filter(|&job| selection.contains(job)));
            prop_assert_eq!(selection.counts().sum::<u64>(), contained.len() as u64);
            prop_assert_eq!(Vec::from_iter(selection.jobs()), contained);
        }

        #[test]
        fn raising_trials_moves_none_of_the_full_turns(
            costs in prop::collection::vec(1..1000u128, 1..8), trials in 1..40u64, more in 1..20u64, count in 1..9u32,
        ) {
            let [before, after] = [trials, trials + more].map(|trials| selection(&costs, trials, 1, count));
            for job in jobs(costs.len(), trials - trials % u64::from(count)) {
                prop_assert_eq!(before.owner(job), after.owner(job));
            }
        }

        #[test]
        fn a_shard_reads_back_exactly_if_its_number_is_in_range(number in 0..9u32, count in 0..9u32) {
            let text = format!("{number}/{count}");
            let expected = (0 < number && number <= count).then(|| text.clone());
            prop_assert_eq!(text.parse::<Shard>().ok().map(|shard| shard.to_string()), expected);
        }
    }
}
