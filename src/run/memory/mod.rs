//! How much memory this process may use.

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// What the program takes before any trial, as measured on Linux, where each thread's heap
/// begins with a few huge pages.
pub(super) fn overhead(threads: usize) -> u64 {
    (12 + 7 * threads.min(crate::engine::cores()) as u64) << 20
}

/// The bytes that are free on the machine and within the process's cgroup, if that can be told.
pub(crate) fn available() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let on_machine = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    let in_cgroup = sysinfo::get_current_pid().ok().and_then(|pid| {
        system.refresh_processes_specifics(
            ProcessesToUpdate::Some(&[pid]),
            false,
            ProcessRefreshKind::nothing(),
        );
        system.process(pid)?.cgroup_limits()
    });
    // A cgroup's "free" leaves out the page cache, which the kernel would give up.
    let in_cgroup = in_cgroup
        .or_else(|| system.cgroup_limits())
        .map(|limits| limits.total_memory.saturating_sub(limits.rss));
    on_machine.into_iter().chain(in_cgroup).min()
}
