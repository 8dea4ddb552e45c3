//! A built-in protocol on top of peer sampling: nodes first run Newscast to get a small view of
//! the network, and then the random calls of JPP or push-pull go to members of that view.
//!
//! `cargo run --release --example peer_sampling -- run examples/peer_sampling.toml`
//!
//! Newscast is from Jelasity, Kowalczyk and van Steen, *Newscast Computing*.

use std::{process::ExitCode, sync::Arc};

use rumorlab::{
    Activity, Address, AddressSet, Callee, Definition, Key, Lab, Payload, Plan, Protocol, Rumor,
    Setup, Turn, built_in,
};

#[global_allocator]
static ALLOCATOR: rumorlab::Allocator = rumorlab::Allocator;

/// Newscast for some rounds, and then the protocol `P`.
#[derive(Clone)]
struct Sampled<P> {
    inner: P,
    view_size: usize,
    newscast_rounds: u64,
}

#[derive(Clone)]
struct Node<Inner> {
    /// Other nodes, each with the round in which it gave out its address, the freshest first.
    view: Vec<(Address, u64)>,
    /// The same, for all that it has heard in this round. Sets make the order of hearing immaterial.
    heard: Vec<AddressSet>,
    /// `None` while Newscast runs.
    inner: Option<Inner>,
}

#[derive(Clone)]
enum Message<Inner> {
    View(Arc<[(Address, u64)]>),
    Inner(Inner),
}

impl<Inner: Payload> Payload for Message<Inner> {
    fn rumor(&self) -> Option<Rumor> {
        self.inner()?.rumor()
    }

    fn pointers(&self) -> impl Iterator<Item = Address> {
        let own = self.view().iter().map(|&(address, _)| address);
        own.chain(self.inner().into_iter().flat_map(Inner::pointers))
    }

    fn address_set(&self) -> Option<&AddressSet> {
        self.inner()?.address_set()
    }

    fn tag_bits(&self) -> u32 {
        const BITS_PER_ROUND: u32 = 10;
        self.view().len() as u32 * BITS_PER_ROUND + self.inner().map_or(0, Inner::tag_bits)
    }

    fn data_bits(&self) -> u32 {
        self.inner().map_or(0, Inner::data_bits)
    }
}

impl<Inner> Message<Inner> {
    fn view(&self) -> &[(Address, u64)] {
        if let Self::View(view) = self { view } else { &[] }
    }

    fn inner(&self) -> Option<&Inner> {
        if let Self::Inner(inner) = self { Some(inner) } else { None }
    }
}

impl<Inner> Node<Inner> {
    fn hear_view(&mut self, view: &[(Address, u64)]) {
        for &(address, round) in view {
            self.heard.resize(self.heard.len().max(round as usize + 1), AddressSet::new());
            self.heard[round as usize].insert(address);
        }
    }

    /// Keeps the freshest `size` of the nodes in its view and those that it has heard of.
    fn merge_views(&mut self, size: usize, turn: &mut Turn) {
        let view = std::mem::take(&mut self.view);
        self.hear_view(&view);
        let mut seen: AddressSet = [turn.address].into_iter().collect();
        for (round, addresses) in self.heard.drain(..).enumerate().rev() {
            let new =
                addresses.shuffled(&mut turn.random).into_iter().filter(|&it| seen.insert(it));
            self.view.extend(new.map(|address| (address, round as u64)));
        }
        self.view.truncate(size);
    }

    fn partner(&self, turn: &mut Turn) -> Option<Callee> {
        turn.random.choose(&self.view).map(|&(address, _)| Callee::Stored(address))
    }
}

impl<P: Protocol> Sampled<P> {
    /// The wrapped protocol counts its rounds from its own start.
    fn as_inner<T>(&self, turn: &mut Turn, step: impl FnOnce(&mut Turn) -> T) -> T {
        turn.round -= self.newscast_rounds;
        let result = step(turn);
        turn.round += self.newscast_rounds;
        result
    }
}

impl<P: Protocol> Protocol for Sampled<P> {
    type Node = Node<P::Node>;
    type Push = Message<P::Push>;
    type Answer = Message<P::Answer>;

    const PHASES: &'static [&'static str] = &["newscast", "spreading"];
    const KNOWS_NEIGHBOURS: bool = true;

    fn start(&self, _: &mut Turn) -> Self::Node {
        Node { view: Vec::new(), heard: Vec::new(), inner: None }
    }

    fn meet_neighbours(&self, node: &mut Self::Node, mut neighbours: AddressSet, turn: &mut Turn) {
        while node.view.len() < self.view_size
            && let Some(address) = neighbours.choose(&mut turn.random)
        {
            neighbours.remove(address);
            node.view.push((address, 0));
        }
    }

    fn plan(&self, node: &mut Self::Node, turn: &mut Turn) -> Plan<Self::Push, Self::Answer> {
        let plan = match &mut node.inner {
            Some(inner) => {
                let plan = self.as_inner(turn, |turn| self.inner.plan(inner, turn));
                // Its promise to be idle is in its own rounds.
                plan.map(Message::Inner, Message::Inner).awake()
            }
            None => {
                let view: Arc<[_]> =
                    node.view.iter().copied().chain([(turn.address, turn.round)]).collect();
                Plan::answer(Message::View(view.clone()))
                    .call(Callee::Random, Some(Message::View(view)))
            }
        };
        plan.redirect(
            |callee| if callee == Callee::Random { node.partner(turn) } else { Some(callee) },
        )
    }

    fn hear_push(&self, node: &mut Self::Node, push: Self::Push) {
        match (push, &mut node.inner) {
            (Message::Inner(push), Some(inner)) => self.inner.hear_push(inner, push),
            (Message::View(view), None) => node.hear_view(&view),
            // With slack, the caller may be in the other phase.
            _ => {}
        }
    }

    fn hear_reply(&self, node: &mut Self::Node, answer: Self::Answer) {
        match (answer, &mut node.inner) {
            (Message::Inner(answer), Some(inner)) => self.inner.hear_reply(inner, answer),
            (Message::View(view), None) => node.hear_view(&view),
            _ => {}
        }
    }

    fn end_round(&self, node: &mut Self::Node, turn: &mut Turn) {
        if let Some(inner) = &mut node.inner {
            return self.as_inner(turn, |turn| self.inner.end_round(inner, turn));
        }
        node.merge_views(self.view_size, turn);
        if turn.round > self.newscast_rounds {
            node.inner = Some(self.as_inner(turn, |turn| self.inner.start(turn)));
        }
    }

    fn activity(&self, node: &Self::Node) -> Activity {
        node.inner.as_ref().map_or(Activity::Busy, |inner| self.inner.activity(inner))
    }

    fn phase(&self, node: &Self::Node) -> u8 {
        node.inner.is_some().into()
    }
}

fn sampled<P: Protocol + Clone>(
    name: &str,
    inner: fn() -> Definition<P>,
) -> Definition<Sampled<P>> {
    let wrapped = inner();
    let build = move |setup: &mut Setup| {
        let view_size: usize = setup.get("view_size")?;
        setup.expect_memory(50 * view_size as u64);
        Ok(Sampled {
            inner: wrapped.build(setup)?,
            view_size,
            newscast_rounds: setup.get("newscast_rounds")?,
        })
    };
    Definition::new(
        name,
        "Newscast, and then a built-in protocol that calls members of the view",
        build,
    )
    .shares_keys_of(&inner())
    .key(
        Key::whole("view_size", 1..=1000)
            .default(20)
            .doc("how many nodes a node keeps")
            .stress([1, 3]),
    )
    .key(
        Key::whole("newscast_rounds", 1..=1000)
            .default(20)
            .doc("for how long Newscast runs")
            .stress([1, 4]),
    )
    .phase_ends(|sampled| vec![sampled.newscast_rounds])
}

fn main() -> ExitCode {
    Lab::new()
        .with(sampled("sampled-jpp", built_in::jpp))
        .with(sampled("sampled-push-pull", built_in::push_pull))
        .main()
}
