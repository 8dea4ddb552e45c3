//! Push-pull in textbook actix: a tick, a call with a cloned `Addr`, a reply and a done message.

use std::sync::{Arc, OnceLock};

use actix::{Actor, Addr, Arbiter, AsyncContext, Context, Handler, Message, System};

use crate::Random;

type Directory = Arc<OnceLock<Vec<Addr<Node>>>>;

struct Tick(u32);

struct Call {
    round: u32,
    rumor: bool,
    caller: Addr<Node>,
}

struct Reply {
    round: u32,
    rumor: bool,
    informed_callee: bool,
}

struct Done {
    newly_informed: u32,
}

macro_rules! messages {
    ($($message:ty),*) => {
        $(impl Message for $message {
            type Result = ();
        })*
    };
}
messages!(Tick, Call, Reply, Done);

struct Node {
    id: u32,
    /// The round in which it was informed.
    told: Option<u32>,
    random: Random,
    directory: Directory,
    coordinator: Addr<Coordinator>,
}

impl Node {
    fn knows_in(&self, round: u32) -> bool {
        self.told.is_some_and(|told| told < round)
    }

    /// Returns whether this was news.
    fn hear(&mut self, rumor: bool, round: u32) -> bool {
        let is_news = rumor && self.told.is_none();
        self.told = self.told.or(rumor.then_some(round));
        is_news
    }
}

impl Actor for Node {
    type Context = Context<Self>;
}

impl Handler<Tick> for Node {
    type Result = ();

    fn handle(&mut self, Tick(round): Tick, context: &mut Context<Self>) {
        let nodes = self.directory.wait();
        let callee = self.random.other_than(self.id, nodes.len() as u32);
        nodes[callee as usize].do_send(Call {
            round,
            rumor: self.knows_in(round),
            caller: context.address(),
        });
    }
}

impl Handler<Call> for Node {
    type Result = ();

    fn handle(&mut self, Call { round, rumor, caller }: Call, _: &mut Context<Self>) {
        caller.do_send(Reply {
            round,
            rumor: self.knows_in(round),
            informed_callee: self.hear(rumor, round),
        });
    }
}

impl Handler<Reply> for Node {
    type Result = ();

    fn handle(&mut self, reply: Reply, _: &mut Context<Self>) {
        let informed_caller = self.hear(reply.rumor, reply.round);
        self.coordinator.do_send(Done {
            newly_informed: u32::from(informed_caller) + u32::from(reply.informed_callee),
        });
    }
}

struct Coordinator {
    directory: Directory,
    round: u32,
    awaited: usize,
    informed: usize,
}

impl Actor for Coordinator {
    type Context = Context<Self>;

    fn started(&mut self, _: &mut Context<Self>) {
        self.next_round();
    }
}

impl Coordinator {
    fn next_round(&mut self) {
        let nodes = self.directory.wait();
        if self.informed == nodes.len() {
            return System::current().stop_with_code(self.round as i32);
        }
        (self.round, self.awaited) = (self.round + 1, nodes.len());
        nodes.iter().for_each(|node| node.do_send(Tick(self.round)));
    }
}

impl Handler<Done> for Coordinator {
    type Result = ();

    fn handle(&mut self, done: Done, _: &mut Context<Self>) {
        self.informed += done.newly_informed as usize;
        self.awaited -= 1;
        if self.awaited == 0 {
            self.next_round();
        }
    }
}

/// Runs on `threads` arbiters until all are informed, and returns the number of calls.
pub fn push_pull(nodes: u32, threads: usize, seed: u64) -> u64 {
    let system = System::new();
    let others: Vec<_> = system.block_on(async {
        let others: Vec<_> = (1..threads).map(|_| Arbiter::new()).collect();
        let arbiters: Vec<_> =
            others.iter().map(Arbiter::handle).chain([Arbiter::current()]).collect();
        Coordinator::create(|context| {
            let directory = Directory::default();
            let addresses = (0..nodes).map(|id| {
                let (directory, coordinator) = (Arc::clone(&directory), context.address());
                let random = Random(seed << 32 | u64::from(id));
                let node =
                    Node { id, told: (id == 0).then_some(0), random, directory, coordinator };
                Node::start_in_arbiter(&arbiters[id as usize % threads], |_| node)
            });
            directory.get_or_init(|| addresses.collect());
            Coordinator { directory, round: 0, awaited: 0, informed: 1 }
        });
        others
    });
    let rounds = system.run_with_code().expect("the coordinator stops the system");
    others.into_iter().for_each(|arbiter| arbiter.join().expect("no node panics"));
    rounds as u64 * u64::from(nodes)
}
