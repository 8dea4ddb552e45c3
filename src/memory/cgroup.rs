//! The limits of the process's cgroup and of those above it, with which Slurm and containers
//! bound memory.

use std::path::{Path, PathBuf};

use super::{Read, Room, number_after};

/// The names of the files and rows in one version of the kernel's cgroup interface.
struct Version {
    file_system: &'static str,
    /// The controller that identifies the hierarchy. Version 2 has only one, which is unnamed.
    controller: Option<&'static str>,
    /// The files with a limit. Beyond `memory.high` a process is not killed, but all but stopped.
    limits: &'static [&'static str],
    /// The rows of `memory.stat` for memory that, unlike the page cache, cannot be reclaimed. They
    /// include the child cgroups.
    held: [&'static str; 2],
}

const VERSIONS: [Version; 2] = [
    Version {
        file_system: "cgroup",
        controller: Some("memory"),
        limits: &["memory.limit_in_bytes"],
        held: ["total_rss", "total_shmem"],
    },
    Version {
        file_system: "cgroup2",
        controller: None,
        limits: &["memory.max", "memory.high"],
        held: ["anon", "shmem"],
    },
];

pub(super) fn room(read: Read) -> Option<Room> {
    let groups = read(Path::new("/proc/self/cgroup"))?;
    let mounts = read(Path::new("/proc/self/mountinfo"))?;
    let in_version = |version: &Version| {
        let (top, own) = version.folders(&groups, &mounts)?;
        let levels = own.ancestors().take_while(|level| level.starts_with(&top));
        levels.filter_map(|level| version.room_in(level, read)).reduce(Room::min)
    };
    VERSIONS.iter().filter_map(in_version).reduce(Room::min)
}

impl Version {
    /// Where the hierarchy is mounted, and the folder of the process's cgroup within it.
    fn folders(&self, groups: &str, mounts: &str) -> Option<(PathBuf, PathBuf)> {
        let lists = |list: &str, word| list.split(',').any(|item| item == word);
        let group = groups.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            lists(controllers, self.controller.unwrap_or("")).then_some(Path::new(group))
        })?;
        mounts.lines().find_map(|line| {
            let (mount, source) = line.split_once(" - ")?;
            let [mount, source] = [mount, source].map(|part| Vec::from_iter(part.split(' ')));
            let (&[_, _, _, root, top, ..], &[file_system, _, options]) = (&*mount, &*source)
            else {
                return None;
            };
            let is_ours = file_system == self.file_system
                && self.controller.is_none_or(|controller| lists(options, controller));
            let own = Path::new(top).join(group.strip_prefix(root).ok()?);
            is_ours.then(|| (top.into(), own))
        })
    }

    /// `None` for a cgroup without a limit, or without the memory controller.
    fn room_in(&self, folder: &Path, read: Read) -> Option<Room> {
        let limit = |file| read(&folder.join(file))?.trim().parse().ok();
        let total: u64 = self.limits.iter().filter_map(limit).min()?;
        let stat = read(&folder.join("memory.stat")).unwrap_or_default();
        let held = self.held.iter().filter_map(|row| number_after(row, &stat)).sum();
        Some(Room { total, free: total.saturating_sub(held) })
    }
}

#[cfg(test)]
mod tests {
    use super::{super::reading, *};

    #[test]
    fn a_parent_counts_with_all_its_tasks_even_if_the_leaf_has_no_controller() {
        let files = [
            ("/proc/self/cgroup", "0::/job/step/task\n"),
            ("/proc/self/mountinfo", "30 23 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw\n"),
            ("/cg/job/step/memory.max", "max\n"),
            ("/cg/job/memory.max", "1000\n"),
            ("/cg/job/memory.stat", "anon_thp 7\nanon 600\nfile 350\nshmem 50\n"),
        ];
        assert_eq!(room(&reading(&files)), Some(Room { total: 1000, free: 350 }));
        assert_eq!(room(&reading(&files[..3])), None);
        let throttled = [&files[..], &[("/cg/job/memory.high", "800\n")]].concat();
        assert_eq!(room(&reading(&throttled)), Some(Room { total: 800, free: 150 }));
    }

    #[test]
    fn the_tightest_level_counts_in_a_container_of_version_1() {
        let mounts = "33 32 0:30 /box /cg/cpu rw - cgroup cgroup rw,cpu\n\
                      36 32 0:33 /box /cg/memory rw - cgroup cgroup rw,memory\n";
        let files = [
            ("/proc/self/cgroup", "4:memory:/box/task\n1:cpu:/box\n0::/\n"),
            ("/proc/self/mountinfo", mounts),
            ("/cg/memory/task/memory.limit_in_bytes", "500\n"),
            ("/cg/memory/task/memory.stat", "total_rss 100\n"),
            ("/cg/memory/memory.limit_in_bytes", "900\n"),
            ("/cg/memory/memory.stat", "rss 0\ntotal_rss 700\n"),
        ];
        assert_eq!(room(&reading(&files)), Some(Room { total: 500, free: 200 }));
    }
}
