//! Partitions, which cut a group of nodes off for some rounds, or from one moment to another.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::{
    faults::{Faults, Route},
    regions::Regions,
};
use crate::model::{NodeId, Round};

#[derive(Clone, Debug)]
pub(crate) struct Partition {
    pub span: Span,
    pub group: Group,
    pub one_way: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Span {
    /// In force for calls that are made in these rounds, by the caller's count.
    Rounds(Range<Round>),
    /// In force for calls that are placed within this span of virtual time.
    Moments(Range<f64>),
}

/// The nodes that are cut off.
#[derive(Clone, Debug)]
pub(crate) enum Group {
    /// A random share of them, without the source.
    Fraction(f64),
    Region(String),
}

impl Partition {
    /// How many of `nodes` nodes the partition cuts off. A region that holds all nodes cuts off
    /// nobody.
    pub fn size(&self, nodes: u32, regions: Option<&Regions>) -> u32 {
        match &self.group {
            Group::Fraction(share) => ((share * f64::from(nodes)).round() as u32).min(nodes - 1),
            Group::Region(name) => nodes_of(name, regions).len() as u32 % nodes,
        }
    }
}

fn nodes_of(name: &str, regions: Option<&Regions>) -> Range<NodeId> {
    regions.and_then(|regions| regions.nodes_of(name)).expect("a scenario names only its regions")
}

/// A scenario's partitions, arranged so that one costs nothing while it is not in force.
#[derive(Debug, Default)]
pub(crate) struct Partitions {
    list: Vec<Partition>,
    pub(super) by_round: Changes<Round>,
    pub(super) by_moment: Changes<f64>,
}

/// Each time at which a partition begins or ends, with the indices of the partitions then in force.
#[derive(Debug, Default)]
pub(super) struct Changes<T>(Vec<(T, Vec<usize>)>);

impl<T: Copy + PartialOrd> Changes<T> {
    fn new(list: &[Partition], span: impl Fn(&Span) -> Option<&Range<T>>) -> Self {
        let spans = || list.iter().enumerate().filter_map(|(at, cut)| Some((at, span(&cut.span)?)));
        let mut ends: Vec<_> = spans().flat_map(|(_, span)| [span.start, span.end]).collect();
        ends.sort_by(|a, b| a.partial_cmp(b).expect("no moment is NaN"));
        ends.dedup();
        let in_force =
            |end| spans().filter(|(_, span)| span.contains(&end)).map(|(at, _)| at).collect();
        Self(ends.into_iter().map(|end| (end, in_force(end))).collect())
    }

    fn in_force(&self, at: T) -> &[usize] {
        let past = self.0.partition_point(|&(from, _)| from <= at);
        self.0[..past].last().map_or(&[], |(_, indices)| indices)
    }
}

impl Partitions {
    pub fn new(list: Vec<Partition>) -> Self {
        Self {
            by_round: Changes::new(&list, |span| {
                if let Span::Rounds(rounds) = span { Some(rounds) } else { None }
            }),
            by_moment: Changes::new(&list, |span| {
                if let Span::Moments(moments) = span { Some(moments) } else { None }
            }),
            list,
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Partition> {
        self.list.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }
}

impl Faults {
    fn size_of_cut(&self, index: usize) -> u32 {
        self.model.partitions.list[index].size(self.nodes, self.model.regions.as_deref())
    }

    /// Whether a partition cuts off any node in `round`, or at the time `now`.
    pub(super) fn is_partitioned(&self, round: Round, now: f64) -> bool {
        let Partitions { by_round, by_moment, .. } = &*self.model.partitions;
        let mut in_force = by_round.in_force(round).iter().chain(by_moment.in_force(now));
        in_force.any(|&index| self.size_of_cut(index) > 0)
    }

    /// The fate of a call under those partitions of `changes` that are in force `at` a round or time.
    pub(super) fn route_through<T: Copy + PartialOrd>(
        &self,
        changes: &Changes<T>,
        at: T,
        caller: NodeId,
        callee: NodeId,
    ) -> Route {
        let routes = changes.in_force(at).iter().map(|&index| {
            let group = self.cut_off_by(index);
            match (group[caller as usize], group[callee as usize]) {
                (true, true) | (false, false) => Route::Open,
                (true, false) if self.model.partitions.list[index].one_way => Route::OneWay,
                (true, false) | (false, true) => Route::Lost,
            }
        });
        routes.max().unwrap_or(Route::Open)
    }

    /// The nodes that the partition with this index cuts off.
    pub fn cut_off_by(&self, index: usize) -> &FixedBitSet {
        self.cut_off[index].get_or_init(|| {
            let mut group = FixedBitSet::with_capacity(self.nodes as usize);
            match &self.model.partitions.list[index].group {
                Group::Region(name) => {
                    nodes_of(name, self.model.regions.as_deref())
                        .for_each(|node| group.insert(node as usize));
                }
                // A uniform choice among all nodes but the source, by selection sampling.
                Group::Fraction(_) => {
                    let (mut wanted, mut random) =
                        (self.size_of_cut(index), self.cuts.at(index as u64).rng());
                    let others = (0..self.nodes).filter(|&node| node != self.source);
                    for (node, left) in others.zip((1..self.nodes).rev()) {
                        if random.below(left) < wanted {
                            group.insert(node as usize);
                            wanted -= 1;
                        }
                    }
                }
            }
            group
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::{
        model::{CallId, Seeds},
        network::faults::FaultModel,
    };

    #[test]
    fn only_the_partitions_in_force_are_looked_at_or_drawn() {
        let cut = |span| Partition { span, group: Group::Fraction(0.5), one_way: false };
        let spans =
            [3..6, 5..7, 900..902].map(Span::Rounds).into_iter().chain([Span::Moments(2.5..4.0)]);
        let partitions = Arc::new(Partitions::new(spans.map(cut).collect()));
        let in_force: Vec<_> = (2..=7).map(|round| partitions.by_round.in_force(round)).collect();
        assert_eq!(in_force, [&[][..], &[0], &[0], &[0, 1], &[1], &[]]);
        let in_force = [2.4, 2.5, 3.9, 4.0].map(|now| partitions.by_moment.in_force(now));
        assert_eq!(in_force, [&[][..], &[3], &[3], &[]]);

        let model = FaultModel { partitions, ..FaultModel::default() };
        let faults = model.draw(10, 0, |purpose| Seeds::new(1, 0, purpose));
        (1..100).for_each(|round| _ = faults.route(CallId::first(1), 2, round));
        let drawn: Vec<_> = faults.cut_off.iter().map(|group| group.get().is_some()).collect();
        assert_eq!(drawn, [true, true, false, false]);
    }
}
