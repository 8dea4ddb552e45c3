//! The actix system of one trial. It starts the *arbiters*, which are actix's threads, and stops them.

use std::io;

use actix::{Actor, Arbiter, ArbiterHandle, AsyncContext, Context, System, fut::wrap_future};
use tokio::sync::mpsc;

use crate::{
    Error,
    engine::{Control, Outcome, RunEvent, Watching, guarded},
};

/// Lets any actor end the trial with an outcome or an error. Only the first result counts.
#[derive(Clone)]
pub(super) struct ResultSender(mpsc::UnboundedSender<Result<Outcome, Error>>);

impl ResultSender {
    pub fn send(&self, result: Result<Outcome, Error>) {
        // If nobody listens, the trial has ended already.
        let _ = self.0.send(result);
    }

    /// Does `work`, and ends the trial with an error if that panics. The trial would otherwise hang.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        guarded(work).map_err(|error| self.send(Err(error))).ok()
    }
}

/// Makes an actor with a busy mailbox yield to the others on its thread.
///
/// actix has a limit of 256 messages in a row, and panics at that limit if any crate in the program
/// has switched on its feature `mailbox_assert`.
#[derive(Default)]
pub(super) struct MessageCount(u8);

impl MessageCount {
    pub fn add<A: Actor<Context = Context<A>>>(&mut self, context: &mut Context<A>) {
        self.0 = (self.0 + 1) % 128;
        if self.0 == 0 {
            yield_to_others(context);
        }
    }
}

/// Lets the other actors of the thread run before this one takes its next message.
pub(super) fn yield_to_others<A: Actor<Context = Context<A>>>(context: &mut Context<A>) {
    context.wait(wrap_future(tokio::task::yield_now()));
}

/// Runs the actors that `launch` starts until one sends a result, and leaves no actor or thread.
///
/// The first of the `threads` arbiters is the calling thread's own.
pub(super) fn run_system(
    threads: usize,
    control: &Control,
    launch: impl FnOnce(&[ArbiterHandle], ResultSender),
) -> Result<Outcome, Error> {
    let runtime = bare_runtime().map_err(Error::no_thread)?;
    System::with_tokio_rt(|| runtime).block_on(async {
        let mut spawned = ArbiterThreads { arbiters: Vec::new(), watching: &control.watching };
        let mut arbiters = vec![Arbiter::current()];
        for _ in 1..threads {
            let arbiter = Arbiter::try_with_tokio_rt(bare_runtime).map_err(Error::no_thread)?;
            control.watching.show(|| RunEvent::ThreadStarted, None);
            arbiters.push(arbiter.handle());
            spawned.arbiters.push(arbiter);
        }
        let (result_sender, mut result) = mpsc::unbounded_channel();
        launch(&arbiters, ResultSender(result_sender));
        let ending = control.cancel.run_until_cancelled(result.recv()).await;
        ending.ok_or_else(Error::interrupted)?.expect("the actors send a result before they stop")
    })
}

/// A runtime without timers or I/O, which no actor here uses and which are slow to set up.
fn bare_runtime() -> io::Result<tokio::runtime::Runtime> {
    tokio::runtime::Builder::new_current_thread().build()
}

/// The arbiters that have a thread of their own. Dropping them stops and joins the threads.
struct ArbiterThreads<'a> {
    arbiters: Vec<Arbiter>,
    watching: &'a Watching,
}

impl Drop for ArbiterThreads<'_> {
    fn drop(&mut self) {
        for arbiter in &self.arbiters {
            arbiter.stop();
        }
        for arbiter in self.arbiters.drain(..) {
            // Panics have been sent as the result already.
            let _ = arbiter.join();
            self.watching.show(|| RunEvent::ThreadEnded, None);
        }
    }
}
