//! A map with addresses as keys, which a protocol could not build by itself, since it cannot hash or order them.

use std::{collections::BTreeMap, fmt, sync::Arc};

use super::{Address, Random, Seeds};

/// A map from addresses to values that reveals no numbers. Lookups take logarithmic time.
///
/// Its entries come in a random order, which is drawn when the map is made and which clones keep.
/// That order does not depend on the order of insertion, and so not on the order in which a node
/// hears its messages.
///
/// Clones share their memory until one of them changes, so a node can send its map as it is, inside
/// a message whose [`pointers`](crate::Payload::pointers) are the map's [`keys`](Self::keys).
///
/// ```
/// use rumorlab::{AddressMap, testing};
///
/// let mut turn = testing::turn(0, false);
/// let mut heartbeats = AddressMap::new(&mut turn.random);
/// *heartbeats.get_or_insert_with(turn.address, || 0) += 1;
/// assert_eq!(heartbeats.get(turn.address), Some(&1));
/// ```
#[derive(Clone)]
pub struct AddressMap<V> {
    order: Seeds,
    /// The key is the address's rank in `order`. No two addresses have the same rank.
    entries: Arc<BTreeMap<(bool, u64), (Address, V)>>,
}

impl<V> AddressMap<V> {
    /// An empty map, whose order is drawn from `random`.
    pub fn new(random: &mut Random) -> Self {
        Self { order: random.hidden(), entries: Arc::default() }
    }

    /// How many addresses the map has.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether the map has no address.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Whether the map has this address.
    pub fn contains(&self, address: Address) -> bool {
        self.get(address).is_some()
    }

    /// The value of this address.
    pub fn get(&self, address: Address) -> Option<&V> {
        self.entries.get(&address.rank(self.order)).map(|(_, value)| value)
    }

    /// Its addresses with their values, in the map's order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Address, &V)> + Clone {
        self.entries.values().map(|(address, value)| (*address, value))
    }

    /// Its addresses, in the map's order.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = Address> + Clone {
        self.iter().map(|(address, _)| address)
    }

    /// Its values, in the map's order.
    pub fn values(&self) -> impl ExactSizeIterator<Item = &V> + Clone {
        self.iter().map(|(_, value)| value)
    }
}

impl<V: Clone> AddressMap<V> {
    /// Sets the value of an address, and gives the one that it had.
    pub fn insert(&mut self, address: Address, value: V) -> Option<V> {
        let rank = address.rank(self.order);
        Arc::make_mut(&mut self.entries).insert(rank, (address, value)).map(|(_, old)| old)
    }

    /// Takes an address out, and gives its value.
    pub fn remove(&mut self, address: Address) -> Option<V> {
        Arc::make_mut(&mut self.entries).remove(&address.rank(self.order)).map(|(_, value)| value)
    }

    /// The value of this address, to be changed.
    pub fn get_mut(&mut self, address: Address) -> Option<&mut V> {
        Arc::make_mut(&mut self.entries).get_mut(&address.rank(self.order)).map(|(_, value)| value)
    }

    /// The value of this address, which `make` gives if the address is new.
    pub fn get_or_insert_with(&mut self, address: Address, make: impl FnOnce() -> V) -> &mut V {
        let entry = Arc::make_mut(&mut self.entries).entry(address.rank(self.order));
        &mut entry.or_insert_with(|| (address, make())).1
    }

    /// Its addresses with their values, to be changed, in the map's order.
    pub fn iter_mut(&mut self) -> impl ExactSizeIterator<Item = (Address, &mut V)> {
        Arc::make_mut(&mut self.entries).values_mut().map(|(address, value)| (*address, value))
    }

    /// Keeps only the entries for which `keep` is true.
    pub fn retain(&mut self, mut keep: impl FnMut(Address, &mut V) -> bool) {
        Arc::make_mut(&mut self.entries).retain(|_, (address, value)| keep(*address, value));
    }
}

impl<V: Clone> Extend<(Address, V)> for AddressMap<V> {
    fn extend<I: IntoIterator<Item = (Address, V)>>(&mut self, entries: I) {
        entries.into_iter().for_each(|(address, value)| _ = self.insert(address, value));
    }
}

/// Two maps are equal if they have the same entries, whatever their orders.
impl<V: PartialEq> PartialEq for AddressMap<V> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && self.iter().all(|(address, value)| other.get(address) == Some(value))
    }
}

impl<V: Eq> Eq for AddressMap<V> {}

impl<V: fmt::Debug> fmt::Debug for AddressMap<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut entries = Vec::from_iter(self.iter());
        // A trace prints the nodes' numbers, and is easier to read if they are sorted. Outside a
        // trace all sort keys are `None`, so the random order stays.
        entries.sort_by_key(|(address, _)| address.shown_number());
        f.debug_map().entries(entries).finish()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::{NodeId, Purpose, with_numbers};

    fn map_of(seed: u32, nodes: impl IntoIterator<Item = NodeId>) -> AddressMap<NodeId> {
        let mut map = AddressMap::new(&mut Seeds::new(1, 0, Purpose::Plan).at(seed).rng());
        map.extend(nodes.into_iter().map(|node| (Address::of(node), node)));
        map
    }

    #[test]
    fn each_address_is_as_likely_to_come_first_and_printing_does_not_sort_by_number() {
        let firsts =
            Vec::from_iter((0..4000).map(|seed| *map_of(seed, 0..4).values().next().unwrap()));
        // Each count has a mean of 1,000 and a deviation of 27.
        let counts = [0, 1, 2, 3].map(|node| firsts.iter().filter(|&&first| first == node).count());
        assert!(counts.iter().all(|count| count.abs_diff(1000) < 110), "{counts:?}");

        let seed = firsts.iter().position(|&first| first == 3).unwrap() as u32;
        assert!(format!("{:?}", map_of(seed, 0..4)).starts_with("{Address(..): 3, "));
        assert_eq!(
            with_numbers(|| format!("{:?}", map_of(seed, 0..4))),
            "{#0: 0, #1: 1, #2: 2, #3: 3}"
        );
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn it_acts_like_a_map_by_number_and_its_order_ignores_that_of_insertion(
            changes in prop::collection::vec((0..20u32, any::<bool>()), 0..60),
        ) {
            let (mut map, mut by_number) = (map_of(1, []), BTreeMap::new());
            for (node, is_added) in changes {
                let (before, size) = (map.clone(), map.len());
                match is_added {
                    true => prop_assert_eq!(map.insert(Address::of(node), node), by_number.insert(node, node)),
                    false => prop_assert_eq!(map.remove(Address::of(node)), by_number.remove(&node)),
                }
                prop_assert_eq!(before.len(), size);
            }
            prop_assert!(map.iter().eq(map_of(1, by_number.keys().copied()).iter()));
            prop_assert_eq!(map, map_of(2, by_number.into_keys()));
        }
    }
}
