//! A run in which a protocol fails, and the screen of text that shows how.

use std::{
    fmt,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use indexmap::IndexSet;

use super::{
    excerpt::{Excerpt, shortened},
    watchdog::{Ending, Watchdog},
};
use crate::{
    Error, Stop,
    engine::Control,
    model::NodeId,
    protocol::Property,
    trace::{OpenCall, Tested, Trace, Wording},
};

/// The most nodes whose steps are shown.
pub(super) const MAX_NODES: usize = 4;

/// The most lines for the table of steps and the lines that close it. With the violation above them
/// and the command to repeat it below, a counterexample has 40 lines.
const MAX_LINES: usize = 31;

const MAX_OPEN_CALLS: usize = 3;

/// The size of a failing run. Shrinking compares the fields in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size {
    pub nodes: u32,
    /// How many faults took place in the run.
    pub faults: u64,
    pub steps: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Counterexample {
    /// `None` for a panic.
    pub property: Option<Property>,
    pub size: Size,
    /// Why the run ended, if the property is one that is tested at the end.
    pub(super) stop: Option<Stop>,
    /// Whether stress cut the run off, as opposed to the scenario's `max_rounds`.
    pub(super) is_cut_off: bool,
    /// The node in whose step the protocol has panicked.
    pub(super) failing_node: Option<NodeId>,
    pub(super) involved: Vec<NodeId>,
    /// The run, and how many of its entries lead to the failure.
    pub(super) trace: Trace,
    pub(super) entries: u64,
    pub(super) tested: Vec<Tested>,
    pub(super) open_calls: Vec<OpenCall>,
    /// Empty until [`Self::write_lines`] has written them.
    pub lines: Vec<String>,
}

/// Chooses the nodes whose steps are shown: the node that moved last, those that the `message`
/// names, and those that are `needed` to break the property. If that is only one, its last peer is
/// added. A tiny network is shown whole, unless the failure comes at the end of the run
/// (`last_node` is `None`), where the other nodes' last steps would crowd out the cause.
pub(super) fn involved(
    message: &str,
    needed: &[NodeId],
    last_node: Option<NodeId>,
    last_peers: &[Option<NodeId>],
) -> Vec<NodeId> {
    let all = 0..last_peers.len() as NodeId;
    let number =
        |text: &str| text.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok();
    let named = message.split('#').skip(1).filter_map(number).filter(|node| all.contains(node));
    let mut nodes: IndexSet<_> =
        last_node.into_iter().chain(named).chain(needed.to_vec()).collect();
    if all.len() <= MAX_NODES && last_node.is_some() || nodes.is_empty() {
        nodes.extend(all.take(MAX_NODES));
    } else if nodes.len() == 1 {
        nodes.extend(last_peers[nodes[0] as usize]);
    }
    let mut nodes = Vec::from_iter(nodes.into_iter().take(MAX_NODES));
    nodes.sort_unstable();
    nodes
}

impl Counterexample {
    /// Repeats the run to write the counterexample's lines. Ctrl-C does not stop this, since the
    /// user should still get the report.
    pub(super) fn write_lines(&mut self, watchdog: &Watchdog) {
        self.lines = match self.follow(watchdog) {
            Ok(excerpt) => self.lines_of(&excerpt),
            Err(error) => vec![format!("its steps cannot be shown: {error}")],
        };
    }

    fn follow(&self, watchdog: &Watchdog) -> Result<Excerpt, Error> {
        let (seen, control) = (Arc::<AtomicU64>::default(), Control::on(1));
        let excerpt = Excerpt::new(self, Wording::new(&self.trace.point)?, Arc::clone(&seen));
        let trace = Trace { properties: Vec::new(), ..self.trace.clone() };
        let cancel = control.cancel.clone();
        let work = move || trace.run(&control, excerpt);
        match watchdog.watch(&cancel, || seen.load(Ordering::Relaxed), work) {
            Ok(Ending::Done(traced)) if traced.steps == self.size.steps => Ok(traced.follower),
            Ok(Ending::Failed(error)) => Err(error),
            Ok(_) => Err(Error::failed("the protocol does not take the same steps twice")),
            Err(_) => Err(Error::failed("the time is up")),
        }
    }

    fn lines_of(&self, excerpt: &Excerpt) -> Vec<String> {
        let is_involved = |call: &&OpenCall| self.involved.contains(&call.caller);
        let mut open = Vec::from_iter(self.open_calls.iter().filter(is_involved));
        open.sort_by_key(|call| (!call.is_late, call.round, call.caller));
        let open = open.iter().take(MAX_OPEN_CALLS);
        let mut closing =
            Vec::from_iter(open.map(|call| format!("still under way: {}", call.words())));
        closing.push(self.why_it_stops());

        let mut lines = excerpt.lines(MAX_LINES - closing.len());
        lines.extend(closing.iter().map(|line| shortened(line)));
        lines
    }

    fn why_it_stops(&self) -> String {
        let reason = match (self.stop, self.failing_node) {
            (None, Some(node)) => return format!("the next step is of #{node}, which fails in it"),
            (None, None) if self.property.is_none() => "the protocol fails",
            (None, None) => "the property is broken",
            (Some(Stop::RoundLimit), _) if self.is_cut_off => {
                "stress cuts it off, after ten times the usual rounds"
            }
            (Some(Stop::RoundLimit), _) => "it has reached `max_rounds`",
            (Some(Stop::AllInformed), _) => "every surviving node is informed",
            (Some(Stop::Unreachable), _) => "the rumor has no way to any uninformed node",
            (Some(Stop::Finished), _) => "the protocol has come to its end",
            (Some(Stop::Stalled), _) => "nothing has changed for `patience` rounds",
            (Some(Stop::Goal), _) => "the protocol's goal holds",
        };
        format!("the run stops here, since {reason}")
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Size { nodes, steps, .. } = self.size;
        let involved =
            Vec::from_iter(self.involved.iter().map(|node| format!("#{node}"))).join(" ");
        writeln!(
            f,
            "  on {nodes} nodes, after step {steps}. The steps of {involved}, with what they change after `→`:"
        )?;
        self.lines.iter().try_for_each(|line| write!(f, "\n  {line}"))?;
        writeln!(f)
    }
}
