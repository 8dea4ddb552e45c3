//! The coordinator actor, which broadcasts the round ticks and holds the strict barrier.

use std::sync::Arc;

use actix::{Actor, Addr, ArbiterHandle, AsyncContext, Context, Handler, Message};

use super::{
    post::Post,
    shard::{Command, Shard, Troupe},
    stage::Curtain,
};
use crate::{
    engine::{
        Control, Outcome,
        barrier::{Barrier, Order},
        observer::{Spread, Tally},
        split::Split,
        world::{Tick, World},
    },
    model::Protocol,
};

/// A shard's word that it has carried out a [`Command`].
pub(super) enum Report<P: Protocol> {
    Ticked(usize, Box<Tally>),
    Exchanged,
    Retired(usize, Vec<P::Node>),
}

impl<P: Protocol> Message for Report<P> {
    type Result = ();
}

pub(super) struct Coordinator<P: Protocol> {
    world: Arc<World<P>>,
    curtain: Curtain<P>,
    barrier: Barrier,
    shards: Vec<Addr<Shard<P>>>,
    /// The shards that have yet to report on the last command.
    awaited: usize,
    tallies: Vec<Tally>,
    next_tick: Tick,
    spreads: Vec<Spread>,
    states: Vec<Vec<P::Node>>,
}

impl<P: Protocol> Coordinator<P> {
    /// Starts the coordinator on this thread and a shard on each arbiter, and gives the first tick.
    pub fn launch(
        world: &Arc<World<P>>,
        split: Split,
        round_time: f64,
        control: &Control,
        arbiters: &[ArbiterHandle],
        curtain: Curtain<P>,
    ) {
        Self::create(|context| {
            let posts = Post::connect(split).into_iter().zip(Post::connect(split));
            let shards = arbiters.iter().zip(posts).enumerate().map(
                |(index, (arbiter, (calls, replies)))| {
                    let (world, control) = (Arc::clone(world), control.clone());
                    let (coordinator, curtain) = (context.address(), curtain.clone());
                    Shard::start_in_arbiter(arbiter, move |_| {
                        let troupe = curtain.guard(|| {
                            Troupe::new(&world, split.range(index), calls, replies, &control)
                        });
                        Shard { index, coordinator, curtain, troupe }
                    })
                },
            );
            Self {
                world: Arc::clone(world),
                barrier: Barrier::new(round_time, control),
                shards: shards.collect(),
                curtain,
                awaited: 0,
                tallies: arbiters.iter().map(|_| Tally::default()).collect(),
                next_tick: Tick::FIRST,
                spreads: Vec::new(),
                states: vec![Vec::new(); arbiters.len()],
            }
        });
    }

    fn broadcast(&mut self, command: Command) {
        self.awaited = self.shards.len();
        self.shards.iter().for_each(|shard| shard.do_send(command));
    }

    /// Counts a report, and says whether it was the last.
    fn all_have_reported(&mut self) -> bool {
        self.awaited -= 1;
        self.awaited == 0
    }

    fn take(&mut self, report: Report<P>) {
        match report {
            Report::Ticked(shard, tally) => {
                self.tallies[shard] = *tally;
                if self.all_have_reported() {
                    self.consult_barrier();
                }
            }
            Report::Exchanged => {
                if self.all_have_reported() {
                    self.broadcast(Command::Tick(self.next_tick));
                }
            }
            Report::Retired(shard, states) => {
                self.states[shard] = states;
                if self.all_have_reported() {
                    let (spreads, states) =
                        (std::mem::take(&mut self.spreads), std::mem::take(&mut self.states));
                    self.curtain.fall(Ok(Outcome::new(spreads, states)));
                }
            }
        }
    }

    fn consult_barrier(&mut self) {
        let command = match self.barrier.ticked(&self.world.network, self.tallies.iter_mut()) {
            Order::Exchange(next_tick) => {
                self.next_tick = next_tick;
                Command::Exchange
            }
            Order::Restart(opening) => Command::Tick(opening),
            Order::Stop(spreads) => {
                self.spreads = spreads;
                Command::Retire
            }
        };
        self.broadcast(command);
    }
}

impl<P: Protocol> Actor for Coordinator<P> {
    type Context = Context<Self>;

    fn started(&mut self, _: &mut Context<Self>) {
        self.broadcast(Command::Tick(Tick::FIRST));
    }
}

impl<P: Protocol> Handler<Report<P>> for Coordinator<P> {
    type Result = ();

    fn handle(&mut self, report: Report<P>, _: &mut Context<Self>) {
        self.curtain.clone().guard(|| self.take(report));
    }
}
