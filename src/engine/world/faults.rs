//! The rules of the faults that call a node's protocol: restarts and duplicates.

use super::{NodeMut, World};
use crate::{
    engine::{
        Tick, TickKind,
        fault_log::{NodeLog, PushCopy},
    },
    model::{Activity, NodeId, Protocol, Purpose, StreamRumor},
    network::{CopyDelay, Presence},
};

impl<P: Protocol> World<P> {
    /// Restarts a node that has been down and is up again, and returns whether it did. This comes
    /// between [`World::end_round`] and [`World::plan_round`].
    #[inline(never)]
    pub fn restart_if_due(
        &self,
        node: &mut NodeMut<P>,
        (tick, presence): (Tick, Presence),
    ) -> bool {
        let Some(log) = self.fault_log.as_ref().filter(|_| tick.kind != TickKind::Refresh) else {
            return false;
        };
        let mut log = log.of(node.id);
        log.enter(tick.round);
        let is_due = presence.runs_protocol()
            && self.network.faults.was_down(node.id, tick.round)
            && self.protocol.activity(node.state) != Activity::Done;
        if is_due {
            log.counts(node.state).restarts += 1;
            let seeds = self.network.seeds(Purpose::Restart);
            let turn = &mut self.turn(node.id, *node.knowledge, seeds, tick.round);
            self.protocol.restart(node.state, turn);
            self.introduce_neighbours(node.id, node.state, turn);
            log.unpublished.drain(..).for_each(|rumor| self.protocol.publish(node.state, rumor));
        }
        is_due
    }

    /// Gives a node a rumor of a stream. A node that is down gets it just after its restart.
    pub fn publish(&self, id: NodeId, state: &mut P::Node, rumor: StreamRumor) {
        let log = self.fault_log.as_ref().map(|log| log.of(id));
        let has_left = self.protocol.activity(state) == Activity::Done;
        match log.filter(|log| self.network.faults.is_down(id, log.round) && !has_left) {
            Some(mut log) => log.unpublished.push(rumor),
            None => self.protocol.publish(state, rumor),
        }
    }

    /// Keeps a copy of a push that `callee` hears now, if the call was drawn to be duplicated.
    #[inline]
    pub fn keep_copy(&self, callee: NodeId, push: &P::Push, delay: CopyDelay) {
        if let Some(delay) = delay
            && let Some(log) = &self.fault_log
        {
            let log = &mut *log.of(callee);
            let (first_heard, due) =
                (log.round, self.network.faults.round_of_copy(log.round, delay));
            log.copies.extend(due.map(|due| PushCopy { push: push.clone(), first_heard, due }));
        }
    }

    /// Takes out the copies that are due in the round that the node has just planned. If the node
    /// `is_silent`, they are dropped.
    #[inline(never)]
    pub fn take_due_copies(&self, id: NodeId, is_silent: bool) -> Vec<PushCopy<P::Push>> {
        let Some(log) = &self.fault_log else { return Vec::new() };
        let NodeLog { round, copies, .. } = &mut *log.of(id);
        copies.extract_if(.., |copy| copy.due == *round).filter(|_| !is_silent).collect()
    }

    /// A copy is never news for the observer, since the node has heard its original.
    pub fn hear_copy(&self, node: &mut NodeMut<P>, push: P::Push) {
        if let Some(log) = &self.fault_log {
            log.of(node.id).counts(node.state).duplicates += 1;
        }
        self.protocol.hear_push(node.state, push);
    }
}
