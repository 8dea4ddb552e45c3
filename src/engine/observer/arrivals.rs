//! When the rumor reached each share of the nodes that survive.

use fixedbitset::FixedBitSet;

use super::Moment;
use crate::model::NodeId;

/// The moments at which nodes were informed, in order.
#[derive(Default)]
pub(super) struct Arrivals {
    /// Each time at which nodes that never crash were informed, with their running total.
    certain: Vec<(f64, u32)>,
    last_certain: Moment,
    /// The informed nodes that are due to crash. They count only if the run ends before they do.
    doomed: Vec<(NodeId, Moment)>,
}

impl Arrivals {
    /// Reserves room for so many distinct times. Growing by doubling would leave old copies resident.
    pub fn with_room(times: usize) -> Self {
        Self { certain: Vec::with_capacity(times), ..Self::default() }
    }

    #[inline]
    pub fn add(&mut self, node: NodeId, moment: Moment, is_doomed: bool) {
        if is_doomed {
            return self.doomed.push((node, moment));
        }
        self.last_certain = moment;
        match self.certain.last_mut() {
            Some((time, count)) if *time == moment.time => *count += 1,
            last => {
                let count = last.map_or(0, |&mut (_, count)| count);
                self.certain.push((moment.time, count + 1));
            }
        }
    }

    /// Forgets the nodes that have crashed.
    pub fn keep_survivors(&mut self, crashed: &FixedBitSet) {
        self.doomed.retain(|&(node, _)| !crashed[node as usize]);
    }

    pub fn last(&self) -> Moment {
        self.doomed.last().map_or(self.last_certain, |(_, moment)| Moment {
            round: moment.round.max(self.last_certain.round),
            time: moment.time.max(self.last_certain.time),
        })
    }

    /// The earliest time by which so many thousandths of `nodes`, rounded up, were informed.
    pub fn time_to(&self, thousandths: u64, nodes: u32) -> Option<f64> {
        let count = (thousandths * u64::from(nodes)).div_ceil(1000);
        let is_too_early = |time: f64| {
            let past = self.certain.partition_point(|&(other, _)| other <= time);
            let certain = self.certain[..past].last().map_or(0, |&(_, count)| count);
            let doomed = self.doomed.partition_point(|(_, moment)| moment.time <= time);
            u64::from(certain) + (doomed as u64) < count
        };
        let certain = self.certain.partition_point(|&(time, _)| is_too_early(time));
        let doomed = self.doomed.partition_point(|(_, moment)| is_too_early(moment.time));
        let candidates = [
            self.certain.get(certain).map(|&(time, _)| time),
            self.doomed.get(doomed).map(|(_, moment)| moment.time),
        ];
        candidates.into_iter().flatten().reduce(f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_are_rounded_up_and_count_only_the_nodes_that_survive() {
        let mut arrivals = Arrivals::default();
        let heard =
            [(0.0, false), (1.0, true), (2.0, true), (3.0, false), (3.0, false), (4.0, true)];
        for (node, (time, is_doomed)) in (0..).zip(heard) {
            arrivals.add(node, Moment { round: 0, time }, is_doomed);
        }
        arrivals.keep_survivors(&FixedBitSet::with_capacity_and_blocks(6, [0b10]));
        // Five of eight surviving nodes were informed, which is 62.5%.
        let expected = [&[0.0; 12][..], &[2.0; 13], &[3.0; 25], &[4.0; 12]].concat();
        assert_eq!(
            Vec::from_iter((1..=100).filter_map(|percent| arrivals.time_to(10 * percent, 8))),
            expected
        );
    }
}
