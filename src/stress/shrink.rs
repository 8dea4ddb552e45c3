//! Makes a failing case as small as it can be while it still fails in the same way.

use std::{
    ops::ControlFlow::{Break, Continue},
    sync::OnceLock,
    time::Instant,
};

use tokio_util::sync::CancellationToken;

use super::{
    Case, CaseChecker, Rule, Scope, Violation, checker::Depth, counterexample::Size,
    parallel::first_break,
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

pub(super) struct Shrunk {
    pub case: Case,
    pub violation: Violation,
    /// Whether every smaller case was tried before the time was up, or Ctrl-C came.
    pub is_complete: bool,
}

struct Shrinker<'a> {
    checker: CaseChecker,
    threads: usize,
    original: &'a Violation,
    deadline: Instant,
}

/// Gives the smallest failing case that it finds by the `deadline`.
pub(super) fn shrink(
    checker: &CaseChecker,
    threads: usize,
    deadline: Instant,
    original_case: Case,
    original: Violation,
) -> Shrunk {
    let is_protocols = original.counterexample.is_some();
    let may_be_a_hang = original.rule == Rule::Ending && !is_protocols;
    // A fault of the engine may be a race, whose threads need the cores.
    let threads = if is_protocols { threads } else { 1 };
    let mut shrinker =
        Shrinker { checker: checker.clone(), threads, original: &original, deadline };
    if may_be_a_hang {
        shrinker.checker.watchdog = checker.watchdog.hasty();
    }
    let (mut case, mut violation) = (original_case.clone(), original.clone());
    // A simpler setting is taken even if its run is just as large.
    let just_above = |size: Size| Size { steps: size.steps + 1, ..size };
    while let Some(simpler) =
        shrinker.first_failure(&smaller_cases(&case, &violation), size(&violation).map(just_above))
    {
        (case, violation) = simpler;
    }
    while is_protocols
        && let Some(smaller) = shrinker.first_failure(&with_rarer_faults(&case), size(&violation))
    {
        (case, violation) = smaller;
    }
    let is_complete = shrinker.has_time();
    // On a busy machine the hasty watchdog can take a slow run for a hung one.
    if may_be_a_hang && case != original_case {
        shrinker.checker = checker.clone();
        let confirmed = shrinker.first_failure(&[case], None);
        (case, violation) = confirmed.unwrap_or((original_case, original.clone()));
    }
    if let Scope::Protocol { property } = &mut case.scope {
        *property = violation.property().map(String::from);
    }
    // Outside live mode, a protocol's failure does not depend on the threads. With one thread the
    // saved case counts as repeatable, and so is run only once.
    if violation.counterexample.as_ref().is_some_and(|run| !run.trace.point.is_live()) {
        case.scheduling.threads = 1;
    }
    Shrunk { case, violation, is_complete }
}

fn size(violation: &Violation) -> Option<Size> {
    violation.counterexample.as_ref().map(|run| run.size)
}

impl Shrinker<'_> {
    fn has_time(&self) -> bool {
        Instant::now() < self.deadline && !self.checker.control.is_cancelled()
    }

    /// Finds the first of the `cases` that fails as the original did. If the protocol is at fault,
    /// each case is tried on several seeds, and the failing run has to be smaller than `below`.
    fn first_failure(&self, cases: &[Case], below: Option<Size>) -> Option<(Case, Violation)> {
        let (depth, tries) = match below {
            Some(size) => {
                let seeds = (STEPS / size.steps.max(1)).clamp(FEWEST_SEEDS, MOST_SEEDS);
                (Depth::Protocol { below }, seeds)
            }
            None => (Depth::Audit, TRIES),
        };
        let loaded = Vec::from_iter(cases.iter().map(|_| OnceLock::new()));
        let attempt = |at: usize, attempt: u64, cancel: &CancellationToken| {
            let mut case = cases[at].clone();
            let mut loaded = loaded[at].get_or_init(|| case.load().ok()).clone()?;
            match depth {
                _ if attempt == 0 => {}
                Depth::Protocol { .. } => case.set_seed(&mut loaded, attempt),
                Depth::Audit if loaded.races() => {}
                Depth::Audit => return None,
            }
            let checker = self.checker.within(cancel, Some(self.deadline), 0);
            let found = checker.check(&loaded, depth).ok()?.1?;
            let is_smaller = size(&found).is_none_or(|size| depth.allows(size));
            (found.is_like(self.original) && is_smaller).then_some((case, found))
        };
        let work = |number, cancel: &CancellationToken| {
            let at = (number / tries) as usize;
            let is_due = at < cases.len() && self.has_time();
            is_due.then(|| attempt(at, number % tries, cancel).map_or(Continue(()), Break))
        };
        first_break(self.threads, &self.checker.control.cancel, work, |()| ())
    }
}

/// The case itself, to be tried on more seeds, and for each fault a case with half its rate.
fn with_rarer_faults(case: &Case) -> Vec<Case> {
    let halved = |(fault, rate): (&str, Option<(&str, f64)>)| {
        let (key, factor) = rate.map(|(field, factor)| (format!("{fault}{field}"), factor))?;
        let rate = case.settings.get(&key)?.parse::<f64>().ok().filter(|&rate| rate > 0.0)?;
        let mut rarer = case.clone();
        rarer.settings[&key] = (rate * factor).to_string();
        Some(rarer)
    };
    [case.clone()].into_iter().chain(FAULTS.into_iter().filter_map(halved)).collect()
}

/// The cases that are simpler by one change, with the largest changes first.
fn smaller_cases(case: &Case, violation: &Violation) -> Vec<Case> {
    let is_protocols = violation.counterexample.is_some();
    let mut cases = Vec::new();
    let mut add = |change: &dyn Fn(&mut Case)| {
        let mut smaller = case.clone();
        change(&mut smaller);
        if smaller != *case && !cases.contains(&smaller) {
            cases.push(smaller);
        }
    };
    // A protocol may rely on the settings of the user's scenario. So shrinking only lowers the
    // size, the faults, the slack and the length, which keeps those assumptions true.
    let is_assumed = case.scope != Scope::Engine;
    if is_protocols || is_assumed {
        for nodes in case.number("nodes").into_iter().flat_map(below) {
            add(&|case| case.settings["nodes"] = nodes.to_string());
        }
    }
    if is_assumed {
        for fault in ["faults."].into_iter().chain(FAULTS.map(|(fault, _)| fault)) {
            add(&|case| case.settings.retain(|key, _| !key.starts_with(fault)));
        }
        for until in case.number("faults.until").into_iter().flat_map(below) {
            add(&|case| case.settings["faults.until"] = until.to_string());
        }
        let slack = case.settings.get("timing.slack").map(|slack| slack.parse().ok());
        let lower = |slack: Option<u32>| {
            slack.map_or_else(|| SMALL.to_vec(), |slack| below(slack).collect())
        };
        for slack in slack.into_iter().flat_map(lower) {
            add(&|case| case.settings["timing.slack"] = slack.to_string());
        }
        for rounds in rounds_to_lower(violation).into_iter().flat_map(below).filter(|&n| n > 0) {
            add(&|case| _ = case.settings.insert("rounds".into(), rounds.to_string()));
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
