//! The coordinator actor in live mode: it reads the workers' logs, and ticks them on.

use actix::{Actor, Addr, ArbiterHandle, AsyncContext, Context, Handler};

use super::{
    Entry, ToCoordinator, ToWorker,
    worker::{MakePart, Worker},
};
use crate::engine::{
    Control, EngineError,
    actors::{
        AnyWorld,
        system::{AnyOutcome, MessageCount, ResultSender, run_system},
    },
    relaxed::{Journal, SlackTracker, Step},
    rumor_sequence::Opening,
};
use crate::model::CallId;

pub(in crate::engine::actors) struct Coordinator {
    world: AnyWorld,
    result_sender: ResultSender,
    messages: MessageCount,
    workers: Vec<Addr<Worker>>,
    /// `None` once the run is over. Steps that were taken after its end are no part of it.
    tracker: Option<SlackTracker>,
    outcome: AnyOutcome,
}

/// Starts the coordinator on this thread and a worker for each part, and runs them to the end.
pub(in crate::engine::actors) fn run(
    world: AnyWorld,
    parts: Vec<MakePart>,
    control: &Control,
) -> Result<AnyOutcome, EngineError> {
    let threads = parts.len();
    let launch = |arbiters: &[ArbiterHandle], result_sender: ResultSender| {
        Coordinator::create(|context| {
            let workers = arbiters.iter().zip(parts).map(|(arbiter, make)| {
                let (coordinator, result_sender) = (context.address(), result_sender.clone());
                Worker::start_in_arbiter(arbiter, move |_| {
                    Worker::new(make, coordinator, result_sender)
                })
            });
            let workers: Vec<_> = workers.collect();
            let tracker = SlackTracker::new((*world).as_ref(), Opening::FIRST, control);
            for worker in &workers {
                worker.do_send(ToWorker::Tick { clearance: tracker.clearance(), receipt: false });
                worker.do_send(ToWorker::Peers(workers.clone()));
            }
            let journal =
                control.keeps_journal(&(*world).as_ref().conditions).then(Journal::default);
            Coordinator {
                world,
                result_sender,
                messages: MessageCount::default(),
                workers,
                tracker: Some(tracker),
                outcome: AnyOutcome { journal, ..AnyOutcome::default() },
            }
        });
    };
    run_system(threads, control, Box::new(launch))
}

impl Coordinator {
    fn read(&mut self, author: usize, log: Vec<Entry>) {
        let Some(tracker) = &mut self.tracker else { return };
        let network = (*self.world).as_ref();
        let clearance_before = tracker.clearance();
        for entry in log {
            let (step, call) = match entry {
                Entry::Planned(node, activity) => {
                    tracker.planned(network, node, activity);
                    (Step::Plan, CallId::first(node))
                }
                Entry::Started(node) => {
                    tracker.started(network, node);
                    (Step::Start, CallId::first(node))
                }
                Entry::Placed(call) => {
                    tracker.placed(call);
                    continue;
                }
                Entry::Answered(answer) => {
                    tracker.answered(network, answer);
                    (Step::Answer, answer.call)
                }
                Entry::Returned { call, news, is_last } => {
                    tracker.heard(network, news);
                    if is_last {
                        tracker.finished(network, call.caller);
                    }
                    (Step::Finish, call)
                }
            };
            if let Some(journal) = &mut self.outcome.journal {
                journal.push(step, call, network.conditions.fanout);
            }
            if tracker.is_over() {
                let spread = self.tracker.take().and_then(|tracker| tracker.into_spread(network));
                self.outcome.spreads.extend(spread);
                return self.workers.iter().for_each(|worker| worker.do_send(ToWorker::Retire));
            }
        }
        let clearance = tracker.clearance();
        for (index, worker) in self.workers.iter().enumerate() {
            if index == author || clearance != clearance_before {
                worker.do_send(ToWorker::Tick { clearance, receipt: index == author });
            }
        }
    }
}

impl Actor for Coordinator {
    type Context = Context<Self>;
}

impl Handler<ToCoordinator> for Coordinator {
    type Result = ();

    fn handle(&mut self, message: ToCoordinator, context: &mut Context<Self>) {
        self.messages.add(context);
        match message {
            ToCoordinator::Log(worker, log) => {
                self.result_sender.clone().guard(|| self.read(worker, log));
            }
            ToCoordinator::Retired(worker, states) => {
                self.outcome.states.push((worker, states));
                if self.outcome.states.len() == self.workers.len() {
                    self.result_sender.send(Ok(std::mem::take(&mut self.outcome)));
                }
            }
        }
    }
}
