use rumorlab::{Plan, Turn, Protocol};

#[derive(Clone)]
struct Digest(Vec<u64>);

struct AntiEntropy;

impl Protocol for AntiEntropy {
    type Node = ();
    type Push = Digest;
    type Answer = ();

    fn start(&self, _: &mut Turn) {}

    fn plan(&self, _: &mut (), _: &mut Turn) -> Plan<Digest, ()> {
        Plan::answer(())
    }
}

fn main() {}
