use rumorlab::{Address, Plan, Protocol, Turn};

struct DoesNotAsk;

impl Protocol for DoesNotAsk {
    type Node = Address;
    type Push = ();
    type Answer = ();

    fn start(&self, turn: &mut Turn) -> Address {
        turn.address
    }

    fn plan(&self, other: &mut Address, turn: &mut Turn) -> Plan<(), ()> {
        let _ = turn.address_order(self).compare(turn.address, *other);
        let _ = turn.order;
        Plan::silent()
    }
}

fn main() {}
