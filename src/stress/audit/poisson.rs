//! The checks on Poisson clocks, where an exchange is atomic for a protocol with a goal or `runs_for`.

use super::Audit;
use crate::{
    engine::{SeenMessage, Tick, TickKind},
    model::NodeId,
    stress::{Rule, Violation, violation::require},
};

impl Audit {
    /// A call has arrived. `hearer` is its callee, if that has heard a push.
    pub(super) fn note_exchange(&mut self, caller: NodeId, hearer: Option<NodeId>) {
        if !self.has_atomic_exchanges() {
            return;
        }
        self.stale_caller = Some(caller);
        if let Some(hearer) = hearer {
            self.stale_callees.insert(hearer);
            let account = self.account(hearer);
            account.has_round_0 |= account.round == 0;
        }
    }

    fn has_atomic_exchanges(&self) -> bool {
        self.slack().is_none() && !self.protocol.declaration.is_about_rumor()
    }

    /// A node's first tick ends a round exactly if the node has heard a push before it.
    pub(super) fn check_round_0(&self, node: NodeId, tick: Tick) -> Result<(), Violation> {
        if tick.round == 1 && self.has_atomic_exchanges() {
            let has_round_0 = self.accounts[node as usize].has_round_0;
            let fault = if has_round_0 { "does not end its" } else { "heard no push, yet ends a" };
            let ends_round = tick.kind == TickKind::NextRound;
            require!(ends_round == has_round_0, Exchange, "node {node} {fault} round 0");
        }
        Ok(())
    }

    pub(super) fn renewed(
        &mut self,
        node: NodeId,
        answer: Option<SeenMessage>,
    ) -> Result<(), Violation> {
        let was_stale = self.stale_callees.remove(&node) || self.stale_caller.take() == Some(node);
        require!(was_stale, Exchange, "node {node} renews its answer without an exchange");
        answer.iter().try_for_each(|answer| self.check_message(node, answer))?;
        self.account(node).answer = answer;
        Ok(())
    }

    /// Checks that both nodes of an exchange have renewed their answers before any time passes.
    pub(super) fn check_all_renewed(&self) -> Result<(), Violation> {
        match self.stale_callees.first().copied().or(self.stale_caller) {
            Some(node) => Err(Rule::Exchange
                .broken(format_args!("node {node} keeps its answer after an exchange"))),
            None => Ok(()),
        }
    }
}
