//! How values are distributed, in bounded memory.

use std::collections::BTreeMap;

/// Counts values that are not negative. It is exact until they have too many distinct ones, and
/// then rounds them all, so the order in which they are added does not matter.
#[derive(Clone, Debug, Default)]
pub(crate) struct Distribution {
    /// The count of each value, keyed by its bits, which sort as non-negative floats do.
    counts: BTreeMap<u64, u64>,
    total: u64,
    max: f64,
    /// It keeps 2^(`detail` + 2) distinct values, and then `detail` binary places of each.
    detail: u32,
    is_rounded: bool,
}

impl Distribution {
    pub(super) fn new(detail: u32) -> Self {
        Self { counts: BTreeMap::new(), total: 0, max: 0.0, detail, is_rounded: false }
    }

    pub(super) fn add(&mut self, value: f64) {
        (self.total, self.max) = (self.total + 1, self.max.max(value));
        self.count(value.to_bits(), 1);
        if !self.is_rounded && self.counts.len() > 4 << self.detail {
            self.is_rounded = true;
            for (bits, count) in std::mem::take(&mut self.counts) {
                self.count(bits, count);
            }
        }
    }

    fn count(&mut self, bits: u64, count: u64) {
        let step = if self.is_rounded { 1 << (f64::MANTISSA_DIGITS - 1 - self.detail) } else { 1 };
        *self.counts.entry((bits + step / 2) / step * step).or_default() += count;
    }

    /// Each distinct value from the lowest up, with how many are at most as high.
    pub fn cumulative(&self) -> impl Iterator<Item = (f64, u64)> {
        self.counts.iter().scan(0, |sum, (&bits, count)| {
            *sum += count;
            Some((f64::from_bits(bits).min(self.max), *sum))
        })
    }

    pub fn max(&self) -> Option<f64> {
        (self.total > 0).then_some(self.max)
    }

    /// The quantile, interpolated between the two nearest values as R and NumPy do by default.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let rank = share * self.total.checked_sub(1)? as f64;
        let at = |rank: f64| Some(self.cumulative().find(|&(_, sum)| sum > rank as u64)?.0);
        let (low, high) = (at(rank.floor())?, at(rank.ceil())?);
        Some(low + (high - low) * rank.fract())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(detail: u32, values: impl IntoIterator<Item = f64>) -> Distribution {
        let mut distribution = Distribution::new(detail);
        values.into_iter().for_each(|value| distribution.add(value));
        distribution
    }

    /// Python's `statistics.quantiles(data, n=20, method="inclusive")` gives 3.5 and 7.95.
    #[test]
    fn quantiles_are_those_of_python() {
        let distribution = of(7, [3.0, 1.0, 4.0, 1.0, 5.0, 9.0, 2.0, 6.0]);
        assert_eq!((distribution.quantile(0.5), distribution.max()), (Some(3.5), Some(9.0)));
        assert!((distribution.quantile(0.95).unwrap() - 7.95).abs() < 1e-12);
        assert_eq!((of(7, []).quantile(0.5), of(7, [2.0]).quantile(0.95)), (None, Some(2.0)));
    }

    #[test]
    fn many_values_take_little_room_in_any_order_and_lose_little() {
        let values = || (0..=100_000).map(|at| 1000.0 + f64::from(at) / 100.0);
        let (up, down) = (of(7, values()), of(7, values().rev()));
        assert!(up.counts.len() < 140 && up.counts == down.counts);
        assert!((up.quantile(0.5).unwrap() / 1500.0 - 1.0).abs() <= 1.0 / 256.0);
        assert_eq!(up.max(), Some(2000.0));
    }
}
