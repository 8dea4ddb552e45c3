//! What pictures of JPP show and say.

use super::{Jpp, Role, Task};
use crate::protocol::{Links, NodeState};

pub(super) const CAPTIONS: [&str; 4] = [
    "Informed nodes push the rumor to random partners. Then a coin makes a few nodes leaders, and \
     all others connectors.",
    "Each connector points at a random node, which makes chains that end at a leader or in a \
     loop. In each round it asks the node that it points at for that node's pointer, and takes it \
     over. So the chains halve until they are stars. This is done five times, and a connector \
     keeps two of the leaders that it finds.",
    "A connector pulls the rumor from one of its two leaders and pushes it to the other. So the \
     rumor crosses from leader to leader, and each informs its whole star.",
    "Push-pull with random partners informs the rest. Each node counts how widely the rumor is \
     known, and falls silent when that is enough.",
];

pub(super) fn links(node: NodeState<Jpp>) -> Links {
    match node.state.task {
        _ if node.state.is_leader() => Links::leader(),
        Task::Search(search) => Links::towards(search.pointer),
        _ => Links::to(node.state.leaders().iter()),
    }
}

pub(super) fn sub_phase(node: NodeState<Jpp>) -> &'static str {
    const JUMPS: [&str; 5] = [
        "sub-phase 1 of 5",
        "sub-phase 2 of 5",
        "sub-phase 3 of 5",
        "sub-phase 4 of 5",
        "sub-phase 5 of 5",
    ];
    match node.state.stretch {
        stretch if stretch.is_wait() => "waiting",
        stretch => (stretch.index() / 2).checked_sub(1).and_then(|at| JUMPS.get(at)).unwrap_or(&""),
    }
}

pub(super) fn role(node: NodeState<Jpp>) -> &'static str {
    match node.state.role {
        Role::Undecided => "",
        Role::Leader => "leader",
        Role::Connector => "connector",
        Role::FormerLeader => "former leader",
    }
}
