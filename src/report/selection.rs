//! Picks which items to show when there are too many.

use super::number::count;

/// At most `limit` of the items, evenly spaced from the first to the last.
pub(super) fn spaced<T>(items: Vec<T>, limit: usize) -> Vec<T> {
    if items.len() <= limit {
        return items;
    }
    let (last, steps) = (items.len() - 1, limit.saturating_sub(1).max(1));
    let mut picks = (0..limit).map(|step| step * last / steps).peekable();
    let picked = items.into_iter().enumerate().filter(|(at, _)| picks.next_if_eq(at).is_some());
    picked.map(|(_, item)| item).collect()
}

/// [`spaced`], with a note if it leaves out any of the `things`.
pub(super) fn selection<T>(items: Vec<T>, limit: usize, things: &str) -> (Vec<T>, Option<String>) {
    let note = (items.len() > limit).then(|| {
        let all = count(items.len() as u64);
        format!("Shown are {limit} of {all} {things}, evenly spaced over the sweep.")
    });
    (spaced(items, limit), note)
}
