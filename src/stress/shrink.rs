//! Makes a failing case as small as it can be while it still breaks the same rule.

use super::{Case, CaseChecker, Rule, Violation};

/// Without one of these a case would be no smaller: their defaults are large.
const KEPT: [&str; 4] = ["protocol", "seed", "nodes", "max_rounds"];

const SIMPLEST_PROTOCOL: &str = "\"push-pull\"";

/// The most smaller cases that are tried.
const BUDGET: usize = 500;

/// How often a case with racing threads is run before it counts as passing.
const TRIES: usize = 5;

/// Gives the smallest failing case that it finds. If it is interrupted, that is the one so far.
pub(super) fn shrink(checker: &CaseChecker, case: Case, violation: Violation) -> (Case, Violation) {
    let rule = violation.rule;
    let hasty = CaseChecker { watchdog: checker.watchdog.hasty(), ..checker.clone() };
    let mut smallest = (case.clone(), violation.clone());
    let mut budget = 0..BUDGET;
    while let Some(smaller) = smaller_cases(&smallest.0)
        .zip(&mut budget)
        .find_map(|(case, _)| fails(&hasty, &case, rule).map(|violation| (case, violation)))
    {
        smallest = smaller;
    }
    // On a busy machine the hasty watchdog can take a slow run for a hung one.
    if rule == Rule::Ending && smallest.0 != case {
        return fails(checker, &smallest.0, rule)
            .map_or((case, violation), |confirmed| (smallest.0, confirmed));
    }
    smallest
}

/// How the case breaks `rule`, if it is a valid one and does.
fn fails(checker: &CaseChecker, case: &Case, rule: Rule) -> Option<Violation> {
    let loaded = case.load().ok().filter(|_| !checker.control.is_cancelled())?;
    let tries = if loaded.races() { TRIES } else { 1 };
    (0..tries).find_map(|_| checker.check(&loaded).ok()?.1.filter(|found| found.rule == rule))
}

/// The cases that are one step simpler, the boldest steps first.
fn smaller_cases(case: &Case) -> impl Iterator<Item = Case> + use<> {
    let mut cases = Vec::new();
    let mut add = |change: &dyn Fn(&mut Case)| {
        let mut smaller = case.clone();
        change(&mut smaller);
        if smaller != *case && !cases.contains(&smaller) {
            cases.push(smaller);
        }
    };
    add(&|case| {
        case.settings.retain(|key, _| KEPT.contains(&key.as_str()) || key.starts_with("timing."))
    });
    add(&|case| case.settings["protocol"] = SIMPLEST_PROTOCOL.into());
    for key in case.settings.keys().filter(|key| !KEPT.contains(&key.as_str())) {
        add(&|case| case.settings.retain(|other, _| other != key));
    }
    for threads in below(case.scheduling.threads as u32) {
        add(&|case| case.scheduling.threads = threads as usize);
    }
    for key in case.settings.keys().filter(|&key| key != "seed") {
        for number in case.number(key).into_iter().flat_map(below) {
            add(&|case| case.settings[key] = number.to_string());
        }
    }
    cases.into_iter()
}

/// Some positive numbers below `number`, from the lowest.
fn below(number: u32) -> impl Iterator<Item = u32> {
    [1, 2, number / 2, number - number / 4, number.saturating_sub(1)]
        .into_iter()
        .filter(move |lower| (1..number).contains(lower))
}
