//! A cluster of unmodified foca nodes on a lossy network, under a virtual clock.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
    convert::Infallible,
    rc::Rc,
    time::Duration,
};

use foca::{
    BroadcastHandler, Config, Foca, Identity, Invalidates, Member, Notification, PostcardCodec,
    Runtime, Timer,
};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

use serde::{Deserialize, Serialize};

use crate::{Case, UPDATE_BYTES};

/// By then every node has started, and has its timers running.
const FIRST_UPDATE: Duration = Duration::from_secs(2);

type Node = Foca<Id, PostcardCodec, Xoshiro256PlusPlus, Application>;

/// For each update, the times at which the nodes got it. Its publisher is the first.
type Arrivals = Vec<Vec<Duration>>;

/// A node that lost probes have got declared down rejoins with a further life, as foca's docs advise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Id {
    node: u16,
    life: u16,
}

impl Identity for Id {
    type Addr = u16;

    fn renew(&self) -> Option<Self> {
        Some(Self { life: self.life + 1, ..*self })
    }

    fn addr(&self) -> u16 {
        self.node
    }

    fn win_addr_conflict(&self, other: &Self) -> bool {
        self.life > other.life
    }
}

fn identity(node: u16) -> Id {
    Id { node, life: 0 }
}

/// Passes each update on when it first hears it.
struct Application {
    has: Vec<bool>,
    now: Rc<Cell<Duration>>,
    arrivals: Rc<RefCell<Arrivals>>,
}

/// The key of an update, none of which replaces another.
struct Distinct;

impl Invalidates for Distinct {
    fn invalidates(&self, _: &Self) -> bool {
        false
    }
}

impl BroadcastHandler<Id> for Application {
    type Key = Distinct;
    type Error = Infallible;

    fn receive_item(
        &mut self,
        data: &[u8],
        _: Option<&Id>,
    ) -> Result<Option<Distinct>, Infallible> {
        let update = usize::from(u16::from_le_bytes([data[0], data[1]]));
        if std::mem::replace(&mut self.has[update], true) {
            return Ok(None);
        }
        self.arrivals.borrow_mut()[update].push(self.now.get());
        Ok(Some(Distinct))
    }
}

enum Event {
    Start,
    Publish(u16),
    Packet(Vec<u8>),
    Timer(Timer<Id>),
}

struct Network<'a> {
    case: &'a Case,
    random: Xoshiro256PlusPlus,
    now: Rc<Cell<Duration>>,
    acting: u16,
    /// By time, and then in the order in which they were added.
    events: BTreeMap<(Duration, u64), (u16, Event)>,
    added: u64,
}

impl Network<'_> {
    fn add(&mut self, after: Duration, node: u16, event: Event) {
        self.added += 1;
        self.events.insert((self.now.get() + after, self.added), (node, event));
    }
}

impl Runtime<Id> for Network<'_> {
    fn notify(&mut self, _: Notification<'_, Id>) {}

    fn send_to(&mut self, to: Id, data: &[u8]) {
        if !self.random.random_bool(self.case.loss) {
            self.add(self.case.latency, to.node, Event::Packet(data.into()));
        }
    }

    fn submit_after(&mut self, timer: Timer<Id>, after: Duration) {
        self.add(after, self.acting, Event::Timer(timer));
    }
}

pub fn config(nodes: u16) -> Config {
    Config::new_lan(u32::from(nodes).try_into().expect("there are nodes"))
}

/// For each update, the milliseconds from its publication until each node got it, in rising order.
pub fn delays(case: &Case, nodes: u16, seed: u64) -> Result<Vec<Vec<f64>>, foca::Error> {
    let (random, now) =
        (Xoshiro256PlusPlus::seed_from_u64(seed), Rc::new(Cell::new(Duration::ZERO)));
    let mut network =
        Network { case, random, now: now.clone(), acting: 0, events: BTreeMap::new(), added: 0 };
    let arrivals = Rc::new(RefCell::new(vec![Vec::new(); case.updates.into()]));
    let mut cluster: Vec<Node> = Vec::new();
    for node in 0..nodes {
        let (has, random) =
            (vec![false; case.updates.into()], Xoshiro256PlusPlus::from_rng(&mut network.random));
        let application = Application { has, now: now.clone(), arrivals: arrivals.clone() };
        cluster.push(Foca::with_custom_broadcast(
            identity(node),
            config(nodes),
            random,
            PostcardCodec,
            application,
        ));
        let start = Duration::from_secs_f64(network.random.random());
        network.add(start, node, Event::Start);
    }
    for update in 0..case.updates {
        let publisher = network.random.random_range(0..nodes);
        network.add(FIRST_UPDATE + case.every * update.into(), publisher, Event::Publish(update));
    }

    let mut next_look = FIRST_UPDATE + case.every * case.updates.into();
    while let Some(((time, _), (at, event))) = network.events.pop_first() {
        if time > next_look {
            if cluster.iter().all(|node| node.custom_broadcast_backlog() == 0) {
                break;
            }
            next_look += Duration::from_secs(1);
        }
        now.set(time);
        network.acting = at;
        let node = &mut cluster[usize::from(at)];
        match event {
            Event::Start => {
                let others = (0..nodes).filter(|&other| other != at).map(identity);
                node.apply_many(others.map(Member::alive), false, &mut network)?;
            }
            Event::Publish(update) => {
                let mut data = [0; UPDATE_BYTES];
                data[..2].copy_from_slice(&update.to_le_bytes());
                node.add_broadcast(&data)?;
            }
            Event::Packet(data) => node.handle_data(&data, &mut network)?,
            Event::Timer(timer) => node.handle_timer(timer, &mut network)?,
        }
    }
    let delays = |times: &Vec<Duration>| {
        times.iter().map(|&it| (it - times[0]).as_secs_f64() * 1e3).collect()
    };
    Ok(arrivals.borrow().iter().map(delays).collect())
}
