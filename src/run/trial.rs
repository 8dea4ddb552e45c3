//! Runs one trial of one point.

use std::time::Instant;

use super::{
    bookkeeping,
    record::{Record, RunRecord},
};
use crate::{
    Error,
    engine::{Control, Driver, Engine, Journal, News, Outcome},
    model::{NodeId, Round},
    network::Network,
    protocol::Measured,
    scenario::Point,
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
    pub sources: Vec<NodeId>,
    pub phases: &'static [&'static str],
    /// How each informed node other than the sources heard. A node comes after the one that told it.
    pub branches: Vec<(Round, News)>,
}

impl Point {
    /// Runs one trial with the protocol that the point names.
    pub fn run(&self, trial: u64, driver: Driver, control: &Control) -> Result<Trial, Error> {
        let run = |network| self.protocol.runnable()?.run(network, driver, control);
        Ok(Trial::make(self, trial, driver, control, run)?.0)
    }

    /// An estimate of one trial's peak memory in bytes, beside [`Control::memory`].
    pub fn memory(&self, engine: Engine) -> u64 {
        self.protocol.memory(&self.conditions, engine)
    }
}

impl Trial {
    /// Draws the trial's network, lets `run` run it, and makes the record. The outcome that comes
    /// with it still has the nodes' last states.
    pub fn make(
        point: &Point,
        trial: u64,
        driver: Driver,
        control: &Control,
        run: impl FnOnce(Network) -> Result<Measured, Error>,
    ) -> Result<(Self, Outcome), Error> {
        let start = Instant::now();
        let network = point.network(trial)?;
        let sources = if control.tree { network.sources().collect() } else { Vec::new() };
        let attacked = network.faults.attacked().map(|victims| victims.count_ones(..) as u64);
        let measured = run(network)?;
        let run = RunRecord {
            engine: driver.engine(),
            threads: measured.outcome.threads,
            wall_seconds: (measured.outcome.ended - start).as_secs_f64(),
        };
        let record = Record { attacked, ..bookkeeping::record(point, trial, &measured, run)? };
        let mut outcome = measured.outcome;
        let tree = control.tree.then(|| Tree {
            sources,
            phases: point.protocol.declaration.phases,
            branches: std::mem::take(&mut outcome.spreads[0].tree),
        });
        Ok((Self { record, tree, journal: outcome.journal.take() }, outcome))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{
        Arc,
        atomic::{AtomicU32, Ordering},
    };

    use super::*;
    use crate::{
        Scenario,
        engine::{RunEvent, Watcher, Watching},
    };

    /// Counts the actors that have stopped.
    impl Watcher for AtomicU32 {
        fn see(&self, event: RunEvent, _: Option<&dyn std::any::Any>) {
            self.fetch_add(matches!(event, RunEvent::ActorStopped).into(), Ordering::Relaxed);
        }
    }

    #[test]
    fn a_cancelled_replay_is_interrupted_and_not_blamed_on_its_journal() {
        let scenario: Scenario = "nodes = 2\ntiming.mode = 'live'".parse().unwrap();
        let control = Control::on(1);
        control.cancel.cancel();
        let result = scenario.points()[0].run(0, Driver::Replay(&Journal::default()), &control);
        assert_eq!(result.err().map(|error| error.kind()), Some(crate::ErrorKind::Interrupted));
    }

    #[test]
    fn every_node_actor_is_stopped_when_its_trial_ends() {
        for timing in ["", "timing.mode = 'live'", "timing.mode = 'poisson'"] {
            let scenario: Scenario =
                format!("protocol = 'push'\nnodes = 5\n{timing}").parse().unwrap();
            let stopped = Arc::new(AtomicU32::new(0));
            let control = Control { watching: Watching::by(stopped.clone()), ..Control::on(2) };
            let driver = Driver::Engine(Engine::Actors);
            scenario.points()[0].run(0, driver, &control).unwrap();
            assert_eq!(stopped.load(Ordering::Relaxed), 5, "{timing}");
        }
    }
}
