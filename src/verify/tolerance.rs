//! How far chance may carry a measurement.

use statrs::distribution::{Binomial, DiscreteCDF};

/// The chance that a correct protocol falls outside an interval of this module.
const FALSE_ALARM: f64 = 1e-6;

/// The chance that a claim that is false in exactly one trial of n gets the verdict `fails`.
const UNLUCKY: f64 = 1e-3;

/// Each of an interval's two tails has the probability e^−this.
fn tail_exponent() -> f64 {
    libm::log(2.0 / FALSE_ALARM)
}

/// How many trials may break a claim that is made with high probability, that is, for all but one
/// trial in `n`. They are always a minority.
pub(super) fn excused(trials: usize, n: f64) -> usize {
    let breaks = Binomial::new(n.recip(), trials as u64).expect("1/n is a probability");
    let minority = (trials - 1) / 2;
    (0..minority).find(|&count| breaks.sf(count as u64) <= UNLUCKY).unwrap_or(minority)
}

/// How far a count of independent events may be from its `mean`, by Bernstein's inequality.
pub(super) fn of_count(mean: f64) -> f64 {
    let third = tail_exponent() / 3.0;
    third + (third * third + 6.0 * third * mean).sqrt()
}

/// The interval for a sum of `terms` independent values that are distributed like `draws`, by
/// Chernoff's bound. Unlike a multiple of the standard error, it allows for a long tail on one side.
pub(super) fn of_sum(draws: &[f64], terms: f64) -> [f64; 2] {
    [-1.0, 1.0].map(|side| {
        let draws = draws.iter().map(|draw| side * draw);
        let scale = draws.clone().fold(1.0, |scale, draw| draw.abs().max(scale));
        let bound = |tilt: f64| {
            let sum: f64 = draws.clone().map(|draw| libm::exp(tilt * draw)).sum();
            (terms * libm::log(sum / draws.len() as f64) + tail_exponent()) / tilt
        };
        // Every tilt gives a valid bound, so a coarse search costs only a little sharpness.
        let tilts = (-12..=16).map(|step| libm::exp2(f64::from(step) / 2.0) / scale);
        side * tilts.map(bound).fold(f64::INFINITY, f64::min)
    })
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ContinuousCDF, Gamma};

    use super::*;

    #[test]
    fn trials_are_excused_only_where_one_in_n_could_well_turn_up() {
        assert_eq!([65536.0, 1024.0, 256.0, 2.0].map(|n| excused(10, n)), [0, 1, 1, 4]);
        assert_eq!([1, 2].map(|trials| excused(trials, 256.0)), [0, 0]);
    }

    #[test]
    fn a_binomial_count_rarely_leaves_its_tolerance_but_often_half_of_it() {
        let count = Binomial::new(0.1, 10_000).unwrap();
        let outside = |by: f64| count.cdf((1000.0 - by) as u64) + count.sf((1000.0 + by) as u64);
        let tolerance = of_count(1000.0);
        assert!(outside(tolerance) < FALSE_ALARM && outside(tolerance / 2.0) > 1e-3);
    }

    #[test]
    fn the_interval_for_a_skewed_sum_covers_both_tails_and_little_more() {
        let exponential = |index| -libm::log((f64::from(index) + 0.5) / 20_000.0);
        let draws = Vec::from_iter((0..20_000).map(exponential));
        for terms in [5.0, 50.0, 5000.0] {
            let (sum, [low, high]) = (Gamma::new(terms, 1.0).unwrap(), of_sum(&draws, terms));
            for tail in [sum.cdf(low), sum.sf(high)] {
                assert!((1e-9..FALSE_ALARM / 2.0).contains(&tail), "{terms} terms: {tail}");
            }
        }
    }
}
