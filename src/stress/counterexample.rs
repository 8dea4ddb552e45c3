//! The few lines that show how a protocol came to fail.

use std::{collections::VecDeque, fmt};

use indexmap::IndexSet;

use crate::{
    model::NodeId,
    trace::{Entry, OpenCall, Wording},
};

/// The most nodes whose steps are shown.
const MAX_NODES: usize = 4;

/// The most entries that are shown, shared evenly among those nodes.
const MAX_ENTRIES: usize = 16;

const MAX_OPEN_CALLS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Counterexample {
    /// `None` for a panic.
    pub property: Option<String>,
    pub nodes: u32,
    pub steps: u64,
    pub lines: Vec<String>,
}

/// Each node's last entries, with their places in the whole trace.
pub(super) struct LastEntries {
    by_node: Vec<VecDeque<(u64, Entry)>>,
    count: u64,
    last_node: NodeId,
}

impl LastEntries {
    pub fn new(nodes: u32) -> Self {
        Self { by_node: (0..nodes).map(|_| VecDeque::new()).collect(), count: 0, last_node: 0 }
    }

    pub fn add(&mut self, entry: Entry) {
        (self.count, self.last_node) = (self.count + 1, entry.node);
        let entries = &mut self.by_node[entry.node as usize];
        if entries.len() == MAX_ENTRIES / 2 {
            entries.pop_front();
        }
        entries.push_back((self.count, entry));
    }

    /// All nodes of a tiny network. Otherwise the one that took the last step, those that the `message`
    /// names or that are `needed` to break the property, or else those that it last had to do with.
    pub fn involved(&self, message: &str, needed: &[NodeId]) -> Vec<NodeId> {
        let all = 0..self.by_node.len() as NodeId;
        if all.len() <= MAX_NODES {
            return all.collect();
        }
        let number =
            |text: &str| text.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok();
        let named = message.split('#').skip(1).filter_map(number).filter(|node| all.contains(node));
        let last = self.by_node[self.last_node as usize].iter().rev();
        let peers = last.filter_map(|(_, entry)| entry.action.peer());
        let mut nodes: IndexSet<_> =
            [self.last_node].into_iter().chain(named).chain(needed.iter().copied()).collect();
        if nodes.len() == 1 {
            nodes.extend(peers);
        }
        nodes.into_iter().take(MAX_NODES).collect()
    }

    /// The last steps of the nodes involved, and their messages that are still under way.
    pub fn lines(
        &self,
        involved: &[NodeId],
        mut wording: Wording,
        open: &[OpenCall],
    ) -> Vec<String> {
        let last_of = |&node: &NodeId| {
            self.by_node[node as usize].iter().rev().take(MAX_ENTRIES / involved.len())
        };
        let mut entries = Vec::from_iter(involved.iter().flat_map(last_of));
        entries.sort_by_key(|(place, _)| *place);

        let mut lines = vec![wording.heading()];
        lines.extend(entries.into_iter().filter_map(|(_, entry)| wording.line(entry)));
        let mut open = Vec::from_iter(open.iter().filter(|call| involved.contains(&call.caller)));
        open.sort_by_key(|call| (!call.is_late, call.round, call.caller));
        let open = open.iter().take(MAX_OPEN_CALLS);
        lines.extend(open.map(|call| format!("still under way: {}", call.words())));
        lines
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { nodes, steps, .. } = self;
        writeln!(
            f,
            "  on {nodes} nodes, after step {steps}. The last steps of those involved, with each new state after `→`:"
        )?;
        self.lines.iter().try_for_each(|line| write!(f, "\n  {line}"))?;
        writeln!(f)
    }
}
