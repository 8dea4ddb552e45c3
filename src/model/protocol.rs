//! The contract between a protocol and the engines.

use super::{Address, AddressOrder, Random, Round, Rumor};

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
    /// What a callee sends back.
    type Answer: Payload;

    /// The names of the protocol's phases, if it has any. There may be 8. Records give the costs
    /// of each.
    const PHASES: &'static [&'static str] = &[];

    /// Whether a node can hear several replies in one round. Only then may a scenario set a
    /// `fanout`, which turns a call to [`Callee::Random`] into calls to several neighbours.
    const HEARS_SEVERAL_REPLIES: bool = false;

    /// A node's state before the first round.
    fn start(&self, turn: &mut Turn) -> Self::Node;

    /// Fixes this round's call and standing answer, before anything is heard.
    fn plan(&self, node: &mut Self::Node, turn: &mut Turn) -> Plan<Self::Push, Self::Answer>;

    /// Takes in what a caller pushed.
    fn hear_push(&self, _node: &mut Self::Node, _push: Self::Push) {}

    /// Takes in the reply to the node's own call. After silence this is not called.
    fn hear_reply(&self, _node: &mut Self::Node, _answer: Self::Answer) {}

    /// Acts on what was heard.
    fn end_round(&self, _node: &mut Self::Node, _turn: &mut Turn) {}

    /// What the node is up to between two rounds, from which the observer tells when to stop.
    fn activity(&self, _node: &Self::Node) -> Activity {
        Activity::Endless
    }

    /// The node's phase, as an index into [`Protocol::PHASES`]. Without phases it is 0.
    fn phase(&self, _node: &Self::Node) -> u8 {
        0
    }

    /// Readies a node for a further rumor. Unless overridden, it starts afresh.
    fn next_rumor(&self, node: &mut Self::Node, turn: &mut Turn) {
        *node = self.start(turn);
    }
}

/// All that a node is given from outside.
#[derive(Debug)]
#[non_exhaustive]
pub struct Turn {
    /// The node's own address.
    pub address: Address,
    /// The rumor, if the node is informed.
    pub rumor: Option<Rumor>,
    /// The node's own random stream.
    pub random: Random,
    /// The node's own round that it is planning, or plans next. It counts from 1, and runs on from
    /// one rumor to the next.
    pub round: u64,
    pub(crate) order: AddressOrder,
}

/// What a node does in one round: at most one call, and one answer for every caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Plan<Push, Answer> {
    pub(crate) callee: Option<Callee>,
    pub(crate) push: Option<Push>,
    pub(crate) answer: Option<Answer>,
    pub(crate) calls_twice: bool,
    pub(crate) idle_until: Round,
}

impl<Push, Answer> Plan<Push, Answer> {
    /// Gives `answer` to everyone who calls in this round.
    #[inline]
    pub fn answer(answer: Answer) -> Self {
        Self { answer: Some(answer), ..Self::silent() }
    }

    /// Answers nobody, and so hears no push. To callers this looks like a crash.
    #[inline]
    pub fn silent() -> Self {
        Self { callee: None, push: None, answer: None, calls_twice: false, idle_until: 0 }
    }

    /// Also calls `callee`. With no `push`, the callee answers but hears nothing.
    ///
    /// A plan has one call, and a second ends the trial with an error.
    #[inline]
    pub fn call(self, callee: Callee, push: Option<Push>) -> Self {
        Self { callee: Some(callee), push, calls_twice: self.callee.is_some(), ..self }
    }

    /// Says that the node has nothing to do until it hears a push, which saves an engine its ticks.
    ///
    /// This promises that until then [`Protocol::plan`] would give this plan again, and that neither
    /// it nor [`Protocol::end_round`] would change the node. An engine may call them all the same.
    /// The command `stress` checks the promise. A plan with a call is never idle.
    #[inline]
    pub fn idle(self) -> Self {
        self.idle_until(Round::MAX)
    }

    /// As [`Plan::idle`], until the node ends the round before `round` at the latest. It can tell
    /// that moment by [`Turn::round`].
    #[inline]
    pub fn idle_until(self, round: u64) -> Self {
        Self { idle_until: round, ..self }
    }

    /// Wraps the messages of a protocol that is part of a larger one.
    #[inline]
    pub(crate) fn map<P, A>(
        self,
        push: impl FnOnce(Push) -> P,
        answer: impl FnOnce(Answer) -> A,
    ) -> Plan<P, A> {
        let Self { callee, calls_twice, idle_until, .. } = self;
        let (push, answer) = (self.push.map(push), self.answer.map(answer));
        Plan { callee, push, answer, calls_twice, idle_until }
    }
}

/// Whom to call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Callee {
    /// A neighbour that the engine picks and does not name.
    Random,
    /// An address that the node has stored.
    Stored(Address),
}

/// A message, as far as the model charges for it.
pub trait Payload: Copy + Send + Sync + Unpin + 'static {
    /// The rumor, if the message carries it.
    fn rumor(&self) -> Option<Rumor> {
        None
    }

    /// The address that the message carries, if any.
    fn pointer(&self) -> Option<Address> {
        None
    }

    /// Every address that the message carries, each of which is paid for.
    ///
    /// A message with several implements this in place of [`Payload::pointer`].
    #[inline]
    fn pointers(&self) -> impl Iterator<Item = Address> {
        self.pointer().into_iter()
    }

    /// The size of counters, feedback and whatever else rides along.
    fn tag_bits(&self) -> u32 {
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
        // This runs for every message, and `flat_map` is not always inlined.
        let mut pointers = self.as_ref().map(M::pointers);
        std::iter::from_fn(move || pointers.as_mut()?.next())
    }

    #[inline]
    fn tag_bits(&self) -> u32 {
        self.as_ref().map_or(0, M::tag_bits)
    }
}

/// What a node is up to. A run is `finished` once every surviving node is `Quiet` or `Done`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// It never stops by itself, so the run ends once nobody is left who could be informed.
    Endless,
    /// It sends the rumor, or has not begun its last phase.
    Busy,
    /// It sends the rumor only when called, so without a surviving neighbour it counts as `Quiet`.
    Offering,
    /// It does not send the rumor now, though it may once it hears it.
    Quiet,
    /// Its schedule is over: it stays silent, and holds nobody back.
    Done,
}
