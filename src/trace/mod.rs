//! Follows one trial step by step, and tests its protocol's properties on the way.
//!
//! `run --trace` prints what it sees, and `stress` keeps the last of it for a counterexample.

mod entry;
mod replica;
mod under_way;
mod words;

use std::{
    any::Any,
    ops::ControlFlow,
    sync::{Arc, Mutex},
};

pub(crate) use entry::{Action, Entry};
pub(crate) use replica::OpenCall;
use replica::Replica;
use tokio_util::sync::CancellationToken;
pub(crate) use words::Wording;

use crate::{
    Engine, Error, Stop,
    engine::{Control, Driver, Journal, RunEvent, Watcher, Watching, locked},
    model::{NodeId, Round},
    protocol::Property,
    run::{Protocols, Registered},
    scenario::Point,
};

/// Is given each entry of a trace, and may end the run.
pub(crate) trait Follower: Send + 'static {
    fn follow(&mut self, entry: Entry) -> ControlFlow<()>;
}

/// One trial to be traced.
pub(crate) struct Trace {
    pub point: Point,
    pub trial: u64,
    /// The order of its steps, if it is live.
    pub journal: Option<Journal>,
    /// Those that are tested.
    pub properties: Vec<Property>,
}

pub(crate) struct Traced<F> {
    pub follower: F,
    pub ending: Ending,
    pub steps: u64,
    /// Each property that was tested, with how often it held.
    pub properties: Vec<(Property, u64)>,
    pub open_calls: Vec<OpenCall>,
}

pub(crate) enum Ending {
    Stopped {
        stop: Stop,
        rounds: Round,
    },
    /// The follower has ended the run.
    CutOff,
    Broken {
        property: String,
        message: String,
        /// The nodes whose states it takes to break it, as far as that can be told.
        nodes: Vec<NodeId>,
    },
    /// The protocol has panicked, or broken a rule of the model: in a step of this node, or else in a series.
    Failed {
        error: Error,
        node: Option<NodeId>,
    },
}

struct Tracer<F> {
    /// Taken out when the run is over.
    notes: Mutex<Option<Notes<F>>>,
    cancel: CancellationToken,
}

struct Notes<F> {
    replica: Replica,
    follower: F,
    /// Each with how often it has held.
    properties: Vec<(Property, u64)>,
    ending: Option<Ending>,
}

impl Trace {
    /// Runs the trial on one thread, up to its end, a panic or a broken property.
    pub fn run<F: Follower>(self, control: &Control, follower: F) -> Result<Traced<F>, Error> {
        let Self { point, trial, journal, properties } = self;
        let replica = Replica::new(Arc::clone(point.protocol.runnable()?), point.network(trial)?);
        let properties = properties.into_iter().map(|property| (property, 0)).collect();
        let notes = Mutex::new(Some(Notes { replica, follower, properties, ending: None }));
        let tracer = Arc::new(Tracer { notes, cancel: control.cancel.child_token() });
        let (watching, cancel) = (Watching::by(tracer.clone()), tracer.cancel.clone());
        let driver = journal.as_ref().map_or(Driver::Engine(Engine::Direct), Driver::Replay);
        let watched = Control { threads: 1, watching, cancel, ..control.clone() };
        let outcome = Registered.run(&point, trial, driver, &watched);
        if control.is_cancelled() {
            return Err(Error::interrupted());
        }

        let mut notes = locked(&tracer.notes).take().expect("only this takes them");
        let ending = notes.ending.take().unwrap_or_else(|| match outcome {
            Ok(trial) => {
                let (stop, rounds) = (trial.record.stop, trial.record.rounds);
                let broken = (stop != Stop::RoundLimit).then(|| notes.test(Some(stop))).flatten();
                broken.unwrap_or(Ending::Stopped { stop, rounds })
            }
            Err(error) => Ending::Failed { error, node: notes.replica.entered },
        });
        let Notes { replica, follower, properties, .. } = notes;
        Ok(Traced {
            follower,
            ending,
            steps: replica.steps,
            properties,
            open_calls: replica.open_calls(),
        })
    }
}

impl<F: Follower> Notes<F> {
    fn see(&mut self, event: RunEvent, state: Option<&dyn Any>) -> Option<Ending> {
        let entry = self.replica.see(event, state)?;
        let ends_step = !matches!(entry.action, Action::EndRound { .. });
        let cut_off = self.follower.follow(entry).is_break().then_some(Ending::CutOff);
        ends_step.then(|| self.test(None)).flatten().or(cut_off)
    }

    /// Tests the properties of every step, or with a `stop` those of the end.
    fn test(&mut self, stop: Option<Stop>) -> Option<Ending> {
        let now = self.replica.global_state(stop)?;
        for (property, held) in &mut self.properties {
            if property.is_of_every_step() == stop.is_none() {
                match property.test(&now) {
                    Ok(holds) => *held += u64::from(holds),
                    Err(message) => {
                        let nodes = self.replica.needed_to_break(property, stop);
                        return Some(Ending::Broken {
                            property: property.name.clone(),
                            message,
                            nodes,
                        });
                    }
                }
            }
        }
        None
    }
}

impl<F: Follower> Watcher for Tracer<F> {
    fn see(&self, event: RunEvent, state: Option<&dyn Any>) {
        if let Some(notes) = locked(&self.notes).as_mut().filter(|notes| notes.ending.is_none()) {
            notes.ending = notes.see(event, state);
            if notes.ending.is_some() {
                self.cancel.cancel();
            }
        }
    }
}
