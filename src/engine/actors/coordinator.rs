//! The coordinator actor, which broadcasts the round ticks and holds the plain barrier.

use actix::{Actor, Addr, ArbiterHandle, AsyncContext, Context, Handler, Message};

use super::{
    AnyWorld,
    system::{MessageCount, ResultSender, run_system},
    worker::{Command, MakePart, Worker},
};
use crate::engine::{
    Control, EngineError, Outcome, Spread, Tick,
    barrier::{Barrier, Next},
    observer::Tally,
    outcome::AnyStates,
};

/// A worker's word that it has carried out a [`Command`].
pub(super) enum WorkerReport {
    Ticked(usize, Box<Tally>),
    Exchanged,
    Retired(usize, AnyStates),
}

impl Message for WorkerReport {
    type Result = ();
}

pub(super) struct Coordinator {
    world: AnyWorld,
    result_sender: ResultSender,
    messages: MessageCount,
    barrier: Barrier,
    workers: Vec<Addr<Worker>>,
    /// The workers that have yet to report on the last command.
    awaited: usize,
    tallies: Vec<Tally>,
    next_tick: Tick,
    spreads: Vec<Spread>,
    /// From each worker, once it has retired.
    states: Vec<Option<AnyStates>>,
}

/// Starts the coordinator on this thread and a worker for each part, and runs them to the end.
pub(super) fn run(
    world: AnyWorld,
    parts: Vec<MakePart>,
    round_time: f64,
    control: &Control,
) -> Result<Outcome, EngineError> {
    let threads = parts.len();
    let launch = |arbiters: &[ArbiterHandle], result_sender: ResultSender| {
        Coordinator::create(|context| {
            let workers = arbiters.iter().zip(parts).enumerate().map(|(index, (arbiter, make))| {
                let (coordinator, result_sender) = (context.address(), result_sender.clone());
                Worker::start_in_arbiter(arbiter, move |_| {
                    let (part, messages) = (result_sender.guard(make), MessageCount::default());
                    Worker { index, coordinator, result_sender, messages, part }
                })
            });
            Coordinator {
                world,
                barrier: Barrier::new(round_time, control),
                workers: workers.collect(),
                result_sender,
                messages: MessageCount::default(),
                awaited: 0,
                tallies: arbiters.iter().map(|_| Tally::default()).collect(),
                next_tick: Tick::FIRST,
                spreads: Vec::new(),
                states: arbiters.iter().map(|_| None).collect(),
            }
        });
    };
    run_system(threads, control, Box::new(launch))
}

impl Coordinator {
    fn broadcast(&mut self, command: Command) {
        self.awaited = self.workers.len();
        self.workers.iter().for_each(|worker| worker.do_send(command));
    }

    /// Counts a report, and says whether it was the last.
    fn all_have_reported(&mut self) -> bool {
        self.awaited -= 1;
        self.awaited == 0
    }

    fn take(&mut self, report: WorkerReport) {
        match report {
            WorkerReport::Ticked(worker, tally) => {
                self.tallies[worker] = *tally;
                if self.all_have_reported() {
                    self.consult_barrier();
                }
            }
            WorkerReport::Exchanged => {
                if self.all_have_reported() {
                    self.broadcast(Command::Tick(self.next_tick));
                }
            }
            WorkerReport::Retired(worker, states) => {
                self.states[worker] = Some(states);
                if self.all_have_reported() {
                    let states = self.states.drain(..).flatten().collect();
                    self.result_sender
                        .send(Ok(Outcome::new(std::mem::take(&mut self.spreads), states)));
                }
            }
        }
    }

    fn consult_barrier(&mut self) {
        let command = match self.barrier.ticked((*self.world).as_ref(), self.tallies.iter_mut()) {
            Next::Exchange(next_tick) => {
                self.next_tick = next_tick;
                Command::Exchange
            }
            Next::Restart(opening) => Command::Tick(opening),
            Next::Stop(spreads) => {
                self.spreads = spreads;
                Command::Retire
            }
        };
        self.broadcast(command);
    }
}

impl Actor for Coordinator {
    type Context = Context<Self>;

    fn started(&mut self, _: &mut Context<Self>) {
        self.broadcast(Command::Tick(Tick::FIRST));
    }
}

impl Handler<WorkerReport> for Coordinator {
    type Result = ();

    fn handle(&mut self, report: WorkerReport, context: &mut Context<Self>) {
        self.messages.add(context);
        self.result_sender.clone().guard(|| self.take(report));
    }
}
