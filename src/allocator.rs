//! The program's allocator: mimalloc, behind a small last-in, first-out cache on each thread.
//!
//! An actix mailbox is a linked list that keeps its newest link and frees the one before. With
//! mimalloc alone those links scatter over the heap, and each message costs a cache miss. If the
//! block that was freed last is handed out next, then delivering mail in node order keeps the links
//! in node order too. docs/performance.md has the gain.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::{
    alloc::{GlobalAlloc, Layout},
    cell::Cell,
};

use mimalloc::MiMalloc;

const WORD: usize = 8;

/// Blocks of up to this many words are cached, which covers actix's links and envelopes.
const MAX_WORDS: usize = 6;

/// How many blocks of one size a thread keeps.
const DEPTH: usize = 32;

/// The stock program's allocator, with which the actor engine is far faster.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: rumorlab::Allocator = rumorlab::Allocator;
/// # fn main() {}
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Allocator;

/// Free blocks that all have one layout.
struct Stack {
    blocks: [Cell<*mut u8>; DEPTH],
    len: Cell<usize>,
}

/// A stack for each size, from one word up.
struct Cache([Stack; MAX_WORDS]);

thread_local! {
    static CACHE: Cache = const {
        Cache([const { Stack { blocks: [const { Cell::new(std::ptr::null_mut()) }; DEPTH], len: Cell::new(0) } }; MAX_WORDS])
    };
}

impl Stack {
    #[inline]
    fn pop(&self) -> Option<*mut u8> {
        let top = self.len.get().checked_sub(1)?;
        self.len.set(top);
        self.blocks.get(top).map(Cell::get)
    }

    #[inline]
    fn push(&self, block: *mut u8) -> Option<()> {
        self.blocks.get(self.len.get())?.set(block);
        self.len.update(|len| len + 1);
        Some(())
    }
}

impl Drop for Cache {
    fn drop(&mut self) {
        for (words, stack) in (1..).zip(&self.0) {
            while let (Some(block), Ok(layout)) =
                (stack.pop(), Layout::from_size_align(words * WORD, WORD))
            {
                // SAFETY: this stack holds only free blocks that mimalloc made with this layout.
                unsafe { MiMalloc.dealloc(block, layout) };
            }
        }
    }
}

/// Uses the stack for exactly this layout, if there is one and the thread is not ending.
#[inline]
fn with_stack<T>(layout: Layout, work: impl FnOnce(&Stack) -> Option<T>) -> Option<T> {
    if layout.align() != WORD
        || !layout.size().is_multiple_of(WORD)
        || layout.size() > MAX_WORDS * WORD
    {
        return None;
    }
    CACHE.try_with(|cache| work(cache.0.get((layout.size() / WORD).checked_sub(1)?)?)).ok()?
}

// SAFETY: every block comes from mimalloc, and a cached one is handed out again only once, and only
// for the very layout with which it was freed. Nothing here allocates or unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that mimalloc needs, here and below.
        with_stack(layout, Stack::pop).unwrap_or_else(|| unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        with_stack(layout, |stack| stack.push(block))
            .unwrap_or_else(|| unsafe { MiMalloc.dealloc(block, layout) });
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: a cached block is free, and has the layout's size.
        let cached = with_stack(layout, Stack::pop)
            .inspect(|block| unsafe { block.write_bytes(0, layout.size()) });
        cached.unwrap_or_else(|| unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        unsafe { MiMalloc.realloc(block, layout, new_size) }
    }
}

#[cfg(test)]
mod tests {
    #[global_allocator]
    static ALLOCATOR: super::Allocator = super::Allocator;

    #[test]
    fn the_block_freed_last_is_handed_out_next() {
        let [first, second] = std::hint::black_box([Box::new([1u64; 3]), Box::new([2u64; 3])]);
        let freed_last = std::ptr::from_ref(&*first).addr();
        drop((second, first));
        assert_eq!(
            std::ptr::from_ref(&*std::hint::black_box(Box::new([3u64; 3]))).addr(),
            freed_last
        );
    }

    #[test]
    fn a_block_that_is_handed_out_again_as_zeros_is_zeros() {
        drop(std::hint::black_box(vec![u64::MAX; 3]));
        assert_eq!(std::hint::black_box(vec![0u64; 3]), [0; 3]);
    }

    #[test]
    fn blocks_of_every_size_keep_their_contents_across_threads() {
        let make = |seed: u64| {
            Vec::from_iter((0..500).map(|index| vec![seed + index; index as usize % 8]))
        };
        for seed in 0..20 {
            let mut theirs = std::thread::spawn(move || make(seed)).join().unwrap();
            theirs.truncate(300);
            assert_eq!(theirs, make(seed)[..300]);
        }
    }
}
