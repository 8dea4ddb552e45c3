//! Differences between two points, trial by trial.
//!
//! Trials of the same number use the same `Seeds`, so their difference varies less than two
//! unrelated trials' would.

use indexmap::IndexMap;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::{Mean, Metric};
use crate::Record;

/// The figures by which points are compared.
const COMPARED: [Metric; 12] = [
    Metric::MissedDelay99,
    Metric::MissedGoal,
    Metric::Delay99,
    Metric::RoundsToGoal,
    Metric::TimeToGoal,
    Metric::LastHeardRound,
    Metric::LastHeardTime,
    Metric::FurtherLastHeardRound,
    Metric::Elapsed,
    Metric::Uninformed,
    Metric::MissedShare,
    Metric::FurtherMissedShare,
];

/// Two figures that are closer than this share of them differ only by rounding.
const ROUNDING: f64 = 1e-9;

/// The fewest trials whose exact agreement passes a sign test at 5%.
const AGREEING_TRIALS: u64 = 6;

/// The compared figures of a point's first trials, in the order of the trials' numbers.
#[derive(Clone, Debug, Default)]
pub(crate) struct TrialValues {
    /// NaN stands for a figure that a trial lacks, in half the room of an `Option`.
    trials: Vec<(u64, [f64; COMPARED.len()])>,
    /// The protocol's own metrics by name, each with the trials in which it is defined.
    own: IndexMap<String, Vec<(u64, f64)>>,
    limit: usize,
}

/// One point's figure minus another's, over the trials in which both have it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference {
    pub mean: Mean,
    /// Whether a trial has a whole number: a count, or 1 if it failed and 0 if not.
    is_whole: bool,
}

impl TrialValues {
    pub(super) fn new(limit: usize) -> Self {
        Self { trials: Vec::new(), own: IndexMap::new(), limit }
    }

    pub(super) fn add(&mut self, record: &Record, compares_own: bool) {
        if self.trials.len() >= self.limit {
            return;
        }
        self.trials
            .push((record.trial, COMPARED.map(|metric| metric.of(record).unwrap_or(f64::NAN))));
        for (name, value) in record.own_metrics().filter(|_| compares_own) {
            self.own.entry(name.into()).or_default().push((record.trial, value));
        }
    }

    pub fn minus(&self, other: &Self, metric: Metric) -> Difference {
        let column = COMPARED.iter().position(|&compared| compared == metric);
        let column = column.expect("points are compared only by these figures");
        Difference {
            mean: mean_difference([&self.trials, &other.trials], |figures| figures[column]),
            is_whole: matches!(
                metric,
                Metric::LastHeardRound
                    | Metric::RoundsToGoal
                    | Metric::MissedGoal
                    | Metric::MissedDelay99
            ),
        }
    }

    /// As [`Self::minus`], for one of the own metrics of a protocol that declares `runs_for`.
    pub fn minus_own(&self, other: &Self, name: &str) -> Difference {
        let both = [self, other].map(|point| point.own.get(name).map_or(&[][..], Vec::as_slice));
        Difference {
            mean: mean_difference(both, |&value| value),
            is_whole: both.into_iter().flatten().all(|(_, value)| value.fract() == 0.0),
        }
    }
}

/// The first point's `figure` minus the second's, over the trials in which both have it.
fn mean_difference<T>([ours, theirs]: [&[(u64, T)]; 2], figure: impl Fn(&T) -> f64) -> Mean {
    let difference = |(trial, ours): &(u64, T)| {
        let at = theirs.binary_search_by_key(trial, |&(trial, _)| trial).ok()?;
        let difference = Some(figure(ours) - figure(&theirs[at].1));
        let difference = difference.filter(|difference| !difference.is_nan())?;
        Some(if difference.abs() > ROUNDING * figure(ours).abs() { difference } else { 0.0 })
    };
    ours.iter().filter_map(difference).collect()
}

impl Difference {
    /// Whether it is 0 in every trial, of which there are enough to say so.
    pub fn is_none(&self) -> bool {
        let mean = self.mean;
        mean.count() >= AGREEING_TRIALS && [mean.value(), mean.deviation()] == [Some(0.0); 2]
    }

    /// Whether the difference is above 0, by a two-sided t test at the level `error_rate`.
    pub fn is_clear(&self, error_rate: f64) -> bool {
        self.estimate()
            .is_some_and(|(mean, error, t)| mean > 0.0 && 2.0 * t.cdf(-mean / error) < error_rate)
    }

    /// The confidence interval at the level 1 − `error_rate`.
    pub fn interval(&self, error_rate: f64) -> Option<[f64; 2]> {
        let (mean, error, t) = self.estimate()?;
        let margin = -t.inverse_cdf(error_rate / 2.0) * error;
        Some([mean - margin, mean + margin])
    }

    /// The mean, its standard error, and the distribution of their ratio.
    ///
    /// A few trials can agree by chance. The error is then as if one of them had been off by 1
    /// in a whole number, or else by a tenth of the difference.
    fn estimate(&self) -> Option<(f64, f64, StudentsT)> {
        let (mean, trials) = (self.mean.value()?, self.mean.count() as f64);
        let error = match self.mean.deviation()? {
            deviation if deviation > ROUNDING * mean.abs() => deviation / trials.sqrt(),
            _ if self.is_whole => 1.0 / trials,
            _ => mean.abs() / 10.0 / trials,
        };
        Some((mean, error, StudentsT::new(0.0, 1.0, trials - 1.0).ok()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounds(differences: &[f64]) -> Difference {
        Difference { mean: differences.iter().copied().collect(), is_whole: true }
    }

    /// R's paired `t.test` on Student's data set `sleep` gives p = 0.002833.
    #[test]
    fn the_test_and_the_interval_agree_with_the_known_p_value() {
        let gains = rounds(&[1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4]);
        assert!(gains.is_clear(0.002_834) && !gains.is_clear(0.002_832));
        assert!(gains.interval(0.002_833).unwrap()[0].abs() < 1e-4);
    }

    #[test]
    fn trials_that_agree_count_for_no_more_than_those_that_nearly_do() {
        let [agreeing, nearly] =
            [[3.0; 3], [3.0, 3.0, 4.0]].map(|differences| rounds(&differences).estimate());
        assert!((agreeing.unwrap().1 - nearly.unwrap().1).abs() < 1e-12);
        assert!(!rounds(&[1.0; 3]).is_clear(0.05) && !rounds(&[9.0]).is_clear(0.05));
    }
}
