//! A heartbeat failure detector, which has neither a rumor nor a goal. docs/library.md explains it.

use std::process::ExitCode;

use rumorlab::{
    Address, AddressMap, Callee, Definition, EnabledStep, FinalStates, Key, Lab, Payload, Plan,
    Protocol, Step, Turn,
};

#[derive(Clone)]
struct Detector {
    timeout: u64,
}

/// For each node that has been heard of, the last round in which it is known to have been up.
#[derive(Clone)]
struct Heartbeats(AddressMap<u64>);

impl Payload for Heartbeats {
    fn pointers(&self) -> impl Iterator<Item = Address> {
        self.0.keys()
    }

    fn data_bits(&self) -> u32 {
        32 * self.0.len() as u32
    }
}

#[derive(Clone)]
struct Node {
    round: u64,
    heartbeats: AddressMap<u64>,
}

impl Protocol for Detector {
    type Node = Node;
    type Push = Heartbeats;
    type Answer = ();

    fn start(&self, turn: &mut Turn) -> Node {
        Node { round: 0, heartbeats: AddressMap::new(&mut turn.random) }
    }

    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Heartbeats, ()> {
        node.heartbeats.insert(turn.address, turn.round);
        Plan::answer(()).call(Callee::Random, Some(Heartbeats(node.heartbeats.clone())))
    }

    fn hear_push(&self, node: &mut Node, Heartbeats(heard): Heartbeats) {
        for (address, &beat) in heard.iter() {
            let known = node.heartbeats.get_or_insert_with(address, || 0);
            *known = beat.max(*known);
        }
    }

    fn end_round(&self, node: &mut Node, _: &mut Turn) {
        node.round += 1;
    }
}

impl Detector {
    /// How often a survivor suspects a node, among the nodes that have crashed or among the others.
    fn suspected(&self, nodes: FinalStates<Self>, has_crashed: bool) -> f64 {
        let (mut suspicions, mut pairs) = (0.0, 0.0);
        // A node that is away or down for a while is neither up nor crashed.
        let present = || nodes.iter().filter(|node| !node.is_away && !node.is_down);
        for other in present().filter(|other| other.has_crashed == has_crashed) {
            for node in present().filter(|node| !node.has_crashed) {
                let beat = node.state.heartbeats.get(other.address).unwrap_or(&0);
                suspicions += f64::from(node.state.round > beat + self.timeout);
                pairs += 1.0;
            }
        }
        suspicions / pairs
    }

    /// An adversary that keeps heartbeats stale. The lowest rank goes first, and `None` is lowest.
    fn rank(&self, step: &EnabledStep<Self>) -> Option<i64> {
        match (step.kind, step.callee()) {
            // A push arrives first where its callee is furthest ahead, and so passes it on late.
            (Step::Answer, Some(callee)) => Some(step.round as i64 - callee.round as i64),
            // Nodes fix their next push as early as they may, before they hear anything new.
            _ => None,
        }
    }
}

fn main() -> ExitCode {
    let definition = Definition::new("detector", "suspects nodes without a heartbeat", |setup| {
        setup.expect_memory(64 * setup.nodes());
        Ok(Detector { timeout: setup.get("timeout")? })
    })
    .key(Key::whole("timeout", 1..=1000).default(12).doc("the rounds until a node is suspected"))
    .runs_for(40)
    .adversary(Detector::rank)
    .default("nodes", 64)
    .metric("mistaken_share", "live nodes suspected", |rules, nodes| rules.suspected(nodes, false))
    .metric("detected_share", "crashes detected", |rules, nodes| rules.suspected(nodes, true))
    .series("detected_share", "crashes detected", |rules, nodes| rules.suspected(nodes, true));
    Lab::new().with(definition).main()
}
