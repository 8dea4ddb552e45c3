//! The rules of the environment: neighbours, partners, faults and durations.

mod attack;
mod environment;
mod faults;
mod partitions;
mod partner;
mod regions;
mod spells;
mod timing;
mod topology;

pub(crate) use attack::{Attack, Victims};
pub(crate) use environment::Environment;
pub(crate) use faults::{CopyDelay, Duplication, FaultModel, Faults, Presence, Route};
pub(crate) use partitions::{Group, Partition, Partitions, Span};
pub(crate) use partner::{LastPartner, Partner};
pub(crate) use regions::{MAX_REGIONS, RegionMap, Regions};
pub use timing::TimingMode;
pub(crate) use timing::{Duration, Durations, PoissonClocks, Publications, Scheduler, Timing};
pub(crate) use topology::{
    Graph, GraphFile, Reading, Topology, UnknownGraph,
    adjacency::{Adjacency, Edge},
    labels::Labels,
};

use crate::model::{NodeId, Purpose, Random, Round, Seeds};

/// Everything about a trial but its number and its protocol.
#[derive(Clone, Debug)]
pub(crate) struct Conditions {
    pub nodes: u32,
    pub seed: u64,
    /// For a protocol that declares `runs_for`, the rounds that every running node has to finish.
    pub rounds: Option<Round>,
    /// The rounds that every running node has to end before anything but `max_rounds` ends the run.
    pub min_rounds: Round,
    /// The most rounds that one rumor may take.
    pub max_rounds: Round,
    /// How many rounds in a row may inform nobody. `Round::MAX` stands for no limit.
    pub patience: Round,
    /// Where the first rumor starts, or `None` for a random node.
    pub source: Option<NodeId>,
    /// How many nodes start with the first rumor, `source` included.
    pub sources: u32,
    /// How many rumors follow each other. A stream counts as one.
    pub rumors: u32,
    pub stream: Option<Stream>,
    pub topology: Topology,
    pub partner: Partner,
    /// How many neighbours a random call goes to.
    pub fanout: u8,
    /// The most calls that a node serves in one round.
    pub max_callers: Option<u32>,
    pub faults: FaultModel,
    pub timing: Timing,
}

/// Rumors that overlap.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stream {
    pub rumors: u32,
    /// The time from one publication to the next.
    pub every: Duration,
}

impl Stream {
    /// The mean time from the first publication to the last.
    pub(crate) fn mean_duration(self) -> f64 {
        f64::from(self.rumors - 1) * self.every.mean()
    }
}

impl Conditions {
    /// How many rumors a trial spreads, whether they come as a stream or not.
    pub(crate) fn total_rumors(&self) -> u32 {
        self.rumors.max(self.stream_length())
    }

    /// How many rumors a protocol that declares streams is given.
    pub fn stream_length(&self) -> u32 {
        self.stream.map_or(1, |stream| stream.rumors)
    }

    /// Lets the run go on until every running node has ended a round after `faults.until`.
    pub fn outlast_faults(&mut self) {
        self.min_rounds = self.faults.until.map_or(0, |until| until + 1);
        self.rounds = self.rounds.map(|rounds| rounds.max(self.min_rounds));
    }

    /// Whether this is the random phone call model as it is analysed, in lockstep rounds.
    pub fn is_textbook(&self) -> bool {
        matches!(self.topology, Topology::Complete)
            && (self.partner, self.fanout, self.sources) == (Partner::Uniform, 1, 1)
            && self.timing.mode.has_barrier()
            && !self.is_unreliable()
    }

    /// Whether a crash during the run can disconnect nodes that know each other's addresses.
    pub fn crashes_can_split_graph(&self) -> bool {
        self.faults.has_late_crashes() && !matches!(self.topology, Topology::Complete)
    }

    /// Whether a push can go unheard.
    pub fn can_miss_pushes(&self) -> bool {
        let faults = &self.faults;
        faults.has_crashes()
            || faults.loss > 0.0
            || faults.has_spells()
            || faults.cuts(self.nodes).next().is_some()
            || self.max_callers.is_some()
    }

    /// Whether a caller can see silence although its push was heard.
    pub fn can_miss_replies(&self) -> bool {
        self.faults.reply_loss > 0.0
            || self.faults.cuts(self.nodes).any(|cut| cut.one_way)
            || self.timing.replies_can_be_late()
    }

    /// Whether a call can fail, or meet a node that is in another round.
    pub fn is_unreliable(&self) -> bool {
        self.faults.has_any() || self.max_callers.is_some() || self.timing.may_drift()
    }
}

/// One trial's draw from the conditions: its graph, faults and sources.
#[derive(Debug)]
pub(crate) struct Network {
    pub conditions: Conditions,
    pub trial: u64,
    pub graph: Graph,
    pub faults: Faults,
    /// Where the first rumor starts.
    pub source: NodeId,
    /// The other nodes that start with the first rumor, in node order.
    pub further_sources: Vec<NodeId>,
    samples: Seeds,
    partners: Seeds,
}

/// The neighbours that a node has yet to poll.
pub(crate) struct Sample {
    node: NodeId,
    pub left: u32,
    random: Random,
}

impl Sample {
    pub fn next(&mut self, graph: &Graph) -> Option<NodeId> {
        self.left = self.left.checked_sub(1)?;
        Some(graph.neighbour(self.node, self.random.below(graph.degree(self.node))))
    }
}

impl Network {
    /// Draws one trial's network. An attack on leaders is left to [`Network::attack_leaders`],
    /// since the protocol has to run before they are known.
    pub fn draw(conditions: &Conditions, trial: u64) -> Self {
        let seeds = |purpose| Seeds::new(conditions.seed, trial, purpose);
        let nodes = conditions.nodes;
        let source =
            conditions.source.unwrap_or_else(|| seeds(Purpose::Source).at(0u32).rng().below(nodes));
        let mut network = Self {
            conditions: conditions.clone(),
            trial,
            graph: conditions.topology.draw(nodes, &mut seeds(Purpose::Topology).rng()),
            faults: conditions.faults.draw(nodes, source, seeds),
            source,
            further_sources: Vec::new(),
            samples: seeds(Purpose::Sample),
            partners: seeds(Purpose::Partner),
        };
        if conditions.sources > 1 {
            let is_spared =
                |&node: &NodeId| node != source && network.faults.crash_round(node).is_none();
            let mut spared: Vec<_> = (0..nodes).filter(is_spared).collect();
            seeds(Purpose::FurtherSources).rng().shuffle(&mut spared);
            network.further_sources =
                spared.into_iter().take(conditions.sources as usize - 1).collect();
            network.further_sources.sort_unstable();
        }
        network.faults.start_up(network.sources().collect());
        if let Some(attack) =
            conditions.faults.attack.filter(|attack| attack.victims == Victims::Hubs)
        {
            network.attack_hubs(attack);
        }
        network
    }

    /// Whether the node starts with the first rumor.
    #[inline]
    pub fn is_source(&self, node: NodeId) -> bool {
        node == self.source || self.further_sources.binary_search(&node).is_ok()
    }

    pub fn sources(&self) -> impl Iterator<Item = NodeId> {
        [self.source].into_iter().chain(self.further_sources.iter().copied())
    }

    #[inline]
    pub fn nodes(&self) -> u32 {
        self.conditions.nodes
    }

    pub fn seeds(&self, purpose: Purpose) -> Seeds {
        Seeds::new(self.conditions.seed, self.trial, purpose)
    }

    /// The generator from which `node` draws its random partners in `round`.
    #[inline]
    pub fn partner_draws(&self, node: NodeId, round: Round) -> Random {
        self.partners.at(round).at(node).rng()
    }

    /// Whom `node` would most likely reach with a random call in `round`, to fetch that node early.
    #[inline]
    pub fn likely_callee(&self, node: NodeId, round: Round) -> Option<NodeId> {
        self.partner(node, &mut { LastPartner::NONE }, self.partner_draws(node, round))
    }

    /// Where the rumor with this index starts. After the first, at a node that never crashes.
    pub fn source_of(&self, rumor: u32) -> NodeId {
        if rumor == 0 {
            return self.source;
        }
        let mut random = self.seeds(Purpose::Source).at(rumor).rng();
        // The first source never crashes, so this ends.
        loop {
            let node = random.below(self.nodes());
            if self.faults.crash_round(node).is_none() {
                return node;
            }
        }
    }

    /// The neighbours that `node` polls once it has finished `round`, under `timing.sample`.
    pub fn draw_sample(&self, node: NodeId, round: Round) -> Sample {
        let size = self.conditions.timing.sample.filter(|_| self.graph.degree(node) > 0);
        Sample { node, left: size.unwrap_or(0), random: self.samples.at(round).at(node).rng() }
    }

    /// The nodes of [`Network::draw_sample`], as an iterator.
    pub fn sample(&self, node: NodeId, round: Round) -> impl Iterator<Item = NodeId> {
        let mut sample = self.draw_sample(node, round);
        std::iter::from_fn(move || sample.next(&self.graph))
    }

    /// Whether any neighbour of `node` has not crashed by `round`.
    pub fn has_surviving_neighbour(&self, node: NodeId, round: Round) -> bool {
        (0..self.graph.degree(node))
            .any(|index| !self.faults.has_crashed(self.graph.neighbour(node, index), round))
    }
}
