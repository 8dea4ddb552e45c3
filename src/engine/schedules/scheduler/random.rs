//! The random scheduler: each *turn* goes to a node that is drawn from those with an enabled step.

use super::ScheduledRun;
use crate::{
    engine::prefetch::prefetcher,
    model::{NodeId, Random, Seeds},
};

/// How many turns are drawn ahead, so that their nodes can be fetched from memory in time.
const AHEAD: usize = 32;

/// A turn takes one step, and each further one with probability 1 − 1 / `burst`.
pub(super) fn take_turns(run: &mut ScheduledRun, seeds: Seeds, burst: f64) {
    let (mut candidates, goes_on) = (Candidates::default(), 1.0 - 1.0 / burst);
    candidates.nodes.append(&mut run.released);
    let mut upcoming: [Random; AHEAD] = std::array::from_fn(|turn| seeds.at(turn as u64).rng());
    for turn in 0.. {
        let later = seeds.at((turn + AHEAD) as u64).rng();
        let mut random = std::mem::replace(&mut upcoming[turn % AHEAD], later);
        candidates.prefetch(run, |turns| &upcoming[(turn + turns) % AHEAD]);

        let place = candidates.draw(&mut random);
        let Some(node) = candidates.at(place) else { continue };
        let has_another = loop {
            let choice = match run.steps.network.conditions.fanout {
                1 => 0,
                _ => random.below(run.enabled(node).count() as u32),
            };
            let (_, id) = run.enabled(node).nth(choice as usize).expect("a candidate has a step");
            let has_another = run.take(id);
            if run.is_over() {
                return;
            }
            if !run.released.is_empty() {
                candidates.nodes.append(&mut run.released);
            }
            if !has_another || goes_on == 0.0 || !random.chance(goes_on) {
                break has_another;
            }
        };
        if !has_another {
            candidates.remove(place);
        }
    }
}

/// The nodes that have an enabled step.
///
/// A removed node leaves a gap, and a draw that hits a gap is repeated. So the list seldom changes
/// its length, and the nodes of coming draws can be predicted and prefetched.
#[derive(Default)]
struct Candidates {
    nodes: Vec<NodeId>,
    gaps: usize,
}

const GAP: NodeId = NodeId::MAX;

impl Candidates {
    #[inline]
    fn draw(&self, random: &mut Random) -> usize {
        random.index(self.nodes.len())
    }

    #[inline]
    fn at(&self, place: usize) -> Option<NodeId> {
        let node = *self.nodes.get(place).expect("the slowest node is never held back");
        (node != GAP).then_some(node)
    }

    fn remove(&mut self, place: usize) {
        (self.nodes[place], self.gaps) = (GAP, self.gaps + 1);
        if 2 * self.gaps > self.nodes.len() {
            self.nodes.retain(|&node| node != GAP);
            self.gaps = 0;
        }
    }

    /// Prefetches for coming turns in three stages: the list's entry, then that node's next step,
    /// and then the node that the step changes. Each stage reads what the one before has loaded.
    #[inline]
    fn prefetch<'r>(&self, run: &mut ScheduledRun, after: impl Fn(usize) -> &'r Random) {
        let place = |turns| self.draw(&mut after(turns).clone());
        prefetcher(&self.nodes)(place(AHEAD));
        if let Some(node) = self.at(place(AHEAD * 2 / 3)) {
            run.steps.prefetch_due(node);
        }
        if let Some(node) = self.at(place(AHEAD / 3)) {
            run.steps.prefetch_node(node);
        }
    }
}
