//! What each round of `cluster` is for.

use crate::{
    model::whole_rounds,
    protocol::{KeyError, Setup},
};

/// One round. All nodes go through the same rounds, each at its own pace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Task {
    Grow,
    Count,
    /// Only the first split dissolves the clusters that are smaller than `size`.
    Split {
        size: u64,
        dissolves: bool,
    },
    Activate {
        size: u64,
    },
    /// Clusters advertise themselves to random partners, ...
    Advertise(Joining),
    /// ... followers pass the lowest address that they heard to their leader, ...
    Relay(Joining),
    /// ... and learn from it whom they follow now.
    Refresh,
    Pull,
    PushRumor,
    PullRumor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Joining {
    /// Inactive clusters join active ones.
    Recruit,
    /// Every cluster joins the lowest that it hears of.
    Merge,
}

pub(super) const PHASES: &[&str] = &["grow", "recruit", "merge", "pull", "share"];

/// The rounds in order, each with its index into [`PHASES`].
pub(super) fn schedule(setup: &Setup) -> Result<Vec<(Task, u8)>, KeyError> {
    let log_n = setup.log_n();
    let or = |key, default| Ok(setup.get::<Option<u64>>(key)?.unwrap_or(default));
    let grow_rounds = or("grow_rounds", whole_rounds(libm::log2(2.0 * log_n)) + 2)?;
    let pull_rounds = or("pull_rounds", whole_rounds(libm::log2(log_n)))?;
    let first_size = or("size", whole_rounds(log_n / 2.0).max(2))?;
    // Each further pass of recruiting squares the size, as long as that stays within this bound.
    let largest_size = (setup.nodes() as f64).sqrt() / log_n;

    let join = |how| [Task::Advertise(how), Task::Relay(how), Task::Refresh];
    let squared = |size: &u64| size.checked_pow(2).filter(|&square| square as f64 <= largest_size);
    let recruit = |size| {
        let split = Task::Split { size, dissolves: size == first_size };
        [
            [Task::Count, split, Task::Activate { size }],
            join(Joining::Recruit),
            join(Joining::Recruit),
        ]
        .concat()
    };
    let phases = [
        vec![Task::Grow; grow_rounds as usize],
        std::iter::successors(Some(first_size), squared).flat_map(recruit).collect(),
        join(Joining::Merge).repeat(setup.get("merges")?),
        vec![Task::Pull; pull_rounds as usize],
        vec![Task::PushRumor, Task::PullRumor],
    ];
    let in_phase =
        |(tasks, phase): (Vec<Task>, u8)| tasks.into_iter().map(move |task| (task, phase));
    Ok(phases.into_iter().zip(0..).flat_map(in_phase).collect())
}
