//! Follows each node through its rounds under the slack rule. Whenever the fastest or the slowest
//! node enters a new round, it asks the observer whether the run is over.

mod timers;

use std::mem::{replace, take};

use super::pace::{Clearance, Pace, must_have_finished};
use crate::{
    engine::{
        Control, News, RunEvent, Tick,
        member::goes_on,
        observer::{ActivityCounts, Observer, PhaseCosts, Spread, Stop},
        prefetch::prefetcher,
        rumor_sequence::Opening,
    },
    model::{Activity, NodeId, Round},
    network::Network,
};

pub(crate) struct SlackTracker {
    /// The virtual time, under a schedule that has one.
    now: f64,
    pub observer: Observer,
    opening: Tick,
    pace: Pace,
    nodes: Vec<Progress>,
    activities: ActivityCounts,
    is_sampled: bool,
    max_lead: Round,
    polls: u64,
    stop: Option<Stop>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// How many rounds of this rumor the node has planned.
    planned: u32,
    /// Whether a reply that will inform the node is under way. The run must not finish before it arrives.
    awaits_rumor: bool,
    stage: Stage,
    activity: Option<Activity>,
    /// See [`SlackTracker::awaited`].
    awaited: u8,
}

#[derive(Clone, Copy, Default)]
enum Stage {
    /// The node has finished every round that it has planned.
    #[default]
    BetweenRounds,
    InRound,
    /// The node has crashed, or ended its schedule.
    Left,
}

impl SlackTracker {
    pub fn new(network: &Network, opening: Opening, control: &Control) -> Self {
        let slack = network.conditions.timing.slack;
        // With a sample, some nodes can run to their end before others have begun. So a node counts
        // as busy until its first plan, and the run waits for it.
        let unbegun = Progress { activity: Some(Activity::Busy), ..Progress::default() };
        Self {
            now: 0.0,
            observer: Observer::new(network, opening, control),
            opening: opening.tick,
            pace: Pace::new(network.nodes(), slack, opening.tick.round - 1),
            nodes: vec![unbegun; network.nodes() as usize],
            activities: ActivityCounts { busy: network.nodes(), endless: 0 },
            is_sampled: network.conditions.timing.sample.is_some(),
            max_lead: 0,
            polls: 0,
            stop: None,
        }
    }

    #[inline]
    pub fn now(&self) -> f64 {
        self.now
    }

    #[inline]
    pub fn set_time(&mut self, now: f64) {
        self.now = now;
        self.observer.control.watching.show(|| RunEvent::Time(now), None);
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.stop.is_some()
    }

    #[inline]
    pub fn clearance(&self) -> Clearance {
        if self.is_sampled { Clearance::UNLIMITED } else { self.pace.clearance() }
    }

    /// A node in the sample of `node` that keeps it from planning its next round.
    #[inline]
    pub fn laggard_in_sample(&self, network: &Network, node: NodeId) -> Option<NodeId> {
        if !self.is_sampled {
            return None;
        }
        let round = self.round_of(node);
        let needed = must_have_finished(round, self.pace.slack);
        network.sample(node, round).find(|&other| match self.nodes[other as usize].stage {
            Stage::BetweenRounds => self.round_of(other) < needed,
            Stage::InRound => self.round_of(other) - 1 < needed,
            Stage::Left => false,
        })
    }

    /// The last round that `node` has planned.
    #[inline]
    pub fn round_of(&self, node: NodeId) -> Round {
        self.opening.round - 1 + Round::from(self.nodes[node as usize].planned)
    }

    #[inline]
    pub fn prefetch(&self, node: NodeId) {
        prefetcher(&self.nodes)(node as usize);
    }

    /// How many events the node's round still waits for. Only the schedule of virtual time uses
    /// this count, but here it shares a cache line with the node's other progress.
    #[inline]
    pub fn awaited(&mut self, node: NodeId) -> &mut u8 {
        &mut self.nodes[node as usize].awaited
    }

    #[inline]
    pub fn next_tick(&self, node: NodeId) -> Tick {
        let round = self.round_of(node) + 1;
        if round == self.opening.round { self.opening } else { Tick::next(round) }
    }

    #[inline(always)]
    pub fn planned(&mut self, network: &Network, node: NodeId, activity: Option<Activity>) {
        let (ended, slowest) = (self.round_of(node), self.pace.planned.round);
        self.activities.set(&mut self.nodes[node as usize].activity, activity);
        if goes_on(activity) {
            let progress = &mut self.nodes[node as usize];
            (progress.planned, progress.stage) = (progress.planned + 1, Stage::InRound);
            self.pace.planned.advance(ended);
        } else {
            self.nodes[node as usize].stage = Stage::Left;
            self.observer.crash_with_the_frontier(network, node);
            self.pace.planned.remove(ended);
            self.pace.finished.remove(ended);
        }
        self.look_if_all_have_left(network, slowest);
    }

    /// Notes that a node starts its round. Returns `false` if it crashes instead, or the run is over.
    #[inline(always)]
    pub fn started(&mut self, network: &Network, node: NodeId) -> bool {
        let round = self.round_of(node);
        if round > self.observer.frontier() {
            let slowest = self.ended_by_all();
            self.stop = self.observer.turn_round(network, self.activities, slowest, self.now);
            if self.is_over() {
                return false;
            }
        }
        if network.faults.has_crashed(node, round) {
            let slowest = self.pace.planned.round;
            self.nodes[node as usize].stage = Stage::Left;
            self.observer.crash(node);
            self.activities.set(&mut self.nodes[node as usize].activity, None);
            self.pace.planned.remove(round);
            self.pace.finished.remove(round - 1);
            self.look_if_all_have_left(network, slowest);
            return false;
        }
        self.max_lead = self.max_lead.max(round - 1 - self.pace.finished.round);
        true
    }

    #[inline]
    pub fn costs(&mut self) -> &mut PhaseCosts {
        &mut self.observer.costs
    }

    /// Notes that a call has met its callee. `news` is set if the push told the callee the rumor.
    #[inline]
    pub fn answered(
        &mut self,
        network: &Network,
        caller: NodeId,
        brings_rumor: bool,
        news: Option<News>,
    ) {
        self.heard(network, news);
        if brings_rumor && !self.observer.is_informed(caller) {
            let did_await = replace(&mut self.nodes[caller as usize].awaits_rumor, true);
            self.activities.busy += u32::from(!did_await);
        }
    }

    /// Notes that a node has finished its round: its time is up, and all replies are [heard](Self::heard).
    #[inline(always)]
    pub fn finished(&mut self, network: &Network, node: NodeId) {
        let round = self.round_of(node);
        let progress = &mut self.nodes[node as usize];
        progress.stage = Stage::BetweenRounds;
        self.activities.busy -= u32::from(take(&mut progress.awaits_rumor));
        self.pace.finished.advance(round - 1);
        if self.is_sampled {
            self.polls += u64::from(network.draw_sample(node, round).left);
        }
    }

    /// The rumor's spread, or `None` if the run is not over. A run that stops while a verdict is
    /// tentative, as a replay can, ends as `unreachable`.
    pub fn into_spread(self, network: &Network) -> Option<Spread> {
        let standing = self.observer.has_tentative_verdict().then_some(Stop::Unreachable);
        let spread = self.observer.finish(network, self.stop.or(standing)?, self.now);
        Some(Spread { max_lead: self.max_lead, barrier_polls: self.polls, ..spread })
    }

    /// Notes that a push or a reply has brought a node the rumor, if there is `news`.
    #[inline(always)]
    pub fn heard(&mut self, network: &Network, news: Option<News>) {
        if let Some(news) = news {
            self.observer.news(network, news, self.now);
            self.activities.hear_rumor(&mut self.nodes[news.node as usize].activity);
        }
    }

    /// Asks the observer whether the run is over, if the last node has just moved on from `round`.
    #[inline]
    fn look_if_all_have_left(&mut self, network: &Network, round: Round) {
        if self.pace.planned.round > round {
            self.look(network);
        }
    }

    pub fn look(&mut self, network: &Network) {
        self.stop = self.observer.look(network, self.activities, self.ended_by_all(), self.now);
    }

    /// A node ends a round when it plans the next.
    fn ended_by_all(&self) -> Round {
        self.pace.planned.round.saturating_sub(1)
    }
}
