//! [`Protocol`] and [`Payload`] for messages that own memory, such as a list or an [`AddressSet`].
//!
//! They have the methods of the two traits at the crate's root, and ask only that a message be
//! `Clone`. To switch, change the import, and put [`Maybe`] for an `Option` of such a message. Every protocol and message of the root's traits is one of
//! these too, so code that wraps any protocol is written against these.
//!
//! They also have what a protocol needs that runs on timers alone: streams, and several calls in a round.

use super::{Activity, Address, AddressSet, Plan, Rumor, Turn};
pub use super::{Calls, RumorSet, StreamRumor};

/// As [`crate::Protocol`], with messages that need only be `Clone`.
pub trait Protocol: Send + Sync + 'static {
    /// One node's state.
    type Node: Clone + Send + Unpin + 'static;
    /// What a caller sends.
    type Push: Payload;
    /// What a callee sends back. It is cloned for each caller.
    type Answer: Payload;

    /// As [`crate::Protocol::PHASES`].
    const PHASES: &'static [&'static str] = &[];

    /// As [`crate::Protocol::HEARS_SEVERAL_REPLIES`].
    const HEARS_SEVERAL_REPLIES: bool = false;

    /// As [`crate::Protocol::KNOWS_NEIGHBOURS`].
    const KNOWS_NEIGHBOURS: bool = false;

    /// Whether it can spread a stream of rumors. It then runs on timers alone, is told of each rumor
    /// that is [published](Protocol::publish) at a node, and sends them as [`Payload::rumors`].
    const STREAMS: bool = false;

    /// Whether it makes its calls in [`Protocol::plan_calls`]. It then runs on timers alone, and
    /// the engine applies no `fanout`.
    const PLANS_CALLS: bool = false;

    /// As [`crate::Protocol::start`].
    fn start(&self, turn: &mut Turn) -> Self::Node;

    /// As [`crate::Protocol::meet_neighbours`].
    fn meet_neighbours(&self, _node: &mut Self::Node, _neighbours: AddressSet, _turn: &mut Turn) {}

    /// As [`crate::Protocol::plan`].
    fn plan(&self, node: &mut Self::Node, turn: &mut Turn) -> Plan<Self::Push, Self::Answer>;

    /// Makes this round's calls, right after [`Protocol::plan`], whose plan then has only the answer.
    /// It is called only with [`Protocol::PLANS_CALLS`].
    fn plan_calls(&self, _node: &mut Self::Node, _turn: &mut Turn, _calls: &mut Calls<Self::Push>) {
    }

    /// Takes in a rumor that is published at this node. It is called only with [`Protocol::STREAMS`].
    fn publish(&self, _node: &mut Self::Node, _rumor: StreamRumor) {}

    /// As [`crate::Protocol::hear_push`].
    fn hear_push(&self, _node: &mut Self::Node, _push: Self::Push) {}

    /// As [`crate::Protocol::hear_reply`].
    fn hear_reply(&self, _node: &mut Self::Node, _answer: Self::Answer) {}

    /// As [`crate::Protocol::end_round`].
    fn end_round(&self, _node: &mut Self::Node, _turn: &mut Turn) {}

    /// As [`crate::Protocol::activity`].
    fn activity(&self, _node: &Self::Node) -> Activity {
        Activity::Endless
    }

    /// As [`crate::Protocol::phase`].
    fn phase(&self, _node: &Self::Node) -> u8 {
        0
    }

    /// As [`crate::Protocol::next_rumor`].
    fn next_rumor(&self, node: &mut Self::Node, turn: &mut Turn) {
        *node = self.start(turn);
    }
}

/// As [`crate::Payload`], for a message that need only be `Clone`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a message, since it does not implement `rumorlab::general::Payload`",
    note = "add `impl rumorlab::general::Payload for YourMessage {{}}`; a `Vec` goes inside a type of your own",
    note = "for an `Option` of a message that is not `Copy`, use `rumorlab::general::Maybe`"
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

    /// Every address that the message carries outside its [`Payload::address_set`].
    fn pointers(&self) -> impl Iterator<Item = Address> {
        std::iter::empty()
    }

    /// A set of addresses that the message carries. Each of them is paid for.
    fn address_set(&self) -> Option<&AddressSet> {
        None
    }

    /// As [`crate::Payload::tag_bits`].
    fn tag_bits(&self) -> u32 {
        0
    }

    /// As [`crate::Payload::data_bits`].
    fn data_bits(&self) -> u32 {
        0
    }
}

/// As [`crate::OrdersAddresses`].
pub trait OrdersAddresses: Protocol {}

impl<P: super::OrdersAddresses> OrdersAddresses for P {}

impl Payload for AddressSet {
    fn address_set(&self) -> Option<&AddressSet> {
        Some(self)
    }
}

/// A message that may be empty.
///
/// It stands in for `Option<M>`, which is a message only if `M` is a [`crate::Payload`]. Rust allows
/// no second implementation beside that one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Maybe<M>(pub Option<M>);

impl<M: Payload> Payload for Maybe<M> {
    fn rumor(&self) -> Option<Rumor> {
        self.0.as_ref()?.rumor()
    }

    fn rumors(&self) -> impl Iterator<Item = StreamRumor> {
        self.0.iter().flat_map(M::rumors)
    }

    fn pointers(&self) -> impl Iterator<Item = Address> {
        self.0.iter().flat_map(M::pointers)
    }

    fn address_set(&self) -> Option<&AddressSet> {
        self.0.as_ref()?.address_set()
    }

    fn tag_bits(&self) -> u32 {
        self.0.as_ref().map_or(0, M::tag_bits)
    }

    fn data_bits(&self) -> u32 {
        self.0.as_ref().map_or(0, M::data_bits)
    }
}

#[diagnostic::do_not_recommend]
impl<M: super::Payload> Payload for M {
    #[inline]
    fn rumor(&self) -> Option<Rumor> {
        super::Payload::rumor(self)
    }

    #[inline]
    fn pointers(&self) -> impl Iterator<Item = Address> {
        super::Payload::pointers(self)
    }

    #[inline]
    fn tag_bits(&self) -> u32 {
        super::Payload::tag_bits(self)
    }

    #[inline]
    fn data_bits(&self) -> u32 {
        super::Payload::data_bits(self)
    }
}

impl<P: super::Protocol> Protocol for P {
    type Node = P::Node;
    type Push = P::Push;
    type Answer = P::Answer;

    const PHASES: &'static [&'static str] = <P as super::Protocol>::PHASES;
    const HEARS_SEVERAL_REPLIES: bool = <P as super::Protocol>::HEARS_SEVERAL_REPLIES;
    const KNOWS_NEIGHBOURS: bool = <P as super::Protocol>::KNOWS_NEIGHBOURS;

    fn start(&self, turn: &mut Turn) -> P::Node {
        super::Protocol::start(self, turn)
    }

    fn meet_neighbours(&self, node: &mut P::Node, neighbours: AddressSet, turn: &mut Turn) {
        super::Protocol::meet_neighbours(self, node, neighbours, turn);
    }

    #[inline(always)]
    fn plan(&self, node: &mut P::Node, turn: &mut Turn) -> Plan<P::Push, P::Answer> {
        super::Protocol::plan(self, node, turn)
    }

    #[inline]
    fn hear_push(&self, node: &mut P::Node, push: P::Push) {
        super::Protocol::hear_push(self, node, push);
    }

    #[inline]
    fn hear_reply(&self, node: &mut P::Node, answer: P::Answer) {
        super::Protocol::hear_reply(self, node, answer);
    }

    #[inline]
    fn end_round(&self, node: &mut P::Node, turn: &mut Turn) {
        super::Protocol::end_round(self, node, turn);
    }

    #[inline]
    fn activity(&self, node: &P::Node) -> Activity {
        super::Protocol::activity(self, node)
    }

    #[inline]
    fn phase(&self, node: &P::Node) -> u8 {
        super::Protocol::phase(self, node)
    }

    fn next_rumor(&self, node: &mut P::Node, turn: &mut Turn) {
        super::Protocol::next_rumor(self, node, turn);
    }
}
