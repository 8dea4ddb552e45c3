//! Puts one case through every check.

use std::sync::{Arc, atomic::Ordering};

use super::{
    Event, Rule, Subject, Violation,
    compare::Reference,
    coverage::Events,
    meddler::Meddler,
    watchdog::{Ending, Watchdog},
};
use crate::{
    Error,
    engine::{Control, Engine, EngineError},
    experiment::{BuiltIns, Driver, Protocols, Trial},
};

#[derive(Clone)]
pub(crate) struct Examiner {
    /// Its threads are the machine's cores. Cancelling it interrupts the examination.
    pub control: Control,
    pub(super) watchdog: Watchdog,
}

/// Why an examination stops short.
enum Setback {
    Violation(Violation),
    /// Something that says nothing about the engine.
    Error(Error),
}

impl From<Violation> for Setback {
    fn from(violation: Violation) -> Self {
        Self::Violation(violation)
    }
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl Examiner {
    pub fn new(control: Control) -> Self {
        Self { control, watchdog: Watchdog::PATIENT }
    }

    pub(super) fn cores(&self) -> usize {
        self.control.threads
    }

    /// Runs the subject once, and gives what happened in the run and the first rule that it broke.
    pub(super) fn examine(&self, subject: &Subject) -> Result<(Events, Option<Violation>), Error> {
        let mut events = Events::default();
        let verdict = self.run_on_actors(subject, &mut events).and_then(|trial| {
            self.control.rounds.fetch_add(trial.record.rounds, Ordering::Relaxed);
            events.note_if(trial.record.run.threads > self.cores(), Event::MoreThreadsThanCores);
            Reference::all_for(&subject.point).try_for_each(|reference| {
                events.note(reference.event());
                Ok(reference.compare(&trial, &self.run_reference(subject, reference, &trial)?)?)
            })
        });
        match verdict {
            // A run that is torn down breaks rules through no fault of the engine.
            _ if self.control.is_cancelled() => Err(EngineError::Cancelled.into()),
            Ok(()) => Ok((events, None)),
            Err(Setback::Violation(violation)) => Ok((events, Some(violation))),
            Err(Setback::Error(error)) => Err(error),
        }
    }

    fn run_on_actors(&self, subject: &Subject, events: &mut Events) -> Result<Trial, Setback> {
        let cancel = self.control.cancel.child_token();
        let meddler = Arc::new(Meddler::new(subject, cancel.clone()));
        let control = Control {
            threads: subject.schedule.threads,
            tree: true,
            journal: true,
            probe: Some(meddler.clone()),
            cancel: cancel.clone(),
            ..self.control.clone()
        };
        let point = subject.point.clone();
        let work = move || {
            // Every shard and coordinator holds the probe, so one that is left shows in its count.
            let holders = || control.probe.as_ref().map_or(0, Arc::strong_count);
            let (before, driver) = (holders(), Driver::Engine(Engine::Actors));
            let trial = BuiltIns.run(&point, Subject::TRIAL, driver, &control)?;
            Ok((trial, holders() > before))
        };
        let ending = self.watchdog.watch(&cancel, || meddler.notes().sightings, work)?;

        let mut notes = meddler.notes();
        let verdict = match (notes.violation.take(), ending) {
            (Some(violation), _) => Err(violation),
            (None, Ending::Hung) => {
                Err(Rule::Ending.broken(format_args!("the run hangs: {}", notes.audit.waits())))
            }
            (None, Ending::Failed(error)) => Err(Rule::Ending.broken(error)),
            (None, Ending::Done((_, true))) => {
                Err(Rule::Leftovers.broken("an actor outlives the run"))
            }
            (None, Ending::Done((trial, false))) => {
                notes.audit.close(&trial.record).map(|()| trial)
            }
        };
        *events = std::mem::take(&mut notes.audit.events);
        Ok(verdict?)
    }

    fn run_reference(
        &self,
        subject: &Subject,
        reference: Reference,
        original: &Trial,
    ) -> Result<Trial, Setback> {
        // From 1 to 4, and never as many as the actors had.
        let threads = subject.schedule.threads % 4 + 1;
        let cancel = self.control.cancel.child_token();
        let control = Control { tree: true, cancel: cancel.clone(), ..Control::on(threads) };
        let rounds = Arc::clone(&control.rounds);
        let point = reference.point(&subject.point);
        let journal = original.journal.clone().unwrap_or_default();
        let work =
            move || BuiltIns.run(&point, Subject::TRIAL, reference.driver(&journal), &control);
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
