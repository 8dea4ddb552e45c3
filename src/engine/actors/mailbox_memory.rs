//! Where actix keeps a mailbox, so that its memory can be asked for ahead.
//!
//! actix tells none of this. It follows from how actix 0.13 allocates, and from allocators handing
//! out the block that was freed last. Where either is otherwise, only speed is lost.

use std::{
    hash::{Hash, Hasher},
    hint::black_box,
    ptr::without_provenance,
};

use actix::{Actor, Addr};

use crate::engine::prefetch::prefetch;

/// A link of the list of messages, and one of the list of waiting senders.
type MessageLink = [usize; 3];
type SenderLink = [usize; 2];

/// The last noted links of a mailbox's two lists. Every message touches the newest of each.
pub(super) struct MailboxLinks {
    message: usize,
    sender: usize,
}

impl MailboxLinks {
    /// Those of the mailbox that is made next.
    pub fn of_next_mailbox() -> Self {
        Self { message: next_block::<MessageLink>(), sender: next_block::<SenderLink>() }
    }

    /// Takes note of the link of the message that is sent next.
    #[inline(always)]
    pub fn expect_message(&mut self) {
        self.message = next_block::<MessageLink>();
    }

    #[inline(always)]
    pub fn prefetch(&self, address: &Addr<impl Actor>) {
        let mut mailbox = Location(0);
        address.hash(&mut mailbox);
        prefetch(without_provenance::<u8>(self.sender));
        prefetch(without_provenance::<u8>(self.message));
        prefetch(without_provenance::<[u8; 72]>(mailbox.0));
    }
}

/// Where the next `T` on the heap will lie.
#[inline(always)]
fn next_block<T>() -> usize {
    let block = black_box(Box::<T>::new_uninit());
    block.as_ptr().addr()
}

/// Finds where a mailbox lies, which is what actix hashes an address by.
struct Location(usize);

impl Hasher for Location {
    #[inline(always)]
    fn write_usize(&mut self, location: usize) {
        self.0 = location;
    }

    fn write(&mut self, _: &[u8]) {}

    fn finish(&self) -> u64 {
        self.0 as u64
    }
}
