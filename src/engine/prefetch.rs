//! Asks the processor for memory before it is needed. Large trials would otherwise spend most of
//! their time waiting for it. Nothing here reads or changes anything.

pub(super) const CACHE_LINE: usize = 64;

/// Asks for the `T` at an address, which need not be valid.
#[inline]
pub(super) fn prefetch<T>(item: *const T) {
    let ask = |offset| branches::prefetch_read_data::<_, 0>(item.wrapping_byte_add(offset));
    (0..size_of::<T>()).step_by(CACHE_LINE).for_each(ask);
    // Items of other sizes may lie across one more line.
    if size_of::<T>() > 0 && !size_of::<T>().is_power_of_two() {
        ask(size_of::<T>() - 1);
    }
}

/// A function that asks for the item at any index. It holds no borrow of `items`.
#[inline]
pub(super) fn prefetcher<T>(items: &[T]) -> impl Fn(usize) + Copy + use<T> {
    let first = items.as_ptr();
    move |index| prefetch(first.wrapping_add(index))
}

/// The items in order. Each is shown to `ask` some steps before its turn.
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

/// Adds to one of many lists that grow in turn, and asks for the room that it will need next.
#[inline]
pub(super) fn push_scattered<T>(list: &mut Vec<T>, item: T) {
    list.push(item);
    prefetch(list.as_ptr_range().end.cast::<u8>().wrapping_add(CACHE_LINE));
}
