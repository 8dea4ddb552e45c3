//! The checks on Poisson clocks, where an exchange is atomic for a protocol with a goal.

use super::Audit;
use crate::{
    engine::SeenMessage,
    model::NodeId,
    stress::{Rule, Violation, violation::require},
};

impl Audit {
    /// A call has arrived. `hearer` is its callee, if that has heard a push.
    pub(super) fn note_exchange(&mut self, caller: NodeId, hearer: Option<NodeId>) {
        if self.slack().is_none() && self.protocol.declaration.goal.is_some() {
            self.stale_callees.extend(hearer);
            self.stale_caller = Some(caller);
        }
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

    /// Both parties are renewed before any time passes.
    pub(super) fn check_all_renewed(&self) -> Result<(), Violation> {
        match self.stale_callees.first().copied().or(self.stale_caller) {
            Some(node) => Err(Rule::Exchange
                .broken(format_args!("node {node} keeps its answer after an exchange"))),
            None => Ok(()),
        }
    }
}
