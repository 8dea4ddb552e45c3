//! The coordinator actor in live mode: it reads the shards' logs, and ticks them on.

use std::sync::Arc;

use actix::{Actor, Addr, ArbiterHandle, AsyncContext, Context, Handler};

use super::{Entry, ToCoordinator, ToShard, shard::Shard};
use crate::{
    engine::{
        Control, Outcome,
        actors::stage::Curtain,
        relaxed::{Journal, Referee, Step},
        split::Split,
        world::{Tick, World},
    },
    model::Protocol,
};

pub(in crate::engine::actors) struct Coordinator<P: Protocol> {
    world: Arc<World<P>>,
    curtain: Curtain<P>,
    shards: Vec<Addr<Shard<P>>>,
    /// `None` once the run is over. Steps that were taken after its end are no part of it.
    referee: Option<Referee>,
    outcome: Outcome<P>,
    retired: usize,
}

impl<P: Protocol> Coordinator<P> {
    /// Starts the coordinator on this thread and a shard on each arbiter, and lets them go.
    pub fn launch(
        world: &Arc<World<P>>,
        split: Split,
        control: &Control,
        arbiters: &[ArbiterHandle],
        curtain: Curtain<P>,
    ) {
        Self::create(|context| {
            let shards = arbiters.iter().enumerate().map(|(index, arbiter)| {
                let (world, control) = (Arc::clone(world), control.clone());
                let (coordinator, curtain) = (context.address(), curtain.clone());
                Shard::start_in_arbiter(arbiter, move |_| {
                    Shard::new(&world, (split, index), coordinator, curtain, &control)
                })
            });
            let shards: Vec<_> = shards.collect();
            let referee = Referee::new(&world.network, Tick::FIRST, control);
            for shard in &shards {
                shard.do_send(ToShard::Tick { clearance: referee.clearance(), receipt: false });
                shard.do_send(ToShard::Peers(shards.clone()));
            }
            let states = vec![Vec::new(); shards.len()];
            let outcome = Outcome {
                spreads: Vec::new(),
                journal: control.journal.then(Journal::default),
                states,
            };
            Self {
                world: Arc::clone(world),
                curtain,
                shards,
                referee: Some(referee),
                outcome,
                retired: 0,
            }
        });
    }

    fn read(&mut self, author: usize, log: Vec<Entry<P>>) {
        let Some(referee) = &mut self.referee else { return };
        let network = &self.world.network;
        let clearance_before = referee.clearance();
        for entry in log {
            let (step, node) = match entry {
                Entry::Planned(node, activity) => {
                    referee.planned(network, node, activity);
                    (Step::Plan, node)
                }
                Entry::Started(node, call) => {
                    if let (true, Some(call)) = (referee.started(network, node), call) {
                        referee.placed(&call);
                    }
                    (Step::Start, node)
                }
                Entry::Answered(reply, news) => {
                    referee.answered(network, &reply, news);
                    (Step::Answer, reply.caller)
                }
                Entry::Finished(node, news) => {
                    referee.finished(network, node, news);
                    (Step::Finish, node)
                }
            };
            if let Some(journal) = &mut self.outcome.journal {
                journal.push(step, node);
            }
            if referee.is_over() {
                self.outcome.spreads.extend(self.referee.take().and_then(Referee::into_spread));
                return self.shards.iter().for_each(|shard| shard.do_send(ToShard::Retire));
            }
        }
        let clearance = referee.clearance();
        for (index, shard) in self.shards.iter().enumerate() {
            if index == author || clearance != clearance_before {
                shard.do_send(ToShard::Tick { clearance, receipt: index == author });
            }
        }
    }
}

impl<P: Protocol> Actor for Coordinator<P> {
    type Context = Context<Self>;
}

impl<P: Protocol> Handler<ToCoordinator<P>> for Coordinator<P> {
    type Result = ();

    fn handle(&mut self, message: ToCoordinator<P>, _: &mut Context<Self>) {
        match message {
            ToCoordinator::Log(shard, log) => {
                self.curtain.clone().guard(|| self.read(shard, log));
            }
            ToCoordinator::Retired(shard, states) => {
                self.outcome.states[shard] = states;
                self.retired += 1;
                if self.retired == self.shards.len() {
                    self.curtain.fall(Ok(std::mem::replace(
                        &mut self.outcome,
                        Outcome::new(Vec::new(), Vec::new()),
                    )));
                }
            }
        }
    }
}
