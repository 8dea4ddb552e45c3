//! The observer sees all nodes from outside the protocol. It follows one rumor, decides when the
//! run ends, and collects the figures for its record.

mod activity;
mod arrivals;
mod quiet;
mod reach;
mod series;
mod stream;
mod tally;
mod verdict;

use std::{cmp::Reverse, collections::BinaryHeap, mem::take};

pub(crate) use activity::ActivityCounts;
use arrivals::Arrivals;
use fixedbitset::FixedBitSet;
use quiet::QuietRounds;
use reach::Reach;
use series::Series;
pub(crate) use series::{Reading, SeriesReader};
pub(crate) use stream::{Deliveries, StreamOutcome};
pub(crate) use tally::{MAX_PHASES, PhaseCosts, Tally};
use verdict::ROUNDS_TO_CONFIRM;
pub use verdict::Stop;
pub(crate) use verdict::Verdict;

use super::{Checkpoint, Control, News, RunEvent, rumor_sequence::Opening};
use crate::{
    model::{NodeId, Round, StreamRumor},
    network::{Conditions, Network, TimingMode, Topology},
};

/// A round and a time, both counted from the rumor's start.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moment {
    pub round: Round,
    pub time: f64,
}

/// How one rumor spread.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spread {
    pub source: NodeId,
    pub stop: Stop,
    pub end: Moment,
    /// When the rumor last reached a node that survives.
    pub last_heard: Moment,
    /// When it had reached 50%, 90%, 99% and 99.9% of the nodes that survive.
    pub time_to: [Option<f64>; 4],
    /// The same for 1% to 100%. Empty under the plain barrier, where `curve` tells it, and after
    /// the first rumor.
    pub reached_at: Vec<Option<f64>>,
    pub max_lead: Round,
    pub barrier_polls: u64,
    pub late_replies: u64,
    /// Only for a protocol that declares streams. The other fields then describe the first rumor.
    pub stream: Option<Box<StreamOutcome>>,
    pub crashes: u32,
    /// Which nodes have crashed. Empty unless this is the last rumor.
    pub crashed: FixedBitSet,
    /// The nodes that have heard the rumor, even if they have crashed since.
    pub informed: u32,
    pub uninformed: u32,
    pub costs: PhaseCosts,
    pub informed_in_phase: [u32; MAX_PHASES],
    /// The number informed at the end of each round from 0, and the time then.
    pub curve: Vec<(u32, f64)>,
    /// Each of the protocol's series, with a value for each entry of the curve.
    pub series: Vec<Vec<Option<f64>>>,
    /// Who told whom in which round, with each node before those that it told. Empty unless asked for.
    pub tree: Vec<(Round, News)>,
    /// A tentative verdict that has proved right. The run went on past the verdict, so the other
    /// fields are void, and the trial has to be [rerun](super::reruns).
    pub confirmed: Option<Verdict>,
}

impl Spread {
    /// When the last node that survives was informed, if all were.
    pub fn to_all(&self) -> Option<Moment> {
        (self.uninformed == 0).then_some(self.last_heard)
    }
}

pub(crate) struct Observer {
    pub costs: PhaseCosts,
    /// On timers, the calls and replies that are under way.
    pub under_way: u64,
    pub control: Control,
    opening: Opening,
    source: NodeId,
    /// The rounds that earlier rumors took.
    rounds_before: Round,
    /// The highest round that any node has started, counted from this rumor's start.
    round: Round,
    informed: FixedBitSet,
    crashed: FixedBitSet,
    informed_count: u32,
    surviving_uninformed: u32,
    informed_in_phase: [u32; MAX_PHASES],
    arrivals: Arrivals,
    /// The pending crashes of [`Self::crash_with_the_frontier`], each with its round.
    due: BinaryHeap<Reverse<(u32, NodeId)>>,
    /// `None` on the complete graph, where the source is next to every node.
    reach: Option<Reach>,
    series: Option<Series>,
    /// Whether every running node has ended round `min_rounds`, and so is past `faults.until`. No
    /// goal is tested before that.
    is_past_faults: bool,
    pub stream: Option<Deliveries>,
    quiet: QuietRounds,
    /// While a tentative verdict stands, the rounds without progress since it was reached.
    tentative: Option<QuietRounds>,
    curve: Vec<(u32, f64)>,
    tree: Vec<(Round, News)>,
}

impl Observer {
    /// Starts to follow the rumor that `opening` sets off.
    pub fn new(network: &Network, opening: Opening, control: &Control) -> Self {
        let (nodes, rounds_before) = (network.nodes(), opening.tick.round - 1);
        let source = network.source_of(opening.rumor);
        let mut observer = Self {
            costs: PhaseCosts::default(),
            under_way: 0,
            control: control.clone(),
            opening,
            source,
            rounds_before,
            round: 0,
            informed: FixedBitSet::with_capacity(nodes as usize),
            crashed: FixedBitSet::with_capacity(nodes as usize),
            informed_count: 0,
            surviving_uninformed: nodes,
            informed_in_phase: [0; MAX_PHASES],
            arrivals: Arrivals::with_room(
                network.conditions.timing.plain_round_time().map_or(nodes as usize, |_| 0),
            ),
            due: BinaryHeap::new(),
            reach: (!network.graph.is_complete()).then(Reach::default),
            series: control.series.clone().map(Series::new),
            is_past_faults: false,
            stream: None,
            quiet: QuietRounds::after(rounds_before, network.sources().count() as u64),
            tentative: None,
            curve: Vec::new(),
            tree: Vec::new(),
        };
        for &source in [source].iter().chain(&network.further_sources) {
            observer.inform(network, source, 0.0);
        }
        if network.faults.has_crashes() {
            let has_crashed = |&node: &NodeId| network.faults.has_crashed(node, rounds_before);
            (0..nodes).filter(has_crashed).for_each(|node| observer.crash(node));
        }
        observer
    }

    /// The *frontier*: the highest round that any node has started, counted over all rumors.
    #[inline]
    pub fn frontier(&self) -> Round {
        self.rounds_before + self.round
    }

    #[inline]
    pub fn is_informed(&self, node: NodeId) -> bool {
        self.informed[node as usize]
    }

    /// Whether the run has neither a fixed length nor a goal. The observer learns of a goal only
    /// when it first reads the series, at round 0.
    pub fn follows_rumor(&self, network: &Network) -> bool {
        network.conditions.rounds.is_none()
            && self.series.as_ref().is_none_or(|series| series.meets_goal.is_none())
    }

    pub fn has_crashed(&self, node: NodeId) -> bool {
        self.crashed[node as usize]
    }

    #[inline]
    pub fn has(&self, node: NodeId, rumor: StreamRumor) -> bool {
        self.stream
            .as_ref()
            .map_or_else(|| self.is_informed(node), |stream| stream.has(node, rumor))
    }

    pub fn has_any_rumor(&self, node: NodeId) -> bool {
        let in_stream = |stream: &Deliveries| stream.row(node).iter().any(|&word| word != 0);
        self.is_informed(node) || self.stream.as_ref().is_some_and(in_stream)
    }

    /// The stream, once all its rumors have been published.
    #[inline]
    pub fn draining_stream(&mut self) -> Option<&mut Deliveries> {
        self.stream.as_mut().filter(|stream| stream.are_all_published())
    }

    /// Notes that a node hears these rumors of a stream. Returns whether any is new to the node.
    #[inline]
    pub fn deliver(
        &mut self,
        network: &Network,
        node: NodeId,
        rumors: &[StreamRumor],
        time: f64,
    ) -> bool {
        let Some(stream) = &mut self.stream else { return false };
        let before = stream.count;
        for &rumor in rumors {
            if !stream.has(node, rumor) {
                stream.deliver(network, node, rumor, time);
                self.tentative = None;
            }
        }
        stream.count > before
    }

    /// A count that grows whenever a node hears a rumor that is new to it.
    fn deliveries(&self) -> u64 {
        self.stream.as_ref().map_or(self.informed_count.into(), |stream| stream.count)
    }

    pub fn crash(&mut self, node: NodeId) {
        if !self.crashed.put(node as usize) && !self.is_informed(node) {
            self.surviving_uninformed -= 1;
        }
    }

    /// If `node` is due to crash in round r, it will do so when any node starts round r. This is
    /// for nodes whose own rounds are not followed: all under the plain barrier, and any that has
    /// ended its schedule.
    pub fn crash_with_the_frontier(&mut self, network: &Network, node: NodeId) {
        self.due.extend(network.faults.crash_round(node).map(|round| Reverse((round, node))));
    }

    /// Notes that the rumor has reached a node. The plain barrier uses [`Self::absorb`] instead.
    pub fn news(&mut self, network: &Network, news: News, time: f64) {
        if !news.is_first {
            return;
        }
        self.inform(network, news.node, time);
        self.informed_in_phase[usize::from(news.phase)] += 1;
        if self.control.tree {
            self.tree.push((self.round, news));
        }
    }

    /// Moves one thread's counts for a round of the plain barrier into the observer's.
    pub fn absorb(&mut self, network: &Network, tally: &mut Tally, time: f64) {
        self.costs += &take(&mut tally.costs);
        tally.informed.drain(..).for_each(|node| self.inform(network, node, time));
        for (sum, count) in self.informed_in_phase.iter_mut().zip(&mut tally.informed_in_phase) {
            *sum += take(count);
        }
        if let Some(tellings) = &mut tally.tellings {
            // A round's messages arrive at once, so the teller with the lowest number is credited.
            tellings.sort_unstable_by_key(|news| (news.node, news.teller, news.via));
            tellings.dedup_by_key(|news| news.node);
            let branch = |news| (self.round, News { is_first: true, ..news });
            self.tree.extend(tellings.drain(..).map(branch));
        }
    }

    #[inline]
    fn inform(&mut self, network: &Network, node: NodeId, time: f64) {
        self.informed.insert(node as usize);
        self.informed_count += 1;
        self.tentative = None;
        self.surviving_uninformed -= 1;
        let moment = Moment { round: self.round, time };
        self.arrivals.add(node, moment, network.faults.crash_round(node).is_some());
        if let Some(reach) = &mut self.reach {
            reach.add(node);
        }
    }

    /// Decides whether the run is over, now that every running node has ended round `slowest`.
    pub fn look(
        &mut self,
        network: &Network,
        activities: ActivityCounts,
        slowest: Round,
        now: f64,
    ) -> Option<Stop> {
        self.note_slowest(network, activities, slowest);
        let slowest = slowest.min(self.frontier());
        if slowest == self.frontier() {
            self.take_series();
        }
        let (deliveries, series) = (self.deliveries(), self.series.as_ref());
        // Series are read only when the highest round ends, and in steps mode the slowest node can
        // take many rounds meanwhile. Those rounds must not count as a stall.
        let in_steps = series.filter(|_| network.conditions.timing.mode == TimingMode::Steps);
        let progress = deliveries + series.map_or(0, |series| series.changes);
        self.quiet.advance(
            network,
            (slowest, now),
            progress,
            in_steps.map(|series| series.entries),
        );
        // Waiting for a stream's next publication is not a stall.
        if self.stream.as_ref().is_some_and(|stream| !stream.are_all_published()) {
            self.quiet.count = 0;
        }
        if let Some(since) = &mut self.tentative {
            since.advance(network, (slowest, now), deliveries, None);
        }
        let meets_goal = series.and_then(|series| series.meets_goal);
        let follows_rumor = self.follows_rumor(network) && self.is_past_faults;
        let is_through = network.conditions.rounds.is_some_and(|rounds| slowest >= rounds);
        if meets_goal == Some(true) {
            Some(Stop::Goal)
        } else if follows_rumor && activities.endless > 0 && self.are_all_informed(activities) {
            Some(Stop::AllInformed)
        } else if is_through || activities.are_none() {
            Some(Stop::Finished)
        } else if follows_rumor && activities.busy == 0 && self.is_unreachable(network, slowest) {
            Some(Stop::Unreachable)
        } else {
            (self.quiet.count >= network.conditions.patience).then_some(Stop::Stalled)
        }
    }

    /// A stream also has to wait until no node is busy, or the copies that are sent after the last
    /// delivery would be missing from its costs.
    fn are_all_informed(&self, activities: ActivityCounts) -> bool {
        let is_through =
            |stream: &Deliveries| activities.busy == 0 && stream.are_complete(&self.crashed);
        self.surviving_uninformed == 0 && self.stream.as_ref().is_none_or(is_through)
    }

    fn note_slowest(&mut self, network: &Network, activities: ActivityCounts, slowest: Round) {
        // Up to `min_rounds` every running node counts as busy. If none is busy, none is left to
        // wait for.
        self.is_past_faults = slowest >= network.conditions.min_rounds || activities.are_none();
    }

    fn take_series(&mut self) {
        let (round, crashed, tests_goal) = (self.round, &self.crashed, self.is_past_faults);
        if let Some(series) = self.series.as_mut().filter(|series| series.entries <= round) {
            series.take(crashed, tests_goal);
            self.control
                .watching
                .show(|| RunEvent::Measured { round, crashed: crashed.clone(), tests_goal }, None);
        }
    }

    fn is_unreachable(&mut self, network: &Network, slowest: Round) -> bool {
        if let Some(since) = &self.tentative {
            return since.count >= ROUNDS_TO_CONFIRM;
        }
        let (crashed, informed) = (&self.crashed, &self.informed);
        let is_exhausted = match (&self.stream, &mut self.reach) {
            (Some(stream), _) => stream.are_exhausted(network, crashed),
            (None, Some(reach)) => reach.is_exhausted(&network.graph, crashed, informed),
            (None, None) => false,
        };
        if is_exhausted && self.is_tentative(network) {
            self.tentative = Some(QuietRounds::after(slowest, self.deliveries()));
        }
        is_exhausted && self.tentative.is_none()
    }

    /// Whether `unreachable` may be wrong. A node that has since crashed may have passed on an
    /// address, which then leads across the gap that its crash has left in the graph.
    fn is_tentative(&self, network: &Network) -> bool {
        let crashed_late = |node: usize| network.faults.crash_round(node as NodeId) > Some(1);
        (self.opening.addresses_were_sent || self.costs.total().pointer_messages > 0)
            && !self.control.confirmed.contains(&self.verdict())
            && self.crashed.ones().any(crashed_late)
    }

    fn verdict(&self) -> Verdict {
        Verdict { rumor: self.opening.rumor, deliveries: self.deliveries() }
    }

    pub fn has_tentative_verdict(&self) -> bool {
        self.tentative.is_some()
    }

    /// Ends the highest round at `time`. Returns why the run is over, or else begins the next round.
    pub fn turn_round(
        &mut self,
        network: &Network,
        activities: ActivityCounts,
        slowest: Round,
        time: f64,
    ) -> Option<Stop> {
        self.note_slowest(network, activities, slowest);
        self.take_series();
        if let Some(stop) = self.look(network, activities, slowest, time) {
            return Some(stop);
        }
        let checkpoint = Checkpoint {
            round: self.round,
            quiet_rounds: self.quiet.count,
            messages: self.under_way,
        };
        if self.round == network.conditions.max_rounds
            || self.control.checkpoint(checkpoint, network.nodes()).is_break()
        {
            return Some(Stop::RoundLimit);
        }
        self.curve.push((self.informed_count, time));
        self.round += 1;
        while let Some(&Reverse((round, node))) = self.due.peek()
            && Round::from(round) <= self.frontier()
        {
            self.due.pop();
            self.crash(node);
        }
        None
    }

    pub fn finish(mut self, network: &Network, stop: Stop, time: f64) -> Spread {
        self.curve.push((self.informed_count, time));
        self.take_series();
        let meets_goal = self.series.as_ref().is_some_and(|series| series.meets_goal == Some(true));
        self.arrivals.keep_survivors(&self.crashed);
        let crashes = self.crashed.count_ones(..) as u32;
        let time_to = |thousandths| self.arrivals.time_to(thousandths, network.nodes() - crashes);
        let is_timed =
            self.rounds_before == 0 && network.conditions.timing.plain_round_time().is_none();
        Spread {
            source: self.source,
            stop: if meets_goal { Stop::Goal } else { stop },
            end: Moment { round: self.round, time },
            confirmed: self.has_tentative_verdict().then(|| self.verdict()),
            last_heard: self.arrivals.last(),
            time_to: [500, 900, 990, 999].map(time_to),
            reached_at: if is_timed {
                (10..=1000).step_by(10).map(time_to).collect()
            } else {
                Vec::new()
            },
            max_lead: 0,
            barrier_polls: 0,
            late_replies: 0,
            stream: self.stream.map(|stream| Box::new(stream.finish(&self.crashed))),
            crashes,
            crashed: self.crashed,
            informed: self.informed_count,
            uninformed: self.surviving_uninformed,
            costs: self.costs,
            informed_in_phase: self.informed_in_phase,
            curve: self.curve,
            series: self.series.map_or(Vec::new(), |series| series.values),
            tree: self.tree,
        }
    }
}

/// The memory that the observer takes, on average over the nodes.
pub(super) fn bytes_per_node(conditions: &Conditions) -> f64 {
    let faults = &conditions.faults;
    let bit_sets = 2.0 / 8.0;
    let arrivals = conditions.timing.plain_round_time().map_or(size_of::<(f64, u32)>(), |_| 0);
    // The busiest round informs about half of the nodes.
    let news_of_a_round = size_of::<NodeId>() as f64 / 2.0;
    let reach = if matches!(conditions.topology, Topology::Complete) {
        0
    } else {
        size_of::<(NodeId, u32)>()
    };
    let doomed = size_of::<(NodeId, Moment)>() + size_of::<(u32, NodeId)>();
    bit_sets
        + news_of_a_round
        + (reach + arrivals) as f64
        + faults.late_crash_share() * doomed as f64
        + Deliveries::bytes_per_node(conditions)
}
