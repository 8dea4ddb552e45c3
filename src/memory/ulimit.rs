//! The limits that `ulimit -v` and `ulimit -d` set.

use std::path::Path;

use super::{Read, Room, number_after};

/// The address space that glibc reserves for each thread's heap, provided that twice as much is
/// free.
const THREAD_HEAP: u64 = 64 << 20;

const THREAD_STACK: u64 = 2 << 20;

pub(super) fn room(read: Read, threads: usize) -> Option<Room> {
    let limits = read(Path::new("/proc/self/limits"))?;
    let status = read(Path::new("/proc/self/status"))?;
    let [mapped, writable, resident] =
        ["VmSize:", "VmData:", "VmRSS:"].map(|row| number_after(row, &status).unwrap_or(0) << 10);
    // A lone trial has a thread of its own beside those of its nodes.
    let threads = threads as u64 + 1;
    // The allocator maps far ahead, so of the writable addresses only the resident ones are used.
    let used = resident + threads * THREAD_STACK;
    let addresses = number_after("Max address space", &limits).map(|total| {
        let free = total.saturating_sub(used + mapped.saturating_sub(writable));
        (total, free.saturating_sub(threads * THREAD_HEAP).max(free.min(THREAD_HEAP)))
    });
    let data =
        number_after("Max data size", &limits).map(|total| (total, total.saturating_sub(used)));
    // Both limits also count what a growing list has mapped and not yet filled.
    let room = |(total, free)| Room { total, free: free / 4 * 3 };
    addresses.into_iter().chain(data).map(room).reduce(Room::min)
}

#[cfg(test)]
mod tests {
    use super::{super::reading, *};

    fn free_mib(data: &str, addresses: &str) -> Option<u64> {
        let limits =
            format!("Max data size  {data}  unlimited\nMax address space  {addresses}  9\n");
        let status = "VmSize:\t 1126400 kB\nVmRSS:\t 10240 kB\nVmData:\t 1048576 kB\n";
        let files = [("/proc/self/limits", &*limits), ("/proc/self/status", status)];
        room(&reading(&files), 1).map(|room| room.free >> 20)
    }

    #[test]
    fn the_soft_limits_count_without_what_is_in_use() {
        assert_eq!(free_mib("unlimited", "unlimited"), None);
        assert_eq!(free_mib("2147483648", "unlimited"), Some((2048 - 10 - 4) * 3 / 4));
        assert_eq!(free_mib("unlimited", "2147483648"), Some((2048 - 14 - 76 - 128) * 3 / 4));
    }
}
