//! An order on addresses, for the protocols that ask for one.

use std::{cmp::Ordering, fmt};

use super::{Address, Protocol, Seeds, Turn};

/// Asks for an order on addresses, which the paper's model does not have.
///
/// A protocol that implements this gets the order from [`Turn::address_order`].
pub trait OrdersAddresses: Protocol {}

/// An order on addresses that all nodes of a trial share.
///
/// It is a random permutation that is drawn for each trial, so it says nothing of node numbers or
/// of the source. `hear_push` and `hear_reply` get no [`Turn`], so a node that compares addresses
/// there keeps a copy of the order in its state.
#[derive(Clone, Copy)]
pub struct AddressOrder(pub(crate) Seeds);

impl AddressOrder {
    /// Whether `first` is below `second`, above it, or the same address.
    #[inline]
    pub fn compare(self, first: Address, second: Address) -> Ordering {
        first.rank(self.0).cmp(&second.rank(self.0))
    }

    /// The lowest of the addresses, unless there is none.
    #[inline]
    pub fn lowest(self, addresses: impl IntoIterator<Item = Address>) -> Option<Address> {
        addresses.into_iter().min_by(|&first, &second| self.compare(first, second))
    }
}

impl fmt::Debug for AddressOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("AddressOrder(..)")
    }
}

impl Turn {
    /// The trial's order on addresses. Pass the protocol itself, to show that it has asked for one.
    #[inline]
    pub fn address_order(&self, _protocol: &impl OrdersAddresses) -> AddressOrder {
        self.order
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::model::Purpose;

    #[test]
    fn every_permutation_of_four_nodes_is_equally_likely() {
        let mut counts = BTreeMap::<_, u32>::new();
        for trial in 0..24_000 {
            let order = AddressOrder(Seeds::new(1, trial, Purpose::Order));
            let mut nodes = [0, 1, 2, 3];
            nodes.sort_by(|&a, &b| order.compare(Address::of(a), Address::of(b)));
            *counts.entry(nodes).or_default() += 1;
        }
        // Each count has a mean of 1,000 and a deviation of 31.
        assert_eq!(counts.len(), 24);
        assert!(counts.values().all(|count| count.abs_diff(1000) < 125), "{counts:?}");
    }
}
