//! Where the first-round choices of a sub-phase lead: the paper's R(v).

use crate::model::NodeId;

/// The way from a node along the choices, up to a leader or to a node that it has passed before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Path {
    /// `None` if the path ends in a cycle.
    pub leader: Option<NodeId>,
    pub steps: u32,
}

/// Each node's path, in linear time. A node that chooses nobody is a leader.
pub(super) fn follow(choices: &[Option<NodeId>]) -> impl Iterator<Item = Path> + use<> {
    let at_leader = |(node, choice): (_, &Option<_>)| {
        choice.is_none().then_some(Path { leader: Some(node), steps: 0 })
    };
    let mut paths = Vec::from_iter((0..).zip(choices).map(at_leader));
    let mut trail = Vec::new();
    for start in 0..choices.len() {
        // Only the nodes of the trail have neither a leader nor steps.
        const ON_TRAIL: Path = Path { leader: None, steps: 0 };
        let mut node = start;
        while let (None, Some(next)) = (paths[node], choices[node]) {
            paths[node] = Some(ON_TRAIL);
            trail.push(node);
            node = next as usize;
        }
        if let Some(entry) = trail.iter().position(|&passed| passed == node) {
            let cycle = Path { leader: None, steps: (trail.len() - entry) as u32 };
            trail.drain(entry..).for_each(|member| paths[member] = Some(cycle));
        }
        while let Some(before) = trail.pop() {
            paths[before] = paths[node].map(|path| Path { steps: path.steps + 1, ..path });
            node = before;
        }
    }
    paths.into_iter().flatten()
}

/// What one or more sub-phases came to, summed over their connectors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Totals {
    pub connectors: f64,
    /// Those whose path ends in a cycle.
    pub cyclic: f64,
    /// Those that end without a leader, for a cycle or for a path that is too long.
    pub black: f64,
    /// The steps of all paths that end at a leader.
    pub steps: f64,
}

/// The longest path whose end is known after so many rounds of pointer jumping.
pub(super) fn reach(rounds: u32) -> u32 {
    2u32.saturating_pow(rounds - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_end_at_a_leader_or_once_round_a_cycle() {
        // 0 → 1 → 2 → 3 → 4 → 2, 5 → 1, and 8 → 6 → 7.
        let choices = [1, 2, 3, 4, 2, 1, 7, -1, 6].map(|next: i32| next.try_into().ok());
        let (leaders, steps): (Vec<_>, Vec<_>) =
            follow(&choices).map(|path| (path.leader, path.steps)).unzip();
        assert_eq!(steps, [5, 4, 3, 3, 3, 5, 1, 0, 2]);
        assert_eq!(leaders, [[None; 6].as_slice(), &[Some(7); 3]].concat());
    }
}
