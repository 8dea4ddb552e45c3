//! A node's input for a round, [`Turn`], and its output, [`Plan`].

use super::{Address, AddressOrder, Random, Round, Rumor};

/// All that a node is given from outside.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Turn {
    /// The node's own address.
    pub address: Address,
    /// The rumor, if the node is informed.
    pub rumor: Option<Rumor>,
    /// The node's own random numbers.
    pub random: Random,
    /// The round that the node is planning, or will plan next, by its own count from 1. If a trial
    /// spreads several rumors in turn, the count does not restart.
    pub round: u64,
    /// Whether the node has any neighbour. Without one, a call to a random partner is not placed.
    pub has_neighbours: bool,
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

    /// Says that the node has nothing to do until it hears a push, so that an engine may skip its
    /// rounds.
    ///
    /// This promises that until then [`plan`](crate::Protocol::plan) would give this plan again, and that neither
    /// it nor [`end_round`](crate::Protocol::end_round) would change the node. An engine may call them anyway.
    /// The command `stress` checks the promise. A plan with a call is never idle.
    #[inline]
    pub fn idle(self) -> Self {
        self.idle_until(Round::MAX)
    }

    /// Like [`Plan::idle`], but the node wakes in time to end the round before `round` and to plan
    /// `round`, even if it hears no push. Its rounds may have been skipped, so it should read the
    /// time from [`Turn::round`].
    #[inline]
    pub fn idle_until(self, round: u64) -> Self {
        Self { idle_until: round, ..self }
    }

    /// Whom it calls, if anyone.
    pub fn callee(&self) -> Option<Callee> {
        self.callee
    }

    /// What its call pushes, if anything.
    pub fn push(&self) -> Option<&Push> {
        self.push.as_ref()
    }

    /// The answer that every caller gets in this round, or `None` if the node is silent.
    pub fn standing_answer(&self) -> Option<&Answer> {
        self.answer.as_ref()
    }

    /// Replaces the callee, if the plan has a call, with the result of `to`. If that is `None`, the
    /// call and its push are dropped.
    pub fn redirect(self, to: impl FnOnce(Callee) -> Option<Callee>) -> Self {
        let idle_until = if self.callee.is_some() { 0 } else { self.idle_until };
        let callee = self.callee.and_then(to);
        Self { callee, push: self.push.filter(|_| callee.is_some()), idle_until, ..self }
    }

    /// Takes back any promise to be idle. A protocol that wraps another has to call this on the
    /// inner plan if it has work of its own in each round.
    pub fn awake(self) -> Self {
        self.idle_until(0)
    }

    /// Wraps the messages of a protocol that is part of a larger one.
    #[inline]
    pub fn map<P, A>(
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

/// What a node is up to. A run is `finished` once every surviving node is `Quiet` or `Done`.
///
/// For a protocol that declares `runs_for`, only `Done` makes a difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// The node never stops by itself, so the run ends once nobody is left who could be informed.
    Endless,
    /// The node is sending the rumor, or has not yet begun its protocol's last phase.
    Busy,
    /// It sends the rumor only when called, so without a surviving neighbour it counts as `Quiet`.
    Offering,
    /// It does not send the rumor now, though it may once it hears it.
    Quiet,
    /// The node's schedule is over. It stays silent, and no other node waits for it at a barrier.
    Done,
}
