//! Puts one case through every check.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use super::{
    LoadedCase, Occurrence, Rule, Scope, Violation,
    compare::Reference,
    coverage::Occurrences,
    cut_off::CutOff,
    watchdog::{Ending, Watchdog},
    watcher::StressWatcher,
};
use crate::{
    Error, Record,
    engine::{Control, Driver, Engine, WINDOW, Watching},
    run::{Protocols, Registered, Trial},
};

#[derive(Clone)]
pub(crate) struct CaseChecker {
    /// Its threads are the machine's cores. Cancelling it interrupts the check.
    pub control: Control,
    pub(super) watchdog: Watchdog,
    pub(super) time_to_shrink: Duration,
}

/// Why a check stops short.
pub(super) enum Failure {
    Violation(Violation),
    /// Something that says nothing about the engine.
    Error(Error),
}

impl From<Violation> for Failure {
    fn from(violation: Violation) -> Self {
        Self::Violation(violation)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl CaseChecker {
    pub fn new(control: Control) -> Self {
        Self { control, watchdog: Watchdog::PATIENT, time_to_shrink: Duration::from_secs(60) }
    }

    pub(super) fn cores(&self) -> usize {
        self.control.threads
    }

    /// Runs the case once, and gives what happened in the run and the first rule that it broke.
    pub(super) fn check(
        &self,
        loaded: &LoadedCase,
    ) -> Result<(Occurrences, Option<Violation>), Error> {
        let mut events = Occurrences::default();
        let verdict = self.check_all(loaded, &mut events);
        Ok((events, self.violation_in(verdict)?))
    }

    /// As [`Self::check`], but it looks only for a fault of the protocol, which is far quicker.
    pub(super) fn check_protocol(&self, loaded: &LoadedCase) -> Result<Option<Violation>, Error> {
        if loaded.point.is_live() {
            return Ok(self.check(loaded)?.1);
        }
        self.violation_in(self.test_protocol(loaded, None, &mut Occurrences::default()).map(drop))
    }

    fn violation_in(&self, verdict: Result<(), Failure>) -> Result<Option<Violation>, Error> {
        match verdict {
            // A run that is torn down breaks rules through no fault of the engine.
            _ if self.control.is_cancelled() => Err(Error::interrupted()),
            Ok(()) => Ok(None),
            Err(Failure::Violation(violation)) => Ok(Some(violation)),
            Err(Failure::Error(error)) => Err(error),
        }
    }

    fn check_all(&self, loaded: &LoadedCase, events: &mut Occurrences) -> Result<(), Failure> {
        let mut loaded = loaded.clone();
        let cut_off = match (&loaded.scope, loaded.point.is_live()) {
            (Scope::Engine, _) => None,
            (_, true) => loaded.is_cut_off.then(|| CutOff::for_race(&loaded.point.conditions)),
            (_, false) => self.test_protocol(&loaded, None, events)?,
        };
        let max_rounds = &mut loaded.point.conditions.max_rounds;
        *max_rounds = cut_off.map_or(*max_rounds, |round| round.min(*max_rounds));

        let trial = self.run_on_actors(&loaded, events)?;
        if loaded.scope != Scope::Engine && loaded.point.is_live() {
            self.test_protocol(&loaded, trial.journal.clone(), events)?;
        }
        let Record { nodes, rounds, ref run, .. } = trial.record;
        self.control.rounds.fetch_add(rounds, Ordering::Relaxed);
        events.note_if(run.threads > self.cores(), Occurrence::MoreThreadsThanCores);
        let is_plain = loaded.point.conditions.timing.plain_round_time().is_some();
        events
            .note_if(is_plain && nodes > (run.threads * WINDOW) as u64, Occurrence::SeveralWindows);
        for reference in Reference::all_for(&loaded.point, events.has(Occurrence::NodeIdle)) {
            events.note(reference.event());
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
            threads: loaded.scheduling.threads,
            tree: true,
            journal: true,
            watching: Watching::by(watcher.clone()),
            cancel: cancel.clone(),
            ..self.control.clone()
        };
        let (point, counted) = (loaded.point.clone(), Arc::downgrade(&watcher));
        #[cfg(test)]
        let point = super::tests::with_early_barrier(point, &control);
        let work = move || {
            // Every worker and coordinator holds the watcher, so one that is left shows in its count.
            let holders = || counted.strong_count();
            let (before, driver) = (holders(), Driver::Engine(Engine::Actors));
            let trial = Registered.run(&point, LoadedCase::TRIAL, driver, &control)?;
            Ok((trial, holders() > before))
        };
        let ending = self.watchdog.watch(&cancel, || watcher.notes().run_events, work)?;

        let mut notes = watcher.notes();
        let verdict = match (notes.violation.take(), ending) {
            (Some(violation), _) => Err(violation),
            (None, Ending::Hung) => {
                Err(Rule::Ending.broken(format_args!("the run hangs: {}", notes.audit.waits())))
            }
            (None, Ending::Failed(error)) => {
                // If it fails step by step too, the protocol is at fault, and the trace shows how.
                // A case that tests properties has been through that already.
                if loaded.scope == Scope::Engine && !loaded.point.is_live() {
                    self.test_protocol(loaded, None, &mut Occurrences::default())?;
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
        // From 1 to 4, and never as many as the actors had.
        let threads = loaded.scheduling.threads % 4 + 1;
        let cancel = self.control.cancel.child_token();
        let control = Control { tree: true, cancel: cancel.clone(), ..Control::on(threads) };
        let rounds = Arc::clone(&control.rounds);
        let point = reference.point(&loaded.point);
        let journal = original.journal.clone().unwrap_or_default();
        let work =
            move || Registered.run(&point, LoadedCase::TRIAL, reference.driver(&journal), &control);
        let name = reference.name();
        let violation =
            match self.watchdog.watch(&cancel, || rounds.load(Ordering::Relaxed), work)? {
                Ending::Done(trial) => return Ok(trial),
                Ending::Failed(error) => reference.rule().broken(format!("{name} fails: {error}")),
                Ending::Hung => Rule::Ending.broken(format_args!("{name} hangs")),
            };
        Err(violation.into())
    }
}
