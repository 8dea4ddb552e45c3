//! The worker actor under the plain barrier, which holds one thread's nodes.

use actix::{Actor, Addr, Context, Handler, Message};

use super::{
    coordinator::{Coordinator, Report},
    system::{AnyStates, MessageCount, ResultSender},
};
use crate::engine::{observer::Tally, world::Tick};

#[derive(Clone, Copy)]
pub(super) enum Command {
    /// Deliver the last round's replies, and then the tick.
    Tick(Tick),
    /// Deliver the calls that were planned on the last tick.
    Exchange,
    Retire,
}

impl Message for Command {
    type Result = ();
}

/// One thread's nodes, of any protocol.
pub(super) trait Part {
    fn tick(&mut self, tick: Tick) -> Tally;

    fn exchange(&mut self);

    fn retire(self: Box<Self>) -> AnyStates;
}

/// Makes a part on the thread that is to run it.
pub(super) type MakePart = Box<dyn FnOnce() -> Box<dyn Part> + Send>;

pub(super) struct Worker {
    index: usize,
    coordinator: Addr<Coordinator>,
    result_sender: ResultSender,
    messages: MessageCount,
    /// `None` once it has retired or panicked.
    running: Option<Box<dyn Part>>,
}

impl Worker {
    pub fn new(
        index: usize,
        make: MakePart,
        coordinator: Addr<Coordinator>,
        result_sender: ResultSender,
    ) -> Self {
        let running = result_sender.guard(make);
        Self { index, coordinator, result_sender, messages: MessageCount::default(), running }
    }
}

impl Actor for Worker {
    type Context = Context<Self>;
}

impl Handler<Command> for Worker {
    type Result = ();

    fn handle(&mut self, command: Command, context: &mut Context<Self>) {
        self.messages.add(context);
        let Some(mut running) = self.running.take() else { return };
        let worker = self.index;
        let report = match command {
            Command::Tick(tick) => {
                self.result_sender.guard(|| Report::Ticked(worker, Box::new(running.tick(tick))))
            }
            Command::Exchange => {
                self.result_sender.guard(|| running.exchange()).map(|()| Report::Exchanged)
            }
            Command::Retire => {
                if let Some(states) = self.result_sender.guard(|| running.retire()) {
                    self.coordinator.do_send(Report::Retired(worker, states));
                }
                return;
            }
        };
        if let Some(report) = report {
            self.running = Some(running);
            self.coordinator.do_send(report);
        }
    }
}
