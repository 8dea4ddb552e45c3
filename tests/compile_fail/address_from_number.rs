use rumorlab::{Address, Callee};

fn by_constructor() -> Callee {
    Callee::Stored(Address::of(0))
}

fn by_conversion() -> Callee {
    Callee::Stored(Address::from(0u32))
}

fn main() {}
