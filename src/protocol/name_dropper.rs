//! Name-Dropper, from Harchol-Balter, Leighton and Lewin, *Resource Discovery in Distributed Networks*.
//!
//! It uses only the public library.

use crate::{
    AddressSet, Callee, Definition, FinalStates, KeyError, Plan, Protocol, Setup, TimingMode, Turn,
};

pub(super) fn definition() -> Definition<NameDropper> {
    let build = |setup: &mut Setup| {
        if setup.get::<String>("topology.kind")? == "complete" {
            let message = "name-dropper meets its goal at round 0, since every node is a neighbour";
            let warning = KeyError::new(&["protocol", "topology.kind"], message);
            setup.warn(warning.help("choose a sparse graph, such as `topology.kind = \"ring\"`"));
        }
        setup.expect_rounds(4 * setup.log_n() as u64);
        // A node owns its set and the copy that it has pushed. Now and then an earlier copy is still
        // under way too.
        setup.expect_memory(3 * AddressSet::bytes(setup.nodes(), setup.nodes()));
        Ok(NameDropper)
    };
    Definition::new(
        "name-dropper",
        "nodes pass on all addresses that they know, until all know all",
        build,
    )
    .series("known_share", "pairs of nodes in which the first knows the second", known_share)
    .goal("know each other", |_, nodes| nodes.series("known_share") == 1.0)
    .captions([
        "Each node starts with its neighbours' addresses. In each round it picks one of the nodes \
         that it knows, at random, and pushes all its addresses there, its own included.",
    ])
    .shade("other nodes known", |node| (node.state.len() - 1) as f64)
    .modes([TimingMode::Rounds, TimingMode::Poisson])
    .own_loops()
    .own_poisson_loop()
}

/// Over the ordered pairs of distinct surviving nodes. It is 1 if there is no pair.
fn known_share(_: &NameDropper, nodes: FinalStates<NameDropper>) -> f64 {
    let survivors: AddressSet =
        nodes.iter().filter(|node| !node.has_crashed).map(|node| node.address).collect();
    let known: usize = nodes.survivors().map(|known| known.intersection_len(&survivors) - 1).sum();
    let pairs = survivors.len() * (survivors.len() - 1);
    if known == pairs { 1.0 } else { known as f64 / pairs as f64 }
}

#[derive(Clone, Copy)]
pub(super) struct NameDropper;

impl Protocol for NameDropper {
    /// The addresses that it knows, its own included.
    type Node = AddressSet;
    type Push = AddressSet;
    type Answer = ();

    const KNOWS_NEIGHBOURS: bool = true;

    fn start(&self, turn: &mut Turn) -> AddressSet {
        [turn.address].into_iter().collect()
    }

    fn meet_neighbours(&self, known: &mut AddressSet, neighbours: AddressSet, turn: &mut Turn) {
        *known = neighbours;
        known.insert(turn.address);
    }

    fn plan(&self, known: &mut AddressSet, turn: &mut Turn) -> Plan<AddressSet, ()> {
        if known.len() == 1 {
            return Plan::answer(());
        }
        let mut draws = std::iter::from_fn(|| known.choose(&mut turn.random));
        let other = draws.find(|&address| address != turn.address).expect("it knows another");
        Plan::answer(()).call(Callee::Stored(other), Some(known.clone()))
    }

    fn hear_push(&self, known: &mut AddressSet, heard: AddressSet) {
        known.union_with(&heard);
    }
}
