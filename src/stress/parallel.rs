//! Does numbered pieces of work side by side, with the result that doing them in order would give.

use std::{
    collections::BTreeMap,
    ops::ControlFlow::{self, Break, Continue},
    sync::{
        Mutex,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    thread,
};

use tokio_util::sync::CancellationToken;

use crate::engine::locked;

/// Puts results back in order.
struct Queue<B, C, F> {
    /// The number whose result is taken next.
    due: u64,
    waiting: BTreeMap<u64, Option<ControlFlow<B, C>>>,
    take: F,
    first_break: Option<B>,
}

/// Calls `work` with 0, 1, 2 and so on, on several threads, until a call returns `Break` or `None`.
/// Returns the `Break` with the lowest number. The `Continue` values before that number are passed
/// to `take`, in order.
///
/// The token that `work` is given is a child of `cancel`, and is cancelled once that break is known.
pub(super) fn first_break<B: Send, C: Send>(
    threads: usize,
    cancel: &CancellationToken,
    work: impl Fn(u64, &CancellationToken) -> Option<ControlFlow<B, C>> + Sync,
    take: impl FnMut(C) + Send,
) -> Option<B> {
    let (next, is_closed, cancel) =
        (AtomicU64::new(0), AtomicBool::new(false), cancel.child_token());
    let queue = Mutex::new(Queue { due: 0, waiting: BTreeMap::new(), take, first_break: None });
    let keep_working = || {
        while !is_closed.load(Relaxed) {
            let number = next.fetch_add(1, Relaxed);
            let result = work(number, &cancel);
            is_closed.fetch_or(!matches!(result, Some(Continue(_))), Relaxed);
            if locked(&queue).hand_in(number, result) {
                cancel.cancel();
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // If a thread cannot be started, the others do its share.
            _ = thread::Builder::new().spawn_scoped(scope, keep_working);
        }
        keep_working();
    });
    locked(&queue).first_break.take()
}

impl<B, C, F: FnMut(C)> Queue<B, C, F> {
    /// Stores a result, and passes on those that are now next in order. Returns whether the first
    /// break is known.
    fn hand_in(&mut self, number: u64, result: Option<ControlFlow<B, C>>) -> bool {
        self.waiting.insert(number, result);
        while self.first_break.is_none()
            && let Some(result) = self.waiting.remove(&self.due)
        {
            self.due += 1;
            match result {
                Some(Continue(value)) => (self.take)(value),
                Some(Break(value)) => self.first_break = Some(value),
                None => {}
            }
        }
        self.first_break.is_some()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn the_lowest_break_counts_even_if_a_higher_one_comes_sooner() {
        let (both_began, mut taken) = (Barrier::new(2), Vec::new());
        let work = |number, _: &CancellationToken| {
            if number >= 5 {
                both_began.wait();
            }
            if number == 5 {
                (0..1000).for_each(|_| thread::yield_now());
            }
            Some(if number >= 5 { Break(number) } else { Continue(number) })
        };
        let first = first_break(2, &CancellationToken::new(), work, |number| taken.push(number));
        assert_eq!((first, taken), (Some(5), vec![0, 1, 2, 3, 4]));
    }
}
