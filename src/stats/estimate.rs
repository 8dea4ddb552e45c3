//! Means and shares, each with its 95% interval.

use std::sync::OnceLock;

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::model::Z;

/// A running mean, by Welford's method.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mean {
    count: u64,
    mean: f64,
    squared_deviations: f64,
}

impl Mean {
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        let step = value - self.mean;
        self.mean += step / self.count as f64;
        self.squared_deviations += step * (value - self.mean);
    }

    /// How many values the mean covers.
    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn value(&self) -> Option<f64> {
        (self.count > 0).then_some(self.mean)
    }

    /// The standard deviation of one value, by the sample's variance. It takes two values.
    pub fn deviation(&self) -> Option<f64> {
        let variance = self.squared_deviations / self.count.checked_sub(1)? as f64;
        Some(variance.sqrt()).filter(|deviation| deviation.is_finite())
    }

    /// Half the width of Student's t interval. It takes two values.
    pub fn margin(&self) -> Option<f64> {
        let freedom = self.count.checked_sub(1).filter(|&freedom| freedom > 0)?;
        let variance = self.squared_deviations / freedom as f64;
        Some(t_quantile(freedom) * (variance / self.count as f64).sqrt())
            .filter(|margin| margin.is_finite())
    }

    pub fn interval(&self) -> Option<[f64; 2]> {
        self.margin().map(|margin| [self.mean - margin, self.mean + margin])
    }
}

impl FromIterator<f64> for Mean {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut mean = Self::default();
        values.into_iter().for_each(|value| mean.add(value));
        mean
    }
}

/// The 97.5% quantile of Student's t distribution.
fn t_quantile(freedom: u64) -> f64 {
    // Inverting the distribution is slow, and a sweep asks for the same few quantiles very often.
    static KNOWN: [OnceLock<f64>; 1000] = [const { OnceLock::new() }; 1000];
    let nu = freedom as f64;
    match KNOWN.get(freedom as usize) {
        Some(known) => *known.get_or_init(|| {
            StudentsT::new(0.0, 1.0, nu).expect("the freedom is positive").inverse_cdf(0.975)
        }),
        // Fisher's expansion, which is right to eight decimals from here on.
        None => {
            Z + (Z.powi(3) + Z) / (4.0 * nu)
                + (5.0 * Z.powi(5) + 16.0 * Z.powi(3) + 3.0 * Z) / (96.0 * nu * nu)
        }
    }
}

/// A proportion: `hits` out of `of`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Share {
    pub hits: u64,
    pub of: u64,
}

impl Share {
    pub fn add(&mut self, is_hit: bool) {
        (self.hits, self.of) = (self.hits + u64::from(is_hit), self.of + 1);
    }

    pub fn value(self) -> Option<f64> {
        (self.of > 0).then(|| self.hits as f64 / self.of as f64)
    }

    /// Wilson's score interval.
    pub fn interval(self) -> Option<[f64; 2]> {
        let (share, n) = (self.value()?, self.of as f64);
        let centre = share + Z * Z / (2.0 * n);
        let margin = Z * (share * (1.0 - share) / n + Z * Z / (4.0 * n * n)).sqrt();
        let [low, high] = [centre - margin, centre + margin].map(|end| end / (1.0 + Z * Z / n));
        // Rounding must not move an end that is exact.
        Some([if self.hits == 0 { 0.0 } else { low }, if share == 1.0 { 1.0 } else { high }])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_near(found: [f64; 2], expected: [f64; 2], tolerance: f64) {
        let is_near = (0..2).all(|end| (found[end] - expected[end]).abs() < tolerance);
        assert!(is_near, "{found:?} is not {expected:?}");
    }

    #[test]
    fn quantiles_match_the_printed_t_table() {
        let table = [(1, 12.7062), (2, 4.3027), (9, 2.2622), (30, 2.0423), (120, 1.9799)];
        let large = [(999, 1.9623), (1000, 1.9623), (1_000_000_000, 1.96)];
        for (freedom, quantile) in table.into_iter().chain(large) {
            assert!((t_quantile(freedom) - quantile).abs() < 5e-5, "{freedom}");
        }
    }

    /// Student, *The Probable Error of a Mean* (1908): the hours of sleep that ten patients gained.
    #[test]
    fn the_interval_of_students_own_data_is_the_known_one() {
        let gains = [1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4];
        assert_near(Mean::from_iter(gains).interval().unwrap(), [0.700_114, 2.459_886], 1e-6);
        let shifted = Mean::from_iter(gains.map(|gain| gain + 1e9));
        assert!((shifted.margin().unwrap() - 0.879_886).abs() < 1e-5);
    }

    #[test]
    fn one_value_has_no_interval_and_none_has_no_mean() {
        let one = Mean::from_iter([3.0]);
        assert_eq!((one.value(), one.interval()), (Some(3.0), None));
        assert_eq!((Mean::default().value(), Share::default().interval()), (None, None));
    }

    /// The examples of Newcombe, *Two-sided confidence intervals for the single proportion* (1998).
    #[test]
    fn wilson_intervals_match_the_published_ones() {
        for (hits, of, interval) in [
            (81, 263, [0.2553, 0.3662]),
            (15, 148, [0.0624, 0.1605]),
            (0, 20, [0.0, 0.1611]),
            (1, 29, [0.0061, 0.1718]),
        ] {
            assert_near(Share { hits, of }.interval().unwrap(), interval, 5e-5);
        }
    }
}
