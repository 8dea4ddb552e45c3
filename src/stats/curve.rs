//! The spreading curves of a point's trials, laid over each other.

use crate::model::Round;

/// The informed nodes at one round, over all trials. A trial that has ended keeps its last count.
#[derive(Clone, Copy, Debug)]
struct Counts {
    sum: u64,
    lowest: u32,
    highest: u32,
}

impl Counts {
    const NONE: Self = Self { sum: 0, lowest: u32::MAX, highest: 0 };

    fn add(&mut self, informed: u64) {
        self.sum += informed;
        // No network has more nodes than 32 bits can count.
        self.lowest = self.lowest.min(informed as u32);
        self.highest = self.highest.max(informed as u32);
    }
}

/// The informed nodes at the end of a round: the mean over the trials, and the two extremes.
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
    kept: Vec<Counts>,
    at_end: Counts,
    last_round: Round,
    trials: u64,
}

impl Curve {
    pub(super) fn new(detail: u32) -> Self {
        Self { detail, kept: Vec::new(), at_end: Counts::NONE, last_round: 0, trials: 0 }
    }

    /// The rounds that are kept, short of the last.
    fn rounds(&self) -> impl Iterator<Item = Round> + use<> {
        let (detail, last_round) = (self.detail, self.last_round);
        std::iter::successors(Some(0), move |round| Some(round + (round >> detail).max(1)))
            .take_while(move |&round| round < last_round)
    }

    pub(super) fn add(&mut self, informed: &[u64]) {
        let Some((&last, earlier)) = informed.split_last() else { return };
        if earlier.len() as Round > self.last_round {
            self.last_round = earlier.len() as Round;
            self.kept.resize(self.rounds().count(), self.at_end);
        }
        for (round, counts) in self.rounds().zip(&mut self.kept) {
            counts.add(earlier.get(round as usize).copied().unwrap_or(last));
        }
        self.at_end.add(last);
        self.trials += 1;
    }

    /// The round in which the longest trial ended.
    pub fn last_round(&self) -> Round {
        self.last_round
    }

    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        let end = (self.trials > 0).then_some((self.last_round, &self.at_end));
        self.rounds().zip(&self.kept).chain(end).map(|(round, counts)| Sample {
            round,
            mean: counts.sum as f64 / self.trials as f64,
            band: [counts.lowest, counts.highest].map(f64::from),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trial_that_has_ended_keeps_its_count_in_whichever_order_it_comes() {
        let (short, long): (&[u64], &[u64]) = (&[1, 4], &[1, 2, 6, 8]);
        for trials in [[short, long], [long, short]] {
            let mut curve = Curve::new(7);
            trials.iter().for_each(|informed| curve.add(informed));
            assert_eq!(
                Vec::from_iter(curve.samples().map(|sample| (sample.mean, sample.band))),
                [(1.0, [1.0, 1.0]), (3.0, [2.0, 4.0]), (5.0, [4.0, 6.0]), (6.0, [4.0, 8.0])]
            );
        }
    }

    #[test]
    fn a_million_rounds_leave_few_samples_and_each_is_exact() {
        let mut curve = Curve::new(7);
        curve.add(&Vec::from_iter(0..=1_000_000));
        assert!(curve.samples().count() < 1500);
        assert!(curve.samples().all(|sample| sample.mean == sample.round as f64));
        assert_eq!(curve.samples().last().unwrap().round, 1_000_000);
    }
}
