//! Makes a failing case as small as it can be while it still fails in the same way.

use std::time::Instant;

use super::{Case, CaseChecker, Rule, Scope, Violation};

/// Without one of these a case would be no smaller: their defaults are large.
const KEPT: [&str; 4] = ["protocol", "seed", "nodes", "max_rounds"];

const SIMPLEST_PROTOCOL: &str = "\"push-pull\"";

/// How often a case with racing threads is run before it counts as passing.
const TRIES: u32 = 5;

/// On how many seeds a setting is tried for a fault of the protocol, since another n is another run.
const SEEDS: u32 = 100;

pub(super) struct Shrunk {
    pub case: Case,
    pub violation: Violation,
    /// Whether every smaller case was tried before the time was up, or Ctrl-C came.
    pub is_complete: bool,
}

struct Shrinker<'a> {
    checker: CaseChecker,
    original: &'a Violation,
    deadline: Instant,
}

/// Gives the smallest failing case that it finds.
pub(super) fn shrink(checker: &CaseChecker, case: Case, violation: Violation) -> Shrunk {
    let mut shrinker = Shrinker {
        checker: CaseChecker { watchdog: checker.watchdog.hasty(), ..checker.clone() },
        original: &violation,
        deadline: Instant::now() + checker.time_to_shrink,
    };
    let is_protocols = violation.counterexample.is_some();
    let mut smallest = (case.clone(), violation.clone());
    while let Some(smaller) = smaller_cases(&smallest.0, is_protocols)
        .into_iter()
        .find_map(|case| shrinker.failures(case).next())
    {
        smallest = smaller;
    }
    if is_protocols {
        let steps = |(_, violation): &(Case, Violation)| {
            violation.counterexample.as_ref().map(|run| run.steps)
        };
        let soonest = shrinker.failures(smallest.0.clone()).min_by_key(steps);
        smallest = soonest.filter(|soonest| steps(soonest) < steps(&smallest)).unwrap_or(smallest);
    }
    let is_complete = shrinker.has_time();
    // On a busy machine the hasty watchdog can take a slow run for a hung one.
    if violation.rule == Rule::Ending && !is_protocols && smallest.0 != case {
        (shrinker.checker, shrinker.deadline) =
            (checker.clone(), Instant::now() + checker.time_to_shrink);
        smallest = shrinker.failures(smallest.0).next().unwrap_or((case, violation.clone()));
    }
    Shrunk { case: smallest.0, violation: smallest.1, is_complete }
}

impl Shrinker<'_> {
    fn has_time(&self) -> bool {
        Instant::now() < self.deadline && !self.checker.control.is_cancelled()
    }

    /// The runs of a setting that fail as the original did.
    fn failures(&self, case: Case) -> impl Iterator<Item = (Case, Violation)> {
        let is_protocols = self.original.counterexample.is_some();
        let runs = match self.has_time().then(|| case.load()) {
            Some(Ok(_)) if is_protocols => SEEDS,
            Some(Ok(loaded)) if loaded.races() => TRIES,
            Some(Ok(_)) => 1,
            _ => 0,
        };
        (0..runs).take_while(|_| self.has_time()).filter_map(move |run| {
            let mut case = case.clone();
            if is_protocols && run > 0 {
                case.settings["seed"] = run.to_string();
            }
            let loaded = case.load().ok()?;
            let found = match is_protocols {
                true => self.checker.check_protocol(&loaded).ok()??,
                false => self.checker.check(&loaded).ok()?.1?,
            };
            found.is_like(self.original).then_some((case, found))
        })
    }
}

/// The cases that are one step simpler, the boldest steps first.
fn smaller_cases(case: &Case, is_protocols: bool) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut add = |change: &dyn Fn(&mut Case)| {
        let mut smaller = case.clone();
        change(&mut smaller);
        if smaller != *case && !cases.contains(&smaller) {
            cases.push(smaller);
        }
    };
    // Every other setting of a user's scenario is something that its protocol may assume.
    let is_assumed = case.scope != Scope::Engine;
    if is_protocols || is_assumed {
        for nodes in case.number("nodes").into_iter().flat_map(below) {
            add(&|case| case.settings["nodes"] = nodes.to_string());
        }
    }
    if is_assumed {
        let faults = [
            "faults.",
            "faults.crash",
            "faults.loss",
            "faults.partitions",
            "faults.churn",
            "faults.attack",
        ];
        for fault in faults {
            add(&|case| case.settings.retain(|key, _| !key.starts_with(fault)));
        }
        let slack = case.settings.get("timing.slack").map(|slack| slack.parse().ok());
        let lower = |slack: Option<u32>| {
            slack.map_or_else(|| SMALL.to_vec(), |slack| below(slack).collect())
        };
        for slack in slack.into_iter().flat_map(lower) {
            add(&|case| case.settings["timing.slack"] = slack.to_string());
        }
        return cases;
    }

    add(&|case| {
        case.settings.retain(|key, _| KEPT.contains(&key.as_str()) || key.starts_with("timing."))
    });
    if !is_protocols {
        add(&|case| case.settings["protocol"] = SIMPLEST_PROTOCOL.into());
    }
    for key in case.settings.keys().filter(|key| !KEPT.contains(&key.as_str())) {
        add(&|case| case.settings.retain(|other, _| other != key));
    }
    for threads in below(case.scheduling.threads as u32).filter(|&threads| threads > 0) {
        add(&|case| case.scheduling.threads = threads as usize);
    }
    for key in case.settings.keys().filter(|&key| key != "seed") {
        for number in case.number(key).into_iter().flat_map(below).filter(|&number| number > 0) {
            add(&|case| case.settings[key] = number.to_string());
        }
    }
    cases
}

const SMALL: [u32; 9] = [0, 1, 2, 3, 4, 8, 16, 32, 64];

/// Some numbers below `number`, from the lowest. Of large ones, it is not worth trying each.
fn below(number: u32) -> impl Iterator<Item = u32> {
    let near = [number / 2, number - number.div_ceil(4), number - number.div_ceil(16)];
    let small = SMALL.into_iter().filter(move |&small| small < number / 2 || small < number.min(5));
    small.chain(near.into_iter().filter(move |&lower| lower < number))
}
