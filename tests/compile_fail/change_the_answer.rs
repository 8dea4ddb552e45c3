use rumorlab::{Plan, Protocol, Rumor, Turn};

struct Eager;

impl Protocol for Eager {
    type Node = ();
    type Push = Rumor;
    type Answer = Option<Rumor>;

    fn start(&self, _: &mut Turn) {}

    fn plan(&self, _: &mut (), turn: &mut Turn) -> Plan<Rumor, Option<Rumor>> {
        Plan::answer(turn.rumor)
    }

    fn hear_push(&self, _: &mut (), rumor: Rumor) -> Plan<Rumor, Option<Rumor>> {
        Plan::answer(Some(rumor))
    }
}

fn main() {}
