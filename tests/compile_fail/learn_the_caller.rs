use rumorlab::{Address, Plan, Protocol, Turn};

struct Nosy;

impl Protocol for Nosy {
    type Node = Option<Address>;
    type Push = ();
    type Answer = ();

    fn start(&self, _: &mut Turn) -> Option<Address> {
        None
    }

    fn plan(&self, _: &mut Option<Address>, _: &mut Turn) -> Plan<(), ()> {
        Plan::answer(())
    }

    fn hear_push(&self, node: &mut Option<Address>, _: (), caller: Address) {
        *node = Some(caller);
    }
}

fn main() {}
