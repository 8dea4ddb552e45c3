//! The checks on a stream: who publishes, who may send a rumor, and what the record makes of the deliveries.

use std::collections::BTreeMap;

use super::Audit;
use crate::{
    Record, Stop,
    model::NodeId,
    network::{Network, Publications},
    stress::{Occurrence, Violation, violation::require},
};

pub(super) struct StreamBooks {
    publications: Publications,
    /// When each rumor that is not yet published became due, and when each of the others was
    /// published.
    due_at: BTreeMap<u32, f64>,
    published_at: BTreeMap<u32, f64>,
    /// The rumors that each node has, with the time that each took to arrive. That is `None` at the
    /// publisher.
    held: Vec<BTreeMap<u32, Option<f64>>>,
}

impl StreamBooks {
    pub fn new(network: &Network) -> Self {
        let mut held = vec![BTreeMap::new(); network.nodes() as usize];
        network.sources().for_each(|source| _ = held[source as usize].insert(0, None));
        let (due_at, published_at) = (BTreeMap::new(), BTreeMap::from([(0, 0.0)]));
        Self { publications: Publications::of(network), due_at, published_at, held }
    }

    pub fn has(&self, node: NodeId, rumor: u32) -> bool {
        self.held[node as usize].contains_key(&rumor)
    }

    /// Notes that `node` has heard a rumor, which must have been published.
    pub fn hear(&mut self, node: NodeId, rumor: u32, now: f64) {
        self.held[node as usize].entry(rumor).or_insert(Some(now - self.published_at[&rumor]));
    }
}

impl Audit {
    pub(super) fn published(&mut self, node: NodeId, rumor: u32) -> Result<(), Violation> {
        while let Some((time, rumor)) = self.stream.publications.next_by(self.now) {
            self.stream.due_at.insert(rumor.0, time);
        }
        let (publisher, due) = (self.network.source_of(rumor), self.stream.due_at.remove(&rumor));
        // If the publisher is down when a rumor is due, it publishes the rumor at the tick at which
        // it restarts.
        let round = self.account(node).round;
        let is_on_time = match self.is_down(node) {
            true => {
                due.is_some()
                    && !self.network.faults.is_down(node, round + 1)
                    && self.now == self.next_tick(node)
            }
            false => due == Some(self.now),
        };
        require!(
            node == publisher && is_on_time,
            Stream,
            "node {node} publishes rumor {rumor} at time {}, and it is due at node {publisher} at {due:?}",
            self.now
        );
        self.stream.published_at.insert(rumor, self.now);
        self.stream.held[node as usize].insert(rumor, None);
        self.events.note(Occurrence::Publication);
        Ok(())
    }

    pub(super) fn check_stream(&self, record: &Record) -> Result<(), Violation> {
        let rumors = self.network.conditions.stream_length() as usize;
        let is_cut_short = matches!(record.stop, Stop::RoundLimit | Stop::Stalled | Stop::Goal);
        let published = self.stream.published_at.len();
        require!(
            is_cut_short || published == rumors,
            Stream,
            "the run ends with {published} of {rumors} rumors published"
        );
        let is_up = |node: &NodeId| !self.accounts[*node as usize].has_crashed;
        let survivors: Vec<_> = (0..self.network.nodes()).filter(is_up).collect();
        // The record may or may not count a crash at the very end of the run. If it has other
        // survivors than the auditor, the figures cannot be compared.
        let Some(stream) =
            record.stream.filter(|_| survivors.len() as u64 == record.nodes - record.crashed)
        else {
            return Ok(());
        };
        let held = |node: &NodeId| &self.stream.held[*node as usize];
        let mut delays: Vec<f64> =
            survivors.iter().flat_map(|node| held(node).values()).flatten().copied().collect();
        delays.sort_by(f64::total_cmp);
        let due = rumors * (survivors.len() - 1);
        let complete = (0..rumors as u32)
            .filter(|rumor| survivors.iter().all(|node| held(node).contains_key(rumor)));
        let delay = |thousandths: usize| match (thousandths * due).div_ceil(1000) {
            0 => Some(0.0),
            count => delays.get(count - 1).copied(),
        };
        let delivered = if due == 0 { 1.0 } else { delays.len() as f64 / due as f64 };
        for (field, recorded, seen, tolerance) in [
            ("delivered_share", Some(stream.delivered_share), Some(delivered), 0.0),
            (
                "complete_share",
                Some(stream.complete_share),
                Some(complete.count() as f64 / rumors as f64),
                0.0,
            ),
            ("delay.p50", stream.delay.p50, delay(500), 0.005),
            ("delay.p90", stream.delay.p90, delay(900), 0.005),
            ("delay.p99", stream.delay.p99, delay(990), 0.005),
            ("delay.p999", stream.delay.p999, delay(999), 0.005),
            ("delay.all", stream.delay.all, delay(1000), 0.005),
        ] {
            let agrees = recorded
                .zip(seen)
                .map_or(recorded == seen, |(a, b)| (a - b).abs() <= tolerance * b);
            require!(
                agrees,
                Stream,
                "`{field}` is {recorded:?} in the record, and {seen:?} by the audit"
            );
        }
        let last = self.stream.published_at.values().copied().fold(0.0, f64::max);
        let longest = (published == rumors).then_some(self.now - last);
        require!(
            stream.drain <= longest,
            Stream,
            "`drain` is {:?} in the record, and the run went on for {longest:?} after its last publication",
            stream.drain
        );
        let can_spread = |rumor: u32| {
            let has = |node: &NodeId| is_up(node) && self.stream.has(*node, rumor);
            self.has_edge_between(&has, &|node| is_up(node) && !has(node))
        };
        let is_possible = match record.stop {
            Stop::AllInformed => delivered == 1.0,
            Stop::Unreachable => delivered < 1.0 && !(0..rumors as u32).any(can_spread),
            _ => true,
        };
        require!(
            is_possible,
            Stream,
            "`stop` is {:?} in the record, which the deliveries belie",
            record.stop
        );
        Ok(())
    }
}
