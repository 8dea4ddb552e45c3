//! Why a trial may be run more than once. Each run is a *pass*, and the last gives the outcome.
//!
//! - A pass goes on past a tentative verdict to see whether that is right. If so, the next pass
//!   stops there.
//! - Live threads run on a little past any moment. What depends on the nodes' states at a moment,
//!   on the fault log or on a verdict, therefore comes from a replay of the race.
//!
//! A watcher sees one pass only: the race, or else the last. To know which that is, the direct engine
//! first finds the verdicts of a watched trial.

use super::{Control, Driver, Engine, EngineError, Outcome, Watching, guarded, observer::Verdict};
use crate::network::{Conditions, timing::TimingMode};

/// Runs one pass.
type Pass<'a> = &'a dyn Fn(Driver, &Control) -> Result<Outcome, EngineError>;

pub(super) fn run(
    driver: Driver,
    conditions: &Conditions,
    control: &Control,
    pass: Pass,
) -> Result<Outcome, EngineError> {
    let pass = |driver: Driver, control: &Control| {
        let outcome = guarded(|| pass(driver, control))?;
        // A cancelled pass stops as if at its round limit, so what it has come to must not get out.
        if control.is_cancelled() { Err(EngineError::Cancelled) } else { outcome }
    };
    match driver {
        Driver::Engine(_) if conditions.timing.mode == TimingMode::Live => {
            race_and_replay(driver, conditions, control, &pass)
        }
        _ => repeat_to_verdicts(driver, conditions, control, &pass),
    }
}

/// Whether a trial, if it is live, needs its journal even if nobody has asked for it.
pub(crate) fn may_be_replayed(conditions: &Conditions, needs_last_states: bool) -> bool {
    needs_last_states || conditions.faults.acts_on_states() || conditions.crashes_can_split_graph()
}

fn race_and_replay(
    driver: Driver,
    conditions: &Conditions,
    control: &Control,
    pass: Pass,
) -> Result<Outcome, EngineError> {
    let journal = control.journal || may_be_replayed(conditions, control.last_states);
    let mut race = pass(driver, &Control { journal, series: None, ..control.clone() })?;
    let (verdict, journal) = (confirmed(&race), race.journal.take());
    let is_replayed =
        verdict.is_some() || control.last_states || conditions.faults.acts_on_states();
    if let Some(journal) = journal.as_ref().filter(|_| is_replayed) {
        let (watching, confirmed) = (Watching::default(), Vec::from_iter(verdict));
        let control = Control { watching, confirmed, ..control.clone() };
        let mut replay = repeat_to_verdicts(Driver::Replay(journal), conditions, &control, pass)?;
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
    pass: Pass,
) -> Result<Outcome, EngineError> {
    // No verdict is tentative then, so the first pass is known to be the last.
    if !conditions.crashes_can_split_graph() {
        return pass(driver, control);
    }
    let mut unwatched = Control { watching: Watching::default(), ..control.clone() };
    let searching = match driver {
        Driver::Engine(_) if control.watching.is_on() => Driver::Engine(Engine::Direct),
        _ => driver,
    };
    loop {
        let outcome = pass(searching, &unwatched);
        match outcome.as_ref().ok().and_then(confirmed) {
            Some(verdict) => unwatched.confirmed.push(verdict),
            None if !control.watching.is_on() || control.is_cancelled() => return outcome,
            None => break,
        }
    }
    pass(driver, &Control { watching: control.watching.clone(), ..unwatched })
}

/// The tentative verdict at which the pass should have ended a rumor, if there was one.
fn confirmed(outcome: &Outcome) -> Option<Verdict> {
    outcome.spreads.last()?.confirmed
}
