//! The contract between a protocol and the engines.

use super::{Activity, Address, AddressSet, Calls, Plan, Rumor, StreamRumor, Turn};

/// The rules that every node follows.
///
/// The implementing type holds the parameters that all nodes share, and [`Protocol::Node`] is one
/// node's state. In each round an engine asks for a [`Plan`], lets the node hear pushes and the
/// reply to its call, and ends the round. The engine keeps the plan, so nothing that a node hears
/// can change what it sends in the same round, and it never names a caller or an answerer.
///
/// The engine also keeps track of who is informed: a node that hears a message with the rumor finds
/// it in [`Turn::rumor`] from the end of that round on.
///
/// Messages arrive in no fixed order. Results are reproducible only if hearing them in another
/// order leaves the node in the same state.
pub trait Protocol: Send + Sync + 'static {
    /// One node's state.
    type Node: Clone + Send + Unpin + 'static;
    /// What a caller sends.
    type Push: Payload;
    /// What a callee sends back. It is cloned for each caller.
    type Answer: Payload;

    /// The names of the protocol's phases, if it has any. There may be up to 8, and a record gives
    /// the costs of each phase.
    const PHASES: &'static [&'static str] = &[];

    /// Whether a node can hear several replies in one round. Only then may a scenario set a
    /// `fanout`, which turns a random call into calls to several neighbours.
    const HEARS_SEVERAL_REPLIES: bool = false;

    /// Whether a node is given its neighbours' addresses, which the paper's model does not allow.
    const KNOWS_NEIGHBOURS: bool = false;

    /// Whether the protocol can spread a stream of overlapping rumors. It then runs only in timers
    /// mode, is told of each rumor that is [published](Protocol::publish) at a node, and sends
    /// rumors as [`Payload::rumors`].
    const STREAMS: bool = false;

    /// Whether the protocol makes its calls in [`Protocol::plan_calls`]. It then runs only in
    /// timers mode, and the engine applies no `fanout`.
    const PLANS_CALLS: bool = false;

    /// A node's state before the first round.
    fn start(&self, turn: &mut Turn) -> Self::Node;

    /// Takes in the addresses of the node's neighbours, after [`Protocol::start`], [`Protocol::restart`]
    /// and [`Protocol::next_rumor`]. It is called only with [`Protocol::KNOWS_NEIGHBOURS`].
    fn meet_neighbours(&self, _node: &mut Self::Node, _neighbours: AddressSet, _turn: &mut Turn) {}

    /// Decides this round's call, and the one answer that all callers get, before the node hears
    /// anything.
    fn plan(&self, node: &mut Self::Node, turn: &mut Turn) -> Plan<Self::Push, Self::Answer>;

    /// Makes this round's calls, right after [`Protocol::plan`], whose plan then has only the answer.
    /// It is called only with [`Protocol::PLANS_CALLS`].
    fn plan_calls(&self, _node: &mut Self::Node, _turn: &mut Turn, _calls: &mut Calls<Self::Push>) {
    }

    /// Takes in a rumor that is published at this node. It is called only with [`Protocol::STREAMS`].
    fn publish(&self, _node: &mut Self::Node, _rumor: StreamRumor) {}

    /// Takes in what a caller pushed.
    fn hear_push(&self, _node: &mut Self::Node, _push: Self::Push) {}

    /// Takes in the reply to the node's own call. After silence this is not called.
    fn hear_reply(&self, _node: &mut Self::Node, _answer: Self::Answer) {}

    /// Ends the round. This is where a node acts on the pushes and replies that it has heard.
    fn end_round(&self, _node: &mut Self::Node, _turn: &mut Turn) {}

    /// What the node is doing between two rounds. The engine uses this to tell when the run is
    /// over.
    fn activity(&self, _node: &Self::Node) -> Activity {
        Activity::Endless
    }

    /// The node's phase, as an index into [`Protocol::PHASES`]. Without phases it is 0.
    fn phase(&self, _node: &Self::Node) -> u8 {
        0
    }

    /// Brings back a node that has been down under `faults.restart`, before it plans its next round.
    ///
    /// `node` is the state in which the node went down. Whatever this method keeps of that state
    /// stands for what the node had on disk. By default it keeps nothing. An informed node stays
    /// informed.
    fn restart(&self, node: &mut Self::Node, turn: &mut Turn) {
        *node = self.start(turn);
    }

    /// Readies a node for a further rumor. Unless overridden, it starts afresh.
    fn next_rumor(&self, node: &mut Self::Node, turn: &mut Turn) {
        *node = self.start(turn);
    }
}

/// A message. Its methods say what it carries, from which the engine counts its cost and learns who
/// is informed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a message, since it does not implement `rumorlab::Payload`",
    note = "add `impl rumorlab::Payload for YourMessage {{}}`; a `Vec` goes inside a type of your own"
)]
pub trait Payload: Clone + Send + Sync + Unpin + 'static {
    /// The rumor, if the message carries it.
    fn rumor(&self) -> Option<Rumor> {
        None
    }

    /// The rumors of a stream that the message carries. Each of them is paid for.
    fn rumors(&self) -> impl Iterator<Item = StreamRumor> {
        std::iter::empty()
    }

    /// The address that the message carries, if any.
    fn pointer(&self) -> Option<Address> {
        None
    }

    /// Every address that the message carries outside its [`Payload::address_set`]. Each is paid for.
    ///
    /// A message with several implements this in place of [`Payload::pointer`].
    #[inline]
    fn pointers(&self) -> impl Iterator<Item = Address> {
        self.pointer().into_iter()
    }

    /// A set of addresses that the message carries. Each of them is paid for.
    fn address_set(&self) -> Option<&AddressSet> {
        None
    }

    /// The size of counters, feedback and whatever else rides along.
    fn tag_bits(&self) -> u32 {
        0
    }

    /// The size of the data that the message is sent for, such as the values to be averaged.
    fn data_bits(&self) -> u32 {
        0
    }
}

/// The empty message.
impl Payload for () {}

impl Payload for Rumor {
    #[inline]
    fn rumor(&self) -> Option<Rumor> {
        Some(*self)
    }
}

impl Payload for AddressSet {
    fn address_set(&self) -> Option<&AddressSet> {
        Some(self)
    }
}

/// A message that may be empty.
impl<M: Payload> Payload for Option<M> {
    #[inline]
    fn rumor(&self) -> Option<Rumor> {
        self.as_ref().and_then(M::rumor)
    }

    #[inline]
    fn pointer(&self) -> Option<Address> {
        self.as_ref().and_then(M::pointer)
    }

    #[inline]
    fn pointers(&self) -> impl Iterator<Item = Address> {
        flattened(self.as_ref().map(M::pointers))
    }

    #[inline]
    fn rumors(&self) -> impl Iterator<Item = StreamRumor> {
        flattened(self.as_ref().map(M::rumors))
    }

    #[inline]
    fn address_set(&self) -> Option<&AddressSet> {
        self.as_ref().and_then(M::address_set)
    }

    #[inline]
    fn tag_bits(&self) -> u32 {
        self.as_ref().map_or(0, M::tag_bits)
    }

    #[inline]
    fn data_bits(&self) -> u32 {
        self.as_ref().map_or(0, M::data_bits)
    }
}

/// Replaces `Iterator::flatten`, which is not always inlined, since this runs for every message.
#[inline]
fn flattened<I: Iterator>(mut items: Option<I>) -> impl Iterator<Item = I::Item> {
    std::iter::from_fn(move || items.as_mut()?.next())
}
