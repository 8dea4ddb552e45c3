//! Comparisons with what is exactly expected at this n, which are far sharper than the paper's bounds.

use std::ops::RangeInclusive;

use super::{
    claim::{Check, Claim},
    measure::{Jumping, Measurement},
    paths::Totals,
    setting::VerifiedScenario,
    tolerance,
    watch::SUB_PHASES,
};

const SOURCE: &str = "finite n";

/// A numerator and a denominator.
type Ratio = fn(&Totals) -> (f64, f64);

pub(super) fn claims(setting: &VerifiedScenario, trials: &[Measurement]) -> Vec<Claim> {
    let row = |name, ratio: Ratio, possible| {
        Claim::new(name, SOURCE, "exact, given the leaders", pooled(trials, ratio, possible))
    };
    vec![
        row("cycle_share", |all| (all.cyclic, all.connectors), 0.0..=1.0),
        row("black_share", |all| (all.black, all.connectors), 0.0..=1.0),
        row("mean_path_length", |all| (all.steps, all.connectors - all.cyclic), 0.0..=setting.n()),
        without_two_leaders(setting, trials),
    ]
}

/// Compares a ratio over all sub-phases with its expectation. The nodes of one sub-phase share
/// their paths and so their fates: the independent unit is the sub-phase, never the node.
fn pooled(trials: &[Measurement], ratio: Ratio, possible: RangeInclusive<f64>) -> Check {
    let (mut measured, mut expected, mut weight) = (0.0, 0.0, 0.0);
    let mut excesses = Vec::new();
    for Jumping { law, totals, draws, .. } in trials.iter().map(|trial| &trial.jumping) {
        let (above, below) = ratio(&law.mean());
        let rate = if below > 0.0 { above / below } else { 0.0 };
        excesses.extend(draws.iter().map(ratio).map(|(above, below)| above - rate * below));
        let (above, below) = ratio(totals);
        measured += above;
        expected += rate * below;
        weight += below;
    }
    if weight == 0.0 {
        return Check::near(0.0, 0.0, [0.0; 2], 0.0..=0.0);
    }
    // The random draws only supply the spread, so they are centred on the exact expectation.
    let centre = excesses.iter().sum::<f64>() / excesses.len() as f64;
    excesses.iter_mut().for_each(|excess| *excess -= centre);
    let [low, high] = tolerance::of_sum(&excesses, (SUB_PHASES * trials.len()) as f64);
    Check::near(measured / weight, expected / weight, [low / weight, high / weight], possible)
}

fn without_two_leaders(setting: &VerifiedScenario, trials: &[Measurement]) -> Claim {
    let count = trials.len() as f64;
    let mean = |value: fn(&Measurement) -> f64| trials.iter().map(value).sum::<f64>() / count;
    let measured = mean(|trial| f64::from(trial.jumping.law.connectors) - trial.two_leaders);
    let expected = mean(|trial| trial.jumping.expected_without_two_leaders);
    let error = tolerance::of_count(expected * count) / count;
    let check = Check::near(measured, expected, [-error, error], 0.0..=setting.n());
    Claim::new("without_two_leaders", SOURCE, "exact, given the groups", check)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Engine,
        engine::Control,
        engine::Driver,
        verify::{Judgement, measure},
    };

    #[test]
    fn runs_that_depart_from_their_law_fail() {
        let setting = VerifiedScenario::new(&["nodes=1024", "jpp.jumping_rounds=4"]).unwrap();
        let (driver, control) = (Driver::Engine(Engine::Direct), Control::on(1));
        let measure = |number| measure::trial(&setting, number, driver, &control).unwrap().1;
        let mut trials = Vec::from_iter((0..10).map(measure));
        let all_are = |verdict, trials: &[Measurement]| {
            claims(&setting, trials).iter().all(|claim| claim.check.verdict == verdict)
        };
        assert!(all_are(Judgement::Holds, &trials));

        // Half the leaders now pass for connectors.
        for law in trials.iter_mut().map(|trial| &mut trial.jumping.law) {
            (law.leaders, law.connectors) = (law.leaders / 2, law.connectors + law.leaders / 2);
        }
        assert!(all_are(Judgement::Fails, &trials));
    }
}
