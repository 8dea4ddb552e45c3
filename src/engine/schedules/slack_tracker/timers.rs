//! What the tracker follows on timers besides rounds: messages under way, and the rumors of a stream.

use super::{SlackTracker, Stage};
use crate::{
    engine::{any_message::AnyMessage, failure::BrokenRule, member::goes_on, observer::Deliveries},
    model::{Activity, NodeId, Round, StreamRumor},
    network::Network,
};

impl SlackTracker {
    /// Sets the activity that the observer counts for a node until its first plan.
    pub fn awaits_first_tick(&mut self, node: NodeId, activity: Option<Activity>) {
        self.activities.set(&mut self.nodes[node as usize].activity, activity);
    }

    /// Notes that a node has ended its round and planned the next. Returns whether that round starts.
    #[inline(always)]
    pub fn ticked(
        &mut self,
        network: &Network,
        node: NodeId,
        mut activity: Option<Activity>,
    ) -> bool {
        if self.round_of(node) > 0 {
            self.finished(network, node);
        } else if activity == Some(Activity::Quiet)
            && !network.is_source(node)
            && self.observer.has_any_rumor(node)
        {
            // The first tick ends no round, so the node has yet to act on what it has heard.
            activity = Some(Activity::Busy);
        }
        self.planned(network, node, activity);
        !self.is_over() && goes_on(activity) && self.started(network, node)
    }

    #[inline]
    pub fn is_in_round(&self, node: NodeId, round: Round) -> bool {
        matches!(self.nodes[node as usize].stage, Stage::InRound) && self.round_of(node) == round
    }

    /// Whether the node is down, and will restart.
    pub fn is_down(&self, network: &Network, node: NodeId) -> bool {
        network.faults.is_down(node, self.round_of(node))
            && !matches!(self.nodes[node as usize].stage, Stage::Left)
    }

    /// Keeps the run going while this message is under way, if it has a rumor. Returns whether it does.
    ///
    /// A node that never stops always has rumors under way, so the run would never end. Its message
    /// therefore counts only if it `arrives`, and has a rumor that the receiver lacks.
    #[inline(always)]
    pub fn await_message(
        &mut self,
        message: &dyn AnyMessage,
        [from, to]: [NodeId; 2],
        arrives: bool,
    ) -> bool {
        let is_awaited = if self.nodes[from as usize].activity == Some(Activity::Endless) {
            arrives
                && message.any_rumor(&mut |rumor| !self.observer.has(to, rumor))
                && !self.observer.has_crashed(to)
        } else {
            message.any_rumor(&mut |_| true)
        };
        self.activities.busy += u32::from(is_awaited);
        is_awaited
    }

    #[inline]
    pub fn stop_awaiting(&mut self, is_awaited: bool) {
        self.activities.busy -= u32::from(is_awaited);
    }

    /// Starts to follow a stream. Each unpublished rumor counts as a busy node, to keep the run going.
    pub fn follow_stream(&mut self, network: &Network) {
        self.observer.stream = Some(Deliveries::new(network));
        self.activities.busy += network.conditions.stream_length() - 1;
    }

    pub fn published(&mut self, node: NodeId, rumor: StreamRumor) {
        let stream = self.observer.stream.as_mut().expect("only a stream has publications");
        stream.publish(node, rumor, self.now);
        self.activities.busy -= 1;
        self.expect_work_of(node);
    }

    #[inline]
    pub fn check_sender(&self, node: NodeId, message: &dyn AnyMessage) {
        if message.any_rumor(&mut |rumor| !self.observer.has(node, rumor)) {
            BrokenRule::StreamRumorNotHeard.end_trial();
        }
    }

    /// Notes that a node hears these rumors of a stream.
    pub fn deliver(&mut self, network: &Network, node: NodeId, rumors: &[StreamRumor]) {
        if self.observer.deliver(network, node, rumors, self.now) {
            self.expect_work_of(node);
        }
    }

    /// Counts a node as busy until its next tick, since it may then pass on the rumor that it has got.
    fn expect_work_of(&mut self, node: NodeId) {
        let activity = &mut self.nodes[node as usize].activity;
        if goes_on(*activity) {
            self.activities.set(activity, Some(Activity::Busy));
        }
    }
}
