//! Follows each node through its rounds under the slack rule, and tells the observer when to look.

use super::pace::{Clearance, Pace};
use crate::{
    engine::{
        Control,
        observer::{Activities, Charge, Observer, Spread, Stop},
        world::{News, Reply, Tick},
    },
    model::{Activity, NodeId, Payload, Round},
    network::Network,
};

pub(crate) struct SlackTracker {
    /// The virtual time, which whoever orders the steps keeps up to date.
    pub now: f64,
    observer: Observer,
    opening: Tick,
    pace: Pace,
    nodes: Vec<Progress>,
    activities: Activities,
    max_lead: Round,
    stop: Option<Stop>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// How many rounds of this rumor the node has planned.
    planned: u32,
    /// A reply is on its way that will inform the node, so the rumor is not dead yet.
    awaits_rumor: bool,
}

/// A call that has met its callee's answer, or silence, whatever the protocol.
#[derive(Clone, Copy)]
pub(crate) struct Answered {
    pub caller: NodeId,
    charge: Charge,
    brings_rumor: bool,
    /// What the push told the callee.
    news: Option<News>,
}

impl Answered {
    #[inline(always)]
    pub fn new(reply: &Reply<impl Payload>, news: Option<News>) -> Self {
        let brings_rumor = reply.heard().rumor().is_some();
        Self { caller: reply.caller, charge: Charge::of_reply(reply), brings_rumor, news }
    }
}

impl SlackTracker {
    pub fn new(network: &Network, opening: Tick, control: &Control) -> Self {
        let slack = network.conditions.timing.slack;
        #[cfg(test)]
        let slack = slack
            .saturating_add((control.planted == Some(crate::engine::Planted::EarlyBarrier)).into());
        Self {
            now: 0.0,
            observer: Observer::new(network, opening, control),
            opening,
            pace: Pace::new(network.nodes(), slack, opening.round - 1),
            nodes: vec![Progress::default(); network.nodes() as usize],
            activities: Activities::new(network.nodes()),
            max_lead: 0,
            stop: None,
        }
    }

    pub fn is_over(&self) -> bool {
        self.stop.is_some()
    }

    pub fn clearance(&self) -> Clearance {
        self.pace.clearance()
    }

    /// The last round that `node` has planned.
    #[inline]
    pub fn round_of(&self, node: NodeId) -> Round {
        self.opening.round - 1 + Round::from(self.nodes[node as usize].planned)
    }

    pub fn next_tick(&self, node: NodeId) -> Tick {
        let round = self.round_of(node) + 1;
        if round == self.opening.round { self.opening } else { Tick::next(round) }
    }

    /// Whether a node with this activity has any more rounds to run.
    pub fn goes_on(activity: Option<Activity>) -> bool {
        activity.is_some_and(|activity| activity != Activity::Done)
    }

    pub fn planned(&mut self, network: &Network, node: NodeId, activity: Option<Activity>) {
        let (ended, slowest) = (self.round_of(node), self.pace.planned.round);
        self.activities.set(node, activity);
        if Self::goes_on(activity) {
            self.nodes[node as usize].planned += 1;
            self.pace.planned.advance(ended);
        } else {
            self.observer.crash_with_the_frontier(network, node);
            self.pace.planned.remove(ended);
            self.pace.finished.remove(ended);
        }
        self.look_if_all_have_left(network, slowest);
    }

    /// Returns whether the node is to go on, which it is not if it has crashed or the run is over.
    pub fn started(&mut self, network: &Network, node: NodeId) -> bool {
        let round = self.round_of(node);
        if round > self.observer.frontier() {
            self.stop = self.observer.turn_round(network, self.activities.counts, self.now);
            if self.is_over() {
                return false;
            }
        }
        if network.faults.is_down(node, round) {
            let slowest = self.pace.planned.round;
            self.observer.crash(node);
            self.activities.set(node, None);
            self.pace.planned.remove(round);
            self.pace.finished.remove(round - 1);
            self.look_if_all_have_left(network, slowest);
            return false;
        }
        self.max_lead = self.max_lead.max(round - 1 - self.pace.finished.round);
        true
    }

    #[inline]
    pub fn placed(&mut self, call: Charge) {
        self.observer.costs.add(call);
    }

    #[inline]
    pub fn answered(&mut self, network: &Network, answer: Answered) {
        self.observer.costs.add(answer.charge);
        self.heard(network, answer.news);
        if answer.brings_rumor && !self.observer.is_informed(answer.caller) {
            self.nodes[answer.caller as usize].awaits_rumor = true;
            self.activities.counts.busy += 1;
        }
    }

    pub fn finished(&mut self, network: &Network, node: NodeId, news: Option<News>) {
        self.activities.counts.busy -=
            u32::from(std::mem::take(&mut self.nodes[node as usize].awaits_rumor));
        self.heard(network, news);
        self.pace.finished.advance(self.round_of(node) - 1);
    }

    pub fn into_spread(self) -> Option<Spread> {
        Some(self.observer.finish(self.stop?, self.now, self.max_lead))
    }

    fn heard(&mut self, network: &Network, news: Option<News>) {
        self.observer.news(network, news, self.now);
        if let Some(news) = news {
            self.activities.hear_rumor(news.node);
        }
    }

    /// A round has ended for everyone once no node is left in it, and that is a time to look.
    fn look_if_all_have_left(&mut self, network: &Network, round: Round) {
        if self.pace.planned.round > round {
            self.stop = self.observer.verdict(network, self.activities.counts);
        }
    }
}
