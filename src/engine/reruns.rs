//! Why a trial may be run more than once. The last run gives the outcome.
//!
//! - A run goes on past a tentative `unreachable` [`Verdict`] to see whether the verdict is right.
//!   If it is, the trial is rerun from its start and stops at the verdict. So each confirmed verdict
//!   reruns all the earlier rumors too, and a trial with many of them takes quadratic time.
//! - In live mode the threads cannot all be stopped at one instant. So whatever depends on the nodes'
//!   states at an instant, on the fault log or on a verdict comes from a replay of the race.
//!
//! A watcher must see a single run: the race in live mode, and otherwise the last run. Which run is
//! the last is not known in advance. So a watched trial first runs unwatched on the direct engine
//! until all verdicts are known, and then once more with the watcher.

use super::{Control, Driver, Engine, Outcome, Watching, guarded, observer::Verdict};
use crate::{
    Error,
    network::{Conditions, TimingMode},
};

/// Runs the trial once, from its start.
type RunOnce<'a> = &'a dyn Fn(Driver, &Control) -> Result<Outcome, Error>;

pub(super) fn run(
    driver: Driver,
    conditions: &Conditions,
    control: &Control,
    run_once: RunOnce,
) -> Result<Outcome, Error> {
    let run_once = |driver: Driver, control: &Control| {
        let outcome = guarded(|| run_once(driver, control))?;
        // A cancelled run stops as if at its round limit, so its outcome would be a wrong result.
        if control.is_cancelled() { Err(Error::interrupted()) } else { outcome }
    };
    match driver {
        Driver::Engine(_) if conditions.timing.mode == TimingMode::Live => {
            race_and_replay(driver, conditions, control, &run_once)
        }
        _ => repeat_to_verdicts(driver, conditions, control, &run_once),
    }
}

/// Whether a live trial may need a replay, and so has to keep a journal that nobody asked for.
pub(crate) fn may_be_replayed(conditions: &Conditions, needs_last_states: bool) -> bool {
    needs_last_states || conditions.faults.acts_on_states() || conditions.crashes_can_split_graph()
}

fn race_and_replay(
    driver: Driver,
    conditions: &Conditions,
    control: &Control,
    run_once: RunOnce,
) -> Result<Outcome, Error> {
    let journal = control.journal || may_be_replayed(conditions, control.last_states);
    let mut race = run_once(driver, &Control { journal, series: None, ..control.clone() })?;
    let (verdict, journal) = (confirmed(&race), race.journal.take());
    let is_replayed =
        verdict.is_some() || control.last_states || conditions.faults.acts_on_states();
    if let Some(journal) = journal.as_ref().filter(|_| is_replayed) {
        let (watching, confirmed) = (Watching::default(), Vec::from_iter(verdict));
        let control = Control { watching, confirmed, ..control.clone() };
        let mut replay =
            repeat_to_verdicts(Driver::Replay(journal), conditions, &control, run_once)?;
        (replay.threads, replay.ended) = (race.threads, race.ended);
        race = replay;
    }
    race.journal = journal.filter(|_| control.journal);
    Ok(race)
}

fn repeat_to_verdicts(
    driver: Driver,
    conditions: &Conditions,
    control: &Control,
    run_once: RunOnce,
) -> Result<Outcome, Error> {
    // Only crashes that split the graph make a verdict tentative, so otherwise one run is enough.
    if !conditions.crashes_can_split_graph() {
        return run_once(driver, control);
    }
    let mut unwatched = Control { watching: Watching::default(), ..control.clone() };
    let searching = match driver {
        Driver::Engine(_) if control.watching.is_on() => Driver::Engine(Engine::Direct),
        _ => driver,
    };
    loop {
        let outcome = run_once(searching, &unwatched);
        match outcome.as_ref().ok().and_then(confirmed) {
            Some(verdict) => unwatched.confirmed.push(verdict),
            None if !control.watching.is_on() || control.is_cancelled() => return outcome,
            None => break,
        }
    }
    run_once(driver, &Control { watching: control.watching.clone(), ..unwatched })
}

/// The tentative verdict that this run has shown to be right, if any.
fn confirmed(outcome: &Outcome) -> Option<Verdict> {
    outcome.spreads.last()?.confirmed
}
