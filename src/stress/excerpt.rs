//! Picks from a long trace the few lines that show the cause of a failure.

use std::{
    any::Any,
    collections::{BTreeMap, VecDeque},
    ops::ControlFlow,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use super::counterexample::{Counterexample, MAX_NODES};
use crate::{
    model::{NodeId, Round},
    protocol::{NodeStatus, PropertyKind},
    text::plain,
    trace::{Action, Entry, Follower, Line, Wording},
};

/// The most characters in a line, which leaves room for its indent within 120.
const WIDTH: usize = 118;

/// How many rows of each kind are kept. No more could be shown.
const KEPT: usize = 32;

/// So many of the last rows go before all else, and so many faults before the rest.
const LAST_ROWS: usize = 4;
const FAULTS: usize = 8;

/// So many of the last missed calls go before the rest. A crashed node misses many, all alike.
const MISSES: usize = 3;

/// A gap of fewer rows is only marked in the margin, unless it hides a fault. A line for every gap
/// would take half of the screen.
const LONG_GAP: u64 = 20;

pub(super) struct Excerpt {
    wording: Wording,
    involved: BTreeMap<NodeId, Involved>,
    /// Whether the network is so small that a fault of any node is likely to matter.
    is_tiny: bool,
    /// The rows in which each node last planned calls, each with its round.
    plans: BTreeMap<NodeId, VecDeque<(Round, Row)>>,
    /// Each `sometimes` that has held, with the step after which it first did.
    milestones: Vec<(String, u64)>,
    /// The entries that it has seen, and those that it is to see.
    seen: Arc<AtomicU64>,
    entries: u64,
    /// The place of the next row.
    next: Place,
    first: Vec<Row>,
    last: VecDeque<Row>,
    of_milestones: Vec<Row>,
    first_faults: Vec<Row>,
    last_faults: VecDeque<Row>,
    last_restarts: BTreeMap<NodeId, Row>,
    last_changes: VecDeque<Row>,
    /// For each field of each involved node, the row that gave it its last value. Without these, a
    /// counter that changes in every round would hide a field that went wrong long ago.
    last_of_fields: VecDeque<((NodeId, String), Row)>,
    /// Calls that have missed an absent node, and replies that were late.
    last_misses: VecDeque<Row>,
}

#[derive(Default)]
struct Involved {
    status: NodeStatus,
    last_change: Option<Row>,
    last: VecDeque<Row>,
}

/// An entry that may be shown.
#[derive(Clone)]
struct Row {
    step: u64,
    place: Place,
    is_fault: bool,
    /// Whether it is a step of an involved node, a fault that hits one, or a milestone.
    is_near: bool,
    lines: Vec<String>,
    /// The plan of the push that is lost or missed in this row, or that comes late and changes a state.
    sent_in: Option<Box<Row>>,
}

/// How many rows come before one, and how many of those are faults.
#[derive(Clone, Copy, Default)]
struct Place {
    rows: u64,
    faults: u64,
}

impl Place {
    fn after(self, is_fault: bool) -> Self {
        Self { rows: self.rows + 1, faults: self.faults + u64::from(is_fault) }
    }
}

impl Follower for Excerpt {
    fn follow(&mut self, entry: &Entry, state: &dyn Any) -> ControlFlow<()> {
        self.add(entry, state);
        let is_last = self.seen.fetch_add(1, Ordering::Relaxed) + 1 == self.entries;
        if is_last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Excerpt {
    pub fn new(run: &Counterexample, wording: Wording, seen: Arc<AtomicU64>) -> Self {
        let milestones = run.tested.iter().filter_map(|tested| {
            let step =
                tested.first_held.filter(|_| tested.property.kind == PropertyKind::Sometimes);
            Some((plain(&tested.property.name), step?))
        });
        Self {
            wording,
            involved: run.involved.iter().map(|&node| (node, Involved::default())).collect(),
            is_tiny: run.size.nodes as usize <= MAX_NODES,
            plans: BTreeMap::new(),
            milestones: milestones.collect(),
            seen,
            entries: run.entries,
            next: Place::default(),
            first: Vec::new(),
            last: VecDeque::new(),
            of_milestones: Vec::new(),
            first_faults: Vec::new(),
            last_faults: VecDeque::new(),
            last_restarts: BTreeMap::new(),
            last_changes: VecDeque::new(),
            last_of_fields: VecDeque::new(),
            last_misses: VecDeque::new(),
        }
    }

    fn add(&mut self, entry: &Entry, state: &dyn Any) {
        let is_miss = match &entry.action {
            Action::Ignore { is_full, .. } => {
                let NodeStatus { has_crashed, is_away, is_down, .. } = entry.status;
                *is_full || has_crashed || is_away || is_down
            }
            Action::Hear { is_late, answer, .. } => *is_late && answer.is_some(),
            _ => false,
        };
        let is_fault = entry.is_fault();
        let is_own = self.involved.contains_key(&entry.node);
        let hits_involved = (is_fault || is_miss)
            && entry.action.peer().is_some_and(|peer| self.involved.contains_key(&peer));
        let has_held = |(_, step): &mut (String, u64)| *step == entry.step && entry.ends_step();
        let reached = Vec::from_iter(self.milestones.extract_if(.., has_held));
        let is_near = is_own || hits_involved || !reached.is_empty();
        if !is_near && !self.is_tiny {
            return;
        }
        let is_followed = is_own || self.is_tiny;
        let Some(line) = self.wording.line(entry, is_followed.then_some(state)) else { return };

        let sent_in = self.sent_in(entry, &line, is_miss).cloned().map(Box::new);
        let (step, place, lines) = (entry.step, self.next, folded(&line));
        let mut row = Row { step, place, is_fault, is_near, lines, sent_in };
        self.next = self.next.after(is_fault);
        let is_last = self.seen.load(Ordering::Relaxed) + 1 == self.entries;
        if let (Action::Answer { caller, .. }, Some(plan)) = (&entry.action, &row.sent_in)
            && is_last
        {
            let (indent, step) = (indent(&line), plan.step);
            row.lines.push(format!("{indent} this push is late: #{caller} sent it in step {step}"));
        }
        for (name, _) in &reached {
            let indent = indent(&line);
            row.lines.push(shortened(&format!("{indent} now \"{name}\" holds for the first time")));
        }
        if !reached.is_empty() {
            // The change may lie in the end of a round, which is the first half of this step.
            self.of_milestones
                .extend(self.last.back().filter(|half| half.step == row.step).cloned());
            self.of_milestones.push(row.clone());
        }
        if let Some(node) = self.involved.get_mut(&entry.node) {
            node.status = entry.status;
            keep_last(&mut node.last, &row);
            if !line.changes.is_empty() {
                node.last_change = Some(row.clone());
                keep_last(&mut self.last_changes, &row);
            }
            for field in line.changed_fields.into_iter().map(|name| (entry.node, name)) {
                self.last_of_fields.retain(|(other, _)| *other != field);
                keep_last(&mut self.last_of_fields, &(field, row.clone()));
            }
        }
        match &entry.action {
            Action::Restart if is_followed => {
                _ = self.last_restarts.insert(entry.node, row.clone())
            }
            Action::Plan { calls, .. } if is_followed && !calls.is_empty() => {
                let plans = self.plans.entry(entry.node).or_default();
                keep_last(plans, &(entry.status.round, row.clone()));
            }
            _ => {}
        }
        if is_fault {
            keep_first(&mut self.first_faults, &row);
            keep_last(&mut self.last_faults, &row);
        } else if is_miss {
            keep_last(&mut self.last_misses, &row);
        } else if is_own && matches!(entry.action, Action::Start) {
            keep_first(&mut self.first, &row);
        }
        keep_last(&mut self.last, &row);
    }

    /// Finds the row that planned this entry's call, if the call is lost or missed, or if its push
    /// comes late and changes the callee's state.
    fn sent_in(&self, entry: &Entry, line: &Line, is_miss: bool) -> Option<&Row> {
        let (caller, planned_in) = match entry.action {
            Action::LoseCall { planned_in, .. } => (entry.node, planned_in),
            Action::Ignore { caller, planned_in, .. } if is_miss => (caller, planned_in),
            Action::Answer { caller, planned_in, push: Some(_), is_late: true }
                if !line.changes.is_empty() =>
            {
                (caller, planned_in)
            }
            _ => return None,
        };
        let plans = self.plans.get(&caller)?;
        plans.iter().rfind(|(round, _)| *round == planned_in).map(|(_, row)| row)
    }

    /// A heading and the rows that matter most, in the order of time and with the gaps marked.
    pub fn lines(&self, most: usize) -> Vec<String> {
        let mut chosen = BTreeMap::new();
        // All rows can fit where a part does not, since only a part needs the last states.
        let all = BTreeMap::from_iter(self.last.iter().map(|row| (row.place.rows, row)));
        if all.len() as u64 == self.next.rows && self.lay_out(&all).len() <= most {
            return self.lay_out(&all);
        }
        for row in self.by_importance() {
            let mut with_it = chosen.clone();
            with_it.insert(row.place.rows, row);
            if self.lay_out(&with_it).len() <= most {
                chosen = with_it;
            }
        }
        self.lay_out(&chosen)
    }

    fn by_importance(&self) -> impl Iterator<Item = &Row> {
        let faults = self.last_faults.iter().rev().zip(&self.first_faults).flat_map(<[_; 2]>::from);
        let last = self.last.iter().rev().filter(|row| row.is_near);
        (last.clone().take(LAST_ROWS))
            .chain(&self.of_milestones)
            .chain(self.involved.values().filter_map(|node| node.last_change.as_ref()))
            .chain(self.last_restarts.values())
            .chain(faults.clone().take(FAULTS))
            .chain(self.last_of_fields.iter().rev().map(|(_, row)| row))
            .chain(self.last_misses.iter().rev().take(MISSES))
            .chain(&self.first)
            .chain(self.involved.values().flat_map(|node| node.last.iter().rev().take(LAST_ROWS)))
            .chain(faults)
            .chain(self.last_changes.iter().rev())
            .chain(self.last_misses.iter().rev())
            .chain(last)
            .flat_map(|row| [Some(row), row.sent_in.as_deref()].into_iter().flatten())
    }

    fn lay_out(&self, rows: &BTreeMap<u64, &Row>) -> Vec<String> {
        let (mut lines, mut next) = (vec![self.wording.heading()], Place::default());
        for row in rows.values() {
            let is_short = row.place.rows - next.rows < LONG_GAP && row.place.faults == next.faults;
            match (gap(next, row.place), row.lines[0].strip_prefix(' ')) {
                (Some(_), Some(rest)) if is_short => lines.push(format!("…{rest}")),
                (gap, _) => lines.extend(gap.into_iter().chain([row.lines[0].clone()])),
            }
            lines.extend(row.lines[1..].iter().cloned());
            next = row.place.after(row.is_fault);
        }
        lines.extend(gap(next, self.next));
        let has_gaps = (rows.len() as u64) < self.next.rows;
        lines.extend(self.involved.keys().filter_map(|&node| self.last_state(node, has_gaps)));
        lines
    }

    /// Says if the node is away, is down or has crashed. Its state is given if `has_gaps` hide how it came about.
    fn last_state(&self, node: NodeId, has_gaps: bool) -> Option<String> {
        let NodeStatus { round, has_crashed, is_away, is_down } = self.involved[&node].status;
        let state = if has_gaps { plain(&self.wording.last_state(node)) } else { String::new() };
        let presence = match () {
            _ if has_crashed => "has crashed".into(),
            _ if is_away => format!("is away in round {round}"),
            _ if is_down => format!("is down in round {round}"),
            _ if has_gaps => format!("is in round {round}"),
            _ => return None,
        };
        let colon = if state.is_empty() { "" } else { ": " };
        Some(shortened(&format!("by now #{node} {presence}{colon}{state}")))
    }
}

fn keep_first(rows: &mut Vec<Row>, row: &Row) {
    if rows.len() < KEPT {
        rows.push(row.clone());
    }
}

fn keep_last<T: Clone>(kept: &mut VecDeque<T>, item: &T) {
    if kept.len() == KEPT {
        kept.pop_front();
    }
    kept.push_back(item.clone());
}

/// The line that stands for the rows between two places, if there are any.
fn gap(from: Place, to: Place) -> Option<String> {
    let rows = match to.rows - from.rows {
        0 => return None,
        1 => "1 line".into(),
        rows => format!("{rows} lines"),
    };
    Some(match to.faults - from.faults {
        0 => format!("    … {rows} left out"),
        faults => format!("    … {rows} left out, {faults} with a fault"),
    })
}

/// If one line is too short for all, the changes get a second, unless that would gain little.
fn folded(line: &Line) -> Vec<String> {
    let (whole, Line { columns, action, changes, .. }) = (line.to_string(), line);
    if whole.chars().count() <= WIDTH || changes.is_empty() || action.len() < WIDTH / 10 {
        return vec![shortened(&whole)];
    }
    let second = format!("{} → {changes}", indent(line));
    vec![shortened(&format!("{columns} {action}")), shortened(&second)]
}

fn indent(line: &Line) -> String {
    " ".repeat(line.columns.len())
}

/// The text, with its end left out if it is longer than a line.
pub(super) fn shortened(text: &str) -> String {
    match text.chars().count() {
        ..=WIDTH => text.into(),
        _ => text.chars().take(WIDTH - 1).chain(['…']).collect(),
    }
}
