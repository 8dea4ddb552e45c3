//! A set of addresses, which a protocol could not build by itself, since it cannot hash or order them.

use std::{fmt, sync::Arc};

use roaring::RoaringBitmap;

use super::{Address, NodeId, Random, address::MADE_UP};

/// A set of addresses that reveals no numbers: its members come only in a random order.
///
/// Clones share their memory until one of them changes, so a node can send its set as it is.
#[derive(Clone, Default, PartialEq)]
pub struct AddressSet(Arc<RoaringBitmap>);

impl AddressSet {
    /// The empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Estimates the bytes of a set with `members` addresses, in a network of `nodes` nodes.
    pub fn bytes(members: u64, nodes: u64) -> u64 {
        // A roaring bitmap stores each block of 2¹⁶ nodes as a list with two bytes per member, or
        // as one bit per node if that is smaller.
        let runs = nodes.div_ceil(1 << 16);
        64 + 48 * runs.min(members) + (3 * members).min(runs << 13)
    }

    /// How many addresses the set has.
    pub fn len(&self) -> usize {
        self.0.len() as usize
    }

    /// Whether the set has no address.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the set has this address.
    pub fn contains(&self, address: Address) -> bool {
        self.0.contains(address.node())
    }

    /// Adds an address, and says whether it is new.
    pub fn insert(&mut self, address: Address) -> bool {
        !self.contains(address) && Arc::make_mut(&mut self.0).insert(address.node())
    }

    /// Takes an address out, and says whether it was there.
    pub fn remove(&mut self, address: Address) -> bool {
        self.contains(address) && Arc::make_mut(&mut self.0).remove(address.node())
    }

    /// Adds all addresses of `other`.
    pub fn union_with(&mut self, other: &Self) {
        if !other.0.is_subset(&self.0) {
            *Arc::make_mut(&mut self.0) |= &*other.0;
        }
    }

    /// How many addresses it has in common with `other`.
    pub fn intersection_len(&self, other: &Self) -> usize {
        self.0.intersection_len(&other.0) as usize
    }

    /// A uniformly random member, or `None` if the set is empty.
    pub fn choose(&self, random: &mut Random) -> Option<Address> {
        // Taking the k-th member would leak the order of node numbers: a protocol could draw the
        // same k from a copy of the generator. So a sparse set takes the member of lowest random
        // rank, and a dense set draws numbers until one is a member.
        let (len, highest, hidden) = (self.0.len(), self.0.max()?, random.hidden());
        let lowest_possible = if highest < MADE_UP { 0 } else { self.0.min()? & MADE_UP };
        let bound = highest - lowest_possible + 1;
        if len * len < u64::from(bound) {
            return self.0.iter().map(Address::of).min_by_key(|address| address.rank(hidden));
        }
        let mut random = hidden.rng();
        let mut draws = std::iter::repeat_with(|| lowest_possible + random.below(bound));
        draws.find(|&node| self.0.contains(node)).map(Address::of)
    }

    /// Its members in a uniformly random order.
    pub fn shuffled(&self, random: &mut Random) -> Vec<Address> {
        let (hidden, mut members) =
            (random.hidden(), self.0.iter().map(Address::of).collect::<Vec<_>>());
        members.sort_by_cached_key(|address| address.rank(hidden));
        members
    }

    /// The set of these nodes, which have to come in ascending order.
    pub(crate) fn of_sorted(nodes: impl Iterator<Item = NodeId>) -> Self {
        Self(Arc::new(RoaringBitmap::from_sorted_iter(nodes).expect("they are in order")))
    }

    /// The set of every node in `0..nodes` except `node`.
    pub(crate) fn all_but(node: NodeId, nodes: u32) -> Self {
        let mut set = RoaringBitmap::new();
        set.insert_range(0..node);
        set.insert_range(node + 1..nodes);
        Self(Arc::new(set))
    }

    pub(crate) fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        self.0.iter()
    }

    pub(crate) fn highest(&self) -> Option<Address> {
        self.0.max().map(Address::of)
    }
}

impl Eq for AddressSet {}

impl FromIterator<Address> for AddressSet {
    fn from_iter<I: IntoIterator<Item = Address>>(addresses: I) -> Self {
        Self(Arc::new(addresses.into_iter().map(Address::node).collect()))
    }
}

impl fmt::Debug for AddressSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_SHOWN: usize = 12;
        if self.len() > MAX_SHOWN {
            return write!(f, "{{{} addresses}}", self.len());
        }
        f.debug_set().entries(self.nodes().map(Address::of)).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Purpose, Seeds, with_numbers};

    fn generator(index: u32) -> Random {
        Seeds::new(1, 0, Purpose::Plan).at(index).rng()
    }

    #[test]
    fn each_member_is_as_likely_to_be_chosen_or_to_come_first() {
        for nodes in [[0, 1, 2, 5], [3, 900, 70_000, 1_000_000]] {
            let set = AddressSet::of_sorted(nodes.into_iter());
            for draw in [AddressSet::choose, |set: &AddressSet, random: &mut Random| {
                set.shuffled(random).pop()
            }] {
                let drawn: Vec<_> =
                    (0..4000).map(|at| draw(&set, &mut generator(at)).unwrap()).collect();
                // Each count has a mean of 1,000 and a deviation of 27.
                let counts =
                    nodes.map(|node| drawn.iter().filter(|address| address.node() == node).count());
                assert!(counts.iter().all(|count| count.abs_diff(1000) < 110), "{counts:?}");
            }
        }
        assert_eq!(AddressSet::new().choose(&mut generator(0)), None);
    }

    #[test]
    fn copies_of_one_generator_do_not_tell_which_address_is_lower() {
        let is_lower = |&node: &NodeId| {
            let pair = AddressSet::of_sorted([node, node + 1].into_iter());
            pair.choose(&mut generator(0)) == Some(Address::of(node))
        };
        assert!((0..1000).filter(is_lower).count().abs_diff(500) < 70);
    }

    #[test]
    fn made_up_addresses_are_drawn_like_the_nodes_of_their_numbers() {
        for nodes in [vec![0, 1, 2, 5], vec![3, 900, 70_000]] {
            let real: AddressSet = nodes.iter().copied().map(Address::of).collect();
            let made_up: AddressSet = nodes.into_iter().map(Address::made_up).collect();
            for at in 0..20 {
                let draws = |set: &AddressSet| {
                    let drawn = (set.choose(&mut generator(at)), set.shuffled(&mut generator(at)));
                    with_numbers(|| format!("{drawn:?}"))
                };
                assert_eq!(draws(&made_up), draws(&real));
            }
        }
    }

    #[test]
    fn a_clone_does_not_change_with_the_original() {
        let mut set = AddressSet::all_but(2, 5);
        let sent = set.clone();
        set.union_with(&[Address::of(2)].into_iter().collect());
        assert_eq!((set.len(), sent.len(), set.intersection_len(&sent)), (5, 4, 4));
    }
}
