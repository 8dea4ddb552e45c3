//! Push, pull and push-pull: the protocols of the random phone call model.

use crate::model::{Callee, Plan, Protocol, Rumor, Turn};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Uniform {
    pushes: bool,
    pulls: bool,
}

impl Uniform {
    pub const PUSH: Self = Self { pushes: true, pulls: false };
    pub const PULL: Self = Self { pushes: false, pulls: true };
    pub const PUSH_PULL: Self = Self { pushes: true, pulls: true };
}

impl Protocol for Uniform {
    type Node = ();
    type Push = Rumor;
    type Answer = Option<Rumor>;

    fn start(&self, _: &mut Turn) {}

    #[inline]
    fn plan(&self, (): &mut (), turn: &mut Turn) -> Plan<Rumor, Option<Rumor>> {
        let plan = Plan::answer(turn.rumor.filter(|_| self.pulls));
        let calls = if turn.rumor.is_some() { self.pushes } else { self.pulls };
        if calls { plan.call(Callee::Random, turn.rumor) } else { plan }
    }
}
