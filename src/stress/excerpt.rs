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

/// The most rows that are kept for one purpose. A screen could not show more.
const KEPT: usize = 32;

/// A run's first and last faults, this many of each, are shown before less urgent rows.
const FAULTS: usize = 4;

/// A gap of fewer rows is marked only by a `…` in the margin, unless it hides a fault. Giving every
/// gap a line of its own would take half of the screen.
const LONG_GAP: u64 = 20;

pub(super) struct Excerpt {
    wording: Wording,
    involved: BTreeMap<NodeId, NodeStatus>,
    /// Whether the network is so small that a fault of any node is likely to matter.
    is_tiny: bool,
    /// For each node, the latest rows in which it planned calls, each with its round.
    plans: BTreeMap<NodeId, VecDeque<(Round, Row)>>,
    /// The milestones: the name of each `sometimes` that has held, with the step after which it
    /// first did.
    milestones: Vec<(String, u64)>,
    /// How many entries have been seen so far, which the watchdog reads too, and how many lead to
    /// the failure.
    seen: Arc<AtomicU64>,
    entries: u64,
    next: Place,
    /// The latest rows, newest first. A short run is shown whole from these.
    last: VecDeque<Row>,
    /// The candidates for the excerpt, with the newest first under each reason.
    kept: BTreeMap<Reason, VecDeque<Row>>,
}

/// Why a row may be shown. The screen is filled in this order, until no more fits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    LastStep,
    Milestone,
    LastChangeOf(NodeId),
    LastRestartOf(NodeId),
    LastFault,
    FirstFault,
    /// The row gave a field its last value. Without such rows, a counter that changes in every
    /// round would hide a field that went wrong long ago.
    LastValue,
    /// A call has missed an absent or busy node, or a reply was late.
    LastMiss,
    Start,
    LastStepOf(NodeId),
    AnyFault,
    AnyChange,
    AnyMiss,
    AnyStep,
}

impl Reason {
    /// How many rows are kept for this reason.
    fn room(self) -> usize {
        match self {
            Self::LastChangeOf(_) | Self::LastRestartOf(_) => 1,
            // A crashed node misses many calls, which all look alike.
            Self::LastMiss => 3,
            Self::LastStep | Self::LastStepOf(_) => 4,
            Self::LastFault => FAULTS,
            _ => KEPT,
        }
    }
}

/// An entry of the trace as text, which may be chosen for the excerpt.
#[derive(Clone)]
struct Row {
    step: u64,
    place: Place,
    is_fault: bool,
    /// The node and the field for which the row is kept as a [`Reason::LastValue`].
    field: Option<(NodeId, String)>,
    lines: Vec<String>,
    /// The row that planned this row's call, if that should be shown with it.
    sent_in: Option<Box<Row>>,
}

/// A row's position: how many rows come before it, and how many of those are faults.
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
            involved: run.involved.iter().map(|&node| (node, NodeStatus::default())).collect(),
            is_tiny: run.size.nodes as usize <= MAX_NODES,
            plans: BTreeMap::new(),
            milestones: milestones.collect(),
            seen,
            entries: run.entries,
            next: Place::default(),
            last: VecDeque::new(),
            kept: BTreeMap::new(),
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
        let mut row = Row { step, place, is_fault, field: None, lines, sent_in };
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

        // A step can have two rows: the end of a round, and the next plan. The change that made a
        // `sometimes` hold may be in the first, so that row is kept too.
        if let Some(half) =
            self.last.front().filter(|half| half.step == step && !reached.is_empty())
        {
            self.keep(Reason::Milestone, half.clone());
        }
        let (node, has_changed) = (entry.node, is_own && !line.changes.is_empty());
        for (applies, reasons) in [
            (is_near, &[Reason::LastStep, Reason::AnyStep][..]),
            (!reached.is_empty(), &[Reason::Milestone]),
            (has_changed, &[Reason::LastChangeOf(node), Reason::AnyChange]),
            (
                is_followed && matches!(entry.action, Action::Restart),
                &[Reason::LastRestartOf(node)],
            ),
            (is_fault, &[Reason::LastFault, Reason::AnyFault]),
            (is_fault && place.faults < FAULTS as u64, &[Reason::FirstFault]),
            (is_miss, &[Reason::LastMiss, Reason::AnyMiss]),
            (is_own && matches!(entry.action, Action::Start), &[Reason::Start]),
            (is_own, &[Reason::LastStepOf(node)]),
        ] {
            reasons.iter().filter(|_| applies).for_each(|&reason| self.keep(reason, row.clone()));
        }
        for name in line.changed_fields.into_iter().filter(|_| is_own) {
            self.keep(Reason::LastValue, Row { field: Some((node, name)), ..row.clone() });
        }
        if is_followed && matches!(&entry.action, Action::Plan { calls, .. } if !calls.is_empty()) {
            push_newest(
                self.plans.entry(node).or_default(),
                (entry.status.round, row.clone()),
                KEPT,
            );
        }
        self.involved.entry(node).and_modify(|status| *status = entry.status);
        push_newest(&mut self.last, row, KEPT);
    }

    fn keep(&mut self, reason: Reason, row: Row) {
        let rows = self.kept.entry(reason).or_default();
        rows.retain(|older| older.field.is_none() || older.field != row.field);
        push_newest(rows, row, reason.room());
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
        plans.iter().find(|(round, _)| *round == planned_in).map(|(_, row)| row)
    }

    /// A heading and the rows that matter most, in the order of time and with the gaps marked.
    pub fn lines(&self, most: usize) -> Vec<String> {
        let mut chosen = BTreeMap::new();
        // Try the whole run first. It may fit where an excerpt would not, since an excerpt needs
        // further lines for the nodes' last states.
        let all = BTreeMap::from_iter(self.last.iter().map(|row| (row.place.rows, row)));
        if all.len() as u64 == self.next.rows && self.lay_out(&all).len() <= most {
            return self.lay_out(&all);
        }
        let candidates = self.kept.values().flatten();
        for row in candidates.flat_map(|row| [Some(row), row.sent_in.as_deref()]).flatten() {
            let mut with_it = chosen.clone();
            with_it.insert(row.place.rows, row);
            if self.lay_out(&with_it).len() <= most {
                chosen = with_it;
            }
        }
        self.lay_out(&chosen)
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

    /// A closing line that says whether the node has crashed, is away or is down. If rows were left
    /// out, it also gives the node's state, which the reader could not work out from the rest.
    fn last_state(&self, node: NodeId, has_gaps: bool) -> Option<String> {
        let NodeStatus { round, has_crashed, is_away, is_down } = self.involved[&node];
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

fn push_newest<T>(items: &mut VecDeque<T>, item: T, room: usize) {
    items.push_front(item);
    items.truncate(room);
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

/// Fits a line to the screen. If it is too long, the changes move to a second line, unless the
/// action is so short that this would gain little room.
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

pub(super) fn shortened(line: &str) -> String {
    crate::text::shortened(line, WIDTH)
}
