//! Regions: ranges of consecutive nodes, with a latency for each pair of regions.

use std::{ops::Range, sync::Arc};

use crate::model::NodeId;

/// The most regions of one scenario.
pub(crate) const MAX_REGIONS: usize = 300;

#[derive(Debug)]
pub(crate) struct Regions {
    /// The node after the last of each region.
    pub ends: Vec<NodeId>,
    pub map: Arc<RegionMap>,
}

/// The regions' names and latencies, which do not depend on the number of nodes.
#[derive(Debug)]
pub(crate) struct RegionMap {
    pub names: Vec<String>,
    /// By the sender's region, and then the receiver's.
    pub latency: Vec<Vec<f64>>,
}

impl Regions {
    /// `shares` add up to 1, and there is one for each region.
    pub fn new(nodes: u32, shares: &[f64], map: Arc<RegionMap>) -> Self {
        let mut sum = 0.0;
        let end = |share: &f64| {
            sum += share;
            // The factor keeps floating-point error from rounding an exact half down.
            ((sum * f64::from(nodes) * (1.0 + 1e-14)).round() as NodeId).min(nodes)
        };
        let ends = shares[..shares.len() - 1].iter().map(end).chain([nodes]).collect();
        Self { ends, map }
    }

    /// The nodes of the region with this name, if there is one.
    pub fn nodes_of(&self, name: &str) -> Option<Range<NodeId>> {
        let at = self.map.names.iter().position(|other| other == name)?;
        Some(at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at])
    }

    /// The index of the region that has `node`.
    #[inline]
    pub fn of(&self, node: NodeId) -> usize {
        self.ends.partition_point(|&end| end <= node)
    }

    #[inline]
    pub fn latency(&self, from: NodeId, to: NodeId) -> f64 {
        self.map.latency[self.of(from)][self.of(to)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_ten_nodes(shares: [f64; 3]) -> Regions {
        let latency = vec![vec![0.0, 1.0, 2.0], vec![3.0, 4.0, 5.0], vec![6.0, 7.0, 8.0]];
        let names = ["a", "b", "c"].map(String::from).into();
        Regions::new(10, &shares, Arc::new(RegionMap { names, latency }))
    }

    #[test]
    fn borders_lie_at_the_rounded_running_sums_and_latency_has_a_direction() {
        let regions = of_ten_nodes([0.25, 0.3, 0.45]);
        assert_eq!(
            ["a", "b", "d"].map(|name| regions.nodes_of(name)),
            [Some(0..3), Some(3..6), None]
        );
        assert_eq!(
            [(2, 3), (3, 2), (5, 6), (9, 9)].map(|(a, b)| regions.latency(a, b)),
            [1.0, 3.0, 5.0, 8.0]
        );
        // In binary, 0.7 + 0.1 is below 0.8, and 0.35 + 0.1 below 0.45.
        assert_eq!(of_ten_nodes([0.35, 0.1, 0.55]).ends, [4, 5, 10]);
    }
}
