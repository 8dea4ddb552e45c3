//! Regions: runs of nodes, with a latency from each to each.

use std::sync::Arc;

use crate::model::NodeId;

#[derive(Debug)]
pub(crate) struct Regions {
    /// The node after the last of each region.
    pub ends: Vec<NodeId>,
    /// By the sender's region, and then the receiver's.
    pub latency: Arc<Vec<Vec<f64>>>,
}

impl Regions {
    /// `shares` add up to 1, and `latency` has a row and a column for each.
    pub fn new(nodes: u32, shares: &[f64], latency: Arc<Vec<Vec<f64>>>) -> Self {
        let mut sum = 0.0;
        let end = |share: &f64| {
            sum += share;
            // A sum that is a hair below its decimal value must not round a half down.
            ((sum * f64::from(nodes) * (1.0 + 1e-14)).round() as NodeId).min(nodes)
        };
        let ends = shares[..shares.len() - 1].iter().map(end).chain([nodes]).collect();
        Self { ends, latency }
    }

    #[inline]
    pub fn latency(&self, from: NodeId, to: NodeId) -> f64 {
        let region = |node| self.ends.partition_point(|&end| end <= node);
        self.latency[region(from)][region(to)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn borders_lie_at_the_rounded_running_sums_and_latency_has_a_direction() {
        let latency = vec![vec![0.0, 1.0, 2.0], vec![3.0, 4.0, 5.0], vec![6.0, 7.0, 8.0]];
        let latency = Arc::new(latency);
        let regions = Regions::new(10, &[0.25, 0.3, 0.45], Arc::clone(&latency));
        assert_eq!(regions.ends, [3, 6, 10]);
        assert_eq!(
            [(2, 3), (3, 2), (5, 6), (9, 9)].map(|(a, b)| regions.latency(a, b)),
            [1.0, 3.0, 5.0, 8.0]
        );
        // In binary, 0.7 + 0.1 is below 0.8, and 0.35 + 0.1 below 0.45.
        assert_eq!(Regions::new(10, &[0.35, 0.1, 0.55], latency).ends, [4, 5, 10]);
    }
}
