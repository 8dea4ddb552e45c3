//! The spreading curves of a point's trials, laid over each other.

use crate::model::Round;

/// The share informed at one round, over all trials. A trial that has ended keeps its last share.
#[derive(Clone, Copy, Debug)]
struct Shares {
    sum: f64,
    lowest: f32,
    highest: f32,
}

impl Shares {
    const NONE: Self = Self { sum: 0.0, lowest: 1.0, highest: 0.0 };

    fn add(&mut self, share: f64) {
        self.sum += share;
        self.lowest = self.lowest.min(share as f32);
        self.highest = self.highest.max(share as f32);
    }
}

/// The share informed at the end of a round: the mean over the trials, and the two extremes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    pub round: Round,
    pub mean: f64,
    pub band: [f64; 2],
}

/// It keeps every early round and ever fewer of the later ones, so a long run takes little room.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    /// The step from round r to the next that is kept is r / 2^`detail`.
    detail: u32,
    kept: Vec<Shares>,
    at_end: Shares,
    last_round: Round,
    trials: u64,
}

impl Curve {
    pub(super) fn new(detail: u32) -> Self {
        Self { detail, kept: Vec::new(), at_end: Shares::NONE, last_round: 0, trials: 0 }
    }

    /// The rounds that are kept, short of the last.
    fn rounds(&self) -> impl Iterator<Item = Round> + use<> {
        let (detail, last_round) = (self.detail, self.last_round);
        std::iter::successors(Some(0), move |round| Some(round + (round >> detail).max(1)))
            .take_while(move |&round| round < last_round)
    }

    /// A node that crashed before it heard is not counted, so 1 means that no survivor is `uninformed`.
    pub(super) fn add(&mut self, informed: &[u64], uninformed: u64) {
        let Some((&last, earlier)) = informed.split_last() else { return };
        let share = |count: u64| count as f64 / (last + uninformed).max(1) as f64;
        if earlier.len() as Round > self.last_round {
            self.last_round = earlier.len() as Round;
            self.kept.resize(self.rounds().count(), self.at_end);
        }
        for (round, shares) in self.rounds().zip(&mut self.kept) {
            shares.add(share(earlier.get(round as usize).copied().unwrap_or(last)));
        }
        self.at_end.add(share(last));
        self.trials += 1;
    }

    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        let end = (self.trials > 0).then_some((self.last_round, &self.at_end));
        self.rounds().zip(&self.kept).chain(end).map(|(round, shares)| Sample {
            round,
            mean: shares.sum / self.trials as f64,
            band: [shares.lowest, shares.highest].map(f64::from),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trial_that_has_ended_keeps_its_share_in_whichever_order_it_comes() {
        let (short, long): (&[u64], &[u64]) = (&[1, 4], &[1, 2, 6, 8]);
        for trials in [[short, long], [long, short]] {
            let mut curve = Curve::new(7);
            trials
                .iter()
                .for_each(|informed| curve.add(informed, 8 - informed[informed.len() - 1]));
            assert_eq!(
                Vec::from_iter(curve.samples().map(|sample| (sample.mean, sample.band))),
                [
                    (0.125, [0.125; 2]),
                    (0.375, [0.25, 0.5]),
                    (0.625, [0.5, 0.75]),
                    (0.75, [0.5, 1.0])
                ]
            );
        }
    }

    #[test]
    fn a_million_rounds_leave_few_samples_and_each_is_exact() {
        let mut curve = Curve::new(7);
        curve.add(&Vec::from_iter(0..=1_000_000), 0);
        assert!(curve.samples().count() < 1500);
        assert!(curve.samples().all(|sample| sample.mean == sample.round as f64 / 1e6));
        assert_eq!(curve.samples().last().unwrap().round, 1_000_000);
    }
}
