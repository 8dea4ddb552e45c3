//! A stream's deliveries: which node has which rumor, how long they took, and the time to drain.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use crate::{
    model::{Activity, NodeId, StreamRumor},
    network::{Conditions, Network},
};

/// The shares of the deliveries whose delays are reported, in parts per thousand.
const SHARES: [u64; 5] = [500, 900, 990, 999, 1000];

/// Delays share a bin of the histogram if this many binary places agree, which is to within 0.4%.
const PLACES: u32 = 8;

/// What came of a stream. A delivery is a pair of a rumor and a surviving node other than its publisher.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StreamOutcome {
    pub delivered_share: f64,
    pub complete_share: f64,
    /// The delay within which each of [`SHARES`] of the deliveries took place, if that many ever did.
    pub delays: [Option<f64>; 5],
    /// The time from the last publication until no surviving node was busy, if that ever happened.
    pub drain: Option<f64>,
}

pub(crate) struct Deliveries {
    rumors: u32,
    /// A row of `words` words for each node, with a bit for each rumor that the node has.
    held: Vec<u64>,
    words: usize,
    /// Each rumor's time of publication. The times need not rise, since a rumor waits while its
    /// node is down.
    published_at: Vec<f64>,
    unpublished: u32,
    /// The number of sources plus all deliveries so far, even those to nodes that have since crashed.
    pub count: u64,
    delays: Delays,
    /// The delays at nodes that are due to crash. They count only if the run ends before that.
    doomed: Vec<(NodeId, f32)>,
    /// When each node last ceased to be busy, if that was after the last publication. It is infinite
    /// while the node is busy.
    busy_until: Vec<f64>,
}

/// A histogram whose key is a delay's leading bits. Each bin has its count and its longest delay.
#[derive(Default)]
struct Delays(BTreeMap<u32, (u64, f64)>);

impl Delays {
    fn add(&mut self, delay: f64) {
        let leading = delay.to_bits() >> (f64::MANTISSA_DIGITS - 1 - PLACES);
        let (count, longest) = self.0.entry(leading as u32).or_default();
        (*count, *longest) = (*count + 1, longest.max(delay));
    }

    /// The delay within which `wanted` deliveries took place, or `None` if there were fewer.
    fn of_the_first(&self, wanted: u64) -> Option<f64> {
        let mut so_far = 0;
        let is_enough = |(count, _): &&(u64, f64)| {
            so_far += count;
            so_far >= wanted
        };
        if wanted == 0 { Some(0.0) } else { Some(self.0.values().find(is_enough)?.1) }
    }
}

impl Deliveries {
    pub fn new(network: &Network) -> Self {
        let rumors = network.conditions.stream_length();
        let words = rumors.div_ceil(u64::BITS) as usize;
        let mut deliveries = Self {
            rumors,
            held: vec![0; words * network.nodes() as usize],
            words,
            published_at: vec![0.0; rumors as usize],
            unpublished: rumors - 1,
            count: network.sources().count() as u64,
            delays: Delays::default(),
            doomed: Vec::new(),
            busy_until: vec![0.0; network.nodes() as usize],
        };
        network.sources().for_each(|source| deliveries.give(source, StreamRumor::FIRST));
        deliveries
    }

    pub fn bytes_per_node(conditions: &Conditions) -> f64 {
        let doomed = conditions.faults.late_crash_share();
        // `doomed` grows by doubling, so it may take twice its length.
        let per_rumor = 1.0 / 8.0 + doomed * 2.0 * size_of::<(NodeId, f32)>() as f64;
        f64::from(conditions.stream_length()) * per_rumor
            + conditions.stream.map_or(0, |_| size_of::<f64>()) as f64
    }

    #[inline]
    pub fn row(&self, node: NodeId) -> &[u64] {
        &self.held[node as usize * self.words..][..self.words]
    }

    #[inline]
    pub fn has(&self, node: NodeId, StreamRumor(rumor): StreamRumor) -> bool {
        let word = self.row(node).get((rumor / u64::BITS) as usize);
        word.is_some_and(|word| word >> (rumor % u64::BITS) & 1 == 1)
    }

    fn give(&mut self, node: NodeId, StreamRumor(rumor): StreamRumor) {
        self.held[node as usize * self.words + (rumor / u64::BITS) as usize] |=
            1 << (rumor % u64::BITS);
    }

    pub fn publish(&mut self, node: NodeId, rumor: StreamRumor, time: f64) {
        self.published_at[rumor.0 as usize] = time;
        self.unpublished -= 1;
        self.give(node, rumor);
    }

    /// Notes a delivery. The node must not have the rumor yet.
    #[inline(never)]
    pub fn deliver(&mut self, network: &Network, node: NodeId, rumor: StreamRumor, time: f64) {
        self.give(node, rumor);
        self.count += 1;
        let delay = time - self.published_at[rumor.0 as usize];
        match network.faults.crash_round(node) {
            Some(_) => self.doomed.push((node, delay as f32)),
            None => self.delays.add(delay),
        }
    }

    pub fn note_activity(&mut self, node: NodeId, activity: Activity, time: f64) {
        let is_busy = matches!(activity, Activity::Busy | Activity::Offering);
        let until = &mut self.busy_until[node as usize];
        *until = if is_busy { f64::INFINITY } else { until.min(time) };
    }

    fn drain(&self, crashed: &FixedBitSet) -> Option<f64> {
        let times = self.published_at.iter().copied();
        let last = times.reduce(f64::max).filter(|_| self.are_all_published())?;
        let end = crashed.zeroes().map(|node| self.busy_until[node]).fold(last, f64::max);
        end.is_finite().then_some(end - last)
    }

    fn held_by(&self, node: usize) -> u32 {
        self.row(node as NodeId).iter().map(|word| word.count_ones()).sum()
    }

    pub fn are_all_published(&self) -> bool {
        self.unpublished == 0
    }

    /// Whether every surviving node has every rumor.
    pub fn are_complete(&self, crashed: &FixedBitSet) -> bool {
        crashed.zeroes().all(|node| self.held_by(node) == self.rumors)
    }

    /// Whether no surviving node has a rumor that a surviving neighbour lacks.
    pub fn are_exhausted(&self, network: &Network, crashed: &FixedBitSet) -> bool {
        let graph = &network.graph;
        let agrees_with_neighbours = |node: NodeId| {
            let neighbours = (0..graph.degree(node)).map(|at| graph.neighbour(node, at));
            neighbours
                .filter(|&other| !crashed[other as usize])
                .all(|other| self.row(other) == self.row(node))
        };
        match graph.is_complete() {
            true => agrees_with_neighbours(network.source),
            false => crashed.zeroes().all(|node| agrees_with_neighbours(node as NodeId)),
        }
    }

    /// If a rumor was never published, all its deliveries count as missed.
    pub fn finish(mut self, crashed: &FixedBitSet) -> StreamOutcome {
        for &(_, delay) in self.doomed.iter().filter(|(node, _)| !crashed[*node as usize]) {
            self.delays.add(delay.into());
        }
        let mut everywhere = vec![u64::MAX; self.words];
        for node in crashed.zeroes() {
            everywhere.iter_mut().zip(self.row(node as NodeId)).for_each(|(all, own)| *all &= own);
        }
        let complete: u32 = everywhere.iter().map(|word| word.count_ones()).sum();
        let due = u64::from(self.rumors) * (crashed.count_zeroes(..) as u64 - 1);
        let made: u64 = self.delays.0.values().map(|(count, _)| count).sum();
        StreamOutcome {
            delivered_share: if due == 0 { 1.0 } else { made as f64 / due as f64 },
            complete_share: f64::from(complete) / f64::from(self.rumors),
            delays: SHARES.map(|share| self.delays.of_the_first((share * due).div_ceil(1000))),
            drain: self.drain(crashed),
        }
    }
}
