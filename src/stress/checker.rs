//! Puts one case through every check.

use std::{
    sync::{Arc, atomic::Ordering},
    time::{Duration, Instant},
};

use tokio_util::sync::CancellationToken;

use super::{
    LoadedCase, Occurrence, Rule, Violation,
    compare::Reference,
    counterexample::Size,
    coverage::Occurrences,
    cut_off::CutOff,
    watchdog::{Ending, Watchdog},
    watcher::StressWatcher,
};
use crate::{
    Error, Record,
    engine::{Control, Driver, Engine, WINDOW, Watching},
    run::Trial,
    scenario::Point,
};

#[derive(Clone)]
pub(crate) struct CaseChecker {
    /// `control.threads` is the number of cores. Cancelling the control interrupts the check.
    pub control: Control,
    pub(super) watchdog: Watchdog,
    pub(super) time_to_shrink: Duration,
    /// Runs the trial that is audited. Tests put a defective engine here, to see the audit fail.
    pub(super) engine: fn(&Point, &Control) -> Result<Trial, Error>,
}

/// How much of a run is checked.
#[derive(Clone, Copy)]
pub(super) enum Depth {
    /// Tests the protocol's properties, and then audits a run on the actor engine.
    Audit,
    /// Tests only the protocol's properties, which is far quicker. The shrinker sets `below`, to
    /// give up a run once it is as large as the smallest failure so far. A live run needs the
    /// actors anyway, so it is audited too.
    Protocol { below: Option<Size> },
}

impl Depth {
    pub fn allows(self, size: Size) -> bool {
        !matches!(self, Self::Protocol { below: Some(limit) } if size >= limit)
    }
}

/// Why a check stops short.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub(super) enum Failure {
    Violation(#[from] Violation),
    /// The check itself could not be made, or was interrupted. No rule is broken.
    Error(#[from] Error),
}

pub(super) fn on_actors(point: &Point, control: &Control) -> Result<Trial, Error> {
    point.run(LoadedCase::TRIAL, Driver::Engine(Engine::Actors), control)
}

impl CaseChecker {
    pub fn new(control: Control) -> Self {
        let watchdog = Watchdog::new(Watchdog::PATIENT);
        Self { control, watchdog, time_to_shrink: Duration::from_secs(60), engine: on_actors }
    }

    /// A checker that `cancel` interrupts, and whose watchdog has this [deadline](Watchdog::until).
    pub(super) fn within(
        &self,
        cancel: &CancellationToken,
        deadline: Option<Instant>,
        last_patience: u32,
    ) -> Self {
        Self {
            control: Control { cancel: cancel.clone(), ..self.control.clone() },
            watchdog: self.watchdog.until(deadline, last_patience),
            ..*self
        }
    }

    pub(super) fn cores(&self) -> usize {
        self.control.threads
    }

    /// Runs the case once, and gives what happened in the run and the first rule that it broke.
    pub(super) fn check(
        &self,
        loaded: &LoadedCase,
        depth: Depth,
    ) -> Result<(Occurrences, Option<Violation>), Error> {
        let check = |loaded: &LoadedCase| {
            let mut events = Occurrences::of(loaded.point.protocol.name());
            match self.check_all(loaded, depth, &mut events) {
                // Cancelling a run leaves calls open, which would look like a violation.
                _ if self.control.is_cancelled() => Err(Error::interrupted()),
                Ok(()) => Ok((events, None)),
                Err(Failure::Violation(violation)) => Ok((events, Some(violation))),
                Err(Failure::Error(error)) => Err(error),
            }
        };
        let (events, violation) = check(loaded)?;
        let run = violation.as_ref().and_then(|violation| violation.counterexample.as_ref());
        // An `eventually` that is broken where stress cut the run off may only need more rounds. So
        // it counts only if it is still broken after ten times as many.
        if run.is_some_and(|run| run.is_cut_off && depth.allows(run.size)) {
            return check(&LoadedCase { cut_off: Some(10), ..loaded.clone() });
        }
        Ok((events, violation))
    }

    fn check_all(
        &self,
        loaded: &LoadedCase,
        depth: Depth,
        events: &mut Occurrences,
    ) -> Result<(), Failure> {
        let tests_properties = loaded.case.header.tests_properties();
        let cut_off = match depth {
            _ if loaded.point.is_live() => {
                loaded.cut_off.map(|factor| CutOff::for_race(&loaded.point.conditions, factor))
            }
            Depth::Protocol { below } => {
                return self.test_protocol(loaded, None, below, events).map(drop);
            }
            Depth::Audit if tests_properties => self.test_protocol(loaded, None, None, events)?,
            Depth::Audit => None,
        };
        let mut loaded = loaded.clone();
        let max_rounds = &mut loaded.point.conditions.max_rounds;
        *max_rounds = cut_off.map_or(*max_rounds, |round| round.min(*max_rounds));

        events.is_audited = true;
        let trial = self.run_on_actors(&loaded, events)?;
        if tests_properties && loaded.point.is_live() {
            self.test_protocol(&loaded, trial.journal.clone(), None, events)?;
        }
        let Record { nodes, rounds, ref run, .. } = trial.record;
        self.control.rounds.fetch_add(rounds, Ordering::Relaxed);
        events.note_if(run.threads > self.cores(), Occurrence::MoreThreadsThanCores);
        let is_plain = loaded.point.conditions.timing.plain_round_time().is_some();
        events
            .note_if(is_plain && nodes > (run.threads * WINDOW) as u64, Occurrence::SeveralWindows);
        for reference in Reference::all_for(&loaded.point, events.has(Occurrence::NodeIdle)) {
            events.note(reference.event);
            reference.compare(&trial, &self.run_reference(&loaded, reference, &trial)?)?;
        }
        Ok(())
    }

    fn run_on_actors(
        &self,
        loaded: &LoadedCase,
        events: &mut Occurrences,
    ) -> Result<Trial, Failure> {
        let cancel = self.control.cancel.child_token();
        let watcher = Arc::new(StressWatcher::new(loaded, cancel.clone()));
        let control = Control {
            threads: loaded.case.header.threads,
            tree: true,
            journal: true,
            watching: Watching::by(watcher.clone()),
            cancel: cancel.clone(),
            ..self.control.clone()
        };
        let (point, counted) = (loaded.point.clone(), Arc::downgrade(&watcher));
        let engine = self.engine;
        let work = move || {
            // Every worker and coordinator holds an `Arc` of the watcher. If the count is higher
            // after the run than before, one of those actors has outlived the run.
            let holders = || counted.strong_count();
            let before = holders();
            let trial = engine(&point, &control)?;
            Ok((trial, holders() > before))
        };
        let ending = self.watchdog.watch(&cancel, || watcher.notes().run_events, work)?;

        let mut notes = watcher.notes();
        let verdict = match (notes.violation.take(), ending) {
            (Some(violation), _) => Err(violation),
            (None, Ending::Hung) => {
                Err(Violation::hang(format!("the run hangs: {}", notes.audit.waits())))
            }
            (None, Ending::Failed(error)) => {
                // If a traced run on the direct engine fails too, the protocol is at fault, and the
                // trace gives a counterexample. A case that tests properties has been traced
                // already.
                if !loaded.case.header.tests_properties() && !loaded.point.is_live() {
                    self.test_protocol(loaded, None, None, &mut Occurrences::default())?;
                }
                Err(Rule::Ending.broken(error))
            }
            (None, Ending::Done((_, true))) => {
                Err(Rule::Leftovers.broken("an actor outlives the run"))
            }
            (None, Ending::Done((trial, false))) => {
                notes.audit.close(&trial.record).map(|()| trial)
            }
        };
        events.counts = std::mem::take(&mut notes.audit.events.counts);
        Ok(verdict?)
    }

    fn run_reference(
        &self,
        loaded: &LoadedCase,
        reference: Reference,
        original: &Trial,
    ) -> Result<Trial, Failure> {
        // The reference runs on 1 to 4 threads, and never on as many as the actors did, so that a
        // result that depends on the number of threads is noticed.
        let threads = loaded.case.header.threads % 4 + 1;
        let cancel = self.control.cancel.child_token();
        let control = Control { tree: true, cancel: cancel.clone(), ..Control::on(threads) };
        let rounds = Arc::clone(&control.rounds);
        let point = reference.point(&loaded.point);
        let journal = original.journal.clone().unwrap_or_default();
        let work = move || point.run(LoadedCase::TRIAL, reference.driver(&journal), &control);
        let name = reference.name;
        let violation =
            match self.watchdog.watch(&cancel, || rounds.load(Ordering::Relaxed), work)? {
                Ending::Done(trial) => return Ok(trial),
                Ending::Failed(error) => reference.rule.broken(format!("{name} fails: {error}")),
                Ending::Hung => Violation::hang(format!("{name} hangs")),
            };
        Err(violation.into())
    }
}
