//! A row of the result, and how it gets its verdict.

use std::ops::RangeInclusive;

use serde::Serialize;

/// The version of a claim's layout in JSON.
const FORMAT: u32 = 1;

#[derive(Debug, Serialize)]
pub(crate) struct Claim {
    format: u32,
    pub claim: &'static str,
    #[serde(flatten)]
    pub check: Check,
    /// Where the bound comes from.
    pub source: &'static str,
    /// The bound in symbols, with its constant.
    pub formula: String,
    /// What the verdict alone would hide.
    pub remark: Option<String>,
}

/// A measurement against a bound.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Check {
    pub measured: f64,
    pub bound: f64,
    pub verdict: Judgement,
    #[serde(flatten)]
    pub relation: Relation,
}

/// Whether a claim holds. The variants are ordered from the most telling to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Judgement {
    Fails,
    Holds,
    /// No outcome could have broken the bound.
    Vacuous,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(tag = "relation", rename_all = "kebab-case")]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    /// The bound is an expectation, and chance explains anything from `low` to `high`.
    Near {
        low: f64,
        high: f64,
    },
}

impl Claim {
    pub(super) fn new(
        claim: &'static str,
        source: &'static str,
        formula: impl Into<String>,
        check: Check,
    ) -> Self {
        Self { format: FORMAT, claim, check, source, formula: formula.into(), remark: None }
    }

    pub(super) fn remark(self, remark: Option<String>) -> Self {
        Self { remark, ..self }
    }
}

impl Check {
    /// Checks `measured` ≤ `bound`. `highest` is the largest possible outcome.
    pub(super) fn at_most(measured: f64, bound: f64, highest: f64) -> Self {
        let verdict = Judgement::of(measured <= bound, highest <= bound);
        Self { measured, bound, verdict, relation: Relation::AtMost }
    }

    /// Checks `measured` ≥ `bound`. `lowest` is the smallest possible outcome.
    pub(super) fn at_least(measured: f64, bound: f64, lowest: f64) -> Self {
        let verdict = Judgement::of(measured >= bound, lowest >= bound);
        Self { measured, bound, verdict, relation: Relation::AtLeast }
    }

    /// `errors` are the lowest and the highest amount by which `measured` may exceed `expected`.
    pub(super) fn near(
        measured: f64,
        expected: f64,
        errors: [f64; 2],
        possible: RangeInclusive<f64>,
    ) -> Self {
        let [low, high] =
            errors.map(|error| (expected + error).clamp(*possible.start(), *possible.end()));
        let verdict = Judgement::of((low..=high).contains(&measured), (low..=high) == possible);
        Self { measured, bound: expected, verdict, relation: Relation::Near { low, high } }
    }

    /// The check of the worst trial, once the `excused` very worst are set aside.
    pub(super) fn worst(checks: impl Iterator<Item = Self>, excused: usize) -> Self {
        let mut checks = Vec::from_iter(checks);
        checks.sort_by(|a, b| a.verdict.cmp(&b.verdict).then(a.room().total_cmp(&b.room())));
        checks[excused]
    }

    /// Orders trials by how comfortably they meet their bounds, which may be 0.
    fn room(&self) -> f64 {
        let ratio = (1.0 + self.measured) / (1.0 + self.bound);
        if matches!(self.relation, Relation::AtLeast) { ratio } else { ratio.recip() }
    }
}

impl Judgement {
    fn of(is_met: bool, is_always_met: bool) -> Self {
        match (is_met, is_always_met) {
            (false, _) => Self::Fails,
            (true, false) => Self::Holds,
            (true, true) => Self::Vacuous,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Judgement::*, *};

    #[test]
    fn a_bound_that_nothing_could_break_is_vacuous() {
        let at_most = [0.2, 0.5, 1.0].map(|bound| Check::at_most(0.5, bound, 1.0));
        let at_least = [6.0, 5.0, 1.0].map(|bound| Check::at_least(5.0, bound, 1.0));
        let near = [0.1, 0.3, 0.7].map(|by| Check::near(0.5, 0.3, [-by, by], 0.0..=1.0));
        for checks in [at_most, at_least, near] {
            assert_eq!(checks.map(|check| check.verdict), [Fails, Holds, Vacuous]);
        }
    }

    #[test]
    fn the_worst_trial_that_is_not_excused_decides() {
        let trials = [9.0, 2.0, 7.0, 5.0].into_iter();
        let lowest = |excused| {
            Check::worst(trials.clone().map(|value| Check::at_least(value, 4.0, 0.0)), excused)
        };
        let highest = Check::worst(trials.clone().map(|value| Check::at_most(value, 9.5, 10.0)), 0);
        assert_eq!(
            [lowest(0), lowest(1), highest].map(|check| (check.measured, check.verdict)),
            [(2.0, Fails), (5.0, Holds), (9.0, Holds)]
        );
    }
}
