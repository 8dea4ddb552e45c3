//! What each round of `cluster` is for.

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
pub(super) type Schedule = Vec<(Task, u8)>;

pub(super) struct Lengths {
    pub grow_rounds: usize,
    pub size: u64,
    /// The largest size that a further pass of recruiting may have.
    pub largest_size: f64,
    pub merges: usize,
    pub pull_rounds: usize,
}

impl Lengths {
    pub fn schedule(&self) -> Schedule {
        let join = |how| [Task::Advertise(how), Task::Relay(how), Task::Refresh];
        let squared =
            |size: &u64| size.checked_pow(2).filter(|&square| square as f64 <= self.largest_size);
        let recruit = |size| {
            let split = Task::Split { size, dissolves: size == self.size };
            [
                [Task::Count, split, Task::Activate { size }],
                join(Joining::Recruit),
                join(Joining::Recruit),
            ]
            .concat()
        };
        let phases = [
            vec![Task::Grow; self.grow_rounds],
            std::iter::successors(Some(self.size), squared).flat_map(recruit).collect(),
            join(Joining::Merge).repeat(self.merges),
            vec![Task::Pull; self.pull_rounds],
            vec![Task::PushRumor, Task::PullRumor],
        ];
        let in_phase =
            |(tasks, phase): (Vec<Task>, u8)| tasks.into_iter().map(move |task| (task, phase));
        phases.into_iter().zip(0..).flat_map(in_phase).collect()
    }
}
