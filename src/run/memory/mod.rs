//! How much memory this process may use, and what takes it beside the nodes.

mod cgroup;
pub(super) mod growth;
mod ulimit;

use std::{fs, path::Path};

use sysinfo::System;

/// What the program takes before any trial, as measured on Linux, where each thread's heap
/// begins with a few huge pages.
pub(super) fn overhead(threads: usize) -> u64 {
    (12 + 7 * threads.min(crate::engine::cores()) as u64) << 20
}

/// Bytes under one limit, or under the tightest of several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Room {
    pub total: u64,
    pub free: u64,
}

impl Room {
    const UNLIMITED: Self = Self { total: u64::MAX, free: u64::MAX };

    /// What the machine, the cgroups and `ulimit` leave to a run on so many threads.
    pub fn now(threads: usize) -> Self {
        let read = |path: &Path| fs::read_to_string(path).ok();
        let limits = [Self::on_machine(), cgroup::room(&read), ulimit::room(&read, threads)];
        limits.into_iter().flatten().fold(Self::UNLIMITED, Self::min)
    }

    fn on_machine() -> Option<Self> {
        let mut system = System::new().ok()?;
        system.refresh_memory();
        let room = Self { total: system.total_memory(), free: system.available_memory() };
        (room.free > 0).then_some(room)
    }

    fn min(self, other: Self) -> Self {
        Self { total: self.total.min(other.total), free: self.free.min(other.free) }
    }
}

/// Gives the text of one of the kernel's files. Other systems than Linux have none of them.
type Read<'a> = &'a dyn Fn(&Path) -> Option<String>;

/// The number that follows `name` on a line of such a file.
fn number_after(name: &str, table: &str) -> Option<u64> {
    let rest = |line| str::strip_prefix(line, name).filter(|rest| rest.starts_with([' ', '\t']));
    table.lines().find_map(rest)?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
fn reading(files: &[(&str, &str)]) -> impl Fn(&Path) -> Option<String> {
    |path| files.iter().find(|(name, _)| path == *name).map(|(_, text)| text.to_string())
}
