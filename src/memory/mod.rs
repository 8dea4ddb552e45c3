//! How much memory this process may use.

mod cgroup;
mod file_budget;
mod ulimit;

use std::{fs, path::Path};

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

pub(crate) use file_budget::FileBudget;

/// A need below this many bytes is assumed to fit, without asking the system.
pub(crate) const HARMLESS_BYTES: u64 = 4 << 20;

/// The total and the free bytes under one memory limit, or under the tightest of several.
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
        let room = Self::of(system.total_memory(), system.available_memory(), system.used_memory());
        (room.free > 0).then_some(room)
    }

    /// On macOS, sysinfo's `available` includes the active pages, which are `used` too.
    fn of(total: u64, available: u64, used: u64) -> Self {
        Self { total, free: available.min(total.saturating_sub(used)) }
    }

    fn min(self, other: Self) -> Self {
        Self { total: self.total.min(other.total), free: self.free.min(other.free) }
    }
}

/// The bytes that this process holds, if the system says.
pub(crate) fn resident() -> Option<u64> {
    let (mut system, id) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    let memory = ProcessRefreshKind::nothing().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, memory);
    Some(system.process(id)?.memory())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_in_use_is_never_free() {
        assert_eq!([Room::of(16, 14, 9).free, Room::of(16, 7, 9).free], [7, 7]);
    }
}
