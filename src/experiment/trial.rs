//! Runs one trial of one point.

use std::{sync::Arc, time::Instant};

use super::{
    bookkeeping,
    record::{Record, RunRecord},
};
use crate::{
    Error,
    engine::{self, Control, Engine, Journal, News, Outcome, World},
    model::{NodeId, Protocol, Round},
    network::Network,
    scenario::{BuiltIn, Point},
};

/// A finished trial.
pub(crate) struct Trial {
    pub record: Record,
    /// Present if [`Control::tree`] asked for it.
    pub tree: Option<Tree>,
    /// Present if [`Control::journal`] asked for it and the run was live.
    pub journal: Option<Journal>,
}

/// Who told whom the first rumor.
#[derive(Debug, PartialEq)]
pub(crate) struct Tree {
    pub source: NodeId,
    pub phases: &'static [&'static str],
    /// Each informed node but the source, after its teller.
    pub branches: Vec<(Round, News)>,
}

/// How a trial's steps come to be taken.
#[derive(Clone, Copy)]
pub(crate) enum Driver<'a> {
    Engine(Engine),
    Replay(&'a Journal),
}

/// The protocols of an experiment, whatever their types.
pub(crate) trait Protocols: Sync {
    fn run(
        &self,
        point: &Point,
        trial: u64,
        driver: Driver,
        control: &Control,
    ) -> Result<Trial, Error>;

    /// An estimate of one trial's peak memory, in bytes.
    fn memory(&self, point: &Point, engine: Engine) -> u64;
}

/// The protocol that each point names.
pub(crate) struct BuiltIns;

impl Protocols for BuiltIns {
    fn run(
        &self,
        point: &Point,
        trial: u64,
        driver: Driver,
        control: &Control,
    ) -> Result<Trial, Error> {
        match point.protocol {
            BuiltIn::Uniform(protocol) => Ok(run(protocol, point, trial, driver, control)?.0),
            BuiltIn::MedianCounter(protocol) => Ok(run(protocol, point, trial, driver, control)?.0),
            BuiltIn::Mongering(protocol) => Ok(run(protocol, point, trial, driver, control)?.0),
            BuiltIn::Jpp(jpp) => {
                let (mut trial, outcome) = run(jpp, point, trial, driver, control)?;
                trial.record.jpp = Some(bookkeeping::jpp_record(&jpp, &outcome));
                Ok(trial)
            }
        }
    }

    fn memory(&self, point: &Point, engine: Engine) -> u64 {
        fn of<P: Protocol>(_: P, point: &Point, engine: Engine) -> u64 {
            engine.memory::<P>(&point.conditions)
        }
        match point.protocol {
            BuiltIn::Uniform(protocol) => of(protocol, point, engine),
            BuiltIn::MedianCounter(protocol) => of(protocol, point, engine),
            BuiltIn::Mongering(protocol) => of(protocol, point, engine),
            BuiltIn::Jpp(protocol) => of(protocol, point, engine),
        }
    }
}

/// A user's protocol, made anew from the number of nodes for each trial.
pub(super) struct Custom<'a, F> {
    pub name: &'a str,
    pub make: F,
}

impl<P: Protocol, F: Fn(u64) -> P + Sync> Protocols for Custom<'_, F> {
    fn run(
        &self,
        point: &Point,
        trial: u64,
        driver: Driver,
        control: &Control,
    ) -> Result<Trial, Error> {
        let (mut trial, _) =
            run((self.make)(point.conditions.nodes.into()), point, trial, driver, control)?;
        self.name.clone_into(&mut trial.record.protocol);
        Ok(trial)
    }

    fn memory(&self, point: &Point, engine: Engine) -> u64 {
        engine.memory::<P>(&point.conditions)
    }
}

/// Runs `protocol` under the point's conditions. The outcome still holds the nodes' last states.
pub(crate) fn run<P: Protocol>(
    protocol: P,
    point: &Point,
    trial: u64,
    driver: Driver,
    control: &Control,
) -> Result<(Trial, Outcome<P>), Error> {
    let start = Instant::now();
    let world = Arc::new(World::new(protocol, Network::draw(&point.conditions, trial)));
    let (engine, mut outcome) = match driver {
        Driver::Engine(engine) => (engine, engine.run(&world, control)?),
        Driver::Replay(journal) => (Engine::Direct, engine::replay(&world, journal, control)?),
    };
    let run = RunRecord {
        engine,
        threads: outcome.threads(),
        wall_seconds: start.elapsed().as_secs_f64(),
    };
    let record = bookkeeping::record(point, trial, &outcome, run)?;
    let first = &mut outcome.spreads[0];
    let tree = control.tree.then(|| Tree {
        source: first.source,
        phases: P::PHASES,
        branches: std::mem::take(&mut first.tree),
    });
    Ok((Trial { record, tree, journal: outcome.journal.take() }, outcome))
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering};

    use super::*;
    use crate::{
        Random, Scenario,
        engine::actors::{Probe, Sighting},
    };

    /// Counts the actors that have stopped.
    impl Probe for AtomicU32 {
        fn see(&self, sighting: Sighting) {
            self.fetch_add(matches!(sighting, Sighting::ActorStopped).into(), Ordering::Relaxed);
        }

        fn disorder(&self) -> Option<Random> {
            None
        }
    }

    #[test]
    fn a_cancelled_replay_is_interrupted_and_not_blamed_on_its_journal() {
        let scenario: Scenario = "nodes = 2\ntiming.mode = 'live'".parse().unwrap();
        let control = Control::on(1);
        control.cancel.cancel();
        let result =
            BuiltIns.run(&scenario.points()[0], 0, Driver::Replay(&Journal::default()), &control);
        assert_eq!(result.err().map(|error| error.kind()), Some(crate::ErrorKind::Interrupted));
    }

    #[test]
    fn every_node_actor_is_stopped_when_its_trial_ends() {
        for timing in ["", "timing.mode = 'live'", "timing.mode = 'poisson'"] {
            let scenario: Scenario =
                format!("protocol = 'push'\nnodes = 5\n{timing}").parse().unwrap();
            let stopped = Arc::new(AtomicU32::new(0));
            let control = Control { probe: Some(stopped.clone()), ..Control::on(2) };
            let driver = Driver::Engine(Engine::Actors);
            BuiltIns.run(&scenario.points()[0], 0, driver, &control).unwrap();
            assert_eq!(stopped.load(Ordering::Relaxed), 5, "{timing}");
        }
    }
}
