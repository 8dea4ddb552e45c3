//! Prefetching: asking the processor to load memory before it is needed. Large trials would
//! otherwise spend most of their time on cache misses. Nothing here affects a result.

pub(super) const CACHE_LINE: usize = 64;

/// Prefetches the `T` at an address, which need not be valid.
#[inline]
pub(super) fn prefetch<T>(item: *const T) {
    let ask = |offset| branches::prefetch_read_data::<_, 0>(item.wrapping_byte_add(offset));
    (0..size_of::<T>()).step_by(CACHE_LINE).for_each(ask);
    // An item whose size is no power of two may straddle one more cache line.
    if size_of::<T>() > 0 && !size_of::<T>().is_power_of_two() {
        ask(size_of::<T>() - 1);
    }
}

/// Returns a function that prefetches the item at any index, and holds no borrow of `items`.
#[inline]
pub(super) fn prefetcher<T>(items: &[T]) -> impl Fn(usize) + Copy + use<T> {
    let first = items.as_ptr();
    move |index| prefetch(first.wrapping_add(index))
}

/// Iterates over `items`, and calls `ask` on each some steps before its turn, to prefetch for it.
#[inline]
pub(super) fn ahead<T>(items: &[T], ask: impl Fn(&T)) -> impl Iterator<Item = &T> {
    const STEPS: usize = 24;
    items.iter().take(STEPS).for_each(&ask);
    items.iter().enumerate().map(move |(index, item)| {
        if let Some(later) = items.get(index + STEPS) {
            ask(later);
        }
        item
    })
}

/// Pushes to a list, and prefetches the memory behind its end. The processor cannot foresee that
/// write when many lists grow at once.
#[inline]
pub(super) fn push_scattered<T>(list: &mut Vec<T>, item: T) {
    list.push(item);
    prefetch(list.as_ptr_range().end.cast::<u8>().wrapping_add(CACHE_LINE));
}
