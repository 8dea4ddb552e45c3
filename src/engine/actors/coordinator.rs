//! The coordinator actor, which broadcasts the round ticks and holds the plain barrier.

use actix::{
    Actor, Addr, ArbiterHandle, AsyncContext, Context, Handler, Message, fut::wrap_future,
};

use super::{
    AnyWorld,
    system::{ResultSender, run_system},
    worker::{Exchange, MakePart, Retire, Worker},
};
use crate::{
    Error,
    engine::{
        Control, Outcome, Tick,
        barrier::{Barrier, Next},
        guarded,
    },
};

#[derive(Clone)]
struct Coordinator {
    world: AnyWorld,
    workers: Vec<Addr<Worker>>,
    round_time: f64,
    control: Control,
    result_sender: ResultSender,
}

/// Starts the coordinator on this thread and a worker for each part, and runs them to the end.
pub(super) fn run(
    world: AnyWorld,
    parts: Vec<MakePart>,
    round_time: f64,
    control: &Control,
) -> Result<Outcome, Error> {
    run_system(parts.len(), control, |arbiters: &[ArbiterHandle], result_sender| {
        let start = |(arbiter, make)| Worker::start_in_arbiter(arbiter, |_| Worker::new(make));
        let workers = arbiters.iter().zip(parts).map(start).collect();
        Coordinator { world, workers, round_time, control: control.clone(), result_sender }.start();
    })
}

impl Actor for Coordinator {
    type Context = Context<Self>;

    fn started(&mut self, context: &mut Context<Self>) {
        // A future cannot borrow its actor, so it works on a copy of the actor's handles.
        let this = self.clone();
        context.spawn(wrap_future(async move { this.result_sender.send(this.run_rounds().await) }));
    }
}

impl Coordinator {
    async fn run_rounds(&self) -> Result<Outcome, Error> {
        let network = (*self.world).as_ref();
        let mut barrier = Barrier::new(self.round_time, &self.control);
        let mut tick = Tick::FIRST;
        loop {
            let mut tallies = self.broadcast(tick).await?;
            // The observer calls the protocol's series and goal, which may panic.
            tick = match guarded(|| barrier.ticked(network, tallies.iter_mut()))? {
                Next::Exchange(next) => {
                    self.broadcast(Exchange).await?;
                    next
                }
                Next::Restart(opening) => opening,
                Next::Stop(spreads) => {
                    return Ok(Outcome::new(spreads, self.broadcast(Retire).await?));
                }
            };
        }
    }

    /// Sends `message` to every worker, and then waits for all their results. This wait is the barrier.
    async fn broadcast<M, T>(&self, message: M) -> Result<Vec<T>, Error>
    where
        M: Message<Result = Result<T, Error>> + Copy + Send + 'static,
        T: Send,
        Worker: Handler<M> + Actor<Context = Context<Worker>>,
    {
        let requests = Vec::from_iter(self.workers.iter().map(|worker| worker.send(message)));
        let mut results = Vec::with_capacity(requests.len());
        for request in requests {
            // A worker's mailbox closes only when the trial is shut down.
            results.push(request.await.map_err(|_| Error::interrupted())??);
        }
        Ok(results)
    }
}
