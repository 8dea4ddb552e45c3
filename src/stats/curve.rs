//! A figure by round, such as the share informed, with all of a point's trials laid over each other.

use crate::model::Round;

/// The figure at one round, over the trials that have it. A trial that has ended keeps its last value.
#[derive(Clone, Copy, Debug, Default)]
struct Values {
    sum: f64,
    count: u32,
    /// The lowest and the highest value.
    band: [f32; 2],
}

impl Values {
    fn add(&mut self, value: Option<f64>) {
        let Some(value) = value else { return };
        let [lowest, highest] = if self.count == 0 { [value as f32; 2] } else { self.band };
        self.band = [lowest.min(value as f32), highest.max(value as f32)];
        (self.sum, self.count) = (self.sum + value, self.count + 1);
    }
}

/// A figure at one moment: the mean over the trials, and the two extremes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    /// The round that has ended, or the time.
    pub at: f64,
    pub mean: f64,
    pub band: [f64; 2],
}

/// A figure by round, over a point's trials. It keeps every early round and ever fewer of the later
/// ones, so a long run takes little room.
#[derive(Clone, Debug, Default)]
pub(crate) struct Curve {
    /// The step from round r to the next that is kept is r / 2^`detail`.
    pub(super) detail: u32,
    kept: Vec<Values>,
    at_end: Values,
    last_round: Round,
}

impl Curve {
    pub(super) fn new(detail: u32) -> Self {
        Self { detail, ..Self::default() }
    }

    /// The rounds that are kept, short of the last.
    fn rounds(&self) -> impl Iterator<Item = Round> + use<> {
        let (detail, last_round) = (self.detail, self.last_round);
        std::iter::successors(Some(0), move |round| Some(round + (round >> detail).max(1)))
            .take_while(move |&round| round < last_round)
    }

    /// Adds a trial's share of informed nodes by round. A node that crashed before it heard is not
    /// counted, so 1 means that no survivor is uninformed.
    pub(super) fn add_shares(&mut self, informed: &[u64], uninformed: u64) {
        let all = (informed.last().unwrap_or(&0) + uninformed).max(1);
        self.add(informed, |&count| Some(count as f64 / all as f64));
    }

    /// Adds a trial, which has an entry for each round from 0.
    pub(super) fn add<T>(&mut self, entries: &[T], value: impl Fn(&T) -> Option<f64>) {
        let Some((last, earlier)) = entries.split_last() else { return };
        if earlier.len() as Round > self.last_round {
            self.last_round = earlier.len() as Round;
            self.kept.resize(self.rounds().count(), self.at_end);
        }
        for (round, values) in self.rounds().zip(&mut self.kept) {
            values.add(value(earlier.get(round as usize).unwrap_or(last)));
        }
        self.at_end.add(value(last));
    }

    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        let all = self.rounds().zip(&self.kept).chain([(self.last_round, &self.at_end)]);
        all.filter(|(_, values)| values.count > 0).map(|(round, values)| Sample {
            at: round as f64,
            mean: values.sum / f64::from(values.count),
            band: values.band.map(f64::from),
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
                .for_each(|informed| curve.add_shares(informed, 8 - informed[informed.len() - 1]));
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
        curve.add_shares(&(0..=1_000_000).collect::<Vec<_>>(), 0);
        assert!(curve.samples().count() < 1500);
        assert!(curve.samples().all(|sample| sample.mean == sample.at / 1e6));
        assert_eq!(curve.samples().last().unwrap().at, 1e6);
    }
}
