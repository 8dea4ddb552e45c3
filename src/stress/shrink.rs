//! Makes a failing case as small as it can be while it still fails in the same way.

use std::{
    collections::HashSet,
    ops::ControlFlow::{Break, Continue},
    sync::OnceLock,
    time::Instant,
};

use tokio_util::sync::CancellationToken;

use super::{
    Case, CaseChecker, Violation, checker::Depth, counterexample::Size, parallel::first_break,
};
use crate::protocol::Property;

/// The keys that shrinking never removes. Their defaults would give a larger case, or a different
/// one.
const KEPT: [&str; 4] = ["protocol", "seed", "nodes", "max_rounds"];

const SIMPLEST_PROTOCOL: &str = "\"push-pull\"";

/// How often a case with racing threads is run before it counts as passing.
const TRIES: u64 = 5;

/// On how many seeds a smaller case is tried when the protocol is at fault. Changing a setting
/// changes the whole run, so the original seed may no longer fail. Long runs get fewer seeds, so
/// that all together take about `STEPS` steps.
const MOST_SEEDS: u64 = 100;
const FEWEST_SEEDS: u64 = 10;
const STEPS: u64 = 200_000;

/// The prefix of each fault's keys. Most faults also have a rate: the suffix of its key, and the
/// factor that makes the fault half as frequent.
const FAULTS: [(&str, Option<(&str, f64)>); 8] = [
    ("faults.crash", Some(("", 0.5))),
    ("faults.loss", Some(("", 0.5))),
    ("faults.reply_loss", Some(("", 0.5))),
    ("faults.partitions", None),
    ("faults.churn", Some((".up", 2.0))),
    ("faults.restart", Some((".up", 2.0))),
    ("faults.duplicate", Some((".chance", 0.5))),
    ("faults.attack", Some((".share", 0.5))),
];

pub(super) struct Shrinker<'a> {
    pub checker: &'a CaseChecker,
    pub threads: usize,
    pub deadline: Instant,
}

fn size(violation: &Violation) -> Option<Size> {
    violation.counterexample.as_ref().map(|run| run.size)
}

impl Shrinker<'_> {
    /// Replaces the case and its violation by the smallest that it finds. Says whether it has tried
    /// every smaller case before the time was up, or Ctrl-C came.
    pub fn shrink(&self, case: &mut Case, violation: &mut Violation) -> bool {
        // Each further hang would take the watchdog's whole patience, and leave a thread behind.
        if violation.is_hang {
            return true;
        }
        // A simpler setting is taken even if its run is just as large.
        let just_above = |size: Size| Size { steps: size.steps + 1, ..size };
        while let Some(simpler) = self.first_failure(
            &smaller_cases(case, violation),
            violation,
            size(violation).map(just_above),
        ) {
            (*case, *violation) = simpler;
        }
        while let below @ Some(_) = size(violation)
            && let Some(smaller) = self.first_failure(&with_rarer_faults(case), violation, below)
        {
            (*case, *violation) = smaller;
        }
        case.header.property = violation.property().map(String::from);
        case.header.properties &= case.header.property.is_none();
        // Outside live mode, a protocol's failure does not depend on the threads. With one thread the
        // saved case counts as repeatable, and so is run only once.
        if violation.counterexample.as_ref().is_some_and(|run| !run.trace.point.is_live()) {
            case.header.threads = 1;
        }
        self.has_time()
    }

    fn has_time(&self) -> bool {
        Instant::now() < self.deadline && !self.checker.control.is_cancelled()
    }

    /// Finds the first of the `cases` that fails as the `original` did. If the protocol is at fault,
    /// each case is tried on several seeds, and the failing run has to be smaller than `below`.
    fn first_failure(
        &self,
        cases: &[Case],
        original: &Violation,
        below: Option<Size>,
    ) -> Option<(Case, Violation)> {
        let (depth, tries, threads) = match below {
            Some(size) => {
                let seeds = (STEPS / size.steps.max(1)).clamp(FEWEST_SEEDS, MOST_SEEDS);
                (Depth::Protocol { below }, seeds, self.threads)
            }
            // A fault of the engine may be a race, whose threads need the cores.
            None => (Depth::Audit, TRIES, 1),
        };
        let loaded = Vec::from_iter(cases.iter().map(|_| OnceLock::new()));
        let attempt = |at: usize, attempt: u64, cancel: &CancellationToken| {
            let mut loaded = loaded[at].get_or_init(|| cases[at].clone().load().ok()).clone()?;
            match depth {
                _ if attempt == 0 => {}
                Depth::Protocol { .. } => loaded.set_seed(attempt),
                Depth::Audit if loaded.races() => {}
                Depth::Audit => return None,
            }
            let checker = self.checker.within(cancel, Some(self.deadline), 0);
            let found = checker.check(&loaded, depth).ok()?.1?;
            let is_smaller = size(&found).is_none_or(|size| depth.allows(size));
            (found.is_like(original) && is_smaller).then_some((loaded.case, found))
        };
        let work = |number, cancel: &CancellationToken| {
            let at = (number / tries) as usize;
            let is_due = at < cases.len() && self.has_time();
            is_due.then(|| attempt(at, number % tries, cancel).map_or(Continue(()), Break))
        };
        first_break(threads, &self.checker.control.cancel, work, |()| ())
    }
}

/// The case itself, to be tried on more seeds, and for each fault a case with half its rate.
fn with_rarer_faults(case: &Case) -> Vec<Case> {
    let halved = |(fault, rate): (&str, Option<(&str, f64)>)| {
        let (key, factor) = rate.map(|(field, factor)| (format!("{fault}{field}"), factor))?;
        let rate = case.settings.get(&key)?.parse::<f64>().ok().filter(|&rate| rate > 0.0)?;
        let mut rarer = case.clone();
        rarer.set(&key, rate * factor);
        Some(rarer)
    };
    [case.clone()].into_iter().chain(FAULTS.into_iter().filter_map(halved)).collect()
}

/// The cases that are simpler by one change, with the largest changes first.
fn smaller_cases(case: &Case, violation: &Violation) -> Vec<Case> {
    let is_protocols = violation.counterexample.is_some();
    let (mut cases, mut seen) = (Vec::new(), HashSet::from([case.text()]));
    let mut add = |change: &dyn Fn(&mut Case)| {
        let mut smaller = case.clone();
        change(&mut smaller);
        if seen.insert(smaller.text()) {
            cases.push(smaller);
        }
    };
    // A protocol may rely on the settings of the user's scenario. So shrinking only lowers the
    // size, the faults, the slack and the length, which keeps those assumptions true.
    let is_assumed = case.header.tests_properties();
    if is_protocols || is_assumed {
        for nodes in case.number("nodes").into_iter().flat_map(below) {
            add(&|case| case.set("nodes", nodes));
        }
    }
    if is_assumed {
        for fault in ["faults."].into_iter().chain(FAULTS.map(|(fault, _)| fault)) {
            add(&|case| case.settings.retain(|key, _| !key.starts_with(fault)));
        }
        for until in case.number("faults.until").into_iter().flat_map(below) {
            add(&|case| case.set("faults.until", until));
        }
        let slack = case.settings.get("timing.slack").map(|slack| slack.parse().ok());
        let lower = |slack: Option<u32>| {
            slack.map_or_else(|| SMALL.to_vec(), |slack| below(slack).collect())
        };
        for slack in slack.into_iter().flat_map(lower) {
            add(&|case| case.set("timing.slack", slack));
        }
        for rounds in rounds_to_lower(violation).into_iter().flat_map(below).filter(|&n| n > 0) {
            add(&|case| case.set("rounds", rounds));
        }
        return cases;
    }

    add(&|case| {
        case.settings.retain(|key, _| KEPT.contains(&key.as_str()) || key.starts_with("timing."))
    });
    if !is_protocols {
        add(&|case| case.set("protocol", SIMPLEST_PROTOCOL));
    }
    for key in case.settings.keys().filter(|key| !KEPT.contains(&key.as_str())) {
        add(&|case| case.settings.retain(|other, _| other != key));
    }
    for threads in below(case.header.threads as u32).filter(|&threads| threads > 0) {
        add(&|case| case.header.threads = threads as usize);
    }
    for key in case.settings.keys().filter(|&key| key != "seed") {
        for number in case.number(key).into_iter().flat_map(below).filter(|&number| number > 0) {
            add(&|case| case.set(key, number));
        }
    }
    cases
}

/// The run's `rounds`, if shrinking may lower them. It may not if a property is tested at the end,
/// since a shorter run could break that property even once the protocol is mended.
fn rounds_to_lower(violation: &Violation) -> Option<u32> {
    let trace = &violation.counterexample.as_ref()?.trace;
    let is_length_free = trace.properties.iter().all(Property::is_of_every_step);
    trace.point.conditions.rounds.filter(|_| is_length_free)?.try_into().ok()
}

const SMALL: [u32; 9] = [0, 1, 2, 3, 4, 8, 16, 32, 64];

/// The values to try in place of `number`, in ascending order: a few small ones, and a few
/// fractions of `number`. Trying every value would take too long.
fn below(number: u32) -> impl Iterator<Item = u32> {
    let near = [number / 2, number - number.div_ceil(4), number - number.div_ceil(16)];
    let small = SMALL.into_iter().filter(move |&small| small < number / 2 || small < number.min(5));
    small.chain(near.into_iter().filter(move |&lower| lower < number))
}
