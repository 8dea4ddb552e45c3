//! The spreading of a point's trials against time, from the moments at which nodes heard.

use super::{Distribution, Sample};

/// The share of the surviving nodes that is informed, by time.
#[derive(Clone, Debug, Default)]
pub(crate) struct TimeCurve {
    /// The time at which each trial reached each percent.
    times: Distribution,
    /// For each percent, when the first trial reached it and when the last. Never is infinite.
    extremes: Vec<[f64; 2]>,
    /// The trials that it covers.
    pub trials: u64,
}

impl TimeCurve {
    pub(super) fn new(detail: u32) -> Self {
        Self { times: Distribution::new(detail), extremes: Vec::new(), trials: 0 }
    }

    pub(super) fn add(&mut self, reached_at: &[Option<f64>]) {
        self.trials += 1;
        self.extremes.resize(100, [f64::INFINITY, 0.0]);
        for (&time, [first, last]) in reached_at.iter().zip(&mut self.extremes) {
            time.into_iter().for_each(|time| self.times.add(time));
            let time = time.unwrap_or(f64::INFINITY);
            (*first, *last) = (first.min(time), last.max(time));
        }
    }

    /// From time 0 to the last at which the share grew.
    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        let steps = [(0.0, 0)].into_iter().chain(self.times.cumulative());
        steps.map(|(at, percents)| {
            let mean = percents as f64 / self.trials as f64 / 100.0;
            let share =
                |end: usize| self.extremes.partition_point(|times| times[end] <= at) as f64 / 100.0;
            // Times may have been rounded, which must not move the mean out of its band.
            Sample { at, mean, band: [share(1).min(mean), share(0).max(mean)] }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trial_that_stops_short_keeps_its_last_share() {
        let mut curve = TimeCurve::new(7);
        curve.add(&[[Some(1.0); 50], [Some(4.0); 50]].concat());
        curve.add(&[&[Some(2.0); 20][..], &[None; 80]].concat());
        let samples = curve.samples().map(|sample| (sample.at, sample.mean, sample.band));
        let expected = [
            (0.0, 0.0, [0.0, 0.0]),
            (1.0, 0.25, [0.0, 0.5]),
            (2.0, 0.35, [0.2, 0.5]),
            (4.0, 0.6, [0.2, 1.0]),
        ];
        assert_eq!(Vec::from_iter(samples), expected);
    }
}
