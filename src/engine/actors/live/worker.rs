//! The worker actor in live mode, which holds one thread's nodes.

use actix::{Actor, Addr, Context, Handler};

use super::{ToWorker, coordinator::Coordinator};
use crate::engine::actors::system::{MessageCount, ResultSender};

/// One thread's nodes, of any protocol.
pub(in crate::engine::actors) trait Part {
    /// Acts on a message, and goes on unless it has retired.
    fn take(self: Box<Self>, message: ToWorker) -> Option<Box<dyn Part>>;
}

/// Makes a part on the thread that is to run it.
pub(super) type MakePart = Box<dyn FnOnce(Addr<Coordinator>) -> Box<dyn Part> + Send>;

pub(in crate::engine::actors) struct Worker {
    result_sender: ResultSender,
    messages: MessageCount,
    /// Held to the end: an actor whose last address is dropped may stop with a message unread.
    _coordinator: Addr<Coordinator>,
    /// `None` once it has retired or panicked.
    running: Option<Box<dyn Part>>,
}

impl Worker {
    pub fn new(
        make: MakePart,
        coordinator: Addr<Coordinator>,
        result_sender: ResultSender,
    ) -> Self {
        let running = result_sender.guard(|| make(coordinator.clone()));
        Self {
            result_sender,
            messages: MessageCount::default(),
            _coordinator: coordinator,
            running,
        }
    }
}

impl Actor for Worker {
    type Context = Context<Self>;
}

impl Handler<ToWorker> for Worker {
    type Result = ();

    fn handle(&mut self, message: ToWorker, context: &mut Context<Self>) {
        self.messages.add(context);
        let Some(running) = self.running.take() else { return };
        self.running = self.result_sender.guard(|| running.take(message)).flatten();
    }
}
