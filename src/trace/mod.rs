//! Follows one trial step by step, and tests its protocol's properties on the way.
//!
//! `run --trace` prints the steps, and stress picks the lines of a counterexample from them.

mod changes;
mod entry;
mod replica;
mod under_way;
mod with_properties;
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
pub(crate) use words::{Line, Wording};

use crate::{
    Engine, Error, Stop,
    engine::{Control, Driver, Journal, RunEvent, Watcher, Watching, locked},
    model::{NodeId, Round},
    protocol::{Property, PropertyKind},
    scenario::Point,
};

/// The most nodes on which a property is tested after every step. Each test reads all nodes, so a
/// round costs n².
pub(crate) const MAX_TESTED_NODES: u32 = 4096;

/// How often a trace checks whether it has been cancelled. The engine checks only between rounds,
/// and with properties one round of many nodes can take seconds.
const STEPS_BETWEEN_LOOKS: u64 = 64;

/// A consumer of a trace. It is given each entry in turn, and may end the run.
pub(crate) trait Follower: Send + 'static {
    /// Whether the run goes on after a property is broken, to find all that are.
    const GOES_ON_AFTER_A_BREAK: bool = false;

    /// `state` is the state of the entry's node after the entry.
    fn follow(&mut self, entry: &Entry, state: &dyn Any) -> ControlFlow<()>;
}

/// One trial to be traced.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub point: Point,
    pub trial: u64,
    /// For a live trial, the order in which its nodes took their steps. The trace replays that
    /// order.
    pub journal: Option<Journal>,
    /// The properties to test.
    pub properties: Vec<Property>,
}

pub(crate) struct Traced<F> {
    pub follower: F,
    pub ending: Ending,
    pub steps: u64,
    pub properties: Vec<Tested>,
    pub open_calls: Vec<OpenCall>,
}

/// What the tests of one property have shown in a run.
#[derive(Clone, Debug)]
pub(crate) struct Tested {
    pub property: Property,
    /// How often it has held. A `sometimes` is not tested again once it has.
    pub held: u64,
    /// The step after which it first held.
    pub first_held: Option<u64>,
    pub is_broken: bool,
    /// The round of the last restart or duplicate of the node whose step broke the property.
    fault_round: Option<Round>,
}

pub(crate) enum Ending {
    Stopped {
        stop: Stop,
        rounds: Round,
    },
    /// The follower has ended the run.
    CutOff,
    Broken {
        property: Property,
        message: String,
        /// Why the run ended, if the property is one that is tested at the end.
        stop: Option<Stop>,
        /// The nodes that are to blame: resetting any one of them to its initial state mends the
        /// property.
        nodes: Vec<NodeId>,
    },
    /// The protocol has panicked, or broken a rule of the model. `node` was taking a step then. It
    /// is `None` if the failure came between steps, such as in computing a series.
    Failed {
        error: Error,
        node: Option<NodeId>,
    },
}

struct Tracer<F> {
    /// [`Trace::run`] takes the notes out when the run is over.
    notes: Mutex<Option<Notes<F>>>,
    cancel: CancellationToken,
}

struct Notes<F> {
    replica: Replica,
    follower: F,
    properties: Vec<Tested>,
    ending: Option<Ending>,
}

impl Trace {
    /// Runs the trial on one thread, up to its end, a panic or a broken property.
    pub fn run<F: Follower>(&self, control: &Control, follower: F) -> Result<Traced<F>, Error> {
        let Self { point, trial, journal, properties } = self;
        let replica = Replica::new(Arc::clone(point.protocol.runnable()?), point.network(*trial)?);
        let untested = |property| Tested {
            property,
            held: 0,
            first_held: None,
            is_broken: false,
            fault_round: None,
        };
        let properties = properties.iter().cloned().map(untested).collect();
        let notes = Mutex::new(Some(Notes { replica, follower, properties, ending: None }));
        let tracer = Arc::new(Tracer { notes, cancel: control.cancel.child_token() });
        let (watching, cancel) = (Watching::by(tracer.clone()), tracer.cancel.clone());
        let driver = journal.as_ref().map_or(Driver::Engine(Engine::Direct), Driver::Replay);
        let watched = Control { threads: 1, watching, cancel, ..control.clone() };
        let outcome = point.run(*trial, driver, &watched);
        if control.is_cancelled() {
            return Err(Error::interrupted());
        }

        let mut notes = locked(&tracer.notes).take().expect("only this takes them");
        let ending = notes.ending.take().unwrap_or_else(|| match outcome {
            Ok(trial) => {
                let (stop, rounds) = (trial.record.stop, trial.record.rounds);
                notes.take_back_faults(rounds);
                notes.test(Some(stop), None).unwrap_or(Ending::Stopped { stop, rounds })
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
    fn see(
        &mut self,
        event: RunEvent,
        state: Option<&dyn Any>,
        cancel: &CancellationToken,
    ) -> Option<Ending> {
        let entry = self.replica.see(event, state)?;
        if entry.step.is_multiple_of(STEPS_BETWEEN_LOOKS) && cancel.is_cancelled() {
            return Some(Ending::CutOff);
        }
        let flow = self.follower.follow(&entry, self.replica.states.get(entry.node));
        if entry.ends_step()
            && let Some(broken) = self.test(None, Some(entry.node))
        {
            return Some(broken);
        }
        flow.is_break().then(|| self.test(Some(Stop::RoundLimit), None).unwrap_or(Ending::CutOff))
    }

    /// Takes back the faults of a round that was planned but never took place. A property that
    /// such a fault has broken is tested again without it.
    fn take_back_faults(&mut self, rounds: Round) {
        let last_round = self.replica.last_round(rounds);
        self.replica.take_back_faults_after(last_round);
        for tested in self.properties.iter_mut().filter(|it| it.fault_round > Some(last_round)) {
            let now = self.replica.global_state(None);
            tested.is_broken = now.is_some_and(|now| tested.property.test(&now).is_err());
        }
    }

    /// Without a `stop`, tests the properties that apply after every step, here one of `node`. With
    /// a `stop`, tests those that apply at the end of a run.
    fn test(&mut self, stop: Option<Stop>, node: Option<NodeId>) -> Option<Ending> {
        let now = self.replica.global_state(stop)?;
        for Tested { property, held, first_held, is_broken, fault_round } in &mut self.properties {
            let is_settled = *is_broken || property.kind == PropertyKind::Sometimes && *held > 0;
            if is_settled || !property.is_tested_at(stop) {
                continue;
            }
            match property.test(&now) {
                Ok(false) => {}
                Ok(true) => {
                    *held += 1;
                    first_held.get_or_insert(self.replica.steps);
                }
                Err(_) if F::GOES_ON_AFTER_A_BREAK => {
                    *is_broken = true;
                    *fault_round = node.and_then(|node| self.replica.round_of_last_fault(node));
                }
                Err(message) => {
                    *is_broken = true;
                    let nodes = match self.replica.nodes() <= MAX_TESTED_NODES {
                        true => self.replica.needed_to_break(property, stop),
                        false => Vec::new(),
                    };
                    let property = property.clone();
                    return Some(Ending::Broken { property, message, stop, nodes });
                }
            }
        }
        None
    }
}

impl<F: Follower> Watcher for Tracer<F> {
    fn see(&self, event: RunEvent, state: Option<&dyn Any>) {
        let mut notes = locked(&self.notes);
        if let Some(notes) = notes.as_mut().filter(|notes| notes.ending.is_none())
            && let Some(ending) = notes.see(event, state, &self.cancel)
        {
            notes.ending = Some(ending);
            self.cancel.cancel();
        }
    }
}
