//! Sums of fractions that come out the same in any order.

use std::{fmt, ops::AddAssign};

/// The binary places that are kept.
const PLACES: i32 = 80;

/// A fixed-point sum, which is the same in any order of its terms. A sum of `f64`s is not, since
/// each addition rounds.
///
/// Each term is cut to a multiple of 2⁻⁸⁰. Adding panics if a term is not finite, or if it or the
/// sum reaches 2⁴⁷, which is about 10¹⁴.
///
/// ```
/// let [mut up, mut down] = [rumorlab::FixedSum::default(); 2];
/// [0.1, 0.2, 0.3].into_iter().for_each(|term| up += term);
/// [0.3, 0.2, 0.1].into_iter().for_each(|term| down += term);
/// assert_eq!(up.value(), down.value());
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct FixedSum(i128);

impl FixedSum {
    /// A sum of one term.
    #[inline]
    pub fn of(term: f64) -> Self {
        assert!(term.abs() < 2f64.powi(127 - PLACES), "a term is too large for a `FixedSum`");
        // A cast to `i128` would be a slow call, so the term's bits are shifted into place.
        let (exponent, fraction) = (term.abs().to_bits() >> 52, term.to_bits() % (1 << 52));
        let (digits, shift) = (i128::from(fraction | 1 << 52), exponent as i32 - 1075 + PLACES);
        let size = if shift >= 0 { digits << shift } else { digits >> (-shift).min(127) };
        Self(if term < 0.0 { -size } else { size })
    }

    /// The sum, rounded.
    #[inline]
    pub fn value(self) -> f64 {
        // A cast from `i128` would be a slow call, and a cast from `i64` is one instruction. So the
        // sum is converted in two parts of 63 bits.
        let size = self.0.unsigned_abs();
        let scaled = (size >> 64) as i64 as f64 + (size as u64 >> 1) as i64 as f64 * 2f64.powi(-63);
        (scaled * 2f64.powi(64 - PLACES)).copysign((self.0 >> 64) as i64 as f64)
    }
}

impl AddAssign<f64> for FixedSum {
    #[inline]
    fn add_assign(&mut self, term: f64) {
        self.0 = self.0.checked_add(Self::of(term).0).expect("a `FixedSum` has overflowed");
    }
}

impl fmt::Debug for FixedSum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(256))]

        #[test]
        fn a_term_is_cut_as_a_cast_would_cut_it_and_comes_back(digits in -1.0..1.0f64, power in -90..47) {
            let term = digits * 2f64.powi(power);
            let sum = FixedSum::of(term);
            prop_assert_eq!(sum.0, (term * 2f64.powi(PLACES)) as i128);
            prop_assert!((sum.value() - term).abs() <= 2f64.powi(1 - PLACES));
        }
    }
}
