//! Push, pull and push-pull: the protocols of the random phone call model.

use super::{Definition, Setup};
use crate::{
    model::{Callee, Plan, Protocol, Rumor, Turn},
    network::TimingMode::{Live, Poisson, Rounds},
};

pub(super) fn push() -> Definition<Uniform> {
    Uniform::PUSH.define("push", "informed nodes call a random partner and push the rumor")
}

pub(super) fn pull() -> Definition<Uniform> {
    Uniform::PULL.define("pull", "uninformed nodes call a random partner and ask for the rumor")
}

pub(super) fn push_pull() -> Definition<Uniform> {
    let description = "all nodes call a random partner, and the rumor goes both ways";
    // Doerr and Kostrygin give this, up to an added constant.
    let rounds = |n: f64| n.log(3.0) + n.ln().log2();
    Uniform::PUSH_PULL
        .define("push-pull", description)
        .always_calls()
        .theory("log₃ n + log ln n", rounds)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Uniform {
    pushes: bool,
    pulls: bool,
}

impl Uniform {
    pub const PUSH: Self = Self { pushes: true, pulls: false };
    pub const PULL: Self = Self { pushes: false, pulls: true };
    pub const PUSH_PULL: Self = Self { pushes: true, pulls: true };

    fn define(self, name: &str, description: &str) -> Definition<Self> {
        let build = move |setup: &mut Setup| {
            let (nodes, log_n) = (setup.nodes(), u64::from(setup.nodes().ilog2()));
            match (self, setup.get::<String>("topology.kind")?.as_str()) {
                (_, "ring") => setup.expect_rounds(nodes),
                (Self::PUSH, "star") => setup.expect_rounds(nodes * log_n),
                (Self::PUSH_PULL, _) => setup.expect_rounds(log_n),
                _ => {}
            }
            Ok(self)
        };
        Definition::new(name, description, build)
            .modes([Rounds, Poisson, Live])
            .own_loops()
            .own_poisson_loop()
            .endless()
    }
}

impl Protocol for Uniform {
    type Node = ();
    type Push = Rumor;
    type Answer = Option<Rumor>;

    const HEARS_SEVERAL_REPLIES: bool = true;

    fn start(&self, _: &mut Turn) {}

    #[inline]
    fn plan(&self, (): &mut (), turn: &mut Turn) -> Plan<Rumor, Option<Rumor>> {
        let plan = Plan::answer(turn.rumor.filter(|_| self.pulls));
        let calls = if turn.rumor.is_some() { self.pushes } else { self.pulls };
        if calls { plan.call(Callee::Random, turn.rumor) } else { plan.idle() }
    }
}
