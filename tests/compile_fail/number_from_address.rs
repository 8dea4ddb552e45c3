use rumorlab::Address;

fn by_method(address: Address) -> u32 {
    address.node()
}

fn by_field(address: Address) -> u32 {
    address.0.get()
}

fn by_order(own: Address, other: Address) -> bool {
    own < other
}

fn by_hasher(address: Address, spy: &mut std::hash::DefaultHasher) {
    std::hash::Hash::hash(&address, spy);
}

fn main() {}
