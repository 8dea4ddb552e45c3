use rumorlab::Payload;

#[derive(Clone)]
struct Digest(Vec<u64>);

impl Payload for Digest {}

fn main() {}
